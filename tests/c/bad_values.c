/* Bad values and options: a negative status, a message that points at the cause, and no harm
   done. */
#include "fixture.h"

#define CHECK_REFUSED(f, call, word)                                                               \
    (CHECK_STATUS(call, STICKSLIP_INVALID_ARGUMENT), CHECK_MESSAGE((f).solver, word))

/* The handle gives the answer of one that never saw the refused calls. */
static void check_unharmed(fixture f) {
    double *expected = SOLUTION(f.p);
    CHECK_SOLVES(f.solver, f.p, f.x);
    CHECK(same_bits(f.p->n, f.x, expected));
    free(expected);
    tear_down(f);
}

TEST(bad_friction_and_bounds_are_named_with_their_index) {
    const double values[] = {NAN, -0.1, -INFINITY};
    fixture f = set_up(steel_brick_problem(2, 0.4));
    double *good = filled(f.p->contacts, 0.1), *bad = filled(f.p->contacts, 0.1);
    for (int trial = 0; trial < 2 * COUNT(values); trial++) {
        const char *index = trial % 2 ? "14" : "13";
        bad[13] = values[trial / 2];
        describe("%g, index base %d", bad[13], trial % 2);
        CHECK_OK(stickslip_set_integer(f.solver, "index_base", trial % 2));
        CHECK_REFUSED(f, stickslip_set_tresca(f.solver, bad), "slip_bound");
        CHECK_MESSAGE(f.solver, index);
        CHECK_REFUSED(f, stickslip_set_coulomb(f.solver, bad, NULL), "mu");
        CHECK_MESSAGE(f.solver, index);
        CHECK_REFUSED(f, stickslip_set_coulomb(f.solver, good, bad), "cohesion");
        CHECK_REFUSED(f, stickslip_set_orthotropic_tresca(f.solver, bad, good), "slip_bound_1");
        CHECK_REFUSED(f, stickslip_set_orthotropic_tresca(f.solver, good, bad), "slip_bound_2");
        CHECK_REFUSED(f, stickslip_set_orthotropic_coulomb(f.solver, bad, good), "mu_1");
        CHECK_REFUSED(f, stickslip_set_orthotropic_coulomb(f.solver, good, bad), "mu_2");
        bad[13] = trial < 2 ? NAN : INFINITY;
        CHECK_REFUSED(f, stickslip_set_lower_bounds(f.solver, bad), "lower");
        CHECK_MESSAGE(f.solver, index);
        CHECK_REFUSED(f, stickslip_set_orthotropic_coulomb(f.solver, bad, good), "mu_1");
    }
    free(good), free(bad);
    check_unharmed(f);
}

TEST(a_load_or_a_warm_start_that_is_not_finite) {
    fixture f = set_up(steel_brick_problem(2, 0.4));
    double kept = f.p->b[41];
    for (int trial = 0; trial < 2; trial++) {
        f.p->b[41] = trial ? INFINITY : NAN;
        CHECK_REFUSED(f, SOLVE(f.solver, f.p, f.x), "41");
        CHECK_REFUSED(f, stickslip_begin(f.solver, f.p->b, f.x, NULL), "41");
    }
    f.p->b[41] = kept;
    f.x[29] = NAN;
    CHECK_OK(stickslip_set_integer(f.solver, "warm_start", 1));
    CHECK_REFUSED(f, SOLVE(f.solver, f.p, f.x), "29");
    CHECK_OK(stickslip_set_integer(f.solver, "warm_start", 0));
    check_unharmed(f);
}

TEST(a_bad_diagonal) {
    const double values[] = {NAN, INFINITY, -1e-10};
    fixture f = set_up(steel_brick_problem(2, 0.4));
    double kept = f.p->diagonal[41];
    for (int i = 0; i < COUNT(values); i++) {
        f.p->diagonal[41] = values[i];
        CHECK(SOLVE(f.solver, f.p, f.x) < 0);
        CHECK_MESSAGE(f.solver, "diagonal");
        CHECK_MESSAGE(f.solver, "41");
    }
    f.p->diagonal[41] = kept;
    check_unharmed(f);
}

TEST(an_unknown_name_gets_the_nearest_one) {
    fixture f = set_up(steel_brick_problem(2, 0.4));
    double real;
    int64_t integer;
    CHECK_REFUSED(f, stickslip_set_real(f.solver, "tolerence", 1e-3), "tolerance");
    CHECK_REFUSED(f, stickslip_set_integer(f.solver, "maxproducts", 5), "max_products");
    CHECK_REFUSED(f, stickslip_set_integer(f.solver, "warmstart", 1), "warm_start");
    CHECK_REFUSED(f, stickslip_set_string(f.solver, "methd", "auto"), "method");
    CHECK_REFUSED(f, stickslip_set_string(f.solver, "method", "pf_normal"), "pf-normal");
    CHECK_REFUSED(f, stickslip_get_real(f.solver, "residuum", &real), "residual");
    CHECK_REFUSED(f, stickslip_get_integer(f.solver, "product", &integer), "products");
    CHECK_REFUSED(f, stickslip_set_integer(f.solver, "tolerance", 1), "real");
    CHECK_REFUSED(f, stickslip_set_integer(f.solver, "products", 1), "products");
    CHECK_STATUS(stickslip_set_real(f.solver, "", 1), STICKSLIP_INVALID_ARGUMENT);
    check_unharmed(f);
}

TEST(an_option_out_of_range_keeps_its_value) {
    const double tolerances[] = {0, -1e-6, NAN, INFINITY};
    const char *counts[] = {"max_products",   "warm_start", "memory_budget",
                            "max_directions", "threads",    "index_base"};
    fixture f = set_up(steel_brick_problem(2, 0.4));
    for (int i = 0; i < COUNT(tolerances); i++)
        CHECK_REFUSED(f, stickslip_set_real(f.solver, "tolerance", tolerances[i]), "tolerance");
    for (int i = 0; i < COUNT(counts); i++) {
        CHECK_REFUSED(f, stickslip_set_integer(f.solver, counts[i], -1), counts[i]);
        CHECK_REFUSED(f, stickslip_set_integer(f.solver, counts[i], INT64_MIN), counts[i]);
    }
    CHECK_REFUSED(f, stickslip_set_integer(f.solver, "index_base", 2), "index_base");
    CHECK_EQUAL(real_result(f.solver, "tolerance"), 1e-6);
    check_unharmed(f);
}

TEST(calls_out_of_order) {
    stickslip_solver *solver;
    double b[2] = {1, 1}, x[2] = {7, 7}, value;
    int32_t state;
    CHECK_OK(stickslip_create(1, 2, 0, STICKSLIP_INTERLEAVED, &solver));
    CHECK_STATUS(stickslip_solve(solver, b, x), STICKSLIP_INVALID_STATE);
    CHECK_MESSAGE(solver, "operator");
    CHECK(x[0] == 7 && x[1] == 7);
    CHECK_STATUS(stickslip_get_real(solver, "residual", &value), STICKSLIP_INVALID_STATE);
    CHECK_STATUS(stickslip_get_reals(solver, "gaps", 1, &value), STICKSLIP_INVALID_STATE);
    CHECK_STATUS(stickslip_get_states(solver, &state), STICKSLIP_INVALID_STATE);
    CHECK_STATUS(stickslip_advance(solver, b, (double[2]){0}, x, &state), STICKSLIP_INVALID_STATE);
    CHECK(stickslip_set_orthotropic_coulomb(solver, b, b) < 0);
    stickslip_destroy(solver);
}

TEST(bad_equalities) {
    fixture f = set_up(steel_brick_problem(2, 0.4));
    for (int wrong_width = 0; wrong_width < 2; wrong_width++) {
        triplets row = triplets_create(1, f.p->n + wrong_width, 1);
        triplets_add(&row, 0, 0, 1);
        stickslip_matrix *g = matrix_from(&row, STICKSLIP_FULL);
        CHECK_REFUSED(f, stickslip_set_equalities(f.solver, g, (double[]){wrong_width ? 1 : NAN}),
                      wrong_width ? "columns" : "NaN");
        stickslip_matrix_destroy(g);
        triplets_destroy(&row);
    }
    check_unharmed(f);
}

TEST(b_and_x_in_the_same_array) {
    fixture f = set_up(steel_brick_problem(2, 0.4));
    double *expected = SOLUTION(f.p), *both = copy_of(f.p->n, f.p->b);
    int32_t status = stickslip_solve(f.solver, both, both);
    CHECK(status == STICKSLIP_OK || status == STICKSLIP_INVALID_ARGUMENT);
    CHECK(same_bits(f.p->n, both, status == STICKSLIP_OK ? expected : f.p->b));
    free(expected), free(both);
    tear_down(f);
}
