#include "elastic.h"

#include <string.h>

#include "measure.h"
#include "reference.h"

const double *elastic_solve(elastic *solid, cholmod_dense *load) {
    if (!cholmod_solve2(CHOLMOD_A, solid->factor, load, NULL, &solid->solution, NULL, &solid->work[0],
                        &solid->work[1], &solid->common))
        give_up("CHOLMOD cannot solve");
    return solid->solution->x;
}

static void multiply(void *model, const double *x, double *y) {
    elastic *solid = model;
    triplets_multiply_transposed(&solid->b, x, solid->load->x);
    triplets_multiply(&solid->b, elastic_solve(solid, solid->load), y);
}

const double *elastic_displacements(elastic *solid, const double *x) {
    double *load = solid->load->x, *f = solid->f->x;
    triplets_multiply_transposed(&solid->b, x, load);
    for (int64_t i = 0; i < solid->dofs; i++) load[i] = f[i] - load[i];
    return elastic_solve(solid, solid->load);
}

static cholmod_sparse *stiffness(elastic *solid) {
    triplets k = mesh_stiffness(&solid->mesh);
    cholmod_triplet entries = {.nrow = k.rows, .ncol = k.columns, .nzmax = k.entries, .nnz = k.entries,
                               .i = k.row, .j = k.column, .x = k.value, .stype = 1,
                               .itype = CHOLMOD_INT, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE};
    cholmod_sparse *compressed = cholmod_triplet_to_sparse(&entries, 0, &solid->common);
    if (!compressed) give_up("CHOLMOD cannot hold K");
    triplets_destroy(&k);
    return compressed;
}

problem *elastic_brick(int k, double mu) {
    elastic *solid = allocate(1, sizeof *solid);
    solid->mesh = steel_brick(k);
    solid->dofs = mesh_dofs(&solid->mesh);
    solid->b = mesh_contact_matrix(&solid->mesh);
    cholmod_start(&solid->common);
    solid->k = stiffness(solid);
    solid->f = cholmod_zeros(solid->dofs, 1, CHOLMOD_REAL, &solid->common);
    solid->load = cholmod_zeros(solid->dofs, 1, CHOLMOD_REAL, &solid->common);
    mesh_load(&solid->mesh, &STEEL_BRICK_LOADING, solid->f->x);

    problem *brick = problem_create(mesh_contacts(&solid->mesh), 3, 0, 0);
    brick->model = solid;
    brick->multiply = multiply;
    /* Each row of B picks one unknown, and each column of K ends at its diagonal. */
    const int *column_end = (int *)solid->k->p + 1;
    for (int64_t i = 0; i < brick->n; i++)
        brick->diagonal[i] = 1 / ((double *)solid->k->x)[column_end[solid->b.column[i]] - 1];
    if (mu >= 0) problem_set_coulomb(brick, mu, 0);
    else problem_set_tresca(brick, 0);
    for (int64_t c = 0; mu < 0 && c < brick->contacts; c++)
        brick->cohesion[0][c] = STEEL_BRICK_SLIP_STRESS * mesh_contact_area(&solid->mesh, c);
    return brick;
}

static void move_contacts_last(const elastic *solid, int *order) {
    char *touches = allocate(solid->dofs, 1);
    int64_t placed = 0;
    for (int64_t i = 0; i < solid->b.rows; i++) touches[solid->b.column[i]] = 1;
    for (int64_t i = 0; i < solid->dofs; i++)
        if (!touches[order[i]]) order[placed++] = order[i];
    memcpy(order + placed, solid->b.column, solid->b.rows * sizeof *order);
    free(touches);
}

double elastic_factor(problem *brick, int contacts_last) {
    elastic *solid = brick->model;
    cholmod_common *common = &solid->common;
    double start = now();
    int *order = allocate(solid->dofs, sizeof *order);
    if (!cholmod_metis(solid->k, NULL, 0, 0, order, common)) give_up("this CHOLMOD has no METIS");
    if (contacts_last) move_contacts_last(solid, order);
    common->nmethods = 1;
    common->method[0].ordering = CHOLMOD_GIVEN;
    common->supernodal = CHOLMOD_SUPERNODAL;
    solid->factor = cholmod_analyze_p(solid->k, order, NULL, 0, common);
    if (!solid->factor || !cholmod_factorize(solid->k, solid->factor, common) || common->status != CHOLMOD_OK)
        give_up("CHOLMOD cannot factor K");
    free(order);
    double seconds = now() - start;
    triplets_multiply(&solid->b, elastic_solve(solid, solid->f), brick->b);
    return seconds;
}
