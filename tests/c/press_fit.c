/* Two loose rings in a press fit, twisted against each other. Friction holds what the fit's pressure
   allows, although forces inside the friction cone could balance any torque. */
#include "routes.h"

enum { CIRCLES = 4 };
static const double RADII[CIRCLES] = {0.7, 1, 1, 1.4}, MU = 0.2, INTERFERENCE = 1e-3;

static int spokes(void) { return small_run() ? 6 : 16; }
static int dof_of(int circle, int spoke) { return 2 * (circle * spokes() + spoke % spokes()); }

/* Along the radius for turn 0, and along the circle for turn 1. */
static double direction(int spoke, int turn, int axis) {
    return cos(acos(-1) * (2.0 * spoke / spokes() + 0.5 * (turn - axis)));
}

static void add_bar(structure *s, int circle, int spoke, int other_circle, int other_spoke) {
    double along[4];
    int dofs[4];
    for (int axis = 0; axis < 2; axis++) {
        along[axis] = RADII[circle] * direction(spoke, 0, axis) - RADII[other_circle] * direction(other_spoke, 0, axis);
        along[2 + axis] = -along[axis];
        dofs[axis] = dof_of(circle, spoke) + axis, dofs[2 + axis] = dof_of(other_circle, other_spoke) + axis;
    }
    for (int i = 0; i < 16; i++) append_entry(&s->k, dofs[i / 4], dofs[i % 4], 1e9 * (along[i / 4] * along[i % 4]));
}

/* The bracing has mirror symmetry, so a twist leaves the pressure as it is. */
static structure *twisted_rings(double share_of_what_holds) {
    structure *s = structure_create(2, spokes(), 2 * CIRCLES * spokes());
    double *unit = reals(s->p->n), *opening = reals(s->p->n);
    for (int spoke = 0; spoke < spokes(); spoke++) {
        for (int circle = 0; circle < CIRCLES; circle++) add_bar(s, circle, spoke, circle, spoke + 1);
        for (int circle = 0; circle < CIRCLES; circle += 2)
            for (int shift = -1; shift <= 1; shift++) add_bar(s, circle, spoke, circle + 1, spoke + spokes() + shift);
        for (int i = 0; i < 4; i++) {
            append_entry(&s->b, 2 * spoke + i / 2, dof_of(1, spoke) + i % 2, direction(spoke, i / 2, i % 2));
            append_entry(&s->b, 2 * spoke + i / 2, dof_of(2, spoke) + i % 2, -direction(spoke, i / 2, i % 2));
        }
        s->h[2 * spoke] = -INTERFERENCE, unit[2 * spoke] = 1;
    }
    s->is_floating = 1;
    structure_factor(s);
    s->p->multiply(s, unit, opening);
    double pressure = INTERFERENCE * spokes() / problem_sum(s->p, opening, 0), friction = share_of_what_holds * MU * pressure;
    for (int spoke = 0; spoke < spokes(); spoke++) {
        s->known_x[2 * spoke] = pressure, s->known_x[2 * spoke + 1] = friction;
        for (int axis = 0; axis < 2; axis++) {
            s->f[dof_of(0, spoke) + axis] = friction / RADII[0] * direction(spoke, 1, axis);
            s->f[dof_of(3, spoke) + axis] = -friction / RADII[3] * direction(spoke, 1, axis);
        }
    }
    problem_set_coulomb(s->p, MU, 0);
    free(unit), free(opening);
    return s;
}

static void set_modes(stickslip_solver *solver, const structure *s) {
    double *modes = reals(6 * s->dofs);
    for (int dof = 0; dof < s->dofs; dof++) {
        int circle = dof / 2 / spokes(), axis = dof % 2;
        double *own = modes + circle / 2 * 3 * s->dofs;
        own[axis * s->dofs + dof] = 1;
        own[2 * s->dofs + dof] = RADII[circle] * direction(dof / 2 % spokes(), 1, axis);
    }
    CHECK_OK(stickslip_set_rigid_modes(solver, s->dofs, 6, modes));
    free(modes);
}

static void twist(double share) {
    structure *s = twisted_rings(share);
    for (int trial = 0; trial < 3; trial++) {
        route way = trial == 0 ? HOST_SOLVE : OWN_FACTOR;
        describe("%g of what holds, %s, modes %s", share, ROUTE_NAMES[way], trial < 2 ? "given" : "not given");
        stickslip_solver *solver = blank_solver(s);
        if (trial < 2) set_modes(solver, s);
        CHECK_OK(route_set(solver, s, way));
        if (share < 1) CHECK_ANSWER(solver, s, way);
        else CHECK_STATUS(route_solve(solver, s, way), STICKSLIP_NO_SOLUTION);
        stickslip_destroy(solver);
    }
    structure_destroy(s);
}

TEST(a_third_of_what_friction_holds) { twist(1.0 / 3); }

LARGE_TEST(nearly_all_that_friction_holds) { twist(0.98); }

TEST(three_times_what_friction_holds) { twist(3); }
