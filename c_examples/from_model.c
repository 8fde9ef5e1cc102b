/* The host gives B and the loads, and gets forces and displacements. K comes in one of two ways. */
#include "fem/host.h"

static void solve(stickslip_solver *solver, const mesh *m, const char *title) {
    int64_t dofs = mesh_dofs(m);
    double *f = reals(dofs), *u = reals(dofs), *x = reals(3 * mesh_contacts(m));
    mesh_load(m, &STEEL_BRICK_LOADING, f);
    insist(solver, stickslip_solve_model(solver, f, NULL /* no gaps */, x, u));
    print_summary(solver, title, x);
    printf("%s, far corner: %.7e %.7e %.7e m\n", title, u[dofs - 3], u[dofs - 2], u[dofs - 1]);
    free(f), free(u), free(x);
}

int main(void) {
    mesh m = steel_brick(4);
    triplets b_entries = mesh_contact_matrix(&m), k_entries = mesh_stiffness(&m);
    stickslip_matrix *b = library_matrix(&b_entries, STICKSLIP_FULL);
    stickslip_solver *solver = coulomb_solver(mesh_contacts(&m), 0.4);

    /* The host keeps its own factor of K, and solves with it in a callback. */
    body *brick = body_create(m);
    insist(solver, stickslip_set_model(solver, b, brick->stiffness_diagonal, body_solve, brick));
    solve(solver, &m, "Host's factor");

    /* Or it hands over K, unassembled if it likes, and the library factors it. */
    stickslip_matrix *k = library_matrix(&k_entries, STICKSLIP_UPPER);
    insist(solver, stickslip_set_model_matrix(solver, b, k));
    solve(solver, &m, "Library's factor");

    stickslip_destroy(solver);
    stickslip_matrix_destroy(b);
    stickslip_matrix_destroy(k);
    triplets_destroy(&b_entries);
    triplets_destroy(&k_entries);
    body_destroy(brick);
    return 0;
}
