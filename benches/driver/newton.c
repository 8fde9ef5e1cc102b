/* Newton histories, by the finite-strain example's solid and its contact file. A plate or a floor is
   a large ball, so that it stands for a face with a crown. */
#include <math.h>

#include "../../c_examples/ball/contact.h"
#include "measure.h"
#include "plasticity.h"
#include "runs.h"
#include "solving.h"

enum { STEPS = 10, MAX_ITERATIONS = 40 };

typedef struct {
    solid *solid;
    ball ball;
    int steps;
    double motion[STEPS][3];             /* of the ball, in each step */
    double top[STEPS][3], end[STEPS][3]; /* tractions on the faces of largest z and largest x */
} history;

/* Clamped at one end, and loaded far past yield; then the load turns and falls. */
static history plastic_brick(int k) {
    static const double SIZE[STEPS] = {1, 1.5, 2, 2.4, 2.8, 2.8, 2.8, 2.8, 2.4, 2};
    static const double TURN[STEPS] = {1, 1, 1, 1, 1, 0.5, 0, -0.5, -0.5, -0.5};
    history h = {.solid = solid_create((int[]){3 * k, k, k}, (double[]){3, 1, 1}, 0, plastic_steel),
                 .ball = {.centre = {1.5, 0.5, -1e5}, .radius = 1e5, .mu = 0.3, .reach = INFINITY},
                 .steps = STEPS};
    plasticity_start(8 * h.solid->nodes);
    for (int i = 0; i < STEPS; i++) {
        h.top[i][2] = -6e7 * SIZE[i];
        h.end[i][0] = 2e7 * SIZE[i], h.end[i][1] = 1e7 * SIZE[i] * TURN[i], h.end[i][2] = 3e7 * SIZE[i];
    }
    return h;
}

/* Rubber that is bonded below, and touches the ball above the point (x, y). */
static history under_a_ball(const int cells[3], const double size[3], double x, double radius, double mu) {
    return (history){.solid = solid_create(cells, size, 2, neo_hookean),
                     .ball = {.centre = {x, size[1] / 2, size[2] + radius}, .radius = radius, .mu = mu,
                              .reach = INFINITY, .layer = cells[2]}};
}

static void move(history *h, int steps, int axis, double distance) {
    for (int i = 0; i < steps; i++) h->motion[h->steps++][axis] = distance / steps;
}

static history rubber_block(int k) {
    history h = under_a_ball((int[]){2 * k, 2 * k, k}, (double[]){2, 2, 1}, 1, 16, 0.5);
    move(&h, 5, 2, -0.12), move(&h, 5, 0, 0.2);
    return h;
}

/* Free at its top it would buckle; the plate's friction holds it. */
static history rubber_column(int k) {
    history h = under_a_ball((int[]){k, k, 3 * k}, (double[]){1, 1, 5}, 0.5, 16, 0.5);
    move(&h, 5, 2, -0.3);
    return h;
}

static history sliding_ball(int k) {
    history h = under_a_ball((int[]){4 * k, 2 * k, (3 * k + 3) / 4}, (double[]){4, 2, 0.75}, 1.2, 4, 0.3);
    h.ball.reach = 0.08;
    move(&h, 2, 2, -0.06), move(&h, 8, 0, 1.2);
    return h;
}

/* Only the floor holds it, while dead loads press and shear it. */
static history loose_block(int k) {
    history h = {.solid = solid_create((int[]){2 * k, 2 * k, k}, (double[]){2, 2, 1}, -1, neo_hookean),
                 .ball = {.centre = {1, 1, -25}, .radius = 25, .mu = 0.5, .reach = INFINITY},
                 .steps = STEPS};
    for (int i = 0; i < STEPS; i++) {
        double pressed = fmin(i + 1, 5) / 5, sheared = fmax(i - 4, 0) / 5;
        h.top[i][0] = 6e4 * sheared, h.top[i][1] = 2e4 * sheared, h.top[i][2] = -4e5 * pressed;
    }
    return h;
}

static history chosen_history(void) {
    int k = (int)number_argument("size", 8);
    if (k < 1) give_up("size= must be positive");
    if (argument_is("case", "plastic")) return plastic_brick(k);
    if (argument_is("case", "rubber")) return rubber_block(k);
    if (argument_is("case", "column")) return rubber_column(k);
    if (argument_is("case", "loose")) return loose_block(k);
    if (argument_is("case", "ball")) return sliding_ball(k);
    give_up("case= must be plastic, rubber, column, loose or ball");
}

/* A node's share of the face at the far end of an axis. */
static double face_area(const solid *s, int64_t node, int axis) {
    double area = solid_layer(s, node, axis) == s->cells[axis];
    for (int other = 0; other < 3; other++)
        if (other != axis) area *= s->edge[other] / (solid_layer(s, node, other) % s->cells[other] ? 1 : 2);
    return area;
}

typedef struct {
    int64_t iterations, products, contacts;
    double contact_seconds, error;
} tally;

static void newton(contact *c, tally *sum) {
    for (int iteration = 0; iteration <= MAX_ITERATIONS && solid_assemble(c->solid); iteration++) {
        double start = now(), error = contact_update(c);
        if (iteration > 0 && error < 1e-5) {
            sum->contact_seconds += now() - start, sum->error = fmax(sum->error, error);
            return;
        }
        if (!isfinite(error)) break;
        contact_stiffen(c);
        double before_factoring = now();
        solid_factor(c->solid);
        double factoring = now() - before_factoring;
        if (contact_solve(c, error) != STICKSLIP_OK) break;
        sum->contact_seconds += now() - start - factoring;
        sum->iterations++, sum->products += integer_result(c->solver, "products");
        if (c->count > sum->contacts) sum->contacts = c->count;
    }
    give_up("Newton's method failed after %ld iterations. %s", (long)sum->iterations, stickslip_last_error(c->solver));
}

void run_newton(void) {
    history h = chosen_history();
    solid *s = h.solid;
    h.ball.tight = !argument_is("loose", "1");
    h.ball.springs = argument_is("case", "column") || argument_is("case", "loose") ? "stiff" : NULL;
    tally sum = {0};
    double start = start_measuring();
    contact *c = contact_create(s, &h.ball);
    for (int step = 0; step < h.steps; step++) {
        contact_start_step(c);
        for (int axis = 0; axis < 3; axis++) h.ball.centre[axis] += h.motion[step][axis];
        for (int64_t i = 0; i < s->dofs; i++)
            s->load[i] = h.top[step][i % 3] * face_area(s, i / 3, 2) + h.end[step][i % 3] * face_area(s, i / 3, 0);
        newton(c, &sum);
        stickslip_accept_step(c->solver), plasticity_commit();
    }
    stop_measuring(start);
    record("dofs", s->dofs), record("contacts", sum.contacts), record("steps", h.steps);
    record("iterations", sum.iterations), record("products", sum.products);
    record("contact_seconds", sum.contact_seconds), record("error", sum.error);
}
