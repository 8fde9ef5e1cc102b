/* Problems made from another, which must outlive them. Equalities are not carried over. */
#ifndef VARIANTS_H
#define VARIANTS_H

#include "problem.h"

/* Contact c is the base's contact list[c], or one on a clamped node (zero rows) for list[c] < 0.
   A NULL list takes the first ones in order. Dimension 2 drops the second tangent. */
problem *problem_selected(const problem *base, int64_t contacts, const int64_t *list,
                          int32_t dimension, int32_t layout);

/* In other units: displacements times `length`, forces times `force`. */
problem *problem_scaled(const problem *base, double length, double force);

/* With each contact's tangents turned by its angle. */
problem *problem_rotated(const problem *base, const double *angle);

/* Forces of a selected or rotated problem, as forces of its base. The caller frees them. */
double *forces_on_base(const problem *variant, const double *x);

/* Forms p->a a column at a time, and leaves the problem's product as it is. */
void problem_assemble(problem *p);

#endif
