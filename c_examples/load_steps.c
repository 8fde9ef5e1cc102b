/* The load-step loop: one handle, warm starts, and friction that remembers where each contact was.
   The brick is loaded in four steps, and then its end is released in four more. */
#include "fem/host.h"

static loading loading_at(int step) {
    double top = step < 4 ? step / 4.0 : 1, end = step < 4 ? top : (8 - step) / 4.0;
    loading load = STEEL_BRICK_LOADING;
    for (int axis = 0; axis < 3; axis++) {
        load.top[axis] *= top;
        load.end[axis] *= end;
    }
    return load;
}

int main(void) {
    body *brick = body_create(steel_brick(4));
    int64_t contacts = brick->contacts;
    double *b = reals(3 * contacts), *x = reals(3 * contacts);
    double *slips = reals(2 * contacts), *slid = reals(2 * contacts);

    /* Set the operator once: setting it again would drop what the solver has learnt about A. */
    stickslip_solver *solver = coulomb_solver(contacts, 0.4);
    insist(solver, stickslip_set_operator(solver, body_multiply, body_diagonal, brick));
    insist(solver, stickslip_set_integer(solver, "warm_start", 1));

    for (int step = 1; step <= 8; step++) {
        loading load = loading_at(step);
        body_right_side(brick, &load, b);
        /* Friction opposes the slip of this step, not the whole tangential displacement. */
        for (int64_t c = 0; c < contacts; c++)
            for (int t = 0; t < 2; t++) b[3 * c + 1 + t] -= slid[2 * c + t];

        insist(solver, stickslip_solve(solver, b, x));

        insist(solver, stickslip_get_reals(solver, "slips", 2 * contacts, slips));
        for (int64_t i = 0; i < 2 * contacts; i++) slid[i] += slips[i];
        printf("Step %d", step);
        print_summary(solver, "", x);
    }

    stickslip_destroy(solver);
    body_destroy(brick);
    free(b), free(x), free(slips), free(slid);
    return 0;
}
