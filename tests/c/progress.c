/* Watching a solve, and ending it early. */
#include "fixture.h"

typedef struct {
    const problem *p;
    int64_t calls, last_iteration, stop_at;
} watcher;

static int32_t watch(void *context, int64_t iteration, int64_t products, double residual) {
    watcher *w = context;
    if (w->calls++ > 0) CHECK_EQUAL(iteration, w->last_iteration + 1);
    CHECK_EQUAL(products, w->p->products);
    CHECK(residual >= 0 && isfinite(residual));
    w->last_iteration = iteration;
    return w->calls == w->stop_at;
}

static void count_line(void *context, const char *line) {
    CHECK(!strchr(line, '\n') && strlen(line) <= 120);
    ++*(int64_t *)context;
}

TEST(the_monitor_and_the_log_see_each_iteration_and_change_nothing) {
    fixture f = set_up(small_brick(0.4));
    double *unwatched = SOLUTION(f.p);
    watcher w = {.p = f.p};
    int64_t lines = 0;
    CHECK_OK(stickslip_set_monitor(f.solver, watch, &w));
    CHECK_OK(stickslip_set_log(f.solver, count_line, &lines));
    CHECK_FIXTURE(f);
    CHECK(w.calls > 3 && lines > w.calls);
    CHECK_EQUAL(w.last_iteration, integer_result(f.solver, "iterations"));
    CHECK(same_bits(f.p->n, f.x, unwatched));

    w.calls = lines = 0;
    CHECK_OK(stickslip_set_monitor(f.solver, NULL, NULL));
    CHECK_OK(stickslip_set_log(f.solver, NULL, NULL));
    CHECK_FIXTURE(f);
    CHECK_EQUAL(w.calls + lines, 0);
    free(unwatched);
    tear_down(f);
}

/* An early end leaves a feasible point with its true residual, and a handle that can go on. */
static void check_early_end(fixture f, int32_t expected) {
    CHECK_STATUS(SOLVE(f.solver, f.p, f.x), expected);
    CHECK_CLOSE(real_result(f.solver, "residual"), problem_residual(f.p, f.x, NULL), 1e-6);
}

TEST(the_monitor_can_stop_the_solve) {
    for (int64_t stop_at = 1; stop_at <= 7; stop_at += 3) {
        describe("stop at %d", (int)stop_at);
        fixture f = set_up(small_brick(0.4));
        watcher w = {.p = f.p, .stop_at = stop_at};
        CHECK_OK(stickslip_set_monitor(f.solver, watch, &w));
        check_early_end(f, STICKSLIP_STOPPED);
        CHECK_EQUAL(w.calls, stop_at);
        CHECK_OK(stickslip_set_monitor(f.solver, NULL, NULL));
        CHECK_FIXTURE(f);
        tear_down(f);
    }
}

TEST(the_product_limit_is_never_passed) {
    for (int64_t limit = 1; limit <= 10; limit++) {
        describe("limit %d", (int)limit);
        fixture f = set_up(small_brick(limit % 2 ? 0.4 : BRICK_TRESCA));
        CHECK_OK(stickslip_set_integer(f.solver, "max_products", limit));
        check_early_end(f, STICKSLIP_PRODUCT_LIMIT);
        CHECK_AT_MOST(f.p->products, limit);
        CHECK_OK(stickslip_set_integer(f.solver, "max_products", 1000));
        CHECK_OK(stickslip_set_integer(f.solver, "warm_start", 1));
        CHECK_FIXTURE(f);
        CHECK_AT_MOST(f.p->products, 25);
        tear_down(f);
    }
}

LARGE_TEST(a_tolerance_below_rounding_ends_soon_with_a_good_answer) {
    fixture f = set_up(small_brick(0.4));
    CHECK_OK(stickslip_set_real(f.solver, "tolerance", 1e-17));
    CHECK(SOLVE(f.solver, f.p, f.x) > 0);
    CHECK_AT_MOST(f.p->products, 64);
    CHECK_AT_MOST(problem_residual(f.p, f.x, NULL), 1e-10);
    tear_down(f);
}
