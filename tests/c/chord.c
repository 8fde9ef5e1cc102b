/* The chord: free unknowns, the blocked layout, and a condition number that grows as n^2. */
#include "fixture.h"

static void solve_chord(int64_t n, int64_t most_products, double objective) {
    fixture f = set_up(chord_problem(n));
    CHECK_FIXTURE(f);
    printf("n = %d: %d products\n", (int)n, (int)f.p->products);
    CHECK_AT_MOST(f.p->products, most_products);
    if (objective != 0) CHECK_CLOSE(problem_objective(f.p, f.x), objective, 1e-7);
    tear_down(f);
}

/* The best counts of the paper's Table 1 for PF are 357, 12396 and 130412. */
TEST(chord_64) { solve_chord(64, 60, CHORD_OBJECTIVE_64); }

LARGE_TEST(chord_1024) { solve_chord(1024, 1350, CHORD_OBJECTIVE_1024); }

LARGE_TEST(chord_8192) { solve_chord(8192, 10200, 0); }

LARGE_TEST(the_assembled_chord_takes_some_dozens_of_factorizations) {
    problem *p = chord_problem(8192);
    fixture f = {p, matrix_solver_for(p), reals(p->n)};
    CHECK_FIXTURE(f);
    CHECK_AT_MOST(integer_result(f.solver, "factorizations"), 38);
    tear_down(f);
}
