/* NULL, wild sizes, misalignment and overlap. */
#include <string.h>

#include "springs.h"

#define REFUSES(solver, call, part)                                                                \
    (CHECK_STATUS(call, STICKSLIP_INVALID_ARGUMENT), CHECK_MESSAGE(solver, part))

TEST(every_call_refuses_a_null_solver) {
    double x[N], y[N], real;
    int64_t integer;
    int32_t states[CONTACTS], request = STICKSLIP_MULTIPLY;
    stickslip_matrix *m = scaled_identity(1);
    const int32_t statuses[] = {
        stickslip_set_operator(NULL, twice, NULL, NULL), stickslip_set_matrix(NULL, m),
        stickslip_forget_operator(NULL), stickslip_check_operator(NULL, NULL, 0),
        stickslip_set_lower_bounds(NULL, MU), stickslip_set_tresca(NULL, MU),
        stickslip_set_coulomb(NULL, MU, MU), stickslip_set_orthotropic_tresca(NULL, MU, MU),
        stickslip_set_orthotropic_coulomb(NULL, MU, MU), stickslip_set_equalities(NULL, m, B),
        stickslip_set_real(NULL, "tolerance", 0.1), stickslip_set_integer(NULL, "threads", 1),
        stickslip_set_string(NULL, "method", "auto"), stickslip_set_monitor(NULL, NULL, NULL),
        stickslip_set_log(NULL, NULL, NULL), stickslip_set_allreduce(NULL, NULL, NULL),
        stickslip_solve(NULL, B, x), stickslip_begin(NULL, B, B, NULL),
        stickslip_advance(NULL, y, B, x, &request), stickslip_abandon(NULL),
        stickslip_get_real(NULL, "residual", &real), stickslip_get_integer(NULL, "open", &integer),
        stickslip_get_reals(NULL, "gaps", CONTACTS, x), stickslip_get_states(NULL, states),
        stickslip_set_model(NULL, m, B, twice, NULL), stickslip_set_model_matrix(NULL, m, m),
        stickslip_set_rigid_modes(NULL, N, 1, B), stickslip_solve_model(NULL, B, NULL, x, y),
    };
    for (int i = 0; i < COUNT(statuses); i++) {
        describe("call %d", i);
        REFUSES(NULL, statuses[i], "solver is NULL");
    }
    CHECK_EQUAL(request, STICKSLIP_DONE);
    stickslip_matrix_destroy(m);
    stickslip_matrix_destroy(NULL);
    stickslip_destroy(NULL);
}

TEST(null_arguments_are_named) {
    stickslip_solver *s = springs();
    stickslip_matrix *m = scaled_identity(1);
    double x[N] = {0}, v[N], real;
    int32_t request;
    REFUSES(s, stickslip_set_operator(s, NULL, NULL, NULL), "matvec is NULL");
    REFUSES(s, stickslip_set_matrix(s, NULL), "a is NULL");
    REFUSES(s, stickslip_set_lower_bounds(s, NULL), "lower is NULL");
    REFUSES(s, stickslip_set_tresca(s, NULL), "slip_bound is NULL");
    REFUSES(s, stickslip_set_coulomb(s, NULL, MU), "mu is NULL");
    REFUSES(s, stickslip_set_orthotropic_tresca(s, MU, NULL), "slip_bound_2 is NULL");
    REFUSES(s, stickslip_set_orthotropic_coulomb(s, NULL, MU), "mu_1 is NULL");
    REFUSES(s, stickslip_set_equalities(s, m, NULL), "e is NULL");
    REFUSES(s, stickslip_set_real(s, NULL, 1), "name is NULL");
    REFUSES(s, stickslip_set_string(s, "method", NULL), "value is NULL");
    REFUSES(s, stickslip_set_integer(s, NULL, 1), "name is NULL");
    REFUSES(s, stickslip_set_model(s, NULL, B, twice, NULL), "b is NULL");
    REFUSES(s, stickslip_set_model(s, m, NULL, NULL, NULL), "stiffness_solve is NULL");
    REFUSES(s, stickslip_set_model_matrix(s, m, NULL), "k is NULL");
    REFUSES(s, stickslip_set_rigid_modes(s, N, 1, NULL), "modes is NULL");
    REFUSES(s, stickslip_solve(s, NULL, x), "b is NULL");
    REFUSES(s, stickslip_solve(s, B, NULL), "x is NULL");
    REFUSES(s, stickslip_begin(s, NULL, x, NULL), "b is NULL");
    CHECK_OK(stickslip_begin(s, B, NULL, NULL));
    REFUSES(s, stickslip_advance(s, v, B, x, NULL), "request is NULL");
    CHECK_STATUS(stickslip_advance(s, v, B, x, &request), STICKSLIP_INVALID_STATE);
    CHECK_OK(stickslip_solve(s, B, x));
    REFUSES(s, stickslip_get_real(s, NULL, &real), "name is NULL");
    REFUSES(s, stickslip_get_real(s, "residual", NULL), "value is NULL");
    REFUSES(s, stickslip_get_reals(s, "gaps", CONTACTS, NULL), "values is NULL");
    REFUSES(s, stickslip_get_integer(s, "products", NULL), "value is NULL");
    REFUSES(s, stickslip_get_states(s, NULL), "states is NULL");
    stickslip_matrix_destroy(m);
    check_solves_and_destroy(s);
}

TEST(arrays_of_length_zero_may_be_null) {
    stickslip_solver *s;
    CHECK_OK(stickslip_create(0, 3, 0, STICKSLIP_BLOCKED, &s));
    CHECK_OK(stickslip_set_lower_bounds(s, NULL));
    CHECK_OK(stickslip_set_coulomb(s, NULL, NULL));
    CHECK_OK(stickslip_set_operator(s, twice, NULL, NULL));
    CHECK_OK(stickslip_solve(s, NULL, NULL));
    CHECK_OK(stickslip_get_states(s, NULL));
    CHECK_OK(stickslip_get_reals(s, "gaps", 0, NULL));
    stickslip_destroy(s);
}

TEST(wild_sizes_are_named) {
    stickslip_solver *good = springs(), *s = good;
    REFUSES(NULL, stickslip_create(-1, 3, 0, 0, &s), "contacts is -1");
    CHECK(s == NULL);
    REFUSES(NULL, stickslip_create(1, 3, INT64_MIN, 0, &s), "free_unknowns");
    REFUSES(NULL, stickslip_create(INT64_MAX, 3, 0, 0, &s), "limit");
    REFUSES(NULL, stickslip_create(1, -3, 0, 0, &s), "dimension is -3");
    REFUSES(NULL, stickslip_create(1, 3, 0, 2, &s), "layout is 2");
    REFUSES(NULL, stickslip_create(1, 3, 0, 0, NULL), "solver is NULL");

    const int32_t start[] = {0, 1};
    stickslip_matrix *m;
    REFUSES(NULL, stickslip_matrix_from_csr32(INT64_MAX, 1, start, start, B, 0, 0, &m), "rows");
    REFUSES(NULL, stickslip_matrix_from_csr32(1, -1, start, start, B, 0, 0, &m), "columns is -1");
    REFUSES(NULL, stickslip_matrix_from_csr32(1, 1, NULL, start, B, 0, 0, &m), "row_start is NULL");
    REFUSES(NULL, stickslip_matrix_from_csr32(1, 1, start, NULL, B, 0, 0, &m), "column is NULL");
    REFUSES(NULL, stickslip_matrix_from_csr32(1, 1, start, start, B, -1, 0, &m), "index_base is -1");
    REFUSES(NULL, stickslip_matrix_from_csr32(1, 1, start, start, B, 0, 3, &m), "part is 3");
    REFUSES(NULL, stickslip_matrix_from_csr32(1, 1, start, start, B, 0, 0, NULL), "matrix is NULL");
    REFUSES(NULL, stickslip_matrix_from_triplets32(1, 1, INT64_MAX, start, start, B, 0, 0, &m), "entries");
    CHECK(m == NULL);

    double x[N];
    char report[8];
    s = good;
    REFUSES(s, stickslip_get_reals(s, "gaps", -3, x), "count is -3");
    REFUSES(s, stickslip_get_reals(s, "gaps", INT64_MAX, x), "values");
    REFUSES(s, stickslip_set_rigid_modes(s, INT64_MAX, INT64_MAX, B), "count");
    REFUSES(s, stickslip_check_operator(s, report, -1), "capacity is -1");
    REFUSES(s, stickslip_solve(s, (const double *)((uintptr_t)x + 4), x), "b is not aligned");
    check_solves_and_destroy(s);
}

TEST(an_input_may_overlap_an_output) {
    stickslip_solver *s = springs();
    double work[N + 1], x[N];
    for (int shift = 0; shift <= 1; shift++) {
        memcpy(work, B, sizeof B);
        CHECK_OK(stickslip_solve(s, work, work + shift));
        check_forces(work + shift);
    }
    int32_t request;
    CHECK_OK(stickslip_begin(s, B, NULL, NULL));
    while (CHECK_OK(stickslip_advance(s, work, work, x, &request)) && request == STICKSLIP_MULTIPLY)
        twice(NULL, N, work, work);
    check_forces(x);
    stickslip_destroy(s);

    s = springs_model(work);
    CHECK_OK(stickslip_solve_model(s, work, NULL, x, work));
    for (int i = 0; i < N; i++) CHECK_NEAR(work[i], B[i] - 2 * FORCES[i], 1e-4);
    stickslip_destroy(s);
}

TEST(two_outputs_may_not_overlap) {
    double f[N], work[2 * N] = {0};
    int32_t request;
    stickslip_solver *s = springs_model(f);
    REFUSES(s, stickslip_solve_model(s, f, NULL, work, work + N - 1), "x and u overlap");
    CHECK_OK(stickslip_solve_model(s, f, NULL, work, work + N));
    CHECK_OK(stickslip_solve_model(s, f, NULL, work, NULL));
    CHECK_OK(stickslip_begin(s, B, NULL, NULL));
    REFUSES(s, stickslip_advance(s, work, B, work, &request), "v and x overlap");
    stickslip_destroy(s);
}

TEST(texts_stay_within_their_buffers) {
    stickslip_solver *s = springs();
    char name[5000], report[12];
    memset(name, 0xff, sizeof name); /* not UTF-8 */
    name[sizeof name - 1] = 0;
    REFUSES(s, stickslip_set_string(s, "method", name), "method");
    CHECK_AT_MOST(strlen(stickslip_last_error(s)), 1023);
    for (size_t capacity = 0; capacity < sizeof report; capacity++) {
        memset(report, '#', sizeof report);
        CHECK_OK(stickslip_check_operator(s, report, (int64_t)capacity));
        CHECK(report[capacity] == '#' && (capacity == 0 || strlen(report) == capacity - 1));
    }
    check_solves_and_destroy(s);
}

TEST(statuses_have_names) {
    CHECK_CONTAINS(stickslip_status_name(STICKSLIP_STALLED), "STICKSLIP_STALLED");
    CHECK_CONTAINS(stickslip_status_name(INT32_MIN), "unknown");
}
