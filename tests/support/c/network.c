#include "network.h"

#include <math.h>
#include <string.h>

#include "planted.h"

enum { MOST_BODIES = 8, MOST_NODES = 8 };

/* The decades that supports, materials and nearly redundant rows may span together. Beyond about
   11, the rounding of f and h alone moves the solution by more than the promise. */
static const double SPREAD = 10;

typedef struct {
    network_kind kind;
    int dimension, bodies, first[MOST_BODIES + 1], tooled; /* the body on the tool, or -1 */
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
    double room = SPREAD - l->kind.spared - 2 * l->kind.near_pairs;
    double ratio = random_below(seed, 2) ? random_real(seed, 0, fmin(8, room - l->kind.tool)) : 0;
    double weakest = random_real(seed, 0, fmin(9, room - ratio));
    l->spread = ratio + fmax(weakest, l->kind.tool) + l->kind.spared;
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

static void add_tool(network *n, const layout *l, uint64_t *seed) {
    for (int64_t dof = n->dofs - n->tool_dofs; dof < n->dofs; dof++) {
        triplets_add(&n->k, dof, dof, l->stiffness[l->tooled] * pow(10, -l->kind.tool));
        n->body[dof] = l->bodies;
        n->u[dof] = random_real(seed, -3, 3) / l->stiffness[l->tooled];
    }
}

/* The tool has translations, and then rotations about the origin. */
static void touch_tool(network *n, const layout *l, int row, const double *along, const double *arm) {
    int64_t dof = n->dofs - n->tool_dofs;
    for (int i = 0; i < l->dimension; i++) triplets_add(&n->b, row, dof++, -along[i]);
    for (int axis = l->dimension == 3 ? 0 : 2; axis < 3; axis++) {
        int i = (axis + 1) % 3, j = (axis + 2) % 3;
        triplets_add(&n->b, row, dof++, arm[j] * along[i] - arm[i] * along[j]);
    }
}

/* A node against the ground, the tool or two earlier nodes. */
typedef struct {
    int nodes[4], is_on_tool; /* -1 for no node */
    double share, angle;      /* between the earlier nodes, and of a frame that is turned twice */
    double shift;             /* from the first node towards the last */
} touch;

static void add_contact(network *n, const layout *l, int contact, touch t) {
    double angle = t.angle, weights[] = {1 - t.shift, -t.share, t.share - 1, t.shift};
    double c = cos(angle), s = sin(angle), c2 = l->dimension == 3 ? cos(2 * angle) : 1, s2 = l->dimension == 3 ? sin(2 * angle) : 0;
    double frame[3][3] = {{c, s * c2, s * s2}, {-s, c * c2, c * s2}, {0, -s2, c2}};
    for (int i = 0; i < l->dimension && t.is_on_tool; i++) touch_tool(n, l, contact * l->dimension + i, frame[i], l->position[t.nodes[0]]);
    for (int which = 0; which < 4; which++)
        for (int i = 0; i < l->dimension * l->dimension && t.nodes[which] >= 0; i++)
            triplets_add(&n->b, contact * l->dimension + i / l->dimension, t.nodes[which] * l->dimension + i % l->dimension,
                         weights[which] * frame[i / l->dimension][i % l->dimension]);
}

static int add_contacts(network *n, const layout *l, uint64_t *seed) {
    int contacts = 0, repeats = random_below(seed, 4) == 0 && !l->kind.mu && !l->kind.near_pairs;
    double apart = random_below(seed, 3) ? log_uniform(seed, fmax(-3, fmin(-1, (l->spread - SPREAD) / 2)), -1) : 0;
    n->b = triplets_create(2 * n->dofs, n->dofs, 20 * n->dofs);
    touch t = {0};
    for (int body = 0; body < l->bodies; body++)
        for (int node = l->first[body]; node < l->first[body + 1]; node++) {
            if (node > l->first[body] + 3 && (random_below(seed, 2) == 0 || (l->kind.near_pairs && node == l->first[1] - 1))) {
                /* No other contact has this node, so B keeps its rank. */
                t.nodes[3] = node, t.shift = pow(10, -l->kind.near_pairs);
                if (l->kind.near_pairs) add_contact(n, l, contacts++, t);
                continue;
            }
            int other = random_below(seed, body + 1);
            t = (touch){.nodes = {node, -1, -1, -1}, .is_on_tool = body == l->tooled || other == l->tooled};
            if (other < body && !t.is_on_tool) t.nodes[1] = l->first[other] + random_below(seed, 3), t.nodes[2] = t.nodes[1] + 1;
            t.share = random_real(seed, 0.2, 0.8), t.angle = random_real(seed, 0, 6.28);
            add_contact(n, l, contacts++, t);
            if (repeats && random_below(seed, 3) == 0) {
                t.share += apart;
                add_contact(n, l, contacts++, t);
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
    double bound = random_real(seed, 0.1, 1), motion = n->give[first] * random_real(seed, 0.1, 3);
    n->x[first] = state == 0 ? 0 : random_real(seed, 0.1, 2);
    if (p->law == COULOMB) bound = p->mu[0][contact] * n->x[first];
    else p->cohesion[0][contact] = p->cohesion[1][contact] = bound;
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

static void add_springs(network *n) {
    const triplets *b = &n->b;
    for (int64_t e = 0; e < b->entries; e++)
        for (int64_t o = 0; o < b->entries; o++)
            if (b->row[o] == b->row[e] && b->column[e] <= b->column[o] && n->springs[b->row[e]] > 0)
                append_entry(&n->sprung, b->column[e], b->column[o], n->springs[b->row[e]] * (b->value[e] * b->value[o]));
}

static void append_shifted(triplets *to, const triplets *from, int64_t rows, int64_t columns) {
    for (int64_t e = 0; e < from->entries; e++) append_entry(to, rows + from->row[e], columns + from->column[e], from->value[e]);
}

/* The diagonal of B diag(K)^-1 B', over the first dofs. */
static void usual_diagonal(const network *n, int64_t dofs, double *diagonal) {
    memset(diagonal, 0, n->p->n * sizeof *diagonal);
    for (int64_t e = 0; e < n->b.entries; e++)
        if (n->b.column[e] < dofs) diagonal[n->b.row[e]] += pow(n->b.value[e], 2) / n->k_diagonal[n->b.column[e]];
}

static void factor(network *n) {
    triplets *k = &n->sprung;
    triplets_destroy(k), band_destroy(&n->factor);
    *k = triplets_create(n->dofs, n->dofs, n->k.entries);
    append_shifted(k, &n->k, 0, 0);
    if (n->springs) add_springs(n);
    int64_t width = 18;
    for (int64_t e = 0; e < k->entries; e++)
        if (k->column[e] - k->row[e] >= width) width = k->column[e] - k->row[e] + 1;
    n->factor = band_create(n->dofs, width);
    for (int64_t e = 0; e < k->entries; e++) band_column(&n->factor, k->row[e])[k->column[e]] += k->value[e];
    for (int64_t dof = 0; dof < n->dofs; dof++) n->k_diagonal[dof] = band_column(&n->factor, dof)[dof];
    band_factor(&n->factor);
    usual_diagonal(n, n->dofs, n->p->diagonal);
    if (!n->springs) usual_diagonal(n, n->dofs - n->tool_dofs, n->give);
}

static void plant_contacts(network *n) {
    uint64_t seed = n->states;
    triplets_multiply(&n->b, n->u, n->h);
    for (int contact = 0; contact < n->p->contacts; contact++) plant_contact(n, contact, &seed);
}

/* Sets f and b so that x and u are the solution. */
static void set_load(network *n) {
    problem *p = n->p;
    triplets_multiply_transposed(&n->b, n->x, n->f);
    for (int64_t e = 0; e < n->k.entries; e++) {
        n->f[n->k.row[e]] += n->k.value[e] * n->u[n->k.column[e]];
        if (n->k.row[e] != n->k.column[e]) n->f[n->k.column[e]] += n->k.value[e] * n->u[n->k.row[e]];
    }
    double *load = memcpy(reals(n->dofs), n->f, n->dofs * sizeof *load);
    for (int64_t e = 0; n->springs && e < n->b.entries; e++)
        load[n->b.column[e]] += n->b.value[e] * n->springs[n->b.row[e]] * n->h[n->b.row[e]];
    network_solve(n, n->dofs, load, load);
    triplets_multiply(&n->b, load, p->b);
    for (int64_t i = 0; i < p->n; i++) p->b[i] -= n->h[i];
    free(load);
}

static network *with_dofs(int64_t dofs) {
    network *n = allocate(1, sizeof *n);
    n->dofs = dofs;
    n->body = allocate(dofs, sizeof *n->body);
    n->u = reals(dofs), n->f = reals(dofs), n->k_diagonal = reals(dofs);
    return n;
}

static void add_problem(network *n, int64_t contacts, int dimension) {
    problem *p = n->p = problem_create(contacts, dimension, 0, 0);
    p->model = n, p->multiply = multiply, p->law = TRESCA;
    n->x = reals(p->n), n->h = reals(p->n), n->give = reals(p->n);
    factor(n);
}

network *network_of_kind(uint64_t seed, network_kind kind) {
    layout l = {.kind = kind, .dimension = kind.dimension ? kind.dimension : 2 + random_below(&seed, 2)};
    l.bodies = 1 + random_below(&seed, kind.most_bodies ? kind.most_bodies : MOST_BODIES);
    l.tooled = kind.tool ? random_below(&seed, l.bodies) : -1;
    for (int body = 0; body < l.bodies; body++) l.first[body + 1] = l.first[body] + 5 + random_below(&seed, MOST_NODES - 4);
    int tool_dofs = kind.tool ? 3 * (l.dimension - 1) : 0;
    network *n = with_dofs(l.first[l.bodies] * l.dimension + tool_dofs);
    n->tool_dofs = tool_dofs;
    add_bodies(n, &l, &seed);
    add_tool(n, &l, &seed);
    add_problem(n, add_contacts(n, &l, &seed), l.dimension);
    if (kind.mu) n->p->law = COULOMB;
    for (int64_t c = 0; kind.mu && c < n->p->contacts; c++) n->p->mu[0][c] = n->p->mu[1][c] = kind.mu * random_real(&seed, 0.3, 1);
    n->states = seed;
    plant_contacts(n), set_load(n);
    return n;
}

network *network_create(uint64_t seed) { return network_of_kind(seed, (network_kind){0}); }

network *network_join(const network *a, const network *b, double tie, uint64_t seed) {
    network *n = with_dofs(a->dofs + b->dofs);
    n->is_redundant = a->is_redundant || b->is_redundant;
    n->k = triplets_create(n->dofs, n->dofs, 0), n->b = triplets_create(a->p->n + b->p->n, n->dofs, 0);
    append_shifted(&n->k, &a->k, 0, 0), append_shifted(&n->k, &b->k, a->dofs, a->dofs);
    append_shifted(&n->b, &a->b, 0, 0), append_shifted(&n->b, &b->b, a->p->n, a->dofs);
    for (int64_t dof = 0; dof < n->dofs; dof++) n->u[dof] = dof < a->dofs ? a->u[dof] : b->u[dof - a->dofs];
    for (int64_t dof = 0; tie && dof < a->dofs && dof < b->dofs; dof++) {
        if (random_below(&seed, 3)) continue;
        double stiffness = tie * fmin(a->k_diagonal[dof], b->k_diagonal[dof]);
        append_entry(&n->k, dof, dof, fabs(stiffness)), append_entry(&n->k, a->dofs + dof, a->dofs + dof, fabs(stiffness));
        append_entry(&n->k, dof, a->dofs + dof, -stiffness);
    }
    add_problem(n, a->p->contacts + b->p->contacts, a->p->dimension);
    uint64_t states[] = {a->states, b->states};
    triplets_multiply(&n->b, n->u, n->h);
    for (int contact = 0; contact < n->p->contacts; contact++) plant_contact(n, contact, &states[contact >= a->p->contacts]);
    set_load(n);
    return n;
}

void network_change_load(network *n, double share, uint64_t seed) {
    for (int64_t dof = 0; dof < n->dofs; dof++) n->u[dof] *= 1 + share * random_real(&seed, -2, 0);
    if (share >= 1) n->states = seed;
    plant_contacts(n);
    for (int64_t i = 0; n->p->law == TRESCA && i < n->p->n; i += n->p->dimension) n->x[i] *= 1 + share * random_real(&seed, -0.5, 0.5);
    set_load(n);
}

void network_scale_body(network *n, int64_t body, double by) {
    for (int64_t e = 0; e < n->k.entries; e++) n->k.value[e] *= n->body[n->k.row[e]] == body ? by : 1;
    for (int64_t dof = 0; dof < n->dofs; dof++) n->u[dof] /= n->body[dof] == body ? by : 1;
    factor(n), plant_contacts(n), set_load(n);
}

void network_set_springs(network *n, double *springs) {
    free(n->springs);
    n->springs = springs;
    factor(n), set_load(n);
}

void network_destroy(network *n) {
    problem_destroy(n->p);
    triplets_destroy(&n->k), triplets_destroy(&n->sprung), triplets_destroy(&n->b);
    free(n->springs), free(n->give);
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
