/* The reference problems. Free each with problem_destroy. */
#ifndef REFERENCE_H
#define REFERENCE_H

#include "body.h"
#include "problem.h"

/* A box on a rigid plane, frictionless until a law is set: brick_problem(steel_brick(k)), or a mesh
   of other cells, size and materials. A mesh with no clamp gets its equalities. mesh.h has K, B and
   f in sparse form. */
problem *brick_problem(mesh m);
body *brick_body(const problem *brick);
void brick_set_loading(problem *brick, const loading *load);
void brick_set_tresca(problem *brick, double slip_stress);

/* The steel brick with Coulomb's mu, or with Tresca friction for mu = BRICK_TRESCA. */
#define BRICK_TRESCA (-1.0)
problem *steel_brick_problem(int k, double mu);
void brick_set_law(problem *brick, double mu);

/* Sets b for step 0..19 of the load steps, whose brick has k = 12 and mu = 0.3. */
enum { LOAD_STEPS = 20 };
void brick_set_load_step(problem *brick, int step);

/* Two dissimilar halves, with a stiffness ratio of 1e4 or more, and a plate 50 times wider than
 * thick. */
mesh steel_beside_rubber(int k);
mesh thin_plate(int k);

/* Sums of (x_n, x_t1, x_t2) found by other solvers: Tresca by Clarabel 0.11, Coulomb by
   Siconos 4.4, both with K from scikit-fem 12. The objective is given for Tresca. */
typedef struct {
    int k;
    double mu, sum[3], objective;
} brick_reference;
extern const brick_reference BRICK_REFERENCES[6];

/* The paper's chord with n unknowns (a multiple of 4), in the blocked layout, with A assembled. As
   in the paper, contact i joins u2 at node i with the pair (u1, u2) at node n/4 + i. */
problem *chord_problem(int64_t n);
#define CHORD_OBJECTIVE_64 (-97.7815509)
#define CHORD_OBJECTIVE_1024 (-95.3229286)

/* The sphere on a half-space, on side x side cells, with mu = 0.3. Theory gives a contact radius of
   1, this normal load, and a stick radius of sqrt(1/2). */
problem *sphere_problem(int side);
double sphere_coordinate(int side, int64_t contact, int axis);
#define SPHERE_NORMAL_LOAD 1.53846e9
#define SPHERE_WIDTH 2.5

/* A problem from a folder with A.mtx, b.txt and mu.txt, with A assembled. NULL if it cannot be
 * read. */
problem *case_problem(const char *folder);

#endif
