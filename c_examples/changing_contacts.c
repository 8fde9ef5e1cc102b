/* A code whose contact search gives a new list at every step. Each list gets a new handle, and the
   forces are carried over by node for a warm start. Here a floor slides in under the brick's end.
 */
#include <string.h>

#include "fem/host.h"

/* Lists the candidates that lie over the floor, and returns how many there are. */
static int64_t search(const mesh *m, double floor_edge, int64_t *list) {
    int64_t found = 0;
    for (int64_t candidate = 0; candidate < mesh_contacts(m); candidate++) {
        double position[3];
        mesh_position(m, mesh_contact_node(m, candidate), position);
        if (position[0] >= floor_edge) list[found++] = candidate;
    }
    return found;
}

static stickslip_solver *solver_for_list(body *brick, int64_t contacts, const int64_t *list) {
    triplets rows = triplets_create(3 * contacts, brick->dofs, 3 * contacts);
    for (int64_t i = 0; i < 3 * contacts; i++) {
        int64_t entry = 3 * list[i / 3] + i % 3; /* the candidates' B has one entry in each row */
        triplets_add(&rows, i, brick->b.column[entry], brick->b.value[entry]);
    }
    stickslip_matrix *b = library_matrix(&rows, STICKSLIP_FULL);
    stickslip_solver *solver = coulomb_solver(contacts, 0.4);
    insist(solver, stickslip_set_model(solver, b, brick->stiffness_diagonal, body_solve, brick));
    insist(solver, stickslip_set_integer(solver, "warm_start", 1));
    stickslip_matrix_destroy(b);
    triplets_destroy(&rows);
    return solver;
}

int main(void) {
    body *brick = body_create(steel_brick(4));
    int64_t candidates = brick->contacts, *list = allocate(candidates, sizeof *list);
    double *force_by_node = reals(3 * candidates), *x = reals(3 * candidates);
    double *f = reals(brick->dofs), *u = reals(brick->dofs);
    mesh_load(&brick->mesh, &STEEL_BRICK_LOADING, f);

    for (int step = 1; step <= 4; step++) {
        int64_t contacts = search(&brick->mesh, 3 - 0.75 * step, list);
        stickslip_solver *solver = solver_for_list(brick, contacts, list);
        for (int64_t i = 0; i < 3 * contacts; i++) x[i] = force_by_node[3 * list[i / 3] + i % 3];

        insist(solver, stickslip_solve_model(solver, f, NULL, x, u));

        memset(force_by_node, 0, 3 * candidates * sizeof *force_by_node);
        for (int64_t i = 0; i < 3 * contacts; i++) force_by_node[3 * list[i / 3] + i % 3] = x[i];
        printf("%ld contacts", (long)contacts);
        print_summary(solver, "", x);
        stickslip_destroy(solver);
    }

    body_destroy(brick);
    free(list), free(force_by_node), free(x), free(f), free(u);
    return 0;
}
