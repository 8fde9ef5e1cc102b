/* Hands a box to the library as a model, and judges the forces and displacements that come back. */
#ifndef MODELLING_H
#define MODELLING_H

#include "reference.h"
#include "solving.h"

typedef enum { BY_CALLBACK, BY_MATRIX, MODEL_WAYS } model_way;

typedef struct {
    problem *p;
    body *solid;
    stickslip_solver *solver;
    triplets k; /* the upper triangle */
    double *f, *h, *x, *u;
    int64_t solves; /* with K, by the callback, in the last solve */
} model;

/* A handle with the law and, for a box with no clamp, the rigid-body modes; but no model yet. */
model *model_create(mesh m, double mu, const loading *load);
void model_destroy(model *m);

int32_t model_set(model *m, model_way way);
int32_t model_solve_stiffness(void *context, int64_t dofs, const double *load, double *displacement);

/* Solves, and checks K u + B' x = f, and the contact conditions on B u - h. True if it solved. */
int model_check_solves(model *m);

#endif
