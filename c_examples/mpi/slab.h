/* One rank's share of the steel brick: some planes of nodes across x, with their rows of K, B and f. */
#ifndef SLAB_H
#define SLAB_H

#include "mesh.h"

typedef struct {
    int64_t dofs, first_dof, all_dofs, contacts;
    triplets k; /* these rows of the upper triangle, in the whole brick's numbering from 1 */
    triplets b; /* in this rank's numbering from 0 */
    double *f, *stiffness_diagonal;
} slab;

slab slab_create(int k, int rank, int ranks);
void slab_destroy(slab *part);

#endif
