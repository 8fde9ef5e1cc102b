#include "assembly.h"

#include <math.h>
#include <string.h>

enum { X, Y, Z };

/* Lengths that differ by less, in metres, are equal. */
static const double SAME = 1e-9;

/* The model's dof for one of a part's mesh, or -1. In plane strain both layers along y share theirs. */
static int64_t model_dof(const assembly *a, const part *p, int64_t dof) {
    if (dof < 0) return -1;
    if (a->dimension == 3) return p->first_dof + dof;
    int64_t node = dof / 3, column = p->mesh.cells[Z] + 1;
    return dof % 3 == Y ? -1 : p->first_dof + 2 * (node / (2 * column) * column + node % column) + (dof % 3 == Z);
}

static void add_part(assembly *a, const part *p) {
    triplets k = mesh_stiffness(&p->mesh);
    for (int64_t e = 0; e < k.entries; e++) {
        int64_t i = model_dof(a, p, k.row[e]), j = model_dof(a, p, k.column[e]);
        int has_mirror_here = i == j && k.row[e] != k.column[e];
        if (i >= 0 && j >= 0) triplets_add(&a->k, i < j ? i : j, i < j ? j : i, (1 + has_mirror_here) * k.value[e]);
    }
    triplets_destroy(&k);
    double *f = reals(mesh_dofs(&p->mesh));
    mesh_load(&p->mesh, &p->load, f);
    for (int64_t i = 0; i < mesh_dofs(&p->mesh); i++)
        if (model_dof(a, p, i) >= 0) a->f[model_dof(a, p, i)] += f[i];
    free(f);
}

/* Adds a node to the last contact, whose normal is along -axis. Without storage it only counts. */
static void add_node(assembly *a, const part *p, int64_t node, int axis, double weight) {
    int64_t row = a->b.rows - a->dimension;
    for (int turn = 0; turn < 3; turn++) {
        int64_t dof = model_dof(a, p, 3 * node + (axis + turn) % 3);
        if (dof < 0) continue;
        if (a->b.capacity == 0) a->b.entries++;
        else triplets_add(&a->b, row++, dof, turn == 0 ? -weight : weight);
    }
}

/* Adds the nodes of the element's face that holds the point, with their shape functions. */
static void add_opposite(assembly *a, const part *p, const double point[3], int axis) {
    for (int corner = 0; corner < 8; corner++) {
        int index[3];
        double weight = 1;
        for (int i = 0; i < 3; i++) {
            double place = (point[i] - p->origin[i]) / p->mesh.size[i] * p->mesh.cells[i];
            index[i] = (int)floor(place) + (corner >> i & 1);
            weight *= 1 - fabs(place - index[i]);
        }
        if (weight > SAME) add_node(a, p, mesh_node(&p->mesh, index[X], index[Y], index[Z]), axis, -weight);
    }
}

static int contains(const part *p, const double point[3]) {
    for (int i = 0; i < 3; i++)
        if (point[i] < p->origin[i] - SAME || point[i] > p->origin[i] + p->mesh.size[i] + SAME) return 0;
    return 1;
}

/* Whether p's near face along the axis shares an area with the other's far face. */
static int rests_on(const part *p, const part *other, int axis) {
    for (int i = 0; i < 3; i++) {
        double overlap = fmin(p->origin[i] + p->mesh.size[i], other->origin[i] + other->mesh.size[i]) -
                         fmax(p->origin[i], other->origin[i]);
        if (i == axis ? fabs(overlap) > SAME : overlap < SAME) return 0;
    }
    return other->origin[axis] < p->origin[axis];
}

/* The other part is NULL for the ground. */
static void join(assembly *a, const part *p, const part *other, int axis) {
    for (int64_t node = 0; node < mesh_dofs(&p->mesh) / 3; node++) {
        double point[3];
        mesh_position(&p->mesh, node, point);
        if (point[axis] > 0 || (a->dimension == 2 && point[Y] > 0)) continue;
        for (int i = 0; i < 3; i++) point[i] += p->origin[i];
        if (other && !contains(other, point)) continue;
        a->b.rows += a->dimension;
        add_node(a, p, node, axis, 1);
        if (other) add_opposite(a, other, point, axis);
    }
}

static void join_all(assembly *a, int has_ground) {
    for (const part *p = a->part; p < a->part + a->parts; p++) {
        if (has_ground && p->origin[Z] == 0) join(a, p, NULL, Z);
        for (const part *other = a->part; other < a->part + a->parts; other++) {
            if (rests_on(p, other, Z)) join(a, p, other, Z);
            if (rests_on(p, other, X)) join(a, p, other, X);
        }
    }
}

static void set_diagonal(assembly *a) {
    double *stiffness = reals(a->dofs);
    for (int64_t e = 0; e < a->k.entries; e++)
        if (a->k.row[e] == a->k.column[e]) stiffness[a->k.row[e]] += a->k.value[e];
    for (int64_t e = 0; e < a->b.entries; e++)
        a->p->diagonal[a->b.row[e]] += a->b.value[e] * a->b.value[e] / stiffness[a->b.column[e]];
    free(stiffness);
}

assembly *assembly_create(int dimension, int64_t parts, const part *list, int has_ground, double mu) {
    assembly *a = allocate(1, sizeof *a);
    *a = (assembly){.dimension = dimension, .parts = parts};
    a->part = memcpy(allocate(parts, sizeof *list), list, parts * sizeof *list);
    int64_t elements = 0;
    for (part *p = a->part; p < a->part + parts; p++) {
        p->first_dof = a->dofs;
        a->dofs += mesh_dofs(&p->mesh) / (dimension == 3 ? 1 : 3);
        elements += mesh_elements(&p->mesh);
    }
    a->k = triplets_create(a->dofs, a->dofs, 24 * 25 / 2 * elements);
    a->f = reals(a->dofs);
    for (int64_t i = 0; i < parts; i++) add_part(a, &a->part[i]);
    join_all(a, has_ground);
    a->b = triplets_create(0, a->dofs, a->b.entries);
    join_all(a, has_ground);
    a->p = problem_create(a->b.rows / dimension, dimension, 0, 0);
    problem_set_coulomb(a->p, mu, 0);
    set_diagonal(a);
    return a;
}

void assembly_destroy(assembly *a) {
    triplets_destroy(&a->k), triplets_destroy(&a->b);
    problem_destroy(a->p);
    free(a->part), free(a->f), free(a);
}

double *assembly_rigid_modes(const assembly *a, int64_t *count) {
    /* In the plane: the translations along x and z, and the rotation about y. */
    int step = a->dimension == 3 ? 1 : 2;
    double *modes = reals(6 / step * a->parts * a->dofs);
    *count = 0;
    for (const part *p = a->part; p < a->part + a->parts; p++) {
        if (p->mesh.clamped) continue;
        int64_t dofs = mesh_dofs(&p->mesh);
        double *own = reals(6 * dofs);
        mesh_rigid_modes(&p->mesh, own);
        for (int mode = 0; mode < 6; mode += step, ++*count)
            for (int64_t i = 0; i < dofs; i++)
                if (model_dof(a, p, i) >= 0) modes[*count * a->dofs + model_dof(a, p, i)] = own[mode * dofs + i];
        free(own);
    }
    return modes;
}

double assembly_imbalance(const assembly *a, const double *x, const double *u) {
    double *load = reals(a->dofs);
    triplets_multiply_transposed(&a->b, x, load);
    for (int64_t e = 0; e < a->k.entries; e++) {
        int32_t i = a->k.row[e], j = a->k.column[e];
        load[i] += a->k.value[e] * u[j];
        if (i != j) load[j] += a->k.value[e] * u[i];
    }
    double imbalance = relative_error(a->dofs, load, a->f);
    free(load);
    return imbalance;
}

double assembly_residual(const assembly *a, const double *x, const double *u) {
    problem p = *a->p;
    double *gradient = reals(p.n);
    triplets_multiply(&a->b, u, gradient);
    /* A floating model has no one b. This b is large enough that x, not r0, sets the residual's scale. */
    p.b = reals(p.n);
    for (int64_t i = 0; i < p.n; i++) gradient[i] = -gradient[i], p.b[i] = 1e3 * p.diagonal[i] * x[i];
    double residual = problem_residual_from(&p, x, gradient);
    free(gradient), free(p.b);
    return residual;
}
