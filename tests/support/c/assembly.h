/* Models of several boxes in contact, as K, B and f. Nothing here calls the library. */
#ifndef ASSEMBLY_H
#define ASSEMBLY_H

#include "mesh.h"
#include "problem.h"

typedef struct {
    mesh mesh;
    double origin[3];
    loading load;
    int64_t first_dof; /* set by assembly_create */
} part;

typedef struct {
    int dimension; /* 2: plane strain in x and z, of parts that have one cell along y */
    int64_t parts, dofs;
    part *part;
    triplets k, b; /* K's upper triangle; B, interleaved, with a node's entry before those that it faces */
    double *f;
    problem *p; /* the sizes, the law and the diagonal of B diag(K)^-1 B', but no product */
} assembly;

/* Copies the parts. Where one's face of least x or z lies on another, each of its nodes there is a
   contact with no gap. With has_ground, so is each node on the rigid plane z = 0. */
assembly *assembly_create(int dimension, int64_t parts, const part *list, int has_ground, double mu);
void assembly_destroy(assembly *a);

/* Those of every part with no clamp, dofs values for each. The caller frees them. */
double *assembly_rigid_modes(const assembly *a, int64_t *count);

/* |K u + B' x - f| / |f| */
double assembly_imbalance(const assembly *a, const double *x, const double *u);

/* The residual of the contact conditions on x and B u, relative to x. */
double assembly_residual(const assembly *a, const double *x, const double *u);

/* Two steel blocks, each clamped at one side, of which the upper is pressed and sheared. It has
   2k x 2k x k elements, and the lower a coarser mesh that does not match. k = 14 gives 54,756 dofs. */
assembly *block_pair(int k);

/* A plane wall of dry bricks in running bond, on the ground and under tilted gravity. Every brick
   floats, and contacts in the upright joints make A singular. The number of courses is the largest
   divisor of bricks up to its root. */
assembly *brick_wall(int bricks);

#endif
