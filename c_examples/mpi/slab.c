#include "slab.h"

#include "allocate.h"

/* The rank meshes only the elements that touch its nodes. The plane before them is not its own, so it
   is left unnumbered, as a clamp is. The plane after them is numbered last, and its rows are dropped. */
slab slab_create(int k, int rank, int ranks) {
    mesh whole = steel_brick(k), piece = whole;
    int first = whole.cells[0] * rank / ranks, planes = whole.cells[0] * (rank + 1) / ranks - first;
    piece.cells[0] = planes + (rank + 1 < ranks);
    piece.size[0] = whole.size[0] * piece.cells[0] / whole.cells[0];
    int64_t plane_dofs = mesh_dofs(&whole) / whole.cells[0];

    slab part = {.dofs = planes * plane_dofs,
                 .first_dof = first * plane_dofs,
                 .all_dofs = mesh_dofs(&whole),
                 .contacts = planes * mesh_contacts(&whole) / whole.cells[0],
                 .b = mesh_contact_matrix(&piece),
                 .f = reals(mesh_dofs(&piece)),
                 .stiffness_diagonal = reals(planes * plane_dofs)};
    part.b.rows = part.b.entries = 3 * part.contacts;
    part.b.columns = part.dofs;
    mesh_load(&piece, &STEEL_BRICK_LOADING, part.f);

    triplets all = mesh_stiffness(&piece);
    part.k = triplets_create(part.all_dofs + 1, part.all_dofs + 1, all.entries);
    for (int64_t e = 0; e < all.entries; e++) {
        int64_t row = all.row[e], column = all.column[e];
        if (row >= part.dofs) continue;
        triplets_add(&part.k, part.first_dof + row + 1, part.first_dof + column + 1, all.value[e]);
        if (row == column) part.stiffness_diagonal[row] += all.value[e];
    }
    triplets_destroy(&all);
    return part;
}

void slab_destroy(slab *part) {
    triplets_destroy(&part->k);
    triplets_destroy(&part->b);
    free(part->f);
    free(part->stiffness_diagonal);
}
