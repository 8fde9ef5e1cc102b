/* Contact between a face of the solid and a rigid ball, in each iteration of Newton's method. */
#ifndef CONTACT_H
#define CONTACT_H

#include <stickslip.h>

#include "solid.h"

typedef struct {
    double centre[3], radius, mu;
    double reach;      /* nodes with a wider gap are left out of the list */
    double compliance; /* m/N, along the normal of each node */
    int layer;         /* the face is this layer of nodes along z */
    int tight;         /* 1: no loose early solves */
    int unsymmetric;   /* 1: K also gets friction's curvature term */
    const char *springs; /* "weak" or "stiff", if K cannot be factored without them */
} ball;

typedef struct {
    stickslip_solver *solver;
    solid *solid;
    const ball *ball;
    int64_t count; /* of the listed nodes */
    double *work;
    double *start; /* by dof: the position relative to the ball at the start of the step */
    double *force; /* by dof: the forces on the ball */
} contact;

/* Both must outlive it. */
contact *contact_create(solid *s, const ball *b);
void contact_destroy(contact *c);

/* Call it before the ball moves. */
void contact_start_step(contact *c);

/* After K is assembled. Returns the relative error of equilibrium and of the contact law. */
double contact_update(contact *c);

/* Before K is factored: adds the curvature term, and any springs. */
void contact_stiffen(contact *c);

/* Finds the forces, and corrects u. Returns the solver's status. */
int32_t contact_solve(contact *c, double error);

#endif
