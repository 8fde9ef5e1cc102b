#include "mesh.h"

#include <string.h>

#include "hexahedron.h"

const loading STEEL_BRICK_LOADING = {.top = {0, 0, -6e7}, .end = {2e7, 1e7, 3e7}};

static double steel(const double centre[3]) {
    (void)centre;
    return 2.119e11;
}

mesh steel_brick(int k) { return (mesh){{3 * k, k, k}, {3, 1, 1}, steel, 0.277, 1}; }

static double edge(const mesh *m, int axis) { return m->size[axis] / m->cells[axis]; }

int64_t mesh_contacts(const mesh *m) {
    return (int64_t)(m->cells[0] + 1 - m->clamped) * (m->cells[1] + 1);
}

int64_t mesh_dofs(const mesh *m) { return 3 * mesh_contacts(m) * (m->cells[2] + 1); }

int64_t mesh_elements(const mesh *m) { return (int64_t)m->cells[0] * m->cells[1] * m->cells[2]; }

/* x runs slowest, which keeps the band of K narrow. */
int64_t mesh_node(const mesh *m, int i, int j, int l) {
    return ((int64_t)(i - m->clamped) * (m->cells[1] + 1) + j) * (m->cells[2] + 1) + l;
}

int64_t mesh_contact_node(const mesh *m, int64_t contact) { return contact * (m->cells[2] + 1); }

static int64_t grid_index(const mesh *m, int64_t node, int axis) {
    int64_t ny = m->cells[1] + 1, nz = m->cells[2] + 1;
    return axis == 0 ? node / nz / ny + m->clamped : axis == 1 ? node / nz % ny : node % nz;
}

void mesh_position(const mesh *m, int64_t node, double position[3]) {
    for (int axis = 0; axis < 3; axis++) position[axis] = grid_index(m, node, axis) * edge(m, axis);
}

static int at_far_end(const mesh *m, int64_t node, int axis) {
    return grid_index(m, node, axis) == m->cells[axis];
}

/* The length along an axis that belongs to a node. */
static double share(const mesh *m, int64_t node, int axis) {
    int outer = grid_index(m, node, axis) == 0 || at_far_end(m, node, axis);
    return edge(m, axis) / (outer ? 2 : 1);
}

double mesh_contact_area(const mesh *m, int64_t contact) {
    int64_t node = mesh_contact_node(m, contact);
    return share(m, node, 0) * share(m, node, 1);
}

void mesh_load(const mesh *m, const loading *load, double *f) {
    for (int64_t node = 0; node < mesh_dofs(m) / 3; node++) {
        double dx = share(m, node, 0), dy = share(m, node, 1), dz = share(m, node, 2);
        for (int axis = 0; axis < 3; axis++)
            f[3 * node + axis] = load->weight[axis] * dx * dy * dz +
                                 load->top[axis] * dx * dy * at_far_end(m, node, 2) +
                                 load->end[axis] * dy * dz * at_far_end(m, node, 0);
    }
}

triplets mesh_stiffness(const mesh *m) {
    double edges[3] = {edge(m, 0), edge(m, 1), edge(m, 2)}, unit[24][24];
    hexahedron_stiffness(edges, m->poisson, unit);
    triplets k = triplets_create(mesh_dofs(m), mesh_dofs(m), 24 * 25 / 2 * mesh_elements(m));
    for (int e = 0; e < mesh_elements(m); e++) {
        int i = e / m->cells[2] / m->cells[1], j = e / m->cells[2] % m->cells[1],
            l = e % m->cells[2];
        double centre[3] = {(i + 0.5) * edges[0], (j + 0.5) * edges[1], (l + 0.5) * edges[2]};
        double young = m->young(centre);
        int64_t dof[24];
        for (int r = 0; r < 24; r++)
            dof[r] =
                r % 3 + 3 * mesh_node(m, i + corner_offset(r / 3, 0), j + corner_offset(r / 3, 1),
                                      l + corner_offset(r / 3, 2));
        for (int r = 0; r < 24; r++)
            for (int c = r; c < 24; c++)
                if (dof[r] >= 0) triplets_add(&k, dof[r], dof[c], young * unit[r][c]);
    }
    return k;
}

triplets mesh_contact_matrix(const mesh *m) {
    int64_t contacts = mesh_contacts(m);
    triplets b = triplets_create(3 * contacts, mesh_dofs(m), 3 * contacts);
    for (int64_t c = 0; c < contacts; c++) {
        int64_t dof = 3 * mesh_contact_node(m, c);
        triplets_add(&b, 3 * c, dof + 2, -1); /* the normal points out of the body */
        triplets_add(&b, 3 * c + 1, dof, 1);
        triplets_add(&b, 3 * c + 2, dof + 1, 1);
    }
    return b;
}

void mesh_rigid_modes(const mesh *m, double *modes) {
    int64_t dofs = mesh_dofs(m);
    memset(modes, 0, 6 * dofs * sizeof *modes);
    for (int64_t node = 0; node < dofs / 3; node++) {
        double position[3];
        mesh_position(m, node, position);
        for (int axis = 0; axis < 3; axis++) {
            int next = (axis + 1) % 3, last = (axis + 2) % 3;
            double *rotation = modes + (3 + axis) * dofs + 3 * node;
            modes[axis * dofs + 3 * node + axis] = 1;
            rotation[next] = -position[last];
            rotation[last] = position[next];
        }
    }
}
