/* No callbacks: the host's own loop is handed a vector, and comes back with its product. */
#include "fem/host.h"

int main(void) {
    body *brick = body_create(steel_brick(4));
    int64_t n = 3 * brick->contacts;
    double *b = reals(n), *x = reals(n), *diagonal = reals(n), *v = reals(n), *av = reals(n);
    body_right_side(brick, &STEEL_BRICK_LOADING, b);
    body_diagonal(brick, n, diagonal);

    stickslip_solver *solver = coulomb_solver(brick->contacts, 0.4);
    int32_t request;
    insist(solver, stickslip_begin(solver, b, x, diagonal));
    do {
        insist(solver, stickslip_advance(solver, v, av, x, &request));
        if (request == STICKSLIP_MULTIPLY) body_multiply(brick, n, v, av);
    } while (request != STICKSLIP_DONE);
    print_summary(solver, "Total", x);

    stickslip_destroy(solver);
    body_destroy(brick);
    free(b), free(x), free(diagonal), free(v), free(av);
    return 0;
}
