/* A block on a slope, held only by contact: six equalities. */
#include "fixture.h"

static const double WEIGHT = 3 * 7850 * 9.81;

static problem *block(double mu) {
    mesh m = steel_brick(small_run() ? 2 : 5);
    m.clamped = 0;
    problem *p = brick_problem(m);
    problem_set_coulomb(p, mu, 0);
    return p;
}

/* The slope falls along the block's length for heading 0, and across it for pi / 2. */
static void tilt(fixture f, double slope, double heading) {
    double down = WEIGHT / 3 / hypot(1, slope);
    loading gravity = {.weight = {down * slope * cos(heading), down * slope * sin(heading), -down}};
    brick_set_loading(f.p, &gravity);
    update_solver(f.solver, f.p);
}

/* The products of the same problem, with the block moved by its rigid-body motion instead. */
static int64_t products_by_displacement(fixture f) {
    problem *driven = problem_selected(f.p, f.p->contacts, NULL, 3, STICKSLIP_INTERLEAVED);
    double alpha[6], *motion = reals(f.p->n);
    CHECK_OK(stickslip_get_reals(f.solver, "multipliers", 6, alpha));
    triplets_multiply_transposed(&f.p->g, alpha, motion);
    for (int64_t i = 0; i < driven->n; i++) driven->b[i] += motion[i];
    double *x = SOLUTION(driven);
    CHECK_AT_MOST(relative_error(driven->n, x, f.x), 1e-3);
    int64_t products = driven->products;
    free(x), free(motion);
    problem_destroy(driven);
    return products;
}

TEST(below_the_friction_angle_the_block_rests) {
    const double fractions[] = {0, 0.5, 0.9, 0.99};
    for (int trial = 0; trial < 2 * COUNT(fractions); trial += small_run() ? 3 : 1) {
        double slope = 0.4 * fractions[trial / 2], heading = trial % 2 ? 0.7 : 0;
        describe("slope %g, heading %g", slope, heading);
        fixture f = set_up(block(0.4));
        tilt(f, slope, heading);
        if (CHECK_SOLVES(f.solver, f.p, f.x)) {
            double normal = WEIGHT / hypot(1, slope);
            CHECK_CLOSE(problem_sum(f.p, f.x, 0), normal, 1e-5);
            CHECK_NEAR(problem_sum(f.p, f.x, 1), normal * slope * cos(heading), 1e-5 * WEIGHT);
            CHECK_NEAR(problem_sum(f.p, f.x, 2), normal * slope * sin(heading), 1e-5 * WEIGHT);
            CHECK_AT_MOST(f.p->products, 1.1 * products_by_displacement(f));
        }
        tear_down(f);
    }
}

static void check_no_solution(fixture f) {
    CHECK_STATUS(SOLVE(f.solver, f.p, f.x), STICKSLIP_NO_SOLUTION);
    CHECK_AT_MOST(f.p->products, 2);
}

TEST(beyond_the_friction_angle_there_is_no_solution) {
    const double fractions[] = {1.01, 1.1, 2};
    fixture f = set_up(block(0.4));
    for (int trial = 0; trial < 2 * COUNT(fractions); trial += small_run() ? 3 : 1) {
        describe("%g times the critical slope, trial %d", fractions[trial / 2], trial);
        tilt(f, 0.4 * fractions[trial / 2], trial % 2 ? 0.7 : 0);
        check_no_solution(f);
    }
    tilt(f, 0.2, 0);
    CHECK_SOLVES(f.solver, f.p, f.x);
    tear_down(f);
}

TEST(tresca_friction_holds_up_to_the_sum_of_its_bounds) {
    fixture f = set_up(block(0));
    brick_set_tresca(f.p, 0.3 * WEIGHT / 3);
    tilt(f, tan(asin(0.29)), 0);
    CHECK_SOLVES(f.solver, f.p, f.x);
    tilt(f, tan(asin(0.31)), 0);
    check_no_solution(f);
    tear_down(f);
}

/* The cross-section is square, so it tips over at a slope of 1, whatever the friction. */
TEST(a_block_that_tips_or_is_lifted_has_no_solution) {
    fixture f = set_up(block(2));
    tilt(f, 0.9, acos(0));
    CHECK_SOLVES(f.solver, f.p, f.x);
    tilt(f, 1.1, acos(0));
    check_no_solution(f);
    brick_set_loading(f.p, &(loading){.weight = {0, 0, WEIGHT}});
    update_solver(f.solver, f.p);
    check_no_solution(f);
    tear_down(f);
}

/* Nothing resists sliding, so those motions are not unique, but the forces are. */
TEST(a_frictionless_block_rests_on_level_ground) {
    fixture f = set_up(block(0));
    tilt(f, 0, 0);
    CHECK_SOLVES(f.solver, f.p, f.x);
    CHECK_CLOSE(problem_sum(f.p, f.x, 0), WEIGHT, 1e-5);
    tear_down(f);
}

TEST(a_block_that_starts_above_the_floor_comes_down_by_its_gap) {
    fixture f = set_up(block(0.4));
    double alpha[6];
    tilt(f, 0.2, 0);
    double *touching = SOLUTION(f.p);
    for (int64_t c = 0; c < f.p->contacts; c++) f.p->b[3 * c] -= 1e-3;
    CHECK_SOLVES(f.solver, f.p, f.x);
    CHECK_AT_MOST(f.p->products, 33);
    CHECK_AT_MOST(relative_error(f.p->n, f.x, touching), 1e-4);
    CHECK_OK(stickslip_get_reals(f.solver, "multipliers", 6, alpha));
    CHECK_CLOSE(alpha[2], -1e-3, 1e-3);
    free(touching);
    tear_down(f);
}

TEST(warm_steps_follow_a_growing_slope) {
    fixture f = set_up(block(0.4));
    CHECK_OK(stickslip_set_integer(f.solver, "warm_start", 1));
    int64_t first = 0, later = 0;
    for (int step = 0; step <= 6; step++) {
        describe("step %d", step);
        tilt(f, 0.2 + 0.02 * step, 0.3);
        CHECK_SOLVES(f.solver, f.p, f.x);
        *(step == 0 ? &first : &later) += f.p->products;
    }
    CHECK_AT_MOST(later / 6.0, 0.7 * first);
    CHECK_SOLVES(f.solver, f.p, f.x);
    CHECK_AT_MOST(f.p->products, 2);

    CHECK_OK(stickslip_set_equalities(f.solver, NULL, NULL));
    f.p->g.rows = f.p->g.entries = 0;
    CHECK_SOLVES(f.solver, f.p, f.x);
    tear_down(f);
}

/* The gaps dwarf the elastic motion, so at first no closed contact resists the rocking. */
TEST(a_block_with_a_curved_underside_rocks_until_it_rests) {
    for (int trial = 1; trial <= 6; trial += small_run() ? 5 : 1) {
        describe("slope %g", 0.05 * trial);
        fixture f = set_up(block(0.4));
        tilt(f, 0.05 * trial, 0);
        const mesh *m = &brick_body(f.p)->mesh;
        for (int64_t c = 0; c < f.p->contacts; c++) {
            double at[3];
            mesh_position(m, mesh_contact_node(m, c), at);
            f.p->b[3 * c] -= 1e-2 * (pow(at[0] - 1.5, 2) + pow(at[1] - 0.5, 2));
        }
        CHECK_SOLVES(f.solver, f.p, f.x);
        CHECK_AT_MOST(f.p->products, 14);
        tear_down(f);
    }
}
