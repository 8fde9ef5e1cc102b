/* Rigid-body modes that stickslip_set_model_matrix finds, and the ways to give them. */
#include "routes.h"

/* Tresca's law keeps the planted answer unique. */
static structure *planted(const assembly *a) {
    structure *s = structure_of(a);
    problem_set_tresca(s->p, 0.5);
    structure_plant(s, 6);
    return s;
}

static void check_found(const char *log, int bodies, int modes, int found) {
    char line[96];
    snprintf(line, sizeof line, "bodies: %d; rigid-body modes: %d, of which found here: %d\n", bodies, modes, found);
    CHECK_CONTAINS(log, line);
}

TEST(missing_modes_are_found) {
    for (int cells = 2; cells <= (small_run() ? 2 : 6); cells += 2) {
        assembly *a = cube_stack(1, cells);
        structure *s = planted(a);
        int64_t count;
        double *modes = assembly_rigid_modes(a, &count), *others = reals(5 * s->dofs), multipliers[6];
        for (int missing = small_run() ? 5 : 0; missing <= 6; missing++) {
            describe("%d cells, without mode %d", cells, missing);
            int given = missing < 6 ? 5 : 0;
            char log[LOG_SIZE] = "";
            for (int i = 0; i < given; i++) memcpy(others + i * s->dofs, modes + (i + (i >= missing)) * s->dofs, s->dofs * sizeof *modes);
            stickslip_solver *solver = blank_solver(s);
            CHECK_OK(stickslip_set_log(solver, keep_log, log));
            CHECK_OK(stickslip_set_rigid_modes(solver, s->dofs, given, others));
            CHECK_OK(route_set(solver, s, OWN_FACTOR));
            CHECK_ANSWER(solver, s, OWN_FACTOR);
            check_found(log, 1, 6, 6 - given);
            CHECK_OK(stickslip_get_reals(solver, "multipliers", given, multipliers));
            CHECK_STATUS(stickslip_get_reals(solver, "multipliers", 6, multipliers), STICKSLIP_INVALID_ARGUMENT);
            stickslip_destroy(solver);
        }
        free(modes), free(others);
        structure_destroy(s), assembly_destroy(a);
    }
}

/* The cubes of a stack are held at no node, at one, at two, on rollers, and fully. */
TEST(partly_supported_bodies_keep_the_rest_of_their_modes) {
    for (double penalty = 1e11; penalty < (small_run() ? 1e12 : 1e30); penalty *= 1e9) {
        describe("supports of %g", penalty);
        assembly *a = cube_stack(5, 2);
        structure *s = structure_of(a);
        for (int cube = 1; cube < 5; cube++)
            for (int corner = 0; corner < (cube < 3 ? cube : 3); corner++)
                for (int axis = cube == 3 ? 2 : 0; axis < 3; axis++) {
                    int64_t node = mesh_node(&a->part[cube].mesh, 2 * (corner == 1), 2 * (corner == 2), 1);
                    structure_add_spring(s, a->part[cube].first_dof + 3 * node + axis, -1, penalty);
                }
        problem_set_tresca(s->p, 0.5);
        structure_plant(s, 1);
        char log[LOG_SIZE] = "";
        stickslip_solver *solver = blank_solver(s);
        CHECK_OK(stickslip_set_log(solver, keep_log, log));
        CHECK_OK(route_set(solver, s, OWN_FACTOR));
        CHECK_ANSWER(solver, s, OWN_FACTOR);
        check_found(log, 5, 6 + 3 + 1 + 3, 6 + 3 + 1 + 3);
        stickslip_destroy(solver);
        structure_destroy(s), assembly_destroy(a);
    }
}

TEST(modes_in_single_precision_are_accepted) {
    assembly *a = cube_stack(2, small_run() ? 2 : 3);
    structure *s = planted(a);
    int64_t count;
    double *modes = assembly_rigid_modes(a, &count);
    /* Mixed, so that none is exact in few digits. */
    for (int64_t i = 0; i < count * s->dofs; i++)
        modes[i] = (float)(0.7 * modes[i] + (i / s->dofs % 6 < 5 ? modes[i + s->dofs] / 3 : 0));
    for (route way = OWN_FACTOR; way <= HOST_SOLVE; way++) {
        describe("%s", ROUTE_NAMES[way]);
        char log[LOG_SIZE] = "";
        stickslip_solver *solver = blank_solver(s);
        CHECK_OK(stickslip_set_log(solver, keep_log, log));
        CHECK_OK(stickslip_set_rigid_modes(solver, s->dofs, count, modes));
        CHECK_OK(route_set(solver, s, way));
        CHECK_ANSWER(solver, s, way);
        if (way == OWN_FACTOR) check_found(log, 2, 12, 0);
        stickslip_destroy(solver);
    }
    free(modes);
    structure_destroy(s), assembly_destroy(a);
}

/* Each cube falls by the gaps below it, which dwarf the elastic motion. */
TEST(sparse_modes_give_the_same_bits_and_the_fall_of_each_body) {
    assembly *a = cube_stack(3, small_run() ? 1 : 2);
    structure *s = structure_of(a);
    int64_t count;
    double *modes = assembly_rigid_modes(a, &count), multipliers[18], *by_dense = reals(s->p->n);
    triplets sparse = triplets_create(count, s->dofs, 0);
    for (int64_t i = 0; i < count * s->dofs; i++)
        if (modes[i] != 0) append_entry(&sparse, i / s->dofs, i % s->dofs, modes[i]);
    stickslip_matrix *matrix = matrix_from(&sparse, STICKSLIP_FULL);
    for (int64_t c = 0; c < s->p->contacts; c++) s->h[3 * c] = 0.01;
    for (int trial = 0; trial < 6; trial++) {
        route way = trial < 2 ? HOST_SOLVE : OWN_FACTOR;
        describe("%s, trial %d", ROUTE_NAMES[way], trial);
        /* The last two trials leave the top cube's modes to be found. */
        int given = trial < 4 ? 18 : 12;
        stickslip_solver *solver = blank_solver(s);
        if (trial % 2 && given == 18) CHECK_OK(stickslip_set_rigid_modes_matrix(solver, matrix));
        else CHECK_OK(stickslip_set_rigid_modes(solver, s->dofs, given, modes));
        CHECK_OK(route_set(solver, s, way));
        CHECK_OK(route_solve(solver, s, way));
        CHECK_OK(stickslip_get_reals(solver, "multipliers", given, multipliers));
        for (int i = 0; i < given; i++) CHECK_NEAR(multipliers[i], i % 6 == 2 ? -0.01 * (1 + i / 6) : 0, 3e-5);
        CHECK_CLOSE(s->u[s->dofs - 1], -0.03, 1e-3);
        CHECK_CLOSE(problem_sum(s->p, s->x, 0), (1 + 2 + 3) * 7.7e4, 1e-5);
        if (trial % 2) CHECK(same_bits(s->p->n, s->x, by_dense));
        memcpy(by_dense, s->x, s->p->n * sizeof *s->x);
        stickslip_destroy(solver);
    }
    stickslip_matrix_destroy(matrix), triplets_destroy(&sparse);
    free(modes), free(by_dense);
    structure_destroy(s), assembly_destroy(a);
}

/* The second cube hangs in the air, stands on the first and is pulled off, or is pushed with no friction. */
TEST(a_body_that_nothing_holds_is_named_by_a_dof) {
    for (int trial = 0; trial < 3; trial++) {
        describe("trial %d", trial);
        assembly *stack = cube_stack(2, 2);
        stack->part[1].origin[2] += trial == 0;
        stack->part[0].load.weight[2] *= 5;
        if (trial == 1) stack->part[1].load.weight[2] *= -1;
        if (trial == 2) stack->part[1].load.weight[0] = 1e3;
        assembly *a = assembly_create(3, 2, stack->part, 1, 0.3);
        structure *s = structure_of(a);
        for (int c = 9; c < 18 && trial == 2; c++) s->p->mu[0][c] = 0;
        stickslip_solver *solver = blank_solver(s);
        int32_t status = route_set(solver, s, OWN_FACTOR);
        if (status == STICKSLIP_OK) status = route_solve(solver, s, OWN_FACTOR);
        CHECK_STATUS(status, trial == 0 ? STICKSLIP_BAD_OPERATOR : STICKSLIP_NO_SOLUTION);
        if (CHECK_MESSAGE(solver, "dof ")) {
            long dof = atol(strstr(stickslip_last_error(solver), "dof ") + 4);
            if (!CHECK(dof >= a->part[1].first_dof && dof < a->dofs)) puts(stickslip_last_error(solver));
        }
        stickslip_destroy(solver);
        structure_destroy(s), assembly_destroy(a), assembly_destroy(stack);
    }
}
