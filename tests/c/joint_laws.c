/* Contacts that give way, and contacts that never slip while they are closed. */
#include "routes.h"

TEST(compliance_is_a_diagonal_added_to_the_operator) {
    for (double size = small_run() ? 1 : 1e-4; size < (small_run() ? 2 : 2e4); size *= 100) {
        structure *s = structure_of_box(steel_brick(small_run() ? 1 : 3), 0.4);
        int64_t n = s->p->n;
        structure_factor(s);
        problem_assemble(s->p);
        s->compliance = reals(n);
        problem *sum = problem_create(s->p->contacts, 3, 0, STICKSLIP_INTERLEAVED);
        triplets a = s->p->a;
        s->p->a = triplets_create(0, 0, 0);
        for (int64_t i = 0; i < n; i++) append_entry(&a, i, i, s->compliance[i] = size * (i % 4) * s->p->diagonal[i]);
        problem_set_matrix(sum, a);
        problem_set_coulomb(sum, 0.4, 0);
        memcpy(sum->b, s->p->b, n * sizeof *sum->b);
        free(s->known_x), s->known_x = SOLUTION_TO(sum, 1e-10);
        double *gradient = reals(n), *gaps = reals(s->p->contacts);
        problem_gradient(sum, s->known_x, NULL, gradient);
        for (route way = 0; way < ROUTES; way++) {
            describe("compliance of %g, %s", size, ROUTE_NAMES[way]);
            stickslip_solver *solver = route_solver(s, way);
            CHECK_ANSWER(solver, s, way);
            CHECK_CLOSE(real_result(solver, "objective"), problem_objective(sum, s->known_x), 1e-4);
            CHECK_OK(stickslip_get_reals(solver, "gaps", s->p->contacts, gaps));
            for (int64_t c = 0; c < s->p->contacts; c++) CHECK_NEAR(gaps[c], gradient[3 * c], 1e-4 * fabs(sum->b[n - 3]));
            stickslip_destroy(solver);
        }
        free(gradient), free(gaps);
        problem_destroy(sum), structure_destroy(s);
    }
}

/* Without compliance only the sum of the two forces would be known. */
TEST(two_joints_on_one_node_share_by_their_stiffness) {
    structure *s = structure_create(2, 2, 2);
    for (int row = 0; row < 4; row++) append_entry(&s->b, row, row % 2, 1);
    for (int dof = 0; dof < 2; dof++) structure_add_spring(s, dof, -1, 100);
    s->compliance = copy_of(4, (double[]){1.0 / 300, 0, 1.0 / 600, 0});
    s->known_u = copy_of(2, (double[]){0.01, 0});
    s->f[0] = 10, s->known_x[0] = 3, s->known_x[2] = 6;
    for (route way = 0; way < ROUTES; way++) {
        describe("%s", ROUTE_NAMES[way]);
        CHECK_ROUTE(s, way);
    }
    stickslip_solver *solver = blank_solver(s);
    s->compliance[2] = -1;
    CHECK_STATUS(stickslip_set_compliance(solver, s->compliance), STICKSLIP_INVALID_ARGUMENT);
    CHECK_MESSAGE(solver, "[2]");
    stickslip_destroy(solver);
    structure_destroy(s);
}

/* A node is pushed along the floor by 50, and then pressed or pulled by 1. */
TEST(infinite_friction_holds_a_pressed_node_and_frees_an_open_one) {
    for (int is_pressed = 0; is_pressed < 2; is_pressed++)
        for (route way = 0; way < ROUTES; way++) {
            describe("pressed %d, %s", is_pressed, ROUTE_NAMES[way]);
            structure *s = structure_create(2, 2, 4);
            for (int dof = 0; dof < 4; dof++) structure_add_spring(s, dof, -1, 10), append_entry(&s->b, dof, dof, 1);
            s->f[0] = is_pressed ? 1 : -1, s->f[1] = 50, s->f[2] = s->known_x[2] = 2;
            s->known_x[0] = is_pressed, s->known_x[1] = 50 * is_pressed;
            problem_set_coulomb(s->p, INFINITY, 0);
            CHECK_ROUTE(s, way);
            if (!is_pressed) CHECK(s->x[0] == 0 && s->x[1] == 0);
            structure_destroy(s);
        }
}

/* The law itself is the judge: the answer need not be unique. Returns the open contacts. */
static int check_rough_contact(structure *s) {
    double *gradient = reals(s->p->n), largest = 0;
    int open = 0;
    problem_gradient(s->p, s->x, NULL, gradient);
    for (int64_t i = 0; i < s->p->n; i++) largest = fmax(largest, fabs(s->x[i]) * s->p->diagonal[i]);
    for (int64_t i = 0; i < s->p->n; i += 3) {
        double slip = hypot(gradient[i + 1], gradient[i + 2]), friction = hypot(s->x[i + 1], s->x[i + 2]);
        CHECK(s->x[i] >= 0 && gradient[i] >= -1e-4 * largest);
        if (s->x[i] * s->p->diagonal[i] > 1e-4 * largest) CHECK_AT_MOST(hypot(gradient[i], slip), 1e-4 * largest);
        if (gradient[i] > 1e-4 * largest) open++, CHECK_EQUAL(hypot(s->x[i], friction), 0);
    }
    free(gradient);
    return open;
}

TEST(infinite_friction_under_a_brick_that_lifts_off) {
    for (int k = 2; k <= (small_run() ? 2 : 5); k++)
        for (route way = 0; way < ROUTES; way++) {
            describe("k = %d, %s", k, ROUTE_NAMES[way]);
            structure *s = structure_of_box(steel_brick(k), INFINITY);
            stickslip_solver *solver = route_solver(s, way);
            if (!CHECK_OK(route_solve(solver, s, way))) puts(stickslip_last_error(solver));
            else CHECK(check_rough_contact(s) > 0);
            stickslip_destroy(solver);
            structure_destroy(s);
        }
}
