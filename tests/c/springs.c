/* Springs at the contacts, the host's or the library's own, must not change the answer. */
#include "routes.h"

static structure *brick(double mu) { return structure_of_box(steel_brick(small_run() ? 1 : 3), mu); }

typedef enum { ALL_ROWS, NORMALS, TANGENTS, RANDOM_ROWS, PATTERNS } pattern;

/* In multiples of K's own stiffness. Call it after structure_plant. */
static void set_springs(structure *s, pattern rows, double size) {
    uint64_t seed = 5;
    free(s->springs);
    s->springs = reals(s->p->n);
    for (int64_t i = 0; i < s->p->n; i++) {
        int is_normal = i % s->p->dimension == 0;
        double share = rows == RANDOM_ROWS ? fmax(0, random_real(&seed, -0.5, 1)) : rows == ALL_ROWS || is_normal == (rows == NORMALS);
        s->springs[i] = size * share / s->p->diagonal[i];
    }
}

/* Takes over the structure. Its planted answer has open, sliding and stuck contacts. */
static void check_all_springs(structure *s) {
    const double sizes[] = {1, 0, 1e-3, 30, 1000};
    structure_plant(s, 7);
    for (int trial = 0; trial < (small_run() ? 1 : PATTERNS * COUNT(sizes)); trial++)
        for (route way = 0; way < ROUTES; way++) {
            describe("springs of %g, pattern %d, %s", sizes[trial / PATTERNS], trial % PATTERNS, ROUTE_NAMES[way]);
            set_springs(s, trial % PATTERNS, sizes[trial / PATTERNS]);
            CHECK_ROUTE(s, way);
        }
    structure_destroy(s);
}

TEST(under_coulombs_law) { check_all_springs(brick(0.3)); }

LARGE_TEST(under_trescas_law) {
    structure *s = brick(0);
    problem_set_tresca(s->p, 0.4);
    check_all_springs(s);
}

LARGE_TEST(without_friction) { check_all_springs(brick(0)); }

static structure *brick_with_equalities(void) {
    structure *s = brick(0.3);
    s->p->g = triplets_create(2, s->p->n, s->p->n), s->p->e = reals(2);
    for (int64_t i = 0; i < s->p->n; i++)
        if (i % 3 < 2) triplets_add(&s->p->g, i % 3, i, 1 + 0.01 * i);
    return s;
}

TEST(with_equalities) { check_all_springs(brick_with_equalities()); }

/* With no diagonal these solves go down to rounding, which stiff springs make larger. */
LARGE_TEST(the_rounding_of_stiff_springs_is_not_blamed_on_the_product) {
    for (int seed = 0; seed < 6; seed++) {
        describe("seed %d", seed);
        structure *s = brick_with_equalities();
        structure_plant(s, seed);
        set_springs(s, NORMALS, 1000);
        CHECK_ROUTE(s, NO_DIAGONAL);
        structure_destroy(s);
    }
}

TEST(with_compliance) {
    structure *s = brick(0.3);
    s->compliance = reals(s->p->n);
    for (int64_t i = 0; i < s->p->n; i++) s->compliance[i] = i % 4 * 1e-11;
    check_all_springs(s);
}

LARGE_TEST(between_two_bodies) {
    assembly *a = block_pair(2);
    check_all_springs(structure_of(a));
    assembly_destroy(a);
}

TEST(loose_bodies_on_springs_need_no_modes) {
    assembly *a = cube_stack(small_run() ? 1 : 3, 2);
    structure *s = structure_of(a);
    structure_plant(s, 2);
    for (double size = small_run() ? 1 : 1e-3; size < (small_run() ? 2 : 2000); size *= 1000)
        for (route way = 0; way < ROUTES; way++) {
            describe("springs of %g, %s", size, ROUTE_NAMES[way]);
            set_springs(s, ALL_ROWS, size);
            CHECK_ROUTE(s, way);
        }
    structure_destroy(s), assembly_destroy(a);
}

TEST(springs_can_be_removed_and_bad_ones_are_refused) {
    structure *s = brick(0.3);
    structure_plant(s, 1);
    set_springs(s, ALL_ROWS, 1);
    stickslip_solver *solver = route_solver(s, HOST_SOLVE);
    const double bad[] = {-1, NAN, INFINITY};
    for (int i = 0; i < COUNT(bad); i++) {
        s->springs[4] = bad[i];
        CHECK_STATUS(stickslip_set_springs(solver, s->springs), STICKSLIP_INVALID_ARGUMENT);
        CHECK_MESSAGE(solver, "[4]");
    }
    CHECK_ANSWER(solver, s, HOST_SOLVE);
    free(s->springs), s->springs = NULL;
    CHECK_OK(route_set(solver, s, HOST_SOLVE));
    CHECK_ANSWER(solver, s, HOST_SOLVE);
    stickslip_destroy(solver);
    structure_destroy(s);
}

/* A chain of nodes, each with a contact, on a foundation whose stiffness is negative under the
   first. With a stub, that soft node is one more, which no contact holds. */
static structure *softened_chain(int nodes, double foundation, int has_stub) {
    structure *s = structure_create(2, nodes, 2 * (nodes + has_stub));
    for (int dof = 0; dof < 2 * nodes; dof++) {
        structure_add_spring(s, dof, dof + 2 < 2 * nodes ? dof + 2 : -1, 1);
        append_entry(&s->b, dof, dof, 1);
        s->f[dof] = s->known_x[dof] = dof % 2 ? 0.1 : 1 + 0.1 * dof;
    }
    for (int axis = 0; axis < 2 && has_stub; axis++) structure_add_spring(s, 2 * nodes + axis, axis, 1);
    structure_add_spring(s, has_stub ? 2 * nodes : 0, -1, foundation);
    problem_set_coulomb(s->p, 0.5, 0);
    return s;
}

TEST(contact_holds_a_body_whose_stiffness_is_indefinite) {
    for (int trial = 0; trial < 6; trial++) {
        const double foundations[] = {-0.2, -0.9, -0.5, -1, -3, -50};
        describe("foundation %g", foundations[trial]);
        structure *s = softened_chain(10, foundations[trial], trial < 2);
        char log[LOG_SIZE] = "";
        stickslip_solver *solver = blank_solver(s);
        CHECK_OK(stickslip_set_log(solver, keep_log, log));
        if (!CHECK_OK(route_set(solver, s, OWN_FACTOR))) puts(stickslip_last_error(solver));
        CHECK_ANSWER(solver, s, OWN_FACTOR);
        CHECK_CONTAINS(log, "springs");
        for (int64_t dof = 0; dof < s->dofs; dof++) CHECK_NEAR(s->u[dof], 0, 1e-3);
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}

/* A shift makes the brick's lowest modes negative, as a stress near buckling does. */
TEST(contact_holds_a_stressed_brick) {
    for (int seed = 0; seed < (small_run() ? 1 : 5); seed++) {
        describe("seed %d", seed);
        structure *s = structure_of_box(steel_brick(small_run() ? 2 : 3), 0.3);
        structure_support(s, -0.004);
        problem_set_tresca(s->p, 5);
        structure_plant(s, seed);
        char log[LOG_SIZE] = "";
        stickslip_solver *solver = blank_solver(s);
        CHECK_OK(stickslip_set_log(solver, keep_log, log));
        CHECK_OK(route_set(solver, s, OWN_FACTOR));
        CHECK_CONTAINS(log, "springs");
        CHECK_ANSWER(solver, s, OWN_FACTOR);
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}

static void check_is_called_unstable(structure *s) {
    stickslip_solver *solver = blank_solver(s);
    int32_t status = route_set(solver, s, OWN_FACTOR);
    if (status == STICKSLIP_OK) status = route_solve(solver, s, OWN_FACTOR);
    CHECK(status != STICKSLIP_OK);
    CHECK_MESSAGE(solver, "unstable");
    stickslip_destroy(solver);
    structure_destroy(s);
}

TEST(a_body_that_buckles_between_its_contacts_is_unstable) {
    structure *s = softened_chain(10, 0, 1);
    append_entry(&s->k, 20, 21, 2), append_entry(&s->k, 21, 20, 2);
    check_is_called_unstable(s);
}

TEST(a_soft_node_that_is_pulled_off_its_contact_is_unstable) {
    structure *s = softened_chain(10, -1.5, 0);
    s->f[0] = -1;
    check_is_called_unstable(s);
}

/* The soft node is in an unstable equilibrium short of its obstacle, and in a stable one on it. */
TEST(an_open_contact_steadies_nothing) {
    for (double gap = 0.01; gap < 200; gap *= 100) {
        describe("a gap of %g", gap);
        structure *s = softened_chain(10, -1.5, 0);
        s->f[0] = s->f[1] = 0, s->h[0] = gap;
        stickslip_solver *solver = route_solver(s, OWN_FACTOR);
        if (route_solve(solver, s, OWN_FACTOR) == STICKSLIP_OK) CHECK_CLOSE(s->x[0], 0.5 * gap, 1e-3);
        else CHECK_MESSAGE(solver, "unstable");
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}
