/* Seeded assemblies of small trusses, built around a known solution. Nothing here calls the library. */
#ifndef NETWORK_H
#define NETWORK_H

#include "band.h"
#include "problem.h"

typedef struct {
    problem *p; /* with the diagonal of B diag(K)^-1 B' */
    int64_t dofs, tool_dofs, *body; /* the tool's dofs are the last */
    triplets k, b;                  /* K's upper triangle */
    double *springs;                /* n values, or NULL */
    triplets sprung;                /* k with the springs; the factor, the diagonals and p are its */
    band factor;
    double *k_diagonal, *f, *h;
    double *x, *u;    /* the solution */
    int is_redundant; /* some rows of B repeat others, and only B' x is judged */
    double *give;     /* n values: each row's elastic motion under a unit force */
    uint64_t states;  /* the seed of the contacts' states and forces */
} network;

/* All zero gives Tresca friction and no tool. */
typedef struct {
    int dimension;     /* 0 leaves it to the seed */
    int most_bodies;   /* 0 means eight */
    double spared;     /* decades of scale that are left for a later change */
    double mu;         /* Coulomb friction up to this, and no repeated contacts */
    double tool;       /* a rigid tool, on springs this many decades below K, takes all contacts of one body */
    double near_pairs; /* some contacts repeat others to this many decades, and B keeps full rank */
} network_kind;

/* Up to eight bodies whose stiffnesses differ by up to 1e8, on supports up to 1e9 times softer. */
network *network_create(uint64_t seed);
network *network_of_kind(uint64_t seed, network_kind kind);
void network_destroy(network *n);

/* The dofs and contacts of a and then of b, with Tresca friction. Some dofs are tied to their like
   in the other half, by |tie| times K's stiffness; a negative tie holds their sum. */
network *network_join(const network *a, const network *b, double tie, uint64_t seed);

/* Plants another solution. Below a share of 1 the states stay, and the rest moves by that share. */
void network_change_load(network *n, double share, uint64_t seed);

/* Scales one body's part of K. The forces stay. */
void network_scale_body(network *n, int64_t body, double factor);

/* Takes over the springs. The solution stays. */
void network_set_springs(network *n, double *springs);

/* The library's callback for a solve with K; the context is the network. */
int32_t network_solve(void *context, int64_t dofs, const double *load, double *displacement);

/* The relative error of the forces, or of the nodal forces where contacts are redundant. */
double network_force_error(const network *n, const double *x);

#endif
