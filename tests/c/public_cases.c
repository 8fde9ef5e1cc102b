/* The public Coulomb problems, whose folders are the arguments, all with the same options. */
#include "fixture.h"

/* Any status but OK counts as unsolved. A false OK, or a refusal of a valid problem, fails the
 * test. */
static int solves(problem *p, stickslip_solver *solver, double tolerance) {
    double *x = reals(p->n);
    CHECK_OK(stickslip_set_real(solver, "tolerance", tolerance));
    int32_t status = SOLVE(solver, p, x);
    CHECK(status >= 0);
    printf("  %-25s %7.1e %6d", stickslip_status_name(status), problem_residual(p, x, NULL),
           (int)integer_result(solver, p->products > 0 ? "products" : "factorizations"));
    free(x);
    stickslip_destroy(solver);
    return status == STICKSLIP_OK;
}

int main(int argc, char **argv) {
    int by_matrix = 0, by_callbacks = 0;
    for (int i = 1; i < argc; i++) {
        const char *slash = strrchr(argv[i], '/'), *name = slash ? slash + 1 : argv[i];
        describe("%s", name);
        problem *p = case_problem(argv[i]);
        if (!CHECK(p != NULL)) continue;
        printf("%-37s", name);
        by_matrix += solves(p, matrix_solver_for(p), 1e-8);
        by_callbacks += solves(p, solver_for(p), 1e-6);
        putchar('\n');
        problem_destroy(p);
    }
    printf("solved by matrix to 1e-8: %d\nsolved by callbacks to 1e-6: %d\n", by_matrix,
           by_callbacks);
    return check_failures() != 0;
}
