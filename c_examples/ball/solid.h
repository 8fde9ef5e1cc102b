/* A small finite-strain code, which knows nothing of contact: a box of trilinear hexahedra.
   Node n has the degrees of freedom 3 n, 3 n + 1 and 3 n + 2. */
#ifndef SOLID_H
#define SOLID_H

#include <stdint.h>

/* From the displacement gradient at a Gauss point to the first Piola stress and its derivative.
   Returns 0 if the point is turned inside out. */
typedef int material(int64_t point, double gradient[3][3], double stress[3][3],
                     double tangent[3][3][3][3]);
material neo_hookean;

typedef struct {
    int cells[3];
    double edge[3];
    int clamped_axis; /* the face at 0 along this axis is fixed; -1 for none */
    material *law;
    int64_t nodes, dofs, width;
    double *position, *u, *load; /* position is that before any load */
    double *unbalanced;          /* the load less the internal forces */
    double *diagonal, *band;     /* of the tangent K, which may be unsymmetric */
} solid;

solid *solid_create(const int cells[3], const double size[3], int clamped_axis, material *law);
void solid_destroy(solid *s);

/* A node's place in the grid along an axis, from 0 to cells[axis]. */
int solid_layer(const solid *s, int64_t node, int axis);
int solid_is_clamped(const solid *s, int64_t node);

/* K and the unbalanced load at the present u. Returns 0 if an element is turned inside out. */
int solid_assemble(solid *s);

static inline double *solid_entry(const solid *s, int64_t row, int64_t column) {
    return s->band + row * 2 * s->width + s->width + column;
}

void solid_factor(solid *s);

/* A callback for stickslip; the context is the solid. */
int32_t solid_solve(void *context, int64_t dofs, const double *load, double *displacement);

#endif
