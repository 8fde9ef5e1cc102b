/* What each example's host code does around the library's calls. */
#ifndef HOST_H
#define HOST_H

#include <stickslip.h>

#include "allocate.h"
#include "body.h"

/* Ends the program with the library's message unless status is STICKSLIP_OK. solver may be NULL. */
void insist(const stickslip_solver *solver, int32_t status);

/* A 3D handle in the interleaved layout, with the same Coulomb coefficient everywhere. */
stickslip_solver *coulomb_solver(int64_t contacts, double mu);

/* The library's copy of a matrix. */
stickslip_matrix *library_matrix(const triplets *matrix, int32_t part);

/* One line: the sums of the forces, the contacts' states, and the products spent. */
void print_summary(const stickslip_solver *solver, const char *title, const double *x);

#endif
