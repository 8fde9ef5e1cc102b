/* What a finite element code holds when it reaches its contact step: B, and the factor of K. */
#ifndef BODY_H
#define BODY_H

#include "band.h"
#include "mesh.h"

typedef struct {
    mesh mesh;
    int64_t dofs, contacts;
    triplets b;
    band factor;
    double *stiffness_diagonal;
    double *work;
    unsigned char *pinned; /* supports that make a floating body's K invertible */
} body;

/* Assembles and factors K. */
body *body_create(mesh m);
void body_destroy(body *solid);

/* Callbacks for stickslip; the context is the body. Without a clamp, K^-1 is a generalised
   inverse. */
int32_t body_solve(void *context, int64_t dofs, const double *load, double *displacement);
int32_t body_multiply(void *context, int64_t n, const double *x, double *y); /* B K^-1 B' x */
int32_t body_diagonal(void *context, int64_t n, double *diagonal); /* of B diag(K)^-1 B' */

/* b = B K^-1 f, for contacts that start with no gap. */
void body_right_side(body *solid, const loading *load, double *b);

/* u = K^-1 (f - B' x) */
void body_displacements(body *solid, const loading *load, const double *x, double *u);

#endif
