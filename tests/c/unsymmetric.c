/* A stiffness with a skew part, as follower loads give it. */
#include "routes.h"

/* Each coupling of K gets a skew twin of up to this share of it. */
static structure *skewed_brick(double share, double mu) {
    structure *s = structure_of_box(steel_brick(small_run() ? 1 : 3), mu);
    for (int64_t e = 0, entries = s->k.entries; e < entries; e++)
        if (s->k.row[e] != s->k.column[e])
            append_entry(&s->k, s->k.row[e], s->k.column[e], (s->k.row[e] < s->k.column[e] ? share : -share) * s->k.value[e]);
    return s;
}

static stickslip_solver *unsymmetric_solver(structure *s, route way) {
    stickslip_solver *solver = blank_solver(s);
    CHECK_OK(stickslip_set_integer(solver, "symmetric", 0));
    CHECK_OK(route_set(solver, s, way));
    return solver;
}

TEST(the_option_allows_it) {
    const double shares[] = {0.1, 0, 1e-3, 0.03, 0.3};
    for (int trial = 0; trial < (small_run() ? 2 : 2 * COUNT(shares)); trial++)
        for (route way = HOST_SOLVE; way <= NO_DIAGONAL; way++) {
            describe("share %g, springs %d, %s", shares[trial / 2], trial % 2, ROUTE_NAMES[way]);
            structure *s = skewed_brick(shares[trial / 2], 0.3);
            structure_plant(s, trial);
            if (trial % 2) s->springs = filled(s->p->n, 1 / s->p->diagonal[0]);
            stickslip_solver *solver = unsymmetric_solver(s, way);
            CHECK_AT_MOST(CHECK_ANSWER(solver, s, way), way == EXACT_DIAGONAL ? 42 : 32);
            /* What the first solve learnt must serve the next load too. */
            structure_plant(s, trial + 100);
            structure_factor(s);
            CHECK_ANSWER(solver, s, way);
            stickslip_destroy(solver);
            structure_destroy(s);
        }
}

TEST(without_the_option_the_refusal_names_it) {
    for (route way = HOST_SOLVE; way <= NO_DIAGONAL; way++) {
        describe("%s", ROUTE_NAMES[way]);
        structure *s = skewed_brick(0.3, 0.3);
        structure_plant(s, 1);
        stickslip_solver *solver = route_solver(s, way);
        CHECK_STATUS(route_solve(solver, s, way), STICKSLIP_BAD_OPERATOR);
        CHECK_MESSAGE(solver, "\"symmetric\"");
        CHECK_OK(stickslip_set_integer(solver, "symmetric", 0));
        CHECK_OK(stickslip_check_operator(solver, NULL, 0));
        CHECK_ANSWER(solver, s, way);
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}

/* The routes that factor may refuse, but must not solve with one triangle. */
TEST(a_matrix_is_refused_or_solved_rightly) {
    for (int trial = 0; trial < 4; trial++) {
        route way = trial % 2 ? ASSEMBLED : OWN_FACTOR;
        describe("%s, symmetric = %d", ROUTE_NAMES[way], trial / 2);
        structure *s = skewed_brick(0.1, 0.3);
        structure_plant(s, 1);
        stickslip_solver *solver = blank_solver(s);
        CHECK_OK(stickslip_set_integer(solver, "symmetric", trial / 2));
        if (route_set(solver, s, way) == STICKSLIP_OK && route_solve(solver, s, way) == STICKSLIP_OK)
            CHECK_AT_MOST(structure_force_error(s), 1e-4);
        else CHECK_MESSAGE(solver, "symmetric");
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}
