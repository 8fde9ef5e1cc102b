/* Random problems with a planted solution, whose contacts mix all kinds of bounds. */
#include "methods.h"

/* A = R'R, where R has `rank` rows. */
static void set_random_matrix(problem *p, int64_t rank, uint64_t *state) {
    double *r = reals(rank * p->n);
    for (int64_t i = 0; i < rank * p->n; i++) r[i] = random_real(state, -1, 1);
    triplets a = triplets_create(p->n, p->n, p->n * p->n);
    for (int64_t i = 0; i < p->n; i++)
        for (int64_t j = 0; j < p->n; j++) {
            double sum = 0;
            for (int64_t k = 0; k < rank; k++) sum += r[i * rank + k] * r[j * rank + k];
            triplets_add(&a, i, j, sum / rank);
        }
    problem_set_matrix(p, a);
    free(r);
}

/* Projects a random y. Then b = A x + y - x makes x = P(y) a solution. */
static double *plant(problem *p, uint64_t *state) {
    double *x = reals(p->n), *y = reals(p->n);
    const double lowers[] = {0, 0, 0, 0, 0.3, -0.5, -INFINITY, -1e20};
    const double cohesions[] = {0.5, 0.5, 1, 0.1, 1e-9, 0, INFINITY, 1e30};
    for (int64_t c = 0; c < p->contacts; c++) {
        p->lower[c] = lowers[random_below(state, 8)];
        if (p->law == TRESCA) p->cohesion[0][c] = cohesions[random_below(state, 8)];
        if (p->law == COULOMB) p->mu[0][c] = fmax(0, random_real(state, -0.1, 0.5));
        if (p->law == COULOMB) p->cohesion[0][c] = fmax(0, random_real(state, -1.5, 0.5));
    }
    for (int64_t i = 0; i < p->n; i++) x[i] = y[i] = random_real(state, -1, 1);
    problem_project(p, x);
    p->multiply(p->model, x, p->b);
    /* One contact in ten touches its constraints with no gap and no slip. */
    for (int64_t c = 0; c < p->contacts; c++) {
        if (random_below(state, 10) == 0) continue;
        for (int j = 0; j < p->dimension; j++) {
            int64_t i = problem_index(p, c, j);
            p->b[i] += y[i] - x[i];
        }
    }
    free(y);
    return x;
}

static void try_seed(int seed, int is_singular) {
    uint64_t state = seed;
    problem *p = problem_create(seed % 13, 2 + seed / 2 % 2, seed % 13 ? seed % 5 : 4, seed % 2);
    p->law = (friction_law)(seed % 3);
    set_random_matrix(p, is_singular ? 1 + 2 * p->n / 3 : 3 * p->n, &state);
    double *planted = plant(p, &state), *x = reals(p->n);
    char name[32];
    snprintf(name, sizeof name, "seed %d", seed);
    EACH_VARIANT(v, p) {
        if (p->contacts == 0 && v >= VARIANTS + 3) break;
        stickslip_solver *solver = variant_solver(p, v, name);
        CHECK_OK(stickslip_set_real(solver, "tolerance", 1e-8));
        if (is_singular && p->law == COULOMB) {
            /* Nothing promises that the slip bounds converge here. */
            CHECK(SOLVE(solver, p, x) >= 0);
            CHECK_AT_MOST(p->products, 100000);
        } else if (CHECK_SOLVES(solver, p, x) && is_singular) {
            CHECK_NEAR(problem_objective(p, x), problem_objective(p, planted), 1e-6);
        } else {
            for (int64_t i = 0; i < p->n; i++) CHECK_NEAR(x[i], planted[i], 1e-6);
        }
        stickslip_destroy(solver);
    }
    free(planted), free(x);
    problem_destroy(p);
}

TEST(definite_problems_give_the_planted_forces) {
    for (int seed = 0; seed < (small_run() ? 12 : 600); seed++) try_seed(seed, 0);
}

TEST(singular_problems_give_the_planted_objective) {
    for (int seed = 0; seed < (small_run() ? 6 : 300); seed++) try_seed(seed, 1);
}
