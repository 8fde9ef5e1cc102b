/* The accelerated projected gradient (Beck and Teboulle's FISTA) in the metric of the diagonal, with
   O'Donoghue and Candes's restart and a step that adapts both ways. It takes one product a trial
   step, since A y follows from A x by linearity. For 3D contacts with l = 0. */
#include <math.h>

#include "measure.h"
#include "runs.h"

/* The step grows after each success, and is refused once it passes SLACK over the curvature along it
   (the iteration is unstable from 4/3). The best of a dozen settings on the brick and the sphere. */
static const double GROWTH = 1.05, SLACK = 1.3, RETREAT = 0.7;

typedef struct {
    double *x, *ax;
} point;

typedef struct {
    const problem *p;
    int64_t contact_stride, component_stride;
    double *weight, *inverse_weight;
    point previous, current, trial;
    double momentum; /* y = current + momentum (current - previous) */
} state;

static double *weights(const problem *p) {
    double *weight = reals(p->n);
    for (int64_t i = 0; i < p->n; i++) weight[i] = p->diagonal[i];
    for (int64_t c = 0; c < p->contacts; c++) {
        int64_t first = problem_index(p, c, 1), second = problem_index(p, c, 2);
        weight[first] = weight[second] = fmax(weight[first], weight[second]);
    }
    return weight;
}

static inline void project(const problem *p, int64_t contact, double y[3]) {
    y[0] = y[0] > 0 ? y[0] : 0;
    double bound = p->cohesion[0][contact] + p->mu[0][contact] * y[0], square = y[1] * y[1] + y[2] * y[2];
    double cut = square > bound * bound ? bound / sqrt(square) : 1;
    y[1] *= cut, y[2] *= cut;
}

static inline double extrapolated(const state *s, const double *current, const double *previous, int64_t i) {
    return current[i] + s->momentum * (current[i] - previous[i]);
}

static inline double descended(const state *s, double length, int64_t i) {
    double gradient = extrapolated(s, s->current.ax, s->previous.ax, i) - s->p->b[i];
    return extrapolated(s, s->current.x, s->previous.x, i) - length * s->inverse_weight[i] * gradient;
}

static void take_step(const state *s, double length) {
    for (int64_t c = 0; c < s->p->contacts; c++) {
        int64_t first = c * s->contact_stride;
        double y[3];
        for (int t = 0; t < 3; t++) y[t] = descended(s, length, first + t * s->component_stride);
        project(s->p, c, y);
        for (int t = 0; t < 3; t++) s->trial.x[first + t * s->component_stride] = y[t];
    }
    for (int64_t i = 3 * s->p->contacts; i < s->p->n; i++) s->trial.x[i] = descended(s, length, i);
}

/* With d = trial - y: d'A d, d'D d, d'D (trial - current), and the squares of r and |D^1/2 trial|. */
typedef struct {
    double curvature, step, progress, residual, size;
} sums;

static inline double natural_step(const state *s, int64_t i) {
    return s->trial.x[i] - s->inverse_weight[i] * (s->trial.ax[i] - s->p->b[i]);
}

static inline void add_unknown(const state *s, int64_t i, double projected, sums *total) {
    double x = s->trial.x[i], d = x - extrapolated(s, s->current.x, s->previous.x, i), weight = s->weight[i];
    total->curvature += d * (s->trial.ax[i] - extrapolated(s, s->current.ax, s->previous.ax, i));
    total->step += weight * d * d;
    total->progress += weight * d * (x - s->current.x[i]);
    total->residual += weight * (x - projected) * (x - projected);
    total->size += weight * x * x;
}

static sums assess_trial(const state *s) {
    sums total = {0};
    for (int64_t c = 0; c < s->p->contacts; c++) {
        int64_t first = c * s->contact_stride;
        double y[3];
        for (int t = 0; t < 3; t++) y[t] = natural_step(s, first + t * s->component_stride);
        project(s->p, c, y);
        for (int t = 0; t < 3; t++) add_unknown(s, first + t * s->component_stride, y[t], &total);
    }
    for (int64_t i = 3 * s->p->contacts; i < s->p->n; i++) add_unknown(s, i, natural_step(s, i), &total);
    return total;
}

static point zero_point(int64_t n) { return (point){reals(n), reals(n)}; }

void run_gradient(problem *p) {
    if (p->dimension != 3) give_up("the gradient method is for 3D contacts");
    double target = tolerance(), max_products = number_argument("max_products", 1e6);
    int with_history = argument_is("history", "1");
    double start = start_measuring(), deadline = start + number_argument("limit", INFINITY);
    state s = {.p = p, .contact_stride = problem_index(p, 1, 0), .component_stride = problem_index(p, 0, 1),
               .weight = weights(p), .inverse_weight = reals(p->n),
               .previous = zero_point(p->n), .current = zero_point(p->n), .trial = zero_point(p->n)};
    for (int64_t i = 0; i < p->n; i++) s.inverse_weight[i] = 1 / s.weight[i];
    double r0 = sqrt(assess_trial(&s).residual), residual = INFINITY, length = 1, t = 1;
    while (residual > target && p->products < max_products && now() < deadline) {
        double next_t = (1 + sqrt(1 + 4 * t * t)) / 2;
        s.momentum = (t - 1) / next_t;
        take_step(&s, length);
        timed_matvec(p, p->n, s.trial.x, s.trial.ax);
        sums found = assess_trial(&s);
        if (length * found.curvature > SLACK * found.step) {
            length = RETREAT * found.step / found.curvature;
            continue;
        }
        residual = sqrt(found.residual) / fmax(1e-6 * r0, fmin(sqrt(found.size), r0));
        if (with_history) record_history(p->products, residual);
        t = found.progress < 0 ? 1 : next_t;
        length *= GROWTH;
        point spare = s.previous;
        s.previous = s.current, s.current = s.trial, s.trial = spare;
    }
    stop_measuring(start);
    record_products(p);
    judge(p, s.current.x);
}
