/* A block on a slope, held by nothing but contact. K is singular, so the host names its rigid-body
   modes. With mu = 0.4 the friction angle is 21.8 degrees; beyond it there is no equilibrium. */
#include <math.h>

#include "fem/host.h"

int main(void) {
    mesh m = steel_brick(3);
    m.clamped = 0;
    body *block = body_create(m); /* its solve pins six degrees of freedom */
    double *modes = reals(6 * block->dofs), *f = reals(block->dofs), *u = reals(block->dofs);
    double *x = reals(3 * block->contacts), specific_weight = 7850 * 9.81;
    mesh_rigid_modes(&m, modes);

    stickslip_solver *solver = coulomb_solver(block->contacts, 0.4);
    stickslip_matrix *b = library_matrix(&block->b, STICKSLIP_FULL);
    insist(solver, stickslip_set_rigid_modes(solver, block->dofs, 6, modes));
    insist(solver, stickslip_set_model(solver, b, block->stiffness_diagonal, body_solve, block));

    for (int degrees = 5; degrees <= 25; degrees += 5) {
        double angle = degrees * acos(-1) / 180;
        loading gravity = {
            .weight = {specific_weight * sin(angle), 0, -specific_weight * cos(angle)}};
        mesh_load(&m, &gravity, f);
        int32_t status = stickslip_solve_model(solver, f, NULL, x, u);
        printf("%d degrees", degrees);
        if (status == STICKSLIP_NO_SOLUTION) {
            printf(": the block slides (%s)\n", stickslip_last_error(solver));
        } else {
            insist(solver, status);
            print_summary(solver, "", x);
        }
    }

    stickslip_destroy(solver);
    stickslip_matrix_destroy(b);
    body_destroy(block);
    free(modes), free(f), free(u), free(x);
    return 0;
}
