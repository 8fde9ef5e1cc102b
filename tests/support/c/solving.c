#include "solving.h"

#include <math.h>
#include <string.h>

/* Two correct evaluations of a residual differ by rounding. */
static const double ROUNDING = 1e-13;

stickslip_matrix *matrix_from(const triplets *m, int32_t part) {
    stickslip_matrix *matrix = NULL;
    CHECK_OK(stickslip_matrix_from_triplets32(m->rows, m->columns, m->entries, m->row, m->column,
                                              m->value, 0, part, &matrix));
    return matrix;
}

static int32_t set_law(stickslip_solver *solver, const problem *p) {
    switch (p->law) {
    case TRESCA: return stickslip_set_tresca(solver, p->cohesion[0]);
    case COULOMB: return stickslip_set_coulomb(solver, p->mu[0], p->cohesion[0]);
    case ORTHOTROPIC_TRESCA:
        return stickslip_set_orthotropic_tresca(solver, p->cohesion[0], p->cohesion[1]);
    case ORTHOTROPIC_COULOMB: return stickslip_set_orthotropic_coulomb(solver, p->mu[0], p->mu[1]);
    default: return STICKSLIP_OK;
    }
}

void update_solver(stickslip_solver *solver, const problem *p) {
    CHECK_OK(stickslip_set_lower_bounds(solver, p->lower));
    CHECK_OK(set_law(solver, p));
    if (p->g.rows == 0) return;
    stickslip_matrix *g = matrix_from(&p->g, STICKSLIP_FULL);
    CHECK_OK(stickslip_set_equalities(solver, g, p->e));
    stickslip_matrix_destroy(g);
}

stickslip_solver *solver_for(problem *p) {
    stickslip_solver *solver = NULL;
    CHECK_OK(stickslip_create(p->contacts, p->dimension, p->free_unknowns, p->layout, &solver));
    CHECK_OK(stickslip_set_operator(solver, problem_matvec, problem_diagonal, p));
    update_solver(solver, p);
    return solver;
}

stickslip_solver *matrix_solver_for(problem *p) {
    stickslip_solver *solver = solver_for(p);
    stickslip_matrix *a = matrix_from(&p->a, STICKSLIP_FULL);
    CHECK_OK(stickslip_set_matrix(solver, a));
    stickslip_matrix_destroy(a);
    return solver;
}

double real_result(const stickslip_solver *solver, const char *name) {
    double value = NAN;
    check_status(HERE(name), stickslip_get_real(solver, name, &value), STICKSLIP_OK);
    return value;
}

int64_t integer_result(const stickslip_solver *solver, const char *name) {
    int64_t value = -1;
    check_status(HERE(name), stickslip_get_integer(solver, name, &value), STICKSLIP_OK);
    return value;
}

double residual_of(const stickslip_solver *solver, const problem *p, const double *x) {
    double *alpha = reals(p->g.rows);
    if (p->g.rows > 0) CHECK_OK(stickslip_get_reals(solver, "multipliers", p->g.rows, alpha));
    double residual = problem_residual(p, x, alpha);
    free(alpha);
    return residual;
}

static int is_feasible(const problem *p, const double *x) {
    double *projected = memcpy(reals(p->n), x, p->n * sizeof *x);
    problem_project(p, projected);
    int feasible = relative_error(p->n, projected, x) <= ROUNDING;
    for (int64_t c = 0; c < p->contacts; c++) feasible &= x[problem_index(p, c, 0)] >= p->lower[c];
    free(projected);
    return feasible;
}

int32_t checked_solve(const char *file, int line, stickslip_solver *solver, problem *p, double *x) {
    double *before = memcpy(reals(p->n), x, p->n * sizeof *x);
    p->products = 0;
    int32_t status = stickslip_solve(solver, p->b, x);
    if (status != STICKSLIP_OK)
        check_true(file, line, "there is a message", stickslip_last_error(solver)[0]);
    if (p->products > 0)
        check_near(file, line, "\"products\"", integer_result(solver, "products"), p->products, 0);
    if (status < 0)
        check_true(file, line, "x is untouched", memcmp(before, x, p->n * sizeof *x) == 0);
    if (status >= 0) check_true(file, line, "x is feasible", is_feasible(p, x));
    if (status == STICKSLIP_OK)
        check_at_most(file, line, "the residual of a solve called converged",
                      residual_of(solver, p, x), real_result(solver, "tolerance") + ROUNDING);
    free(before);
    return status;
}

int check_solves(const char *file, int line, stickslip_solver *solver, problem *p, double *x) {
    int32_t status = checked_solve(file, line, solver, p, x);
    return status == STICKSLIP_OK ||
           fail(file, line, "%s: %s", stickslip_status_name(status), stickslip_last_error(solver));
}

double *checked_solution(const char *file, int line, problem *p, double tolerance_or_zero) {
    stickslip_solver *solver = solver_for(p);
    double *x = reals(p->n);
    if (tolerance_or_zero > 0) CHECK_OK(stickslip_set_real(solver, "tolerance", tolerance_or_zero));
    check_solves(file, line, solver, p, x);
    stickslip_destroy(solver);
    return x;
}
