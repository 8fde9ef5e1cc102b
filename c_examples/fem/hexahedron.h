/* The trilinear hexahedron, for a box-shaped element of an isotropic material. */
#ifndef HEXAHEDRON_H
#define HEXAHEDRON_H

/* Whether corner 0..7 lies at the far end of the element along an axis. */
static inline int corner_offset(int corner, int axis) { return corner >> (2 - axis) & 1; }

/* For a Young's modulus of 1. Row 3 * corner + axis. */
void hexahedron_stiffness(const double edge[3], double poisson, double stiffness[24][24]);

#endif
