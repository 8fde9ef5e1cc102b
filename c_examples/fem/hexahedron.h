/* The trilinear hexahedron, for a box-shaped element of an isotropic material. */
#ifndef HEXAHEDRON_H
#define HEXAHEDRON_H

/* Whether corner 0..7 lies at the far end of the element along an axis. */
static inline int corner_offset(int corner, int axis) { return corner >> (2 - axis) & 1; }

/* The derivative of a corner's shape function at one of the 2 x 2 x 2 Gauss points. */
double shape_derivative(const double edge[3], int corner, int point, int axis);

/* For a Young's modulus of 1. Row 3 * corner + axis. */
void hexahedron_stiffness(const double edge[3], double poisson, double stiffness[24][24]);

#endif
