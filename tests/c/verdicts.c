/* What a solve and the operator's check say about their own results. */
#include "routes.h"

TEST(the_estimate_follows_the_error_and_shows_in_the_log) {
    structure *s = structure_of_box(steel_brick(small_run() ? 1 : 4), 0.3);
    structure_plant(s, 2);
    for (route way = 0; way < ROUTES; way++)
        for (int digits = 3; digits <= (small_run() ? 3 : 9); digits += 3) {
            describe("%d digits, %s", digits, ROUTE_NAMES[way]);
            char log[LOG_SIZE] = "", words[64];
            double estimate;
            stickslip_solver *solver = route_solver(s, way);
            CHECK_STATUS(stickslip_get_real(solver, "error_estimate", &estimate), STICKSLIP_INVALID_STATE);
            CHECK_OK(stickslip_set_real(solver, "tolerance", pow(10, -digits)));
            CHECK_OK(stickslip_set_log(solver, keep_log, log));
            CHECK_ANSWER(solver, s, way);
            estimate = real_result(solver, "error_estimate");
            CHECK_AT_MOST(estimate, 10 * pow(10, -digits));
            CHECK_AT_MOST(structure_force_error(s), 30 * estimate + 1e-13);
            snprintf(words, sizeof words, "error estimate %.1fe", estimate > 0 ? estimate / pow(10, floor(log10(estimate))) : 0);
            CHECK_CONTAINS(log, "residual   estimate");
            CHECK_CONTAINS(log, strstr(words, "10.0") ? "error estimate 1.0e" : words);
            stickslip_destroy(solver);
        }
    structure_destroy(s);
}

/* The host supports the body against the five modes that it knows. Its solve gives the forgotten
   translation a pivot of rounding's size. */
TEST(a_forgotten_mode_is_not_passed) {
    for (int trial = 0; trial < (small_run() ? 1 : 9); trial++) {
        int missing = trial % 3, cells = 2 + trial / 3;
        describe("%d cells, without mode %d", cells, missing);
        assembly *a = cube_stack(1, cells);
        structure *s = structure_of(a);
        int64_t count;
        double *modes = assembly_rigid_modes(a, &count);
        memcpy(modes + missing * s->dofs, modes + 5 * s->dofs, s->dofs * sizeof *modes);
        for (int support = 0; support < 5; support++) {
            int corner[3] = {0, 0, 0}, across = (missing + 1 + support / 3) % 3;
            if (support % 3 > 0) corner[support % 3 == 1 ? missing : (missing + 2) % 3] = cells;
            structure_add_spring(s, 3 * mesh_node(&a->part->mesh, corner[0], corner[1], corner[2]) + across, -1, 1e11);
        }
        structure_support(s, 1e-16 * cells);
        stickslip_solver *solver = blank_solver(s);
        CHECK_OK(stickslip_set_rigid_modes(solver, s->dofs, 5, modes));
        for (int64_t dof = 0; dof < s->dofs; dof++) s->f[dof] = s->f[dof - dof % 3 + 2] * (dof % 3 == 2 ? 1 : 0.1);
        CHECK_OK(route_set(solver, s, HOST_SOLVE));
        /* The small side load moves the finer cubes too little to prove that K is singular. */
        int is_proved = cells == 2 || missing == 2;
        CHECK_STATUS(route_solve(solver, s, HOST_SOLVE), is_proved ? STICKSLIP_BAD_OPERATOR : STICKSLIP_INEXACT_PRODUCT);
        CHECK_MESSAGE(solver, is_proved ? "needs all of its rigid-body modes" : "a body that K barely holds");
        stickslip_destroy(solver);
        free(modes);
        structure_destroy(s), assembly_destroy(a);
    }
}

/* With no diagonal the solver changes its scales on the way, and must keep its best point then. */
TEST(no_limit_of_products_returns_the_start) {
    problem *p = brick_problem(steel_beside_rubber(small_run() ? 2 : 4));
    problem_set_tresca(p, 1e5);
    double *x = SOLUTION(p), least = problem_objective(p, x);
    int has_left_the_start = 0;
    for (int limit = 2, status = 1; status != STICKSLIP_OK && limit < (small_run() ? 8 : 200); limit++) {
        describe("%d products", limit);
        stickslip_solver *solver = solver_for(p);
        CHECK_OK(stickslip_set_operator(solver, problem_matvec, NULL, p));
        CHECK_OK(stickslip_set_integer(solver, "max_products", limit));
        status = stickslip_solve(solver, p->b, x);
        CHECK(status == STICKSLIP_OK || status == STICKSLIP_PRODUCT_LIMIT);
        int is_start = problem_sum(p, x, 0) == 0;
        CHECK(!is_start || (!has_left_the_start && limit < 20));
        if (limit >= 30) CHECK_CLOSE(problem_objective(p, x), least, 0.1);
        has_left_the_start |= !is_start;
        stickslip_destroy(solver);
    }
    free(x);
    problem_destroy(p);
}

TEST(a_correct_diagonal_of_rubber_is_not_blamed_on_units) {
    for (int k = 2; k <= (small_run() ? 2 : 6); k += 2) {
        describe("k = %d", k);
        mesh rubber = steel_brick(k);
        rubber.poisson = 0.4999;
        fixture f = set_up(brick_problem(rubber));
        char report[2048];
        CHECK_OK(stickslip_check_operator(f.solver, report, sizeof report));
        if (!CHECK(!strstr(report, "units"))) puts(report);
        for (int64_t i = 0; i < f.p->n; i++) f.p->diagonal[i] *= 1e9;
        stickslip_check_operator(f.solver, report, sizeof report);
        CHECK_CONTAINS(report, "units");
        tear_down(f);
    }
}
