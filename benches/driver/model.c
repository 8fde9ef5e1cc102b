/* The library on the brick, from K to displacements. */
#include "elastic.h"
#include "library.h"
#include "measure.h"
#include "runs.h"

/* B u, once CHOLMOD's product with K has confirmed that K u = f - B' x. */
static void contact_displacements(elastic *solid, const double *x, double *u, double *bu) {
    cholmod_dense displacements = *solid->load;
    displacements.x = u;
    triplets_multiply_transposed(&solid->b, x, solid->load->x);
    cholmod_sdmult(solid->k, 0, (double[]){1, 0}, (double[]){1, 0}, &displacements, solid->load, &solid->common);
    double imbalance = relative_error(solid->dofs, solid->load->x, solid->f->x);
    if (!(imbalance < 1e-8)) give_up("the displacements miss equilibrium by %g", imbalance);
    triplets_multiply(&solid->b, u, bu);
}

static stickslip_matrix *stiffness(const elastic *solid) {
    stickslip_matrix *k = NULL;
    /* The columns of the upper triangle are the rows of the lower. */
    need(NULL, stickslip_matrix_from_csr32(solid->dofs, solid->dofs, solid->k->p, solid->k->i, solid->k->x, 0,
                                           STICKSLIP_LOWER, &k));
    return k;
}

/* The library solves with K only for a contact problem, so this one has a single contact, wide open.
   Asking for no displacements leaves one solve, that for b. */
void run_without_contact(problem *brick) {
    elastic *solid = brick->model;
    triplets first = solid->b;
    first.rows = first.entries = 3;
    stickslip_matrix *k = stiffness(solid), *b = matrix_from(&first, STICKSLIP_FULL);
    double gaps[3] = {1e3}, x[3] = {0}, start = start_measuring();
    stickslip_solver *solver = configured_solver(problem_create(1, 3, 0, 0));
    need(solver, stickslip_set_model_matrix(solver, b, k));
    record("factor_seconds", now() - start);
    need(solver, stickslip_solve_model(solver, solid->f->x, gaps, x, NULL));
    stop_measuring(start);
    record("products", integer_result(solver, "products"));
}

void run_model(problem *brick) {
    elastic *solid = brick->model;
    stickslip_matrix *k = stiffness(solid), *b = matrix_from(&solid->b, STICKSLIP_FULL);
    double *x = reals(brick->n), *u = reals(solid->dofs), *gradient = reals(brick->n);
    double start = start_measuring();
    stickslip_solver *solver = configured_solver(brick);
    need(solver, stickslip_set_model_matrix(solver, b, k));
    record("factor_seconds", now() - start);
    int32_t status = stickslip_solve_model(solver, solid->f->x, NULL, x, u);
    stop_measuring(start);
    record_results(solver, status);
    record("products", integer_result(solver, "products"));
    contact_displacements(solid, x, u, gradient);
    for (int64_t i = 0; i < brick->n; i++) gradient[i] = -gradient[i];

    /* With no friction and wide gaps the forces are zero, which gives b = B K^-1 f. */
    double *gaps = filled(brick->n, 1e3), *none = reals(brick->n);
    need(solver, stickslip_set_tresca(solver, none));
    need(solver, stickslip_solve_model(solver, solid->f->x, gaps, none, u));
    contact_displacements(solid, none, u, brick->b);
    record("contacts", brick->contacts);
    record("residual", problem_residual_from(brick, x, gradient));
}
