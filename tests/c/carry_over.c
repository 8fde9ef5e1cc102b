/* What one solve learnt of A is a first guess for the next A, and is never trusted. */
#include "routes.h"

static structure *brick(void) {
    structure *s = structure_of_box(steel_brick(small_run() ? 1 : 4), 0.3);
    structure_plant(s, 1);
    return s;
}

/* K becomes T K T for a diagonal T, at random within this many decades of 1, times `factor`. */
static void change_stiffness(structure *s, double decades, double factor, uint64_t seed) {
    double *t = reals(s->dofs);
    for (int64_t dof = 0; dof < s->dofs; dof++) t[dof] = pow(10, random_real(&seed, -decades, decades));
    for (int64_t e = 0; e < s->k.entries; e++) s->k.value[e] *= factor * (t[s->k.row[e]] * t[s->k.column[e]]);
    free(t);
}

TEST(a_slightly_changed_operator_saves_products) {
    for (route way = 0; way <= NO_DIAGONAL; way++) {
        describe("%s", ROUTE_NAMES[way]);
        structure *s = brick();
        stickslip_solver *solver = route_solver(s, way);
        int64_t cold = 0, carried = 0;
        CHECK_ANSWER(solver, s, way);
        for (int step = 0; step < (small_run() ? 1 : 5); step++) {
            change_stiffness(s, 0, 1.01, step), structure_support(s, 1e-5);
            structure_plant(s, 1);
            cold += CHECK_ROUTE(s, way);
            CHECK_OK(route_set(solver, s, way));
            carried += CHECK_ANSWER(solver, s, way);
        }
        printf("%s: %d products cold, %d carried\n", ROUTE_NAMES[way], (int)cold, (int)carried);
        CHECK_AT_MOST(carried, (small_run() ? 1 : 0.7) * cold);
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}

TEST(an_unrelated_operator_costs_little_more_than_a_cold_solve) {
    const struct {
        double decades, factor, support;
    } changes[] = {{0.3, 1, 0}, {0, 1e6, 0}, {0, 1e-6, 0}, {0, 1, 1}, {0.6, 100, 0}};
    for (int i = 0; i < (small_run() ? 1 : COUNT(changes)); i++)
        for (route way = 0; way <= NO_DIAGONAL; way++) {
            describe("change %d, %s", i, ROUTE_NAMES[way]);
            structure *s = brick();
            stickslip_solver *solver = route_solver(s, way);
            CHECK_ANSWER(solver, s, way);
            change_stiffness(s, changes[i].decades, changes[i].factor, i), structure_support(s, changes[i].support);
            /* So skewed a body has several answers under Coulomb's law. */
            problem_set_tresca(s->p, 0.4);
            structure_plant(s, 2);
            int64_t cold = CHECK_ROUTE(s, way);
            CHECK_OK(route_set(solver, s, way));
            CHECK_AT_MOST(CHECK_ANSWER(solver, s, way), ceil(1.3 * cold));
            stickslip_destroy(solver);
            structure_destroy(s);
        }
}

/* The old model knows nothing of the new soft modes, and the old forces nearly fit. */
TEST(a_support_that_gives_way_is_noticed) {
    for (route way = 0; way <= NO_DIAGONAL; way++) {
        describe("%s", ROUTE_NAMES[way]);
        assembly *a = cube_stack(small_run() ? 1 : 2, 2);
        stickslip_solver *solver = NULL;
        double *x = reals(a->p->n);
        for (int step = 0; step < 4; step++) {
            structure *s = structure_of(a);
            structure_support(s, step % 2 ? 1e-8 : 1e-2);
            problem_set_tresca(s->p, 0.5 + 0.01 * step);
            structure_plant(s, 3);
            if (!solver) solver = blank_solver(s);
            CHECK_OK(stickslip_set_integer(solver, "warm_start", 1));
            CHECK_OK(route_set(solver, s, way));
            memcpy(s->x, x, s->p->n * sizeof *x);
            CHECK_ANSWER(solver, s, way);
            memcpy(x, s->x, s->p->n * sizeof *x);
            structure_destroy(s);
        }
        free(x);
        stickslip_destroy(solver);
        assembly_destroy(a);
    }
}

TEST(forgetting_gives_the_bits_of_a_new_handle) {
    for (route way = 0; way < ROUTES; way++) {
        describe("%s", ROUTE_NAMES[way]);
        structure *s = brick();
        stickslip_solver *solver = route_solver(s, way);
        CHECK_ANSWER(solver, s, way);
        change_stiffness(s, 0.01, 2, 1);
        structure_plant(s, 2);
        int64_t cold = CHECK_ROUTE(s, way);
        double *fresh = copy_of(s->p->n, s->x);
        CHECK_OK(route_set(solver, s, way));
        for (int again = 0; again < 2; again++) {
            CHECK_OK(stickslip_forget_operator(solver));
            CHECK_EQUAL(integer_result(solver, "directions"), 0);
            CHECK_EQUAL(CHECK_ANSWER(solver, s, way), cold);
            CHECK(same_bits(s->p->n, s->x, fresh));
        }
        free(fresh);
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}
