#ifndef OUTPUT_H
#define OUTPUT_H

#include "../fem/mesh.h"

/* The contact face from above, a character for each node. */
void print_zones(const mesh *m, const int32_t *states);

/* A legacy VTK file, for ParaView. Returns 0 if it cannot be written. */
int write_vtk(const char *path, const mesh *m, const double *u, const double *x,
              const int32_t *states);

#endif
