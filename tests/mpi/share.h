/* A problem dealt out among the ranks. Every rank also holds the whole of it, to multiply and to judge. */
#ifndef SHARE_H
#define SHARE_H

#include "reference.h"
#include "solving.h"

extern int rank, ranks;

/* The last two leave ranks with no contacts. */
typedef enum { SLABS, ROUND_ROBIN, UNEVEN, FIRST_EMPTY, ALL_ON_FIRST, DEALS } deal;

typedef struct {
    problem *whole, *own;
    int64_t *contact, *unknown; /* the whole problem's number for each of this rank's */
    stickslip_solver *solver;
    double *x;           /* this rank's forces */
    double *all;         /* everyone's, after share_solve */
    int64_t reductions, reduced_values; /* as the callback counted them */
} share;

/* Takes over the whole problem, and makes a handle for this rank's part. */
share *share_create(problem *whole, deal how);
void share_destroy(share *s);

/* Takes b from the whole problem again. */
void share_reload(share *s);

/* Solves, and returns the status. One that is not negative must be the same on every rank, as must the
   results; OK must mean that the gathered forces solve the whole problem. */
int32_t share_solve(share *s);

/* Puts the ranks' parts of a vector together, on every rank. */
void share_gather(const share *s, const double *own, double *all);

/* Whether every rank has the same value. */
int ranks_agree(double value);

#endif
