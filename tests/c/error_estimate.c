/* STICKSLIP_OK promises an error within 100 tolerances. Here the error is known, on assemblies
   whose scales hide it from the residual. SEEDS=1250 makes 10,000 in all, and gives the table of docs/method.md. */
#include "fixture.h"
#include "network.h"

typedef enum { MODEL_MATRIX, MODEL, USUAL_DIAGONAL, WRONG_UNITS, WRONG_PART, EXACT_DIAGONAL, NO_DIAGONAL, ASSEMBLED, WAYS } way;
static const char *const NAMES[] = {"set_model_matrix", "set_model", "B diag(K)^-1 B'", "that times 1e-9 to 1e9",
                                    "that times 10 to 1e8 on a part", "A's exact diagonal", "no diagonal", "set_matrix"};
static const double TOLERANCE = 1e-6;

static stickslip_solver *connect(network *n, way how, int seed) {
    problem *p = n->p;
    if (how == EXACT_DIAGONAL || how == ASSEMBLED) problem_assemble(p);
    for (int64_t e = 0; e < p->a.entries; e++)
        if (p->a.row[e] == p->a.column[e]) p->diagonal[p->a.row[e]] = p->a.value[e];
    for (int64_t i = 0; i < p->n && how == WRONG_UNITS; i++) p->diagonal[i] *= pow(10, seed % 19 - 9);
    for (int64_t i = 0; i < p->n / p->dimension / 3 * p->dimension && how == WRONG_PART; i++) p->diagonal[i] *= pow(10, 1 + seed % 8);
    stickslip_solver *solver = how == ASSEMBLED ? matrix_solver_for(p) : solver_for(p);
    stickslip_matrix *b = matrix_from(&n->b, STICKSLIP_FULL), *k = matrix_from(&n->k, STICKSLIP_UPPER);
    if (how == NO_DIAGONAL) CHECK_OK(stickslip_set_operator(solver, problem_matvec, NULL, p));
    if (how == MODEL_MATRIX) CHECK_OK(stickslip_set_model_matrix(solver, b, k));
    if (how == MODEL && seed % 2) CHECK_OK(stickslip_set_bodies(solver, n->dofs, n->body));
    if (how == MODEL) CHECK_OK(stickslip_set_model(solver, b, n->k_diagonal, network_solve, n));
    stickslip_matrix_destroy(b), stickslip_matrix_destroy(k);
    return solver;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Rounding may keep a few of these from any verdict, but none may be refused or passed wrongly. */
static void sweep(way how) {
    int seeds = seed_count(40, 1), first = (int)how * seeds, solved = 0, within_ten = 0;
    double *ratios = reals(seeds), worst = 0, products = 0;
    for (int seed = first; seed < first + seeds; seed++) {
        describe("%s, seed %d", NAMES[how], seed);
        network *n = network_create(seed);
        stickslip_solver *solver = connect(n, how, seed);
        double *x = reals(n->p->n), *u = reals(n->dofs);
        int32_t status = how <= MODEL ? stickslip_solve_model(solver, n->f, n->h, x, u) : stickslip_solve(solver, n->p->b, x);
        if (status < 0) fail(__FILE__, __LINE__, "refused: %s", stickslip_last_error(solver));
        if (status == STICKSLIP_OK) {
            double error = fmax(network_force_error(n, x), how <= MODEL ? relative_error(n->dofs, u, n->u) : 0);
            CHECK_AT_MOST(error, 100 * TOLERANCE);
            CHECK_AT_MOST(real_result(solver, "error_estimate"), 10 * TOLERANCE);
            ratios[solved++] = error / fmax(real_result(solver, "error_estimate"), TOLERANCE);
            worst = fmax(worst, error), within_ten += error <= 10 * TOLERANCE;
            products += integer_result(solver, "products");
        }
        stickslip_destroy(solver);
        network_destroy(n);
        free(x), free(u);
    }
    qsort(ratios, solved, sizeof *ratios, ascending);
    describe("%s", NAMES[how]);
    if (CHECK(solved >= (int)(0.92 * seeds)) && solved > 0)
        printf("| %s | %.1f%% | %.0f | %.1f%% | %.0f | %.2f | %.1f | %.0f |\n", NAMES[how], 100.0 * solved / seeds, products / solved,
               100.0 * within_ten / solved, worst / TOLERANCE, ratios[solved / 2], ratios[(int)(0.99 * solved)], ratios[solved - 1]);
    CHECK(within_ten >= (int)(0.97 * solved));
    free(ratios);
}

static void check_seeds(way how, double diagonal_factor, const int *seeds, int count) {
    for (int i = 0; i < count; i++) {
        describe("seed %d", seeds[i]);
        network *n = network_create(seeds[i]);
        for (int64_t row = 0; row < n->p->n; row++) n->p->diagonal[row] *= diagonal_factor;
        stickslip_solver *solver = connect(n, how, seeds[i]);
        double *x = reals(n->p->n);
        if (CHECK_OK(stickslip_solve(solver, n->p->b, x))) CHECK_AT_MOST(network_force_error(n, x), 100 * TOLERANCE);
        stickslip_destroy(solver);
        network_destroy(n);
        free(x);
    }
}

/* Under its own scaling, each of these has a part whose error lies below the rounding of the rest.
   In the first three, that part seems to be A's null space. The last two also form A. */
LARGE_TEST(a_diagonal_far_too_large_hides_no_part) {
    const int seeds[] = {6223, 110029, 122918, 5052, 5110, 5261, 5175, 5230};
    check_seeds(WRONG_PART, 1, seeds, COUNT(seeds));
}

/* What these leave of a planted error is on one pair of contacts, and small in the mean over eight. */
LARGE_TEST(two_nearly_equal_contacts_among_few_are_told_apart) {
    const int seeds[] = {22363, 33380, 86189};
    check_seeds(USUAL_DIAGONAL, 1, seeds, COUNT(seeds));
}

/* Such a diagonal makes every pivot look like one of a compact body. The last two have weak supports too. */
LARGE_TEST(a_diagonal_a_little_too_small_hides_no_nearly_equal_contacts) {
    const int seeds[] = {22309, 300419, 303209, 301958, 302849};
    check_seeds(USUAL_DIAGONAL, 0.3, seeds, COUNT(seeds));
}

TEST(model_matrix) { sweep(MODEL_MATRIX); }
TEST(model) { sweep(MODEL); }
TEST(usual_diagonal) { sweep(USUAL_DIAGONAL); }
TEST(wrong_units) { sweep(WRONG_UNITS); }
TEST(wrong_part) { sweep(WRONG_PART); }
TEST(exact_diagonal) { sweep(EXACT_DIAGONAL); }
TEST(no_diagonal) { sweep(NO_DIAGONAL); }
TEST(assembled) { sweep(ASSEMBLED); }
