/* Friction that depends on direction: a floor with grooves along the first tangent. */
#include "fem/host.h"

int main(void) {
    body *brick = body_create(steel_brick(4));
    int64_t contacts = brick->contacts;
    double *along = filled(contacts, 0.1), *across = filled(contacts, 0.4);
    double *b = reals(3 * contacts), *x = reals(3 * contacts);
    body_right_side(brick, &STEEL_BRICK_LOADING, b);

    stickslip_solver *solver;
    insist(NULL, stickslip_create(contacts, 3, 0, STICKSLIP_INTERLEAVED, &solver));
    insist(solver, stickslip_set_orthotropic_coulomb(solver, along, across));
    insist(solver, stickslip_set_operator(solver, body_multiply, body_diagonal, brick));
    insist(solver, stickslip_solve(solver, b, x));
    print_summary(solver, "Total", x);

    stickslip_destroy(solver);
    body_destroy(brick);
    free(along), free(across), free(b), free(x);
    return 0;
}
