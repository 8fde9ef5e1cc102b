/* The paper's methods on the reference problems: their answers and their counts. */
#include "methods.h"

static void check_brick(problem *p, const brick_reference *reference, double length) {
    double *x = reals(p->n);
    EACH_VARIANT(v, p) {
        stickslip_solver *solver = variant_solver(p, v, length == 1 ? "the brick in m" : "the brick in mm");
        CHECK_SOLVES(solver, p, x);
        for (int j = 0; j < 3; j++) CHECK_CLOSE(problem_sum(p, x, j), reference->sum[j], 2e-5);
        if (p->law == TRESCA) CHECK_CLOSE(problem_objective(p, x), reference->objective * length, 1e-7);
        if (p->law == TRESCA && v < VARIANTS + 2) CHECK_AT_MOST(p->products, reference->k == 4 ? 161 : 253);
        stickslip_destroy(solver);
    }
    free(x);
}

LARGE_TEST(all_agree_on_the_bricks_in_metres_and_in_millimetres) {
    for (const brick_reference *r = BRICK_REFERENCES; r < BRICK_REFERENCES + COUNT(BRICK_REFERENCES); r++) {
        problem *p = assembled(steel_brick_problem(r->k, r->mu)), *in_millimetres = problem_scaled(p, 1000, 1);
        check_brick(p, r, 1);
        check_brick(in_millimetres, r, 1000);
        problem_destroy(in_millimetres);
        problem_destroy(p);
    }
}

TEST(all_agree_on_the_chord) {
    for (int n = 64; n <= (small_run() ? 64 : 1024); n *= 16) {
        problem *p = chord_problem(n);
        double *x = reals(n);
        EACH_VARIANT(v, p) {
            stickslip_solver *solver = variant_solver(p, v, "the chord");
            CHECK_OK(stickslip_set_real(solver, "pf_r_tol", 0.01));
            CHECK_OK(stickslip_set_real(solver, "pf_c_fact", 0.9));
            CHECK_SOLVES(solver, p, x);
            CHECK_CLOSE(problem_objective(p, x), n == 64 ? CHORD_OBJECTIVE_64 : CHORD_OBJECTIVE_1024, 1e-7);
            CHECK_AT_MOST(p->products, n == 64 ? 457 : 16500);
            stickslip_destroy(solver);
        }
        free(x);
        problem_destroy(p);
    }
}

LARGE_TEST(all_agree_with_hertz_on_the_sphere) {
    problem *p = sphere_problem(32);
    double *x = reals(p->n);
    EACH_VARIANT(v, p) {
        stickslip_solver *solver = variant_solver(p, v, "the sphere");
        CHECK_SOLVES(solver, p, x);
        CHECK_CLOSE(problem_sum(p, x, 0), SPHERE_NORMAL_LOAD, 1e-3);
        double stuck_area = integer_result(solver, "stick") * pow(SPHERE_WIDTH / 32, 2);
        CHECK_CLOSE(sqrt(stuck_area / acos(-1)), sqrt(0.5), 0.03);
        stickslip_destroy(solver);
    }
    free(x);
    problem_destroy(p);
}

/* Rule (11) at 1e-2 ends the solve early, and the status depends on our residual alone. */
TEST(a_rule_of_the_paper_is_ok_only_if_the_residual_holds) {
    problem *p = steel_brick_problem(2, BRICK_TRESCA);
    double *x = reals(p->n);
    const char *rules[] = {"step", "reduced-gradient"};
    EACH_VARIANT(v, p) for (int rule = 0; rule < 2; rule++) {
        stickslip_solver *solver = variant_solver(p, v, rules[rule]);
        CHECK_OK(stickslip_set_string(solver, "paper_rule", rules[rule]));
        CHECK_OK(stickslip_set_real(solver, "paper_epsilon", 1e-2));
        CHECK_STATUS(SOLVE(solver, p, x), STICKSLIP_PAPER_RULE);
        CHECK_MESSAGE(solver, rules[rule]);
        CHECK_CLOSE(real_result(solver, "residual"), problem_residual(p, x, NULL), 1e-6);
        CHECK_OK(stickslip_set_real(solver, "paper_epsilon", 1e-9));
        CHECK_OK(stickslip_set_real(solver, "tolerance", 1e-3));
        CHECK_SOLVES(solver, p, x);
        stickslip_destroy(solver);
    }
    free(x);
    problem_destroy(p);
}

TEST(the_defaults_are_those_of_section_5) {
    const struct {
        const char *name;
        double value;
    } defaults[] = {{"pf_sigma_min", 1e-30}, {"pf_sigma_max", 0.5}, {"pf_c_sigma", 1.25e-5}, {"pf_delta", 0.999},
                    {"pfc_delta", 0.9},      {"pf_rho_1", 0.9},     {"pf_rho_2", 0.9},       {"pf_rho_3", 0.5},
                    {"pf_omega", 0.1},       {"pf_gamma", 0.001},   {"pf_beta_0", 1e9},      {"pf_c_nu", 1},
                    {"pf_c_z", 1},           {"pf_r_tol", 0.01},    {"pf_c_fact", 0.9}};
    stickslip_solver *solver = NULL;
    CHECK_OK(stickslip_create(1, 3, 0, STICKSLIP_INTERLEAVED, &solver));
    for (int i = 0; i < COUNT(defaults); i++) {
        describe("%s", defaults[i].name);
        CHECK_EQUAL(real_result(solver, defaults[i].name), defaults[i].value);
        CHECK_STATUS(stickslip_set_real(solver, defaults[i].name, 0), STICKSLIP_INVALID_ARGUMENT);
    }
    stickslip_destroy(solver);
}
