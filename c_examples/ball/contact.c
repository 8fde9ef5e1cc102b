/* All that a nonlinear code adds for contact. docs/nonlinear.md explains each part. */
#include "contact.h"

#include <math.h>

#include "../fem/dot.h"
#include "../fem/host.h"

contact *contact_create(solid *s, const ball *b) {
    contact *c = allocate(1, sizeof *c);
    *c = (contact){.solid = s, .ball = b, .list = allocate(s->nodes, sizeof(touch))};
    c->place = allocate(s->nodes, sizeof(int64_t)), c->previous = allocate(s->nodes, sizeof(int64_t));
    c->x = reals(s->dofs), c->h = reals(s->dofs), c->work = reals(s->dofs);
    c->start = reals(s->dofs), c->force = reals(s->dofs);
    for (int64_t node = 0; node < s->nodes; node++) c->place[node] = -1;
    insist(NULL, stickslip_create(0, 3, 0, STICKSLIP_INTERLEAVED, &c->solver));
    insist(c->solver, stickslip_set_integer(c->solver, "warm_start", 1));
    insist(c->solver, stickslip_set_integer(c->solver, "symmetric", !b->unsymmetric));
    return c;
}

void contact_destroy(contact *c) {
    stickslip_destroy(c->solver);
    free(c->list), free(c->place), free(c->previous), free(c->x), free(c->h), free(c->work);
    free(c->start), free(c->force), free(c);
}

static double from_ball(const contact *c, int64_t dof) {
    return c->solid->position[dof] + c->solid->u[dof] - c->ball->centre[dof % 3];
}

void contact_start_step(contact *c) {
    for (int64_t dof = 0; dof < c->solid->dofs; dof++) c->start[dof] = from_ball(c, dof);
}

/* Lists a node that is near the ball, with its h and its rows of B. Returns its place, or -1. */
static int64_t search(contact *c, int64_t node, triplets *b) {
    double at[3], moved[3];
    for (int i = 0; i < 3; i++) at[i] = from_ball(c, 3 * node + i), moved[i] = at[i] - c->start[3 * node + i];
    double distance = sqrt(dot(at, at, 3)), gap = distance - c->ball->radius;
    if (gap > c->ball->reach) return -1;
    double x = -at[0] / distance, y = -at[1] / distance, z = -at[2] / distance, r = hypot(x, z);
    touch t = {node, {{x, y, z}, {z / r, 0, -x / r}, {-x * y / r, r, -y * z / r}}, distance};
    for (int j = 0; j < 3; j++) {
        c->h[3 * c->count + j] = j == 0 ? gap : -dot(t.frame[j], moved, 3);
        for (int i = 0; i < 3; i++) triplets_add(b, 3 * c->count + j, 3 * node + i, t.frame[j][i]);
    }
    c->list[c->count] = t, c->previous[c->count] = c->place[node];
    return c->count++;
}

double contact_update(contact *c) {
    solid *s = c->solid;
    triplets rows = triplets_create(0, s->dofs, 3 * s->dofs);
    c->count = 0;
    for (int64_t node = 0; node < s->nodes; node++)
        if (solid_layer(s, node, 2) == c->ball->layer && !solid_is_clamped(s, node))
            c->place[node] = search(c, node, &rows);
    int64_t n = rows.rows = 3 * c->count;
    stickslip_matrix *b = library_matrix(&rows, STICKSLIP_FULL);
    insist(c->solver, stickslip_change_contacts(c->solver, c->count, c->previous));
    int32_t status = stickslip_set_model(c->solver, b, s->diagonal, solid_solve, s);
    stickslip_matrix_destroy(b), triplets_destroy(&rows);
    if (status != STICKSLIP_OK) return INFINITY; /* a wild iterate, with a negative diagonal */
    for (int64_t i = 0; i < c->count; i++) c->work[i] = c->ball->mu;
    insist(c->solver, stickslip_set_coulomb(c->solver, c->work, NULL));
    for (int64_t i = 0; i < n; i++) c->work[i] = i % 3 == 0 ? c->ball->compliance : 0;
    insist(c->solver, stickslip_set_compliance(c->solver, c->ball->compliance > 0 ? c->work : NULL));

    double law, least_force = 1; /* N, so that a body without loads can converge */
    insist(c->solver, stickslip_get_reals(c->solver, "carried_forces", n, c->x));
    insist(c->solver, stickslip_get_nodal_forces(c->solver, c->x, c->force));
    insist(c->solver, stickslip_get_law_residual(c->solver, c->x, c->h, &law));
    for (int64_t i = 0; i < s->dofs; i++) c->work[i] = s->unbalanced[i] - c->force[i];
    return sqrt(dot(c->work, c->work, s->dofs) + law * law) / fmax(sqrt(dot(c->x, c->x, n)), least_force);
}

void contact_stiffen(contact *c) {
    insist(c->solver, stickslip_get_reals(c->solver, "next_springs", 3 * c->count, c->work));
    insist(c->solver, stickslip_set_springs(c->solver, c->work));
    for (int64_t k = 0; k < c->count; k++) {
        const touch *t = &c->list[k];
        const double *x = c->x + 3 * k, *spring = c->work + 3 * k, *normal = t->frame[0];
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++) {
                double *entry = solid_entry(c->solid, 3 * t->node + i, 3 * t->node + j);
                double friction = x[1] * t->frame[1][j] + x[2] * t->frame[2][j];
                for (int d = 0; d < 3; d++) *entry += spring[d] * t->frame[d][i] * t->frame[d][j];
                *entry -= x[0] * ((i == j) - normal[i] * normal[j]) / t->distance;
                if (c->ball->unsymmetric) *entry += normal[i] * friction / t->distance;
            }
    }
}

int32_t contact_solve(contact *c, double error) {
    double loose = fmin(1e-2, fmin(0.01 * error, error * error));
    insist(c->solver, stickslip_set_real(c->solver, "tolerance", c->ball->tight ? 1e-6 : fmax(loose, 1e-6)));
    int32_t status = stickslip_solve_model(c->solver, c->solid->unbalanced, c->h, c->x, c->work);
    for (int64_t i = 0; status == STICKSLIP_OK && i < c->solid->dofs; i++) c->solid->u[i] += c->work[i];
    return status;
}
