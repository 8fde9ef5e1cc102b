/* The measure of convergence, written from its definition and sharing no code with the library. */
#include <math.h>

#include "band.h"
#include "problem.h"

/* The point of an ellipse nearest to y is y_t a_t^2 / (a_t^2 + s) for some s >= 0. */
static double ellipse_measure(const double axis[2], const double y[2], double s) {
    return hypot(axis[0] * y[0] / (axis[0] * axis[0] + s),
                 axis[1] * y[1] / (axis[1] * axis[1] + s));
}

static void project_on_ellipse(const double axis[2], double y[2]) {
    if (axis[0] == axis[1]) {
        double length = hypot(y[0], y[1]);
        for (int t = 0; t < 2 && length > axis[0]; t++) y[t] *= axis[0] / length;
    } else if (fmin(axis[0], axis[1]) == 0 || isinf(fmax(axis[0], axis[1]))) {
        for (int t = 0; t < 2; t++) y[t] = fmax(-axis[t], fmin(y[t], axis[t]));
    } else if (ellipse_measure(axis, y, 0) > 1) {
        double low = 0, high = hypot(axis[0] * y[0], axis[1] * y[1]);
        for (double s = high / 2; low < s && s < high; s = (low + high) / 2)
            *(ellipse_measure(axis, y, s) > 1 ? &low : &high) = s;
        for (int t = 0; t < 2; t++) y[t] /= 1 + high / (axis[t] * axis[t]);
    }
}

void problem_project(const problem *p, double *y) {
    for (int64_t c = 0; c < p->contacts; c++) {
        double *normal = &y[problem_index(p, c, 0)], friction[2] = {0, 0};
        if (*normal < p->lower[c]) *normal = p->lower[c];
        double axis[2] = {problem_slip_bound(p, c, 0, *normal),
                          problem_slip_bound(p, c, 1, *normal)};
        for (int t = 1; t < p->dimension; t++) friction[t - 1] = y[problem_index(p, c, t)];
        project_on_ellipse(axis, friction);
        for (int t = 1; t < p->dimension; t++) y[problem_index(p, c, t)] = friction[t - 1];
    }
}

/* A contact's tangents share the larger entry. A zero entry gets the mean of the others. */
static double *weights(const problem *p) {
    double *d = reals(p->n), sum = 0, count = 0;
    for (int64_t i = 0; i < p->n; i++) sum += d[i] = p->diagonal[i], count += d[i] > 0;
    for (int64_t c = 0; p->dimension == 3 && c < p->contacts; c++) {
        int64_t first = problem_index(p, c, 1), second = problem_index(p, c, 2);
        d[first] = d[second] = fmax(d[first], d[second]);
    }
    for (int64_t i = 0; i < p->n; i++)
        if (d[i] <= 0) d[i] = count > 0 ? sum / count : 1;
    return d;
}

/* (G x - e)' (G D^-1 G')^-1 (G x - e) */
static double squared_imbalance(const problem *p, const double *d, const double *x) {
    int64_t rows = p->g.rows;
    if (rows == 0) return 0;
    band gram = band_create(rows, rows);
    double *small = reals(rows), *miss = reals(rows), *row = reals(p->n), sum = 0;
    for (int64_t j = 0; j < rows; j++) {
        for (int64_t i = 0; i < rows; i++) small[i] = i == j;
        triplets_multiply_transposed(&p->g, small, row);
        for (int64_t i = 0; i < p->n; i++) row[i] /= d[i];
        triplets_multiply(&p->g, row, small);
        for (int64_t i = j; i < rows; i++) band_column(&gram, j)[i] = small[i];
    }
    band_factor(&gram);
    triplets_multiply(&p->g, x, miss);
    for (int64_t i = 0; i < rows; i++) small[i] = miss[i] -= p->e[i];
    band_solve(&gram, small);
    for (int64_t i = 0; i < rows; i++) sum += small[i] * miss[i];
    band_destroy(&gram);
    free(small), free(miss), free(row);
    return sum;
}

static double unscaled_residual(const problem *p, const double *d, const double *x,
                                const double *gradient) {
    double *y = reals(p->n), sum = squared_imbalance(p, d, x);
    for (int64_t i = 0; i < p->n; i++) y[i] = x[i] - gradient[i] / d[i];
    problem_project(p, y);
    for (int64_t i = 0; i < p->n; i++) sum += d[i] * (x[i] - y[i]) * (x[i] - y[i]);
    free(y);
    return sqrt(sum);
}

/* r0, at the feasible point nearest to zero. That needs a product only if some l is positive. */
static double first_residual(const problem *p, const double *d) {
    double *start = reals(p->n), *gradient = reals(p->n);
    int preloaded = 0;
    for (int64_t c = 0; c < p->contacts; c++) preloaded |= p->lower[c] > 0;
    problem_project(p, start);
    for (int64_t i = 0; i < p->n; i++) gradient[i] = -p->b[i];
    if (preloaded) problem_gradient(p, start, NULL, gradient);
    double r0 = unscaled_residual(p, d, start, gradient);
    free(start), free(gradient);
    return r0;
}

double problem_residual_from(const problem *p, const double *x, const double *gradient) {
    double *d = weights(p), size = 0;
    double r = unscaled_residual(p, d, x, gradient), r0 = first_residual(p, d);
    for (int64_t i = 0; i < p->n; i++) size += d[i] * x[i] * x[i];
    free(d);
    return r == 0 ? 0 : r / fmax(1e-6 * r0, fmin(sqrt(size), r0));
}

double problem_residual(const problem *p, const double *x, const double *alpha) {
    double *gradient = reals(p->n);
    problem_gradient(p, x, alpha, gradient);
    double residual = problem_residual_from(p, x, gradient);
    free(gradient);
    return residual;
}
