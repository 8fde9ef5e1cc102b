/* What the library's runs share. */
#ifndef LIBRARY_H
#define LIBRARY_H

#include "solving.h"

/* Ends the run on a negative status. */
void need(stickslip_solver *solver, int32_t status);

/* A handle with the problem's law and the run's options, but no operator. */
stickslip_solver *configured_solver(problem *p);

void record_results(stickslip_solver *solver, int32_t status);

#endif
