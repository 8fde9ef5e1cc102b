#include "body.h"

#include "allocate.h"

/* Six supports on the top face stop the rigid-body motions and constrain nothing else. */
static void pin(body *solid) {
    const mesh *m = &solid->mesh;
    int64_t corners[3] = {mesh_node(m, 0, 0, m->cells[2]),
                          mesh_node(m, m->cells[0], 0, m->cells[2]),
                          mesh_node(m, 0, m->cells[1], m->cells[2])};
    for (int corner = 0; corner < 3; corner++)
        for (int axis = corner; axis < 3; axis++) solid->pinned[3 * corners[corner] + axis] = 1;
}

static void assemble(body *solid) {
    triplets k = mesh_stiffness(&solid->mesh);
    int64_t width = 1;
    for (int64_t e = 0; e < k.entries; e++)
        if (k.column[e] - k.row[e] >= width) width = k.column[e] - k.row[e] + 1;
    solid->factor = band_create(solid->dofs, width);
    for (int64_t e = 0; e < k.entries; e++) {
        int32_t i = k.row[e], j = k.column[e];
        if (i == j) solid->stiffness_diagonal[i] += k.value[e];
        if (i == j || !(solid->pinned[i] || solid->pinned[j]))
            band_column(&solid->factor, i)[j] += k.value[e];
    }
    triplets_destroy(&k);
}

body *body_create(mesh m) {
    body *solid = allocate(1, sizeof *solid);
    int64_t dofs = mesh_dofs(&m);
    *solid = (body){.mesh = m,
                    .dofs = dofs,
                    .contacts = mesh_contacts(&m),
                    .b = mesh_contact_matrix(&m),
                    .stiffness_diagonal = reals(dofs),
                    .work = reals(dofs),
                    .pinned = allocate(dofs, 1)};
    if (!m.clamped) pin(solid);
    assemble(solid);
    band_factor(&solid->factor);
    return solid;
}

void body_destroy(body *solid) {
    triplets_destroy(&solid->b);
    band_destroy(&solid->factor);
    free(solid->stiffness_diagonal);
    free(solid->work);
    free(solid->pinned);
    free(solid);
}

int32_t body_solve(void *context, int64_t dofs, const double *load, double *displacement) {
    const body *solid = context;
    for (int64_t i = 0; i < dofs; i++) displacement[i] = solid->pinned[i] ? 0 : load[i];
    band_solve(&solid->factor, displacement);
    return 0;
}

int32_t body_multiply(void *context, int64_t n, const double *x, double *y) {
    body *solid = context;
    if (n != solid->b.rows) return 1;
    triplets_multiply_transposed(&solid->b, x, solid->work);
    body_solve(solid, solid->dofs, solid->work, solid->work);
    triplets_multiply(&solid->b, solid->work, y);
    return 0;
}

int32_t body_diagonal(void *context, int64_t n, double *diagonal) {
    const body *solid = context;
    const triplets *b = &solid->b;
    for (int64_t i = 0; i < n; i++) diagonal[i] = 0;
    for (int64_t e = 0; e < b->entries; e++)
        diagonal[b->row[e]] += b->value[e] * b->value[e] / solid->stiffness_diagonal[b->column[e]];
    return 0;
}

void body_right_side(body *solid, const loading *load, double *b) {
    mesh_load(&solid->mesh, load, solid->work);
    body_solve(solid, solid->dofs, solid->work, solid->work);
    triplets_multiply(&solid->b, solid->work, b);
}

void body_displacements(body *solid, const loading *load, const double *x, double *u) {
    mesh_load(&solid->mesh, load, u);
    triplets_multiply_transposed(&solid->b, x, solid->work);
    for (int64_t i = 0; i < solid->dofs; i++) u[i] -= solid->work[i];
    body_solve(solid, solid->dofs, u, u);
}
