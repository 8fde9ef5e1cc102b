/* The sphere against the theories of Hertz and of Cattaneo and Mindlin. */
#include "fixture.h"

static double radius_of(int side, int64_t cells) {
    return sqrt(cells / acos(-1)) * SPHERE_WIDTH / side;
}

static void check_theory(fixture f, int side) {
    int64_t stick = integer_result(f.solver, "stick"), slip = integer_result(f.solver, "slip");
    CHECK_CLOSE(problem_sum(f.p, f.x, 0), SPHERE_NORMAL_LOAD, 2e-4);
    CHECK_CLOSE(problem_sum(f.p, f.x, 1), 0.3 * SPHERE_NORMAL_LOAD * (1 - pow(0.5, 1.5)), 2e-3);
    /* Radii come from counts of cells, so they are good to a fraction of a cell. */
    CHECK_NEAR(radius_of(side, stick + slip), 1, 0.25 * SPHERE_WIDTH / side);
    CHECK_NEAR(radius_of(side, stick), sqrt(0.5), 0.25 * SPHERE_WIDTH / side);

    double peak = 1.5 * SPHERE_NORMAL_LOAD / acos(-1) * pow(SPHERE_WIDTH / side, 2);
    double pressure_error = 0, shear_error = 0;
    for (int64_t c = 0; c < f.p->contacts; c++) {
        double r = hypot(sphere_coordinate(side, c, 0), sphere_coordinate(side, c, 1));
        double pressure = sqrt(fmax(1 - r * r, 0)), shear = pressure - sqrt(fmax(0.5 - r * r, 0));
        pressure_error += fabs(f.x[3 * c] / peak - pressure) / (stick + slip);
        shear_error += fabs(f.x[3 * c + 1] / (0.3 * peak) - shear) / (stick + slip);
    }
    CHECK_AT_MOST(pressure_error, 5e-3);
    CHECK_AT_MOST(shear_error, 1e-2);
}

LARGE_TEST(the_sphere_matches_theory_in_45_products) {
    for (int side = 64; side <= 128; side *= 2) {
        describe("side %d", side);
        fixture f = set_up(sphere_problem(side));
        if (CHECK_FIXTURE(f)) check_theory(f, side);
        printf("side %d: %d products\n", side, (int)f.p->products);
        CHECK_AT_MOST(f.p->products, side == 64 ? 36 : 45);
        tear_down(f);
    }
}

/* Those few are stored in single precision, which must serve a later load and a changed A too. */
LARGE_TEST(a_large_face_keeps_few_directions) {
    fixture f = set_up(sphere_problem(256));
    if (CHECK_FIXTURE(f)) check_theory(f, 256);
    CHECK_AT_MOST(integer_result(f.solver, "products"), 72);
    CHECK_AT_MOST(integer_result(f.solver, "directions"), 8);

    CHECK_OK(stickslip_set_integer(f.solver, "warm_start", 1));
    CHECK_OK(stickslip_set_real(f.solver, "tolerance", 1e-10));
    if (CHECK_FIXTURE(f)) check_theory(f, 256);
    CHECK_OK(stickslip_set_real(f.solver, "tolerance", 1e-4));
    for (int is_set_again = 0; is_set_again < 2; is_set_again++) {
        for (int64_t c = 0; c < f.p->contacts; c++) f.p->b[3 * c + 1] *= 0.9;
        if (is_set_again) CHECK_OK(stickslip_set_operator(f.solver, problem_matvec, problem_diagonal, f.p));
        CHECK_FIXTURE(f);
        double stuck_share = 1 - 0.5 * pow(0.9, 1 + is_set_again);
        CHECK_CLOSE(problem_sum(f.p, f.x, 1), 0.3 * SPHERE_NORMAL_LOAD * (1 - pow(stuck_share, 1.5)), 2e-3);
    }
    tear_down(f);
}

/* A diagonal well below A's own is that of a host with a K, for whom only products count. */
LARGE_TEST(a_diagonal_from_a_stiffness_keeps_them_all) {
    problem *p = sphere_problem(256);
    for (int64_t i = 0; i < p->n; i++) p->diagonal[i] *= 0.4;
    fixture f = set_up(p);
    if (CHECK_FIXTURE(f)) check_theory(f, 256);
    CHECK(integer_result(f.solver, "directions") >= integer_result(f.solver, "iterations") - 5);
    tear_down(f);
}

TEST(ten_directions_are_enough) {
    fixture f = set_up(sphere_problem(small_run() ? 8 : 32));
    CHECK_OK(stickslip_set_integer(f.solver, "max_directions", 10));
    CHECK_FIXTURE(f);
    CHECK_AT_MOST(integer_result(f.solver, "directions"), 10);
    tear_down(f);
}

/* The total forces of the solution are prescribed, and the approach and shift must come back. */
TEST(a_given_force_costs_little_more_than_a_given_displacement) {
    problem *p = sphere_problem(small_run() ? 8 : 64);
    double *driven = SOLUTION(p), motion[2] = {0.01, p->b[1]}, alpha[2];
    int64_t products = p->products;
    p->g = triplets_create(2, p->n, 2 * p->contacts);
    p->e = reals(2);
    for (int row = 0; row < 2; row++) {
        p->e[row] = problem_sum(p, driven, row);
        for (int64_t c = 0; c < p->contacts; c++) {
            triplets_add(&p->g, row, 3 * c + row, 1);
            p->b[3 * c + row] -= motion[row];
        }
    }
    fixture f = set_up(p);
    CHECK_FIXTURE(f);
    printf("by displacement %d products, by force %d\n", (int)products, (int)p->products);
    CHECK_AT_MOST(p->products, 1.2 * products);
    CHECK_AT_MOST(relative_error(p->n, f.x, driven), 1e-4);
    CHECK_OK(stickslip_get_reals(f.solver, "multipliers", 2, alpha));
    for (int row = 0; row < 2; row++) CHECK_CLOSE(alpha[row], motion[row], 1e-4);

    p->e[1] = 1.01 * 0.3 * p->e[0];
    update_solver(f.solver, p);
    CHECK_STATUS(SOLVE(f.solver, p, f.x), STICKSLIP_NO_SOLUTION);
    free(driven);
    tear_down(f);
}
