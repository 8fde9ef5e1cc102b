/* All that a nonlinear code adds for contact. docs/points.md explains each part. */
#include "contact.h"

#include <math.h>

#include "../fem/dot.h"
#include "../fem/host.h"

contact *contact_create(solid *s, const ball *b) {
    contact *c = allocate(1, sizeof *c);
    *c = (contact){.solid = s, .ball = b, .work = reals(s->dofs), .start = reals(s->dofs), .force = reals(s->dofs)};
    int64_t *equations = allocate(s->dofs, sizeof *equations);
    for (int64_t dof = 0; dof < s->dofs; dof++) equations[dof] = solid_is_clamped(s, dof / 3) ? -1 : dof;
    insist(NULL, stickslip_create(0, 3, 0, STICKSLIP_INTERLEAVED, &c->solver));
    insist(c->solver, stickslip_set_integer(c->solver, "symmetric", !b->unsymmetric));
    insist(c->solver, stickslip_set_nodes(c->solver, s->nodes, s->dofs, equations));
    insist(c->solver, stickslip_set_pair(c->solver, 0, "friction", 1, &b->mu));
    if (b->compliance > 0) insist(c->solver, stickslip_set_pair(c->solver, 0, "normal_stiffness", 1, (double[]){1 / b->compliance}));
    free(equations);
    return c;
}

void contact_destroy(contact *c) {
    stickslip_destroy(c->solver);
    free(c->work), free(c->start), free(c->force), free(c);
}

/* Writes a node's position relative to the ball's centre, and returns its distance. */
static double from_ball(const contact *c, int64_t node, double at[3]) {
    for (int i = 0; i < 3; i++) at[i] = c->solid->position[3 * node + i] + c->solid->u[3 * node + i] - c->ball->centre[i];
    return sqrt(dot(at, at, 3));
}

void contact_start_step(contact *c) {
    for (int64_t node = 0; node < c->solid->nodes; node++) from_ball(c, node, c->start + 3 * node);
}

/* Motions are measured from the ball, so it counts as at rest. With areas of one, stresses are forces. */
double contact_update(contact *c) {
    solid *s = c->solid;
    double at[3], law, weight = 1, least_force = 1; /* N, so that a body without loads can converge */
    c->count = 0;
    for (int64_t node = 0; node < s->nodes; node++) {
        double gap = from_ball(c, node, at) - c->ball->radius;
        for (int i = 0; i < 3; i++) c->work[3 * node + i] = at[i] - c->start[3 * node + i];
        if (solid_layer(s, node, 2) != c->ball->layer || solid_is_clamped(s, node) || gap > c->ball->reach) continue;
        insist(c->solver, stickslip_add_point(c->solver, node, 0, 1, &node, &weight, at, gap, 1, NULL));
        c->count++;
    }
    insist(c->solver, stickslip_update_points(c->solver, c->work, s->diagonal, s->unbalanced, &law));
    insist(c->solver, stickslip_get_reals(c->solver, "node_forces", s->dofs, c->force));
    for (int64_t dof = 0; dof < s->dofs; dof++) c->force[dof] = -c->force[dof];
    return hypot(sqrt(dot(s->unbalanced, s->unbalanced, s->dofs)), law) / fmax(sqrt(dot(c->force, c->force, s->dofs)), least_force);
}

static int32_t add_to_k(void *context, int64_t row, int64_t column, double value) {
    *solid_entry(context, row, column) += value;
    return 0;
}

void contact_stiffen(contact *c) {
    if (c->ball->springs) insist(c->solver, stickslip_add_springs(c->solver, c->ball->springs, add_to_k, c->solid));
    for (int64_t node = 0; node < c->solid->nodes; node++) {
        double n[3], d = from_ball(c, node, n), *force = c->force + 3 * node, along = dot(force, n, 3) / d;
        for (int i = 0; i < 3; i++) n[i] /= d;
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++) {
                double turning = c->ball->unsymmetric ? n[i] * (force[j] - along * n[j]) : 0;
                add_to_k(c->solid, 3 * node + i, 3 * node + j, (along * ((i == j) - n[i] * n[j]) - turning) / d);
            }
    }
}

int32_t contact_solve(contact *c, double error) {
    double loose = fmin(1e-2, fmin(0.01 * error, error * error));
    insist(c->solver, stickslip_set_real(c->solver, "tolerance", c->ball->tight ? 1e-6 : fmax(loose, 1e-6)));
    int32_t status = stickslip_solve_points(c->solver, solid_solve, c->solid, c->solid->unbalanced, c->work);
    for (int64_t i = 0; status == STICKSLIP_OK && i < c->solid->dofs; i++) c->solid->u[i] += c->work[i];
    return status;
}
