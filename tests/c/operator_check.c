/* The operator's check, on hosts that each make one of the usual mistakes. */
#include <math.h>
#include <string.h>

#include "modelling.h"

typedef enum {
    NO_MISTAKE, ADDS_INTO_Y, WRITES_NOTHING, OVERWRITES_X, ADDS_THE_LOAD, KEEPS_THE_LAST_LOAD, OPENS_CONTACTS,
    SINGLE_PRECISION, ITERATES_LOOSELY, SWAPS_TANGENTS, NEGATED, NORMALS_NEGATED, INDEFINITE, DIVIDES_BY_NORM, FAILS,
    DIAGONAL_OF_K, DIAGONAL_TOO_LARGE, DIAGONAL_TOO_SMALL, DIAGONAL_NEGATIVE
} mistake;

typedef struct {
    problem *p;
    mistake made;
    double unit; /* of A */
    double *load, *result;
    int products;
} host;

static int32_t matvec(void *context, int64_t n, const double *x, double *y) {
    host *h = context;
    double norm = 0, buckling = 0, *ax = h->result;
    h->products++;
    for (int64_t i = 0; i < n; i++) {
        h->load[i] = x[i] + (h->made == KEEPS_THE_LAST_LOAD ? h->load[i] : 0);
        if (h->made == OPENS_CONTACTS && i % 3 == 0) h->load[i] = fmax(x[i], 0);
        norm += x[i] * x[i];
        buckling += x[i] * sin((double)i); /* one mode of negative stiffness */
    }
    problem_matvec(h->p, n, h->load, ax);
    for (int64_t i = 0; i < n && h->made != WRITES_NOTHING; i++) {
        double value = ax[h->made == SWAPS_TANGENTS && i % 3 ? i + 3 - 2 * (i % 3) : i];
        if (h->made == ADDS_THE_LOAD) value += h->p->b[i];
        if (h->made == SINGLE_PRECISION) value = (float)value;
        if (h->made == ITERATES_LOOSELY) value *= 1 + 1e-4 * sin(1e6 * x[i] / sqrt(norm + 1e-300));
        if (h->made == NEGATED || (h->made == NORMALS_NEGATED && i % 3 == 0)) value = -value;
        if (h->made == INDEFINITE) value -= h->p->diagonal[0] * buckling * sin((double)i);
        if (h->made == DIVIDES_BY_NORM && norm == 0) value = NAN;
        y[i] = h->unit * value + (h->made == ADDS_INTO_Y ? y[i] : 0);
    }
    if (h->made == OVERWRITES_X) memcpy((double *)x, y, n * sizeof *y);
    return h->made == FAILS && h->products == 4;
}

static int32_t diagonal(void *context, int64_t n, double *entries) {
    const host *h = context;
    double factor = h->made == DIAGONAL_TOO_LARGE ? 1e6 : h->made == DIAGONAL_TOO_SMALL ? 1e-6 : 1;
    for (int64_t i = 0; i < n; i++) {
        entries[i] = factor * h->unit * h->p->diagonal[i];
        if (h->made == DIAGONAL_OF_K) entries[i] = 1 / entries[i];
    }
    if (h->made == DIAGONAL_NEGATIVE) entries[4] *= -1;
    return 0;
}

static const struct {
    mistake made;
    int32_t status;
    const char *finding, *cause;
} CASES[] = {
    {NO_MISTAKE, STICKSLIP_OK, "diagonal: ok", "passed"},
    {SINGLE_PRECISION, STICKSLIP_OK, "linearity: ok", "passed"},
    {ADDS_INTO_Y, STICKSLIP_OK, "arguments: warning", "y is not zeroed"},
    {ITERATES_LOOSELY, STICKSLIP_OK, "linearity: warning", "iterative"},
    {DIAGONAL_OF_K, STICKSLIP_OK, "diagonal: warning", "was diag(K) given"},
    {DIAGONAL_TOO_LARGE, STICKSLIP_OK, "diagonal: warning", "too large"},
    {DIAGONAL_TOO_SMALL, STICKSLIP_OK, "diagonal: warning", "too small"},
    {DIAGONAL_NEGATIVE, STICKSLIP_BAD_OPERATOR, "diagonal: FAULT", "diagonal[4]"},
    {WRITES_NOTHING, STICKSLIP_BAD_OPERATOR, "arguments: FAULT", "never written"},
    {OVERWRITES_X, STICKSLIP_BAD_OPERATOR, "arguments: FAULT", "overwrites x"},
    {ADDS_THE_LOAD, STICKSLIP_BAD_OPERATOR, "linearity: FAULT", "they belong in b"},
    {KEEPS_THE_LAST_LOAD, STICKSLIP_BAD_OPERATOR, "repeatability: FAULT", "not zeroed between calls"},
    {OPENS_CONTACTS, STICKSLIP_BAD_OPERATOR, "linearity: FAULT", "contact states"},
    {SWAPS_TANGENTS, STICKSLIP_BAD_OPERATOR, "symmetry: FAULT", "transpose of B"},
    {NEGATED, STICKSLIP_BAD_OPERATOR, "sign: FAULT", "minus sign"},
    {NORMALS_NEGATED, STICKSLIP_BAD_OPERATOR, "sign: FAULT", "negative on the normals."},
    {INDEFINITE, STICKSLIP_BAD_OPERATOR, "sign: FAULT", "A is indefinite"},
    {DIVIDES_BY_NORM, STICKSLIP_CALLBACK_FAILED, NULL, "for x = 0"},
    {FAILS, STICKSLIP_CALLBACK_FAILED, NULL, "returned 1"},
};

TEST(each_mistake_is_named_in_any_units) {
    problem *p = steel_brick_problem(small_run() ? 2 : 4, 0.3);
    stickslip_solver *solver = solver_for(p);
    double units[] = {1, 1e-20, 1e40};
    for (int c = 0; c < COUNT(CASES); c++)
        for (int u = 0; u < COUNT(units); u++) {
            describe("case %d, unit %g", c, units[u]);
            host h = {p, CASES[c].made, units[u], reals(p->n), reals(p->n), 0};
            char report[2000] = "";
            CHECK_OK(stickslip_set_operator(solver, matvec, diagonal, &h));
            CHECK_STATUS(stickslip_check_operator(solver, report, sizeof report), CASES[c].status);
            if (CASES[c].finding) CHECK_CONTAINS(report, CASES[c].finding);
            CHECK_CONTAINS(CASES[c].finding ? report : stickslip_last_error(solver), CASES[c].cause);
            CHECK_AT_MOST(h.products, 13);
            free(h.load), free(h.result);
        }
    stickslip_destroy(solver);
    problem_destroy(p);
}

static void check_passes(stickslip_solver *solver) {
    char report[2000] = "";
    CHECK_OK(stickslip_check_operator(solver, report, sizeof report));
    CHECK_CONTAINS(report, "passed");
    if (strstr(report, "warning")) fail(__FILE__, __LINE__, "a false alarm:\n%s", report);
}

TEST(sound_operators_raise_no_alarm) {
    mesh floating = steel_brick(2);
    floating.clamped = 0;
    problem *problems[] = {brick_problem(steel_beside_rubber(2)), brick_problem(floating), chord_problem(4),
                           chord_problem(64), sphere_problem(1), sphere_problem(16)};
    for (int i = 0; i < COUNT(problems); i++) {
        describe("problem %d", i);
        stickslip_solver *solver = problems[i]->a.rows > 0 ? matrix_solver_for(problems[i]) : solver_for(problems[i]);
        check_passes(solver);
        stickslip_destroy(solver);
        problem_destroy(problems[i]);
    }
}

TEST(a_model_is_checked_and_keeps_its_results) {
    model *m = model_create(steel_brick(2), 0.3, &STEEL_BRICK_LOADING);
    for (model_way way = 0; way < MODEL_WAYS; way++) {
        CHECK_OK(model_set(m, way));
        model_check_solves(m);
        int64_t products = integer_result(m->solver, "products");
        check_passes(m->solver);
        CHECK_EQUAL(integer_result(m->solver, "products"), products);
    }
    model_destroy(m);
}

TEST(without_an_operator_or_a_diagonal_or_contacts) {
    problem *p = steel_brick_problem(2, 0.3);
    for (int contacts = 0; contacts <= p->contacts; contacts += (int)p->contacts) {
        stickslip_solver *solver;
        char report[2000];
        CHECK_OK(stickslip_create(contacts, 3, 0, STICKSLIP_INTERLEAVED, &solver));
        CHECK_STATUS(stickslip_check_operator(solver, NULL, 0), STICKSLIP_INVALID_STATE);
        CHECK_OK(stickslip_set_operator(solver, problem_matvec, NULL, p));
        CHECK_OK(stickslip_check_operator(solver, report, sizeof report));
        CHECK_CONTAINS(report, contacts ? "diagonal: warning. There is none" : "after 0 products");
        stickslip_destroy(solver);
    }
    problem_destroy(p);
}
