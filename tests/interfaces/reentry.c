/* Callbacks that fail, call their own solver, use another, or destroy their own. */
#include "springs.h"

typedef enum { MATVEC, DIAGONAL, MONITOR, LOG, ALLREDUCE, KINDS } kind;

/* Does `act` in the first callback of one kind. */
typedef struct host {
    stickslip_solver *solver;
    kind when;
    int32_t (*act)(struct host *);
    int acted, later_calls;
} host;

static int32_t visit(void *context, kind now) {
    host *h = context;
    h->later_calls += h->acted;
    if (h->acted || now != h->when) return 0;
    h->acted = 1;
    return h->act(h);
}

static int32_t matvec(void *context, int64_t n, const double *x, double *y) {
    twice(NULL, n, x, y);
    return visit(context, MATVEC);
}

static int32_t diagonal(void *context, int64_t n, double *d) {
    for (int64_t i = 0; i < n; i++) d[i] = 1;
    return visit(context, DIAGONAL);
}

static int32_t monitor(void *context, int64_t iteration, int64_t products, double residual) {
    CHECK(iteration >= 1 && products >= 0 && residual >= 0);
    return visit(context, MONITOR);
}

static void log_line(void *context, const char *line) {
    CHECK(line != NULL);
    visit(context, LOG);
}

static int32_t alone(void *context, int64_t count, double *values, int32_t operation) {
    CHECK(count > 0 && values && (operation == STICKSLIP_SUM || operation == STICKSLIP_MAX));
    return visit(context, ALLREDUCE);
}

static int32_t solve_with(host *h, kind when, int32_t (*act)(host *), double *x) {
    describe("callback %d", when);
    *h = (host){springs(), when, act, 0, 0};
    CHECK_OK(stickslip_set_operator(h->solver, matvec, diagonal, h));
    CHECK_OK(stickslip_set_monitor(h->solver, monitor, h));
    CHECK_OK(stickslip_set_log(h->solver, log_line, h));
    CHECK_OK(stickslip_set_allreduce(h->solver, alone, h));
    int32_t status = stickslip_solve(h->solver, B, x);
    CHECK(h->acted);
    return status;
}

static int32_t call_back_in(host *h) {
    double x[N], v[N];
    int64_t products;
    int32_t request;
    CHECK_STATUS(stickslip_solve(h->solver, B, x), STICKSLIP_INVALID_STATE);
    CHECK_STATUS(stickslip_advance(h->solver, v, B, x, &request), STICKSLIP_INVALID_STATE);
    CHECK_STATUS(stickslip_set_operator(h->solver, twice, NULL, NULL), STICKSLIP_INVALID_STATE);
    CHECK_STATUS(stickslip_set_tresca(h->solver, MU), STICKSLIP_INVALID_STATE);
    CHECK_STATUS(stickslip_abandon(h->solver), STICKSLIP_INVALID_STATE);
    CHECK_STATUS(stickslip_get_integer(h->solver, "products", &products), STICKSLIP_INVALID_STATE);
    CHECK_MESSAGE(h->solver, "callback");
    return 0;
}

static int32_t use_another(host *h) {
    (void)h;
    check_solves_and_destroy(springs());
    return 0;
}

TEST(a_solve_survives_what_its_callbacks_call) {
    int32_t (*const acts[])(host *) = {call_back_in, use_another};
    for (int trial = 0; trial < 2 * KINDS; trial++) {
        host h;
        double x[N];
        CHECK_OK(solve_with(&h, (kind)(trial / 2), acts[trial % 2], x));
        check_forces(x);
        check_solves_and_destroy(h.solver);
    }
}

static int32_t destroy_twice(host *h) {
    stickslip_destroy(h->solver);
    stickslip_destroy(h->solver);
    return 0;
}

/* Valgrind sees whether the handle is freed, and no sooner than it may be. */
TEST(a_callback_may_destroy_its_solver) {
    for (kind when = 0; when < KINDS; when++) {
        host h;
        double x[N];
        CHECK(solve_with(&h, when, destroy_twice, x) != STICKSLIP_OK);
        CHECK_EQUAL(h.later_calls, 0);
    }
}

static int32_t give_up(host *h) {
    (void)h;
    return 42;
}

TEST(a_failure_names_its_callback_and_code) {
    const kind kinds[] = {MATVEC, DIAGONAL, ALLREDUCE};
    const char *messages[] = {"matvec returned 42", "diagonal returned 42", "allreduce returned 42"};
    for (int i = 0; i < COUNT(kinds); i++) {
        host h;
        double x[N] = {7};
        CHECK_STATUS(solve_with(&h, kinds[i], give_up, x), STICKSLIP_CALLBACK_FAILED);
        CHECK_MESSAGE(h.solver, messages[i]);
        CHECK(x[0] == 7 && x[3] == 0);
        check_solves_and_destroy(h.solver);
    }
}

TEST(a_message_outlives_calls_that_succeed) {
    stickslip_solver *s = springs(), *other = springs();
    const char *kept = stickslip_last_error(s);
    CHECK_STATUS(stickslip_set_real(s, "tolerence", 0.1), STICKSLIP_INVALID_ARGUMENT);
    CHECK_OK(stickslip_set_real(s, "tolerance", 1e-7));
    CHECK_CONTAINS(kept, "tolerence");
    CHECK(*stickslip_last_error(other) == 0);
    stickslip_destroy(other);
    check_solves_and_destroy(s);
}
