/* A code whose contact search gives a new list at every step. One handle serves them all, and carries
   the forces over for a warm start. Here a floor slides in under the brick's end. */
#include "fem/host.h"

/* Lists the candidates that lie over the floor, and returns their rows of B. `place` has each
   candidate's place in the list, and `previous` gets each contact's place in the list before. */
static triplets search(const body *brick, double floor_edge, int64_t *place, int64_t *previous) {
    triplets rows = triplets_create(0, brick->dofs, 3 * brick->contacts);
    for (int64_t candidate = 0; candidate < brick->contacts; candidate++) {
        double position[3];
        mesh_position(&brick->mesh, mesh_contact_node(&brick->mesh, candidate), position);
        previous[rows.rows / 3] = place[candidate];
        place[candidate] = position[0] >= floor_edge ? rows.rows / 3 : -1;
        if (place[candidate] < 0) continue;
        for (int64_t i = 3 * candidate; i < 3 * candidate + 3; i++) /* one entry in each row */
            triplets_add(&rows, rows.rows++, brick->b.column[i], brick->b.value[i]);
    }
    return rows;
}

int main(void) {
    body *brick = body_create(steel_brick(4));
    int64_t candidates = brick->contacts, *place = allocate(candidates, sizeof *place);
    int64_t *previous = allocate(candidates, sizeof *previous);
    double *mu = filled(candidates, 0.4), *x = reals(3 * candidates);
    double *f = reals(brick->dofs), *u = reals(brick->dofs);
    for (int64_t i = 0; i < candidates; i++) place[i] = -1;
    mesh_load(&brick->mesh, &STEEL_BRICK_LOADING, f);
    stickslip_solver *solver;
    insist(NULL, stickslip_create(0, 3, 0, STICKSLIP_INTERLEAVED, &solver));
    insist(solver, stickslip_set_integer(solver, "warm_start", 1));

    for (int step = 1; step <= 4; step++) {
        triplets rows = search(brick, 3 - 0.75 * step, place, previous);
        stickslip_matrix *b = library_matrix(&rows, STICKSLIP_FULL);
        insist(solver, stickslip_change_contacts(solver, rows.rows / 3, previous));
        insist(solver, stickslip_set_model(solver, b, brick->stiffness_diagonal, body_solve, brick));
        insist(solver, stickslip_set_coulomb(solver, mu, NULL));
        insist(solver, stickslip_get_reals(solver, "carried_forces", rows.rows, x));

        insist(solver, stickslip_solve_model(solver, f, NULL, x, u));

        printf("%ld contacts", (long)rows.rows / 3);
        print_summary(solver, "", x);
        stickslip_matrix_destroy(b);
        triplets_destroy(&rows);
    }

    stickslip_destroy(solver);
    body_destroy(brick);
    free(place), free(previous), free(mu), free(x), free(f), free(u);
    return 0;
}
