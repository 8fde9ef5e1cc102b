/* However the contacts are dealt out, the ranks find the forces that one process does, at its cost. */
#include <math.h>
#include <string.h>

#include "share.h"

typedef void preparation(stickslip_solver *solver, problem *p);

static void with_defaults(stickslip_solver *solver, problem *p) { (void)solver, (void)p; }

static void compare_with_one_process(problem *make(void), preparation *prepare) {
    problem *whole = make();
    stickslip_solver *alone = solver_for(whole);
    double *expected = reals(whole->n);
    prepare(alone, whole);
    CHECK_SOLVES(alone, whole, expected);
    for (deal how = 0; how < (ranks > 1 ? DEALS : 1); how++) {
        describe("deal %d", how);
        share *s = share_create(make(), how);
        prepare(s->solver, s->own);
        if (CHECK_OK(share_solve(s))) {
            CHECK_AT_MOST(relative_error(whole->n, s->all, expected), 2e-5);
            /* The random vector of the error estimate depends on the deal, and so does its cost. */
            CHECK_CLOSE(integer_result(s->solver, "iterations"), integer_result(alone, "iterations"), 0.1);
            CHECK_CLOSE(s->own->products, whole->products, 0.3);
            CHECK_CLOSE(real_result(s->solver, "objective"), problem_objective(whole, expected), 1e-5);
        }
        share_destroy(s);
    }
    stickslip_destroy(alone);
    problem_destroy(whole);
    free(expected);
}

static problem *tresca_brick(void) { return steel_brick_problem(4, BRICK_TRESCA); }
static problem *coulomb_brick(void) { return steel_brick_problem(4, 0.4); }
static problem *small_sphere(void) { return sphere_problem(32); }
static problem *short_chord(void) { return chord_problem(64); }

static problem *orthotropic_brick(void) {
    problem *brick = coulomb_brick();
    brick->law = ORTHOTROPIC_COULOMB;
    for (int64_t c = 0; c < brick->contacts; c++) brick->mu[1][c] = 0.1;
    return brick;
}

/* Only the first contact is preloaded, so only its rank knows that the start is not zero. */
static problem *preloaded_brick(void) {
    problem *brick = coulomb_brick();
    brick->lower[0] = 1e6;
    return brick;
}

static problem *block_on_slope(double slope) {
    mesh m = steel_brick(3);
    m.clamped = 0;
    problem *block = brick_problem(m);
    brick_set_loading(block, &(loading){.weight = {7e4 * slope, 0, -7e4}});
    problem_set_coulomb(block, 0.4, 0);
    return block;
}

static problem *floating_block(void) { return block_on_slope(0.3); }

static void with_ten_directions(stickslip_solver *solver, problem *p) {
    (void)p;
    CHECK_OK(stickslip_set_integer(solver, "max_directions", 10));
}

TEST(tresca) { compare_with_one_process(tresca_brick, with_defaults); }
TEST(coulomb) { compare_with_one_process(coulomb_brick, with_defaults); }
TEST(sphere) { compare_with_one_process(small_sphere, with_defaults); }
TEST(blocked_layout_and_free_unknowns) { compare_with_one_process(short_chord, with_defaults); }
TEST(orthotropic) { compare_with_one_process(orthotropic_brick, with_defaults); }
TEST(preload_on_one_rank) { compare_with_one_process(preloaded_brick, with_defaults); }
TEST(equalities) { compare_with_one_process(floating_block, with_defaults); }
TEST(few_directions) { compare_with_one_process(tresca_brick, with_ten_directions); }

/* The residual is then in the solver's own metric, so the forces are judged instead. */
TEST(no_diagonal) {
    for (deal how = 0; how < DEALS; how++) {
        describe("deal %d", how);
        share *s = share_create(coulomb_brick(), how);
        stickslip_solver *alone = solver_for(s->whole);
        double *expected = SOLUTION_TO(s->whole, 1e-9);
        s->whole->products = 0;
        CHECK_OK(stickslip_set_operator(alone, problem_matvec, NULL, s->whole));
        CHECK_OK(stickslip_solve(alone, s->whole->b, s->all));
        CHECK_OK(stickslip_set_operator(s->solver, problem_matvec, NULL, s->own));
        CHECK_OK(stickslip_solve(s->solver, s->own->b, s->x));
        /* Another deal draws another random vector, whose test may end sooner. */
        CHECK_CLOSE(integer_result(s->solver, "iterations"), integer_result(alone, "iterations"), 0.1);
        CHECK_AT_MOST(s->own->products, 1.1 * s->whole->products);
        share_gather(s, s->x, s->all);
        CHECK_AT_MOST(relative_error(s->whole->n, s->all, expected), 2e-5);
        stickslip_destroy(alone);
        share_destroy(s);
        free(expected);
    }
}

TEST(a_budget_that_only_the_largest_rank_fills) {
    share *s = share_create(coulomb_brick(), UNEVEN);
    CHECK_OK(stickslip_set_integer(s->solver, "memory_budget", 12 * 2 * sizeof(double) * s->whole->n));
    CHECK_OK(share_solve(s));
    CHECK(ranks_agree(integer_result(s->solver, "directions")));
    share_destroy(s);
}

TEST(a_load_that_friction_cannot_hold) {
    share *s = share_create(block_on_slope(0.5), SLABS);
    CHECK_STATUS(share_solve(s), STICKSLIP_NO_SOLUTION);
    share_destroy(s);
}

TEST(load_steps) {
    for (deal how = SLABS; how <= FIRST_EMPTY; how += FIRST_EMPTY) {
        share *s = share_create(steel_brick_problem(4, 0.3), how);
        stickslip_solver *alone = solver_for(s->whole);
        double *expected = reals(s->whole->n), products = 0, products_alone = 0;
        CHECK_OK(stickslip_set_integer(alone, "warm_start", 1));
        CHECK_OK(stickslip_set_integer(s->solver, "warm_start", 1));
        for (int step = 0; step < LOAD_STEPS; step++) {
            describe("deal %d, step %d", how, step);
            brick_set_load_step(s->whole, step);
            share_reload(s);
            CHECK_SOLVES(alone, s->whole, expected);
            CHECK_OK(share_solve(s));
            CHECK_AT_MOST(relative_error(s->whole->n, s->all, expected), 2e-5);
            products += s->own->products, products_alone += s->whole->products;
        }
        CHECK_CLOSE(products, products_alone, 0.1);
        stickslip_destroy(alone);
        share_destroy(s);
        free(expected);
    }
}

/* A host whose contacts change on one rank makes a new handle there, and has no reason to on the others. */
TEST(one_rank_forgets_its_directions) {
    share *s = share_create(coulomb_brick(), SLABS);
    CHECK_OK(share_solve(s));
    if (rank == ranks - 1) CHECK_OK(stickslip_forget_operator(s->solver));
    CHECK_OK(share_solve(s));
    share_destroy(s);
}

TEST(a_rank_with_no_contacts_may_pass_null) {
    share *s = share_create(coulomb_brick(), ALL_ON_FIRST);
    if (rank > 0) CHECK_OK(stickslip_set_coulomb(s->solver, NULL, NULL));
    CHECK_OK(stickslip_solve(s->solver, rank > 0 ? NULL : s->own->b, rank > 0 ? NULL : s->x));
    if (rank == 0) CHECK_CLOSE(problem_sum(s->own, s->x, 0), BRICK_REFERENCES[2].sum[0], 1e-5);
    share_destroy(s);
}

TEST(reverse_communication_gives_the_same_bits) {
    share *s = share_create(coulomb_brick(), ROUND_ROBIN);
    CHECK_OK(share_solve(s));
    int64_t n = s->own->n;
    double *v = reals(n), *av = reals(n), *x = reals(n);
    int32_t request;
    CHECK_OK(stickslip_forget_operator(s->solver));
    CHECK_OK(stickslip_begin(s->solver, s->own->b, x, s->own->diagonal));
    while (CHECK_OK(stickslip_advance(s->solver, v, av, x, &request)) && request == STICKSLIP_MULTIPLY)
        problem_matvec(s->own, n, v, av);
    CHECK(memcmp(x, s->x, n * sizeof *x) == 0);
    free(v), free(av), free(x);
    share_destroy(s);
}
