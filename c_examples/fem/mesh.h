/* A box of equal hexahedra that lies on the plane z = 0: its numbering, loads and sparse matrices.
   Node n has the degrees of freedom 3 n, 3 n + 1 and 3 n + 2. Clamped nodes have no number. */
#ifndef MESH_H
#define MESH_H

#include "triplets.h"

typedef struct {
    int cells[3];
    double size[3];                          /* m */
    double (*young)(const double centre[3]); /* Pa, of the element with this centre */
    double poisson;
    int clamped; /* 1: the face x = 0 is fixed. 0: only contact holds the box. */
} mesh;

typedef struct {
    double top[3], end[3]; /* tractions on the faces of largest z and largest x, in Pa */
    double weight[3];      /* N/m^3 */
} loading;

/* The brick of Kucera et al.: 3 x 1 x 1 m of steel in 3k x k x k elements, clamped. */
mesh steel_brick(int k);
extern const loading STEEL_BRICK_LOADING;
#define STEEL_BRICK_SLIP_STRESS 1.2e7 /* Pa, for Tresca's law */

int64_t mesh_dofs(const mesh *m);
int64_t mesh_elements(const mesh *m);
int64_t mesh_node(const mesh *m, int i, int j, int l); /* negative if clamped */
void mesh_position(const mesh *m, int64_t node, double position[3]);

/* The contacts are the unclamped nodes of z = 0, in the nodes' order. */
int64_t mesh_contacts(const mesh *m);
int64_t mesh_contact_node(const mesh *m, int64_t contact);
double mesh_contact_area(const mesh *m, int64_t contact);

void mesh_load(const mesh *m, const loading *load, double *f);

/* The upper triangle of K, element by element. */
triplets mesh_stiffness(const mesh *m);

/* B: each contact's rows pick (-u_z, u_x, u_y), in the interleaved layout. */
triplets mesh_contact_matrix(const mesh *m);

/* Three translations, then three rotations: 6 * dofs values. */
void mesh_rigid_modes(const mesh *m, double *modes);

#endif
