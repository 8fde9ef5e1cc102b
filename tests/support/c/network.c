#include "network.h"

#include <math.h>
#include <string.h>

#include "planted.h"

enum { MOST_BODIES = 8, MOST_NODES = 8 };

/* The decades that supports, materials and nearly redundant rows may span together. Beyond about
   11, the rounding of f and h alone moves the solution by more than the promise. */
static const double SPREAD = 10;

typedef struct {
    int dimension, bodies, first[MOST_BODIES + 1];
    double spread, stiffness[MOST_BODIES], position[MOST_BODIES * MOST_NODES][3];
} layout;

static double log_uniform(uint64_t *seed, double low, double high) {
    return pow(10, random_real(seed, low, high));
}

static void add_bar(triplets *k, const layout *l, int a, int b, double stiffness) {
    double along[3], square = 0;
    for (int i = 0; i < l->dimension; i++) square += pow(along[i] = l->position[a][i] - l->position[b][i], 2);
    for (int i = 0; i < 2 * l->dimension; i++)
        for (int j = 0; j < 2 * l->dimension; j++) {
            int row = (i < l->dimension ? a : b) * l->dimension + i % l->dimension;
            int column = (j < l->dimension ? a : b) * l->dimension + j % l->dimension;
            double sign = (i < l->dimension) == (j < l->dimension) ? 1 : -1;
            if (row <= column)
                triplets_add(k, row, column, sign * stiffness * along[i % l->dimension] * along[j % l->dimension] / square);
        }
}

/* Each node is tied to the five before it, which makes a body rigid. */
static void add_bodies(network *n, layout *l, uint64_t *seed) {
    double ratio = random_below(seed, 2) ? random_real(seed, 0, 8) : 0;
    double weakest = random_real(seed, 0, fmin(9, SPREAD - ratio));
    l->spread = ratio + weakest;
    n->k = triplets_create(n->dofs, n->dofs, 40 * n->dofs);
    for (int body = 0; body < l->bodies; body++) {
        l->stiffness[body] = log_uniform(seed, 0, ratio);
        double support = l->stiffness[body] * (random_below(seed, 3) ? pow(10, -weakest) : 0.1);
        for (int node = l->first[body]; node < l->first[body + 1]; node++) {
            for (int i = 0; i < l->dimension; i++) {
                l->position[node][i] = random_real(seed, 0, 1);
                triplets_add(&n->k, node * l->dimension + i, node * l->dimension + i, support);
                n->body[node * l->dimension + i] = body;
                n->u[node * l->dimension + i] = random_real(seed, -3, 3) / l->stiffness[body];
            }
            for (int other = node - 1; other >= l->first[body] && other >= node - 5; other--)
                add_bar(&n->k, l, node, other, l->stiffness[body] * random_real(seed, 0.5, 2));
        }
    }
}

/* A node against the ground or against two earlier nodes, in a frame that is turned twice. */
static void add_contact(network *n, const layout *l, int contact, const int nodes[3], double share, double angle) {
    double c = cos(angle), s = sin(angle), c2 = l->dimension == 3 ? cos(2 * angle) : 1, s2 = l->dimension == 3 ? sin(2 * angle) : 0;
    double frame[3][3] = {{c, s * c2, s * s2}, {-s, c * c2, c * s2}, {0, -s2, c2}}, weights[] = {1, -share, share - 1};
    for (int which = 0; which < 3 && nodes[which] >= 0; which++)
        for (int i = 0; i < l->dimension * l->dimension; i++)
            triplets_add(&n->b, contact * l->dimension + i / l->dimension, nodes[which] * l->dimension + i % l->dimension,
                         weights[which] * frame[i / l->dimension][i % l->dimension]);
}

static int add_contacts(network *n, const layout *l, uint64_t *seed) {
    int contacts = 0, repeats = random_below(seed, 4) == 0;
    double apart = random_below(seed, 3) ? log_uniform(seed, fmax(-3, fmin(-1, (l->spread - SPREAD) / 2)), -1) : 0;
    n->b = triplets_create(2 * n->dofs, n->dofs, 20 * n->dofs);
    for (int body = 0; body < l->bodies; body++)
        for (int node = l->first[body]; node < l->first[body + 1]; node++) {
            if (node > l->first[body] + 3 && random_below(seed, 2) == 0) continue;
            int nodes[] = {node, -1, -1}, other = random_below(seed, body + 1);
            if (other < body) nodes[1] = l->first[other] + random_below(seed, 3), nodes[2] = nodes[1] + 1;
            double share = random_real(seed, 0.2, 0.8), angle = random_real(seed, 0, 6.28);
            add_contact(n, l, contacts++, nodes, share, angle);
            if (repeats && random_below(seed, 3) == 0) {
                add_contact(n, l, contacts++, nodes, share + apart, angle);
                n->is_redundant = 1;
            }
        }
    n->b.rows = contacts * l->dimension;
    return contacts;
}

/* Open, stuck or sliding. Gaps and slips are of the size of the contact's own elastic motion. */
static void plant_contact(network *n, int contact, uint64_t *seed) {
    problem *p = n->p;
    int state = random_below(seed, 6), first = contact * p->dimension;
    double angle = p->dimension == 3 ? random_real(seed, 0, 6.28) : acos(-1) * random_below(seed, 2);
    double bound = p->cohesion[0][contact] = random_real(seed, 0.1, 1), motion = p->diagonal[first] * random_real(seed, 0.1, 3);
    n->x[first] = state == 0 ? 0 : random_real(seed, 0.1, 2);
    n->h[first] += state == 0 ? motion : 0;
    for (int t = 1; t < p->dimension; t++) {
        double along = t == 1 ? cos(angle) : sin(angle);
        n->x[first + t] = bound * along * (state <= 1 ? 1 : 0.15 * state);
        n->h[first + t] -= state <= 1 ? motion * along : 0;
    }
}

int32_t network_solve(void *context, int64_t dofs, const double *load, double *displacement) {
    band_solve(&((network *)context)->factor, memmove(displacement, load, dofs * sizeof *load));
    return 0;
}

static void multiply(void *model, const double *x, double *y) {
    network *n = model;
    double *work = reals(n->dofs);
    triplets_multiply_transposed(&n->b, x, work);
    network_solve(n, n->dofs, work, work);
    triplets_multiply(&n->b, work, y);
    free(work);
}

static void factor(network *n) {
    n->factor = band_create(n->dofs, 18);
    for (int64_t e = 0; e < n->k.entries; e++) band_column(&n->factor, n->k.row[e])[n->k.column[e]] += n->k.value[e];
    for (int64_t dof = 0; dof < n->dofs; dof++) n->k_diagonal[dof] = band_column(&n->factor, dof)[dof];
    band_factor(&n->factor);
}

network *network_create(uint64_t seed) {
    network *n = allocate(1, sizeof *n);
    layout l = {.dimension = 2 + random_below(&seed, 2)};
    l.bodies = 1 + random_below(&seed, MOST_BODIES);
    for (int body = 0; body < l.bodies; body++) l.first[body + 1] = l.first[body] + 5 + random_below(&seed, MOST_NODES - 4);
    n->dofs = l.first[l.bodies] * l.dimension;
    n->body = allocate(n->dofs, sizeof *n->body);
    n->u = reals(n->dofs), n->f = reals(n->dofs), n->k_diagonal = reals(n->dofs);
    add_bodies(n, &l, &seed);
    factor(n);
    problem *p = n->p = problem_create(add_contacts(n, &l, &seed), l.dimension, 0, 0);
    p->model = n, p->multiply = multiply, p->law = TRESCA;
    for (int64_t e = 0; e < n->b.entries; e++) p->diagonal[n->b.row[e]] += pow(n->b.value[e], 2) / n->k_diagonal[n->b.column[e]];
    n->x = reals(p->n), n->h = reals(p->n);
    triplets_multiply(&n->b, n->u, n->h);
    for (int contact = 0; contact < p->contacts; contact++) plant_contact(n, contact, &seed);
    memcpy(p->cohesion[1], p->cohesion[0], p->contacts * sizeof(double));

    triplets_multiply_transposed(&n->b, n->x, n->f);
    for (int64_t e = 0; e < n->k.entries; e++) {
        n->f[n->k.row[e]] += n->k.value[e] * n->u[n->k.column[e]];
        if (n->k.row[e] != n->k.column[e]) n->f[n->k.column[e]] += n->k.value[e] * n->u[n->k.row[e]];
    }
    double *free_displacement = reals(n->dofs);
    network_solve(n, n->dofs, n->f, free_displacement);
    triplets_multiply(&n->b, free_displacement, p->b);
    for (int64_t i = 0; i < p->n; i++) p->b[i] -= n->h[i];
    free(free_displacement);
    return n;
}

void network_destroy(network *n) {
    problem_destroy(n->p);
    triplets_destroy(&n->k), triplets_destroy(&n->b);
    band_destroy(&n->factor);
    free(n->body), free(n->k_diagonal), free(n->f), free(n->h), free(n->x), free(n->u), free(n);
}

double network_force_error(const network *n, const double *x) {
    if (!n->is_redundant) return relative_error(n->p->n, x, n->x);
    double *found = reals(n->dofs), *planted = reals(n->dofs);
    triplets_multiply_transposed(&n->b, x, found);
    triplets_multiply_transposed(&n->b, n->x, planted);
    double error = relative_error(n->dofs, found, planted);
    free(found), free(planted);
    return error;
}
