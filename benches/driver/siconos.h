/* What the Siconos runs share. */
#ifndef SICONOS_H
#define SICONOS_H

#include <Friction_cst.h>
#include <NumericsMatrix.h>
#include <SolverOptions.h>

#include "problem.h"

/* Changes a solver's default settings. */
typedef void tuning(SolverOptions *options);

/* Solves p, whose matrix is a, by "newton", "nsgs" or "prox". tune may be NULL. Returns the forces,
   and moves *start forward by the time that does not count. */
double *siconos_solve(const problem *p, NumericsMatrix *a, const char *method, tuning *tune, double *start);

#endif
