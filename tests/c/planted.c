/* Random problems with a planted solution. SOLVE checks every OK against the tests' own
   residual. */
#include "fixture.h"

static int is_convex(friction_law law) { return law != COULOMB && law != ORTHOTROPIC_COULOMB; }

/* Returns the status, after checking all that can be known about the answer. */
static int32_t solve_planted(uint64_t seed, planting kind, const char *method, int assembled) {
    describe("seed %d, law %d, singular %d, degenerate %d, equalities %d, %s, assembled %d",
             (int)seed, kind.law, kind.singular, kind.degenerate, kind.equalities, method,
             assembled);
    double *planted;
    problem *p = planted_problem(seed, kind, &planted);
    fixture f = {p, assembled ? matrix_solver_for(p) : solver_for(p), reals(p->n)};
    CHECK_OK(stickslip_set_string(f.solver, "method", method));
    CHECK_OK(stickslip_set_integer(f.solver, "max_products", 20000));
    int32_t status = SOLVE(f.solver, p, f.x);
    if (status < 0) fail(__FILE__, __LINE__, "refused: %s", stickslip_last_error(f.solver));
    int unique = is_convex(kind.law) && !kind.singular, loaded = 0;
    for (int64_t i = 0; i < p->n; i++) loaded |= planted[i] != 0;
    if (status == STICKSLIP_OK && unique && loaded)
        CHECK_AT_MOST(relative_error(p->n, f.x, planted), 1e-3);
    free(planted);
    tear_down(f);
    return status;
}

/* Convex problems must all solve. Coulomb's law on a random A carries no such guarantee for any
   method, so there a few may end with a positive status. */
static void sweep(int singular, int equalities, int assembled) {
    int seeds = seed_count(400, 10), unsolved = 0;
    for (int seed = 0; seed < seeds; seed++) {
        planting kind = {seed % 5, singular, seed / 5 % 2, equalities};
        int32_t status = solve_planted(seed, kind, "auto", assembled);
        if (is_convex(kind.law) && status > 0) CHECK_OK(status);
        unsolved += status > 0;
    }
    describe("all seeds");
    CHECK_AT_MOST(unsolved, seeds / (singular ? 50 : 200));
}

TEST(definite) { sweep(0, 0, 0); }
TEST(singular) { sweep(1, 0, 0); }
TEST(with_equalities) { sweep(0, 1, 0); }
TEST(singular_with_equalities) { sweep(1, 1, 0); }
TEST(assembled) { sweep(0, 0, 1); }
TEST(assembled_and_singular) { sweep(1, 0, 1); }
TEST(assembled_with_equalities) { sweep(0, 1, 1); }

TEST(the_papers_methods) {
    const char *methods[] = {"pf-normal", "pf-augmented", "kprgp"};
    for (int m = 0; m < COUNT(methods); m++)
        for (int seed = 0; seed < seed_count(72, 3); seed++) {
            planting kind = {seed % 3, seed / 3 % 4 == 3, seed / 12 % 2, 0};
            int32_t status = solve_planted(seed, kind, methods[m], 0);
            if (is_convex(kind.law) && !kind.singular && status > 0) CHECK_OK(status);
        }
}
