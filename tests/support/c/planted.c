#include "planted.h"

#include <math.h>

/* SplitMix64 */
double random_real(uint64_t *state, double low, double high) {
    uint64_t z = *state += 0x9e3779b97f4a7c15u;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return low + (high - low) * ldexp((double)((z ^ z >> 31) >> 11), -53);
}

int random_below(uint64_t *state, int count) { return (int)random_real(state, 0, count); }

/* M M' for a random M, whose columns shrink so that the eigenvalues spread. */
static triplets random_matrix(uint64_t *state, int64_t n, int singular, double size) {
    int64_t columns = singular ? (2 * n + 2) / 3 : 2 * n + 2;
    double *m = reals(n * columns), decades = random_real(state, 0, 1.5);
    for (int64_t i = 0; i < n * columns; i++)
        m[i] = random_real(state, -1, 1) * pow(10, -decades * (i % columns) / columns);
    triplets a = triplets_create(n, n, n * n);
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j < n; j++) {
            double sum = 0;
            for (int64_t k = 0; k < columns; k++) sum += m[i * columns + k] * m[j * columns + k];
            triplets_add(&a, i, j, size * sum / columns);
        }
    free(m);
    return a;
}

static void random_friction(uint64_t *state, problem *p, int64_t c, double force) {
    int coulomb = p->law == COULOMB || p->law == ORTHOTROPIC_COULOMB;
    int cohesive = !coulomb || (p->law == COULOMB && random_below(state, 4) == 0);
    for (int t = 0; t < 2; t++) {
        int smooth = random_below(state, 10) == 0;
        p->mu[t][c] = coulomb && !smooth ? random_real(state, 0.05, 0.8) : 0;
        p->cohesion[t][c] = cohesive && !smooth ? force * random_real(state, 0.05, 1) : 0;
    }
    int bound = random_below(state, 12);
    if (bound < 2) p->lower[c] = force * (bound == 0 ? 0.3 : -0.3);
}

/* Picks a state for the contact, and writes its forces to x and (-gap, slip) to b. */
static void plant_contact(uint64_t *state, problem *p, int64_t c, int degenerate, double force,
                          double length, double *x) {
    int open = random_below(state, 3) == 0, slips = random_below(state, 2);
    double gap = degenerate && random_below(state, 2) ? 0 : length * random_real(state, 0.01, 0.5);
    double slip = degenerate && random_below(state, 2) ? 0 : length * random_real(state, 0.01, 0.5);
    double normal = p->lower[c] + (open ? 0 : force * random_real(state, 0.1, 2));
    x[problem_index(p, c, 0)] = normal;
    p->b[problem_index(p, c, 0)] = open ? -gap : 0;

    /* The point of the ellipse whose outward normal is the direction of slip. */
    double angle =
        p->dimension == 3 ? random_real(state, 0, 6.28) : acos(-1) * random_below(state, 2);
    double direction[2] = {cos(angle), sin(angle)}, inside = slips ? 1 : random_real(state, 0, 0.9);
    double axis[2] = {problem_slip_bound(p, c, 0, normal), problem_slip_bound(p, c, 1, normal)};
    double reach = hypot(axis[0] * direction[0], axis[1] * direction[1]);
    for (int t = 0; t + 1 < p->dimension; t++) {
        int64_t i = problem_index(p, c, t + 1);
        x[i] = reach > 0 ? inside * axis[t] * axis[t] * direction[t] / reach : 0;
        p->b[i] = slips || reach == 0 ? slip * direction[t] : 0;
    }
}

/* Adds G and e = G x, and takes G' alpha from b. */
static void plant_equalities(uint64_t *state, problem *p, double length, const double *x) {
    int64_t rows = 1 + random_below(state, p->contacts < 6 ? 1 : 3);
    p->g = triplets_create(rows, p->n, rows * p->n);
    p->e = reals(rows);
    for (int64_t r = 0; r < rows; r++) {
        double alpha = length * random_real(state, -0.5, 0.5);
        for (int64_t i = 0; i < p->n; i++) {
            double value = random_real(state, -1, 1);
            triplets_add(&p->g, r, i, value);
            p->b[i] -= value * alpha;
        }
    }
    triplets_multiply(&p->g, x, p->e);
}

problem *planted_problem(uint64_t seed, planting kind, double **solution) {
    uint64_t state = seed;
    int orthotropic = kind.law == ORTHOTROPIC_TRESCA || kind.law == ORTHOTROPIC_COULOMB;
    int contacts = 1 + random_below(&state, 20), dimension = 2 + random_below(&state, 2);
    int free_unknowns = random_below(&state, 3) == 0 ? 1 + random_below(&state, 4) : 0;
    problem *p = problem_create(contacts, orthotropic ? 3 : dimension, free_unknowns,
                                random_below(&state, 2));
    double force = pow(10, random_real(&state, -6, 9)),
           length = pow(10, random_real(&state, -9, 3));
    double *x = *solution = reals(p->n), *ax = reals(p->n);
    p->law = kind.law;
    problem_set_matrix(p, random_matrix(&state, p->n, kind.singular, length / force));
    for (int64_t c = 0; c < contacts; c++) {
        random_friction(&state, p, c, force);
        plant_contact(&state, p, c, kind.degenerate, force, length, x);
    }
    for (int64_t i = p->n - free_unknowns; i < p->n; i++) x[i] = force * random_real(&state, -1, 1);
    if (kind.equalities) plant_equalities(&state, p, length, x);
    p->multiply(p->model, x, ax);
    for (int64_t i = 0; i < p->n; i++) p->b[i] += ax[i];
    free(ax);
    return p;
}
