/* Any K and B as a host holds them, with a known answer. Nothing here calls the library. */
#ifndef STRUCTURE_H
#define STRUCTURE_H

#include "assembly.h"
#include "elimination.h"

typedef struct {
    problem *p; /* interleaved; structure_factor sets its b and diagonal */
    int64_t dofs;
    triplets k, b; /* all of K, without springs */
    double *f, *h;
    double *springs, *compliance; /* n values, or NULL; freed with the structure */
    int is_floating;              /* K is singular */
    int is_redundant;             /* only the nodal forces are unique */
    double *known_x, *known_u;    /* the answer; known_u is NULL if it is not known */
    double *x, *u;                /* for the solver's answer */
    double *k_diagonal;
    elimination factor;
} structure;

/* Frictionless, with K = 0 and B = 0. */
structure *structure_create(int dimension, int64_t contacts, int64_t dofs);
void structure_destroy(structure *s);

/* With the assembly's K, B, f and law. */
structure *structure_of(const assembly *a);

/* Steel cubes of cells^3 elements under their weight, one on another on the ground, with mu = 0.3. */
assembly *cube_stack(int cubes, int cells);

/* A box on the ground, with the steel brick's load. */
structure *structure_of_box(mesh shape, double mu);


/* Adds to K a spring between two dofs, or to the ground for other < 0. */
void structure_add_spring(structure *s, int64_t dof, int64_t other, double stiffness);

/* Adds to each dof a spring of this share of K's diagonal. */
void structure_support(structure *s, double share);

/* Picks forces of about 1 and displacements to match, with open, stuck and sliding contacts under
   the present law and compliance. Then sets f, h and the equalities' e so that they are the answer. */
void structure_plant(structure *s, uint64_t seed);

/* K + B' diag(springs) B. The caller destroys it. */
triplets structure_stiffness(const structure *s);

/* Factors that matrix, and forms b and the diagonals. Call it after any change. */
void structure_factor(structure *s);

/* The library's callback for a solve with K; the context is the structure. */
int32_t structure_solve(void *context, int64_t dofs, const double *load, double *displacement);

/* The relative error of x, or of B' x where contacts are redundant. */
double structure_force_error(const structure *s);

#endif
