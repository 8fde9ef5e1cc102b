/* Contact points on nodes that each hang on a spring of their own, so that theory gives every answer. */
#include <math.h>
#include <string.h>

#include "check.h"

enum { NODES = 4, DOFS = 3 * NODES, KEY = 70, PAIR = 5 };
static const double K = 10, AREA = 2, UP[] = {0, 0, 1}, ONE = 1;

typedef struct host {
    stickslip_solver *solver;
    double u[DOFS], start[DOFS], load[DOFS], diagonal[DOFS], floor_motion[3];
    void (*search)(struct host *);
} host;

static void find_floor(host *h) {
    CHECK_OK(stickslip_add_point(h->solver, KEY, PAIR, 1, (int64_t[]){0}, &ONE, UP, h->u[2], AREA, h->floor_motion));
}

static void set(host *h, const char *name, double value) { CHECK_OK(stickslip_set_pair(h->solver, PAIR, name, 1, &value)); }

static host create(double mu) {
    host h = {.search = find_floor};
    int64_t equations[DOFS];
    for (int i = 0; i < DOFS; i++) equations[i] = i, h.diagonal[i] = K;
    CHECK_OK(stickslip_create(0, 3, 0, STICKSLIP_INTERLEAVED, &h.solver));
    CHECK_OK(stickslip_set_nodes(h.solver, NODES, DOFS, equations));
    set(&h, "friction", mu);
    return h;
}

static int32_t divide(void *context, int64_t dofs, const double *f, double *u) {
    for (int64_t i = 0; i < dofs; i++) u[i] = f[i] / ((host *)context)->diagonal[i];
    return 0;
}

static void iterate(host *h) {
    for (int iteration = 0; iteration < 40; iteration++) {
        double motion[DOFS], r[DOFS], error;
        for (int i = 0; i < DOFS; i++) motion[i] = h->u[i] - h->start[i], r[i] = h->load[i] - K * h->u[i];
        h->search(h);
        CHECK_OK(stickslip_update_points(h->solver, motion, h->diagonal, r, &error));
        for (int i = 0; i < DOFS; i++) error = hypot(error, r[i]);
        if (error < 1e-5) return;
        CHECK_OK(stickslip_solve_points(h->solver, divide, h, r, r));
        for (int i = 0; i < DOFS; i++) h->u[i] += r[i];
    }
    CHECK(!"Newton's method converges");
}

static void step(host *h, double x, double y, double z) {
    h->load[0] = x, h->load[1] = y, h->load[2] = z;
    iterate(h);
    CHECK_OK(stickslip_accept_step(h->solver));
    memcpy(h->start, h->u, sizeof h->u);
}

static double result(const host *h, int64_t key, const char *name) {
    double value = NAN;
    CHECK_OK(stickslip_get_point(h->solver, key, name, 1, &value));
    return value;
}

#define CHECK_MOVED(h, x, y, z) CHECK_AT_MOST(fabs(h.u[0] - (x)) + fabs(h.u[1] - (y)) + fabs(h.u[2] - (z)), 1e-5)

TEST(friction_has_a_memory_and_the_slip_adds_up) {
    host h = create(0.5);
    double shear[3], forces[DOFS];
    step(&h, 6, 8, -8);
    CHECK_MOVED(h, 0.36, 0.48, 0);
    CHECK_OK(stickslip_get_point(h.solver, KEY, "shear", 3, shear));
    CHECK_OK(stickslip_get_reals(h.solver, "node_forces", DOFS, forces));
    CHECK_NEAR(shear[1], -3.2 / AREA, 1e-5), CHECK_NEAR(forces[2], 8, 1e-4);
    CHECK_NEAR(result(&h, KEY, "pressure"), 8 / AREA, 1e-5);
    step(&h, 3, 4, -8);
    CHECK_MOVED(h, 0.36, 0.48, 0);
    CHECK_EQUAL(result(&h, KEY, "state"), STICKSLIP_STICK);
    step(&h, 0, 0, -8);
    CHECK_MOVED(h, 0.24, 0.32, 0);
    step(&h, 0, 0, 3);
    CHECK_NEAR(result(&h, KEY, "gap"), 0.3, 1e-5), CHECK_NEAR(result(&h, KEY, "slip"), 0.8, 1e-5);
    CHECK_EQUAL(result(&h, KEY, "state"), STICKSLIP_OPEN), CHECK_EQUAL(result(&h, 1, "pressure"), 0);
    stickslip_destroy(h.solver);
}

TEST(a_moving_obstacle_drags_the_node) {
    host h = create(0.5);
    h.floor_motion[0] = 0.3;
    step(&h, 0, 0, -8);
    CHECK_MOVED(h, 0.3, 0, 0);
    step(&h, 0, 0, -8);
    CHECK_MOVED(h, 0.4, 0, 0);
    CHECK_NEAR(result(&h, KEY, "slip"), 0.2, 1e-5);
    stickslip_destroy(h.solver);
}

TEST(each_property_of_a_pair_acts_as_a_stress) {
    const struct {
        const char *name;
        int count;
        double values[6], load[3], u[3];
    } cases[] = {
        {"shear_limit", 1, {1}, {10, 0, -8}, {0.8, 0, 0}},
        {"shear_limit", 1, {3}, {10, 0, -8}, {0.6, 0, 0}},
        {"cohesion", 1, {1}, {10, 0, -8}, {0.4, 0, 0}},
        {"cohesion", 1, {1}, {10, 0, 8}, {1, 0, 0.8}},
        {"tied", 1, {1}, {10, 0, 8}, {0, 0, 0}},
        {"least_pressure", 1, {-1}, {0, 0, 8}, {0, 0, 0.6}},
        {"normal_stiffness", 1, {15}, {0, 0, -8}, {0, 0, -0.2}},
        {"shear_stiffness", 1, {5}, {2, 0, -8}, {0.1, 0, 0}},
        {"anisotropy", 4, {0.5, 0, 1, 0}, {10, 0, -8}, {0.8, 0, 0}},
        {"anisotropy", 4, {0.5, 0, 1, 0}, {0, 10, -8}, {0, 0.6, 0}},
        {"overclosure", 6, {-0.1, 0, 0.1, 1, 0.2, 5}, {0, 0, -7.5}, {0, 0, -0.15}},
        {"overclosure", 6, {-0.1, 0, 0.1, 1, 0.2, 5}, {0, 0, 0}, {0, 0, 0.05}},
    };
    for (unsigned i = 0; i < sizeof cases / sizeof *cases; i++) {
        describe("case %u, %s", i, cases[i].name);
        host h = create(0.5);
        CHECK_OK(stickslip_set_pair(h.solver, PAIR, cases[i].name, cases[i].count, cases[i].values));
        /* The second step must not creep. */
        for (int repeat = 0; repeat < 2; repeat++) {
            step(&h, cases[i].load[0], cases[i].load[1], cases[i].load[2]);
            CHECK_MOVED(h, cases[i].u[0], cases[i].u[1], cases[i].u[2]);
        }
        stickslip_destroy(h.solver);
    }
}

/* The shear stress is the pressure's root, plus the slip. */
static int32_t root_law(void *context, int64_t pair, int64_t key, double pressure, double slip, double total, double *mu) {
    *mu = pressure > 0 ? (sqrt(pressure) + slip) / pressure : *mu;
    return context || pair != PAIR || key != KEY || total < slip;
}

TEST(friction_may_depend_on_pressure_and_slip) {
    host h = create(0.1);
    double law;
    CHECK_OK(stickslip_set_friction_law(h.solver, root_law, NULL));
    step(&h, 10, 0, -8);
    CHECK_MOVED(h, 0.5, 0, 0);
    CHECK_OK(stickslip_set_friction_law(h.solver, root_law, &h));
    find_floor(&h);
    CHECK_STATUS(stickslip_update_points(h.solver, h.u, h.diagonal, h.load, &law), STICKSLIP_CALLBACK_FAILED);
    CHECK_MESSAGE(h.solver, "returned 1 at point 70");
    stickslip_destroy(h.solver);
}

/* Nodes 0 and 1 lie on nodes 2 and 3, with two Gauss points on the unit edge. */
static void find_mortar(host *h) {
    for (int point = 0; point < 2; point++) {
        double a = 0.5 + (point - 0.5) / sqrt(3), weights[] = {a, 1 - a, -a, a - 1}, gap = 0;
        for (int node = 0; node < NODES; node++) gap += weights[node] * h->u[3 * node + 2];
        for (int key = 0; key < 2; key++)
            CHECK_OK(stickslip_add_point(h->solver, key, PAIR, 4, (int64_t[]){0, 1, 2, 3}, weights, UP, gap, weights[key] / 2, NULL));
    }
}

TEST(mortar_sums_give_a_linear_pressure_exactly) {
    host h = create(0);
    h.search = find_mortar, h.load[5] = -5;
    step(&h, 0, 0, -4);
    /* Half of each load is passed on, and pressures of 3 and 6 have those nodal forces. */
    CHECK_NEAR(result(&h, 0, "pressure"), 3, 1e-4), CHECK_NEAR(result(&h, 1, "pressure"), 6, 1e-4);
    CHECK_NEAR(h.u[8], -0.2, 1e-5);
    stickslip_destroy(h.solver);
}

static int32_t add_to_diagonal(void *context, int64_t row, int64_t column, double value) {
    ((double *)context)[row] += value;
    return row != column;
}

TEST(weak_springs_are_not_lost_in_a_very_soft_joint) {
    host h = create(0.5);
    double springs[DOFS] = {0}, law;
    set(&h, "shear_stiffness", 1e-3), find_floor(&h);
    CHECK_OK(stickslip_update_points(h.solver, h.u, h.diagonal, h.load, &law));
    CHECK_OK(stickslip_add_springs(h.solver, "weak", add_to_diagonal, springs));
    for (int i = 0; i < 3; i++) CHECK_CLOSE(springs[i], 1e-6 * K, 1e-12);
    stickslip_destroy(h.solver);
}

/* The node can move only along (3, 4, 0) / 5 and along z. */
TEST(a_map_gives_local_axes) {
    host h = create(0.5);
    stickslip_matrix *map, *k;
    double r[] = {10, -8}, law;
    CHECK_OK(stickslip_matrix_from_triplets32(3, 2, 3, (int32_t[]){0, 1, 2}, (int32_t[]){0, 0, 1}, (double[]){0.6, 0.8, 1}, 0, STICKSLIP_FULL, &map));
    CHECK_OK(stickslip_matrix_from_triplets32(2, 2, 2, (int32_t[]){0, 1}, (int32_t[]){0, 1}, h.diagonal, 0, STICKSLIP_FULL, &k));
    CHECK_OK(stickslip_set_node_map(h.solver, map));
    find_floor(&h);
    CHECK_OK(stickslip_update_points(h.solver, h.u, h.diagonal, r, &law));
    CHECK_OK(stickslip_solve_points_matrix(h.solver, k, r, h.u));
    CHECK_MOVED(h, 0.6, 0, 0);
    stickslip_matrix_destroy(map), stickslip_matrix_destroy(k), stickslip_destroy(h.solver);
}

TEST(a_cut_and_a_restart_give_the_unbroken_answer) {
    host h = create(0.5), restarted = create(0.5);
    /* Format 1, as a host has stored it: after the first step below. */
    const double stored[] = {1, 1, KEY, AREA, 8, -4, 0, 0, 1, 0, 0, 0, STICKSLIP_SLIP, 0.4};
    double state[14];
    set(&h, "shear_stiffness", 10), set(&restarted, "shear_stiffness", 10);
    step(&h, 10, 0, -8);
    CHECK_OK(stickslip_get_reals(h.solver, "point_state", 14, state));
    for (int i = 0; i < 14; i++)
        if (i != 12) CHECK_NEAR(state[i], stored[i], 1e-4);
    CHECK_OK(stickslip_set_point_state(restarted.solver, 14, stored));
    memcpy(restarted.u, h.u, sizeof h.u), memcpy(restarted.start, h.u, sizeof h.u);
    h.load[1] = 500;
    iterate(&h);
    CHECK_OK(stickslip_reject_step(h.solver));
    memcpy(h.u, h.start, sizeof h.u);
    step(&h, 7, 0, -8), step(&restarted, 7, 0, -8);
    CHECK_MOVED(h, 0.5, 0, 0), CHECK_MOVED(restarted, 0.5, 0, 0);
    CHECK_NEAR(result(&h, KEY, "slip"), 0.4, 1e-5), CHECK_NEAR(result(&restarted, KEY, "slip"), 0.4, 1e-5);
    stickslip_destroy(h.solver), stickslip_destroy(restarted.solver);
}

#define CHECK_REFUSED(call, part) (CHECK((call) < 0), CHECK_MESSAGE(s, part))

TEST(bad_input_is_named_and_loses_nothing) {
    host h = create(0.5);
    stickslip_solver *s = h.solver;
    int64_t node = 0, far = NODES;
    double r[DOFS] = {10, 0, -8}, law;
    CHECK_REFUSED(stickslip_solve_points(s, divide, &h, r, r), "update the points first");
    find_floor(&h);
    CHECK_REFUSED(stickslip_add_point(s, 3, PAIR, 1, &far, &ONE, UP, 0, 1, NULL), "point 3: nodes[0] is 4");
    CHECK_REFUSED(stickslip_add_point(s, 3, PAIR, 1, &node, &ONE, h.u, 0, 1, NULL), "point 3: the normal is zero");
    CHECK_REFUSED(stickslip_add_point(s, 3, PAIR, 1, &node, &ONE, UP, NAN, 1, NULL), "point 3: the gap is NaN");
    CHECK_REFUSED(stickslip_add_point(s, 3, PAIR, 1, &node, &ONE, UP, 0, -1, NULL), "point 3: the area");
    CHECK_REFUSED(stickslip_add_point(s, 3, 9, 1, &node, &ONE, UP, 0, 1, NULL), "point 3: pair 9 has no law");
    CHECK_REFUSED(stickslip_set_pair(s, PAIR, "fricton", 1, &ONE), "the nearest is \"friction\"");
    CHECK_REFUSED(stickslip_set_pair(s, PAIR, "overclosure", 3, UP), "two or more pairs");
    CHECK_REFUSED(stickslip_accept_step(s), "since the last update");
    CHECK_REFUSED(stickslip_set_point_state(s, 2, (double[]){2, 0}), "format 2");
    CHECK_REFUSED(stickslip_update_points(s, (double[DOFS]){NAN}, h.diagonal, r, &law), "motion[0]");
    CHECK_OK(stickslip_update_points(s, h.u, h.diagonal, r, &law));
    CHECK_OK(stickslip_solve_points(s, divide, &h, r, h.u));
    CHECK_MOVED(h, 0.6, 0, 0);
    stickslip_destroy(s);
}
