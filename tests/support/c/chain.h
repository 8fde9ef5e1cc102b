/* A chain of nodes that are all contacts, to build awkward structures from. */
#ifndef CHAIN_H
#define CHAIN_H

#include "planted.h"
#include "structure.h"

/* Each node hangs on the one before and, by the share `bed`, on the ground. With a bed of 0 the
   chain is loose. B is the identity; further contacts and dofs are left empty. */
static inline structure *chain(int dimension, int nodes, double stiffness, double bed, int more_contacts, int more_dofs) {
    structure *s = structure_create(dimension, nodes + more_contacts, dimension * nodes + more_dofs);
    for (int dof = 0; dof < dimension * nodes; dof++) {
        if (dof >= dimension) structure_add_spring(s, dof, dof - dimension, stiffness * (1 + 0.2 * (dof % 5)));
        if (bed > 0) structure_add_spring(s, dof, -1, bed * stiffness);
        if (bed > 0 && dof % dimension) structure_add_spring(s, dof, dof - 1, 0.3 * bed * stiffness);
        append_entry(&s->b, dof, dof, 1);
    }
    s->is_floating = bed == 0;
    problem_set_coulomb(s->p, 0.3, 0);
    return s;
}

/* Sets f so that the known x and u are in equilibrium. Without a known u, nothing moves. */
static inline void balance(structure *s) {
    triplets_multiply_transposed(&s->b, s->known_x, s->f);
    for (int64_t e = 0; s->known_u && e < s->k.entries; e++) s->f[s->k.row[e]] += s->k.value[e] * s->known_u[s->k.column[e]];
}

/* With h = 0, every contact sticks. */
static inline void plant_stuck(structure *s, uint64_t seed) {
    for (int64_t i = 0; i < s->p->n; i++)
        s->known_x[i] = i % s->p->dimension ? random_real(&seed, -0.15, 0.15) : random_real(&seed, 1, 2);
    balance(s);
}

#endif
