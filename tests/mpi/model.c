/* A floating block from its model. Each rank owns some contacts and the columns of nodes above them. */
#include <mpi.h>
#include <string.h>

#include "share.h"

static int64_t first_dof, failing_solve, solves;

static int32_t solve_together(void *block, int64_t dofs, const double *load, double *displacement) {
    int64_t all = ((body *)block)->dofs;
    double *whole = reals(all);
    memcpy(whole + first_dof, load, dofs * sizeof *load);
    MPI_Allreduce(MPI_IN_PLACE, whole, (int)all, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    body_solve(block, all, whole, whole);
    memcpy(displacement, whole + first_dof, dofs * sizeof *load);
    free(whole);
    return ++solves == failing_solve;
}

static void set_own_model(share *s, body *block, int64_t dofs) {
    triplets rows = triplets_create(s->own->n, dofs, s->own->n);
    for (int64_t i = 0; i < s->own->n; i++)
        triplets_add(&rows, i, block->b.column[s->unknown[i]] - first_dof, block->b.value[s->unknown[i]]);
    stickslip_matrix *b = matrix_from(&rows, STICKSLIP_FULL);
    double *modes = reals(6 * block->dofs);
    mesh_rigid_modes(&block->mesh, modes);
    for (int r = 0; r < 6; r++) memmove(modes + r * dofs, modes + r * block->dofs + first_dof, dofs * sizeof *modes);
    CHECK_OK(stickslip_set_equalities(s->solver, NULL, NULL));
    CHECK_OK(stickslip_set_rigid_modes(s->solver, dofs, 6, modes));
    CHECK_OK(stickslip_set_model(s->solver, b, block->stiffness_diagonal + first_dof, solve_together, block));
    stickslip_matrix_destroy(b);
    triplets_destroy(&rows);
    free(modes);
}

TEST(a_floating_model) {
    const loading gravity = {.weight = {2e4, 0, -7e4}};
    mesh m = steel_brick(3);
    m.clamped = 0;
    problem *whole = brick_problem(m);
    brick_set_loading(whole, &gravity);
    problem_set_coulomb(whole, 0.4, 0);
    share *s = share_create(whole, SLABS);
    body *block = brick_body(whole);
    int64_t dofs_a_contact = block->dofs / block->contacts, dofs = s->own->contacts * dofs_a_contact;
    first_dof = s->contact[0] * dofs_a_contact;
    set_own_model(s, block, dofs);
    double *f = reals(block->dofs), *u = reals(dofs);
    mesh_load(&m, &gravity, f);

    /* The first solve with K is for b, and the second for a product. */
    for (int fatal = 1; fatal <= 2; fatal++) {
        solves = 0, failing_solve = rank == 0 ? fatal : 0;
        CHECK_STATUS(stickslip_solve_model(s->solver, f + first_dof, NULL, s->x, u),
                     rank == 0 ? STICKSLIP_CALLBACK_FAILED : STICKSLIP_OTHER_RANK_FAILED);
    }
    failing_solve = 0;
    CHECK_OK(stickslip_solve_model(s->solver, f + first_dof, NULL, s->x, u));
    share_gather(s, s->x, s->all);
    CHECK_AT_MOST(residual_of(s->solver, whole, s->all), 1e-6);
    CHECK_CLOSE(problem_sum(whole, s->all, 0), 3 * 7e4, 1e-5); /* the weight of 3 m^3 */
    CHECK_CLOSE(problem_sum(whole, s->all, 1), 3 * 2e4, 1e-5);
    free(f), free(u);
    share_destroy(s);
}
