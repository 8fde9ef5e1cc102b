/* The library on a model of several parts, from K to displacements. */
#include "library.h"
#include "measure.h"
#include "runs.h"

void run_assembly(assembly *a) {
    stickslip_matrix *k = matrix_from(&a->k, STICKSLIP_UPPER), *b = matrix_from(&a->b, STICKSLIP_FULL);
    int64_t count = 0;
    double *modes = argument_is("modes", "1") ? assembly_rigid_modes(a, &count) : NULL;
    double *x = reals(a->p->n), *u = reals(a->dofs), start = start_measuring();
    stickslip_solver *solver = configured_solver(a->p);
    if (count > 0) need(solver, stickslip_set_rigid_modes(solver, a->dofs, count, modes));
    need(solver, stickslip_set_model_matrix(solver, b, k));
    record("factor_seconds", now() - start);
    int32_t status = stickslip_solve_model(solver, a->f, NULL, x, u);
    stop_measuring(start);
    record_results(solver, status);
    static const char *const COUNTS[] = {"products", "open", "stick", "slip"};
    for (int i = 0; i < COUNT(COUNTS); i++) record(COUNTS[i], integer_result(solver, COUNTS[i]));
    record("dofs", a->dofs);
    record("contacts", a->p->contacts);
    /* The pins of floating parts carry what the forces miss of equilibrium, summed over the contacts. */
    double imbalance = assembly_imbalance(a, x, u);
    if (status == STICKSLIP_OK && !(imbalance < 1e3 * tolerance()))
        give_up("the displacements miss equilibrium by %g", imbalance);
    record("imbalance", imbalance);
    record("residual", assembly_residual(a, x, u));
}
