/* The host's traps, rounding, flush-to-zero and flags: ours inside, and theirs everywhere else. */
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "reference.h"
#include "solving.h"

#ifdef __x86_64__
#include <xmmintrin.h>
enum { FLUSH = 0x8040 };
static unsigned flushing(void) { return _mm_getcsr() & FLUSH; }
static void start_flushing(void) { _mm_setcsr(_mm_getcsr() | FLUSH); }
#elif defined __aarch64__
enum { FLUSH = 1 << 24 };
static unsigned flushing(void) { return __builtin_aarch64_get_fpcr() & FLUSH; }
static void start_flushing(void) { __builtin_aarch64_set_fpcr(__builtin_aarch64_get_fpcr() | FLUSH); }
#endif

#ifdef _WIN32
static void start_trapping(void) { _MM_SET_EXCEPTION_MASK(_MM_MASK_DENORM | _MM_MASK_UNDERFLOW | _MM_MASK_INEXACT); }

/* MinGW's fesetenv leaves MXCSR as it is. */
typedef struct {
    fenv_t x87;
    unsigned sse;
} state;
static void save(state *s) { fegetenv(&s->x87), s->sse = _mm_getcsr(); }
static void restore(const state *s) { fesetenv(&s->x87), _mm_setcsr(s->sse); }
static void restore_default(void) { fesetenv(FE_DFL_ENV), _mm_setcsr(_MM_MASK_MASK); }
#else
static void start_trapping(void) { feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW); }

typedef fenv_t state;
static void save(state *s) { fegetenv(s); }
static void restore(const state *s) { fesetenv(s); }
static void restore_default(void) { fesetenv(FE_DFL_ENV); }
#endif

/* Arithmetic shows the rounding in force; fegetround reads only the x87 unit's. */
static int rounds_up(void) {
    state before;
    save(&before);
    volatile double one = 1, sum = one + 1e-30;
    restore(&before);
    return sum > 1;
}

static void become_an_odd_host(void) {
    feclearexcept(FE_ALL_EXCEPT);
    fesetround(FE_UPWARD);
    start_flushing();
    start_trapping();
}

static int is_odd_host(void) { return !fetestexcept(FE_ALL_EXCEPT) && rounds_up() && flushing() == FLUSH; }

static int callbacks_in_another_state;

/* Multiplies in the default state, so that only the library could change the bits. */
static int32_t neutral_matvec(void *context, int64_t n, const double *x, double *y) {
    callbacks_in_another_state += !is_odd_host();
    state host;
    save(&host);
    restore_default();
    problem_matvec(context, n, x, y);
    restore(&host);
    return 0;
}

static void watch(void *context, const char *line) {
    (void)context, (void)line;
    callbacks_in_another_state += !is_odd_host();
}

static void check_odd_host(stickslip_diagonal_fn diagonal) {
    problem *p = steel_brick_problem(2, 0.4);
    double *plain = reals(p->n), *x = reals(p->n);
    stickslip_solver *s = solver_for(p);
    CHECK_OK(stickslip_set_operator(s, problem_matvec, diagonal, p));
    CHECK_OK(stickslip_solve(s, p->b, plain));
    stickslip_destroy(s);

    s = solver_for(p);
    CHECK_OK(stickslip_set_operator(s, neutral_matvec, diagonal, p));
    CHECK_OK(stickslip_set_log(s, watch, NULL));

    callbacks_in_another_state = 0;
    become_an_odd_host();
    const int32_t solved = stickslip_solve(s, p->b, x);
    const int kept_by_solve = is_odd_host();
    /* Comparing a NaN with its bounds would trap. */
    const int32_t refused = stickslip_set_real(s, "tolerance", __builtin_nans(""));
    const int kept_by_refusal = is_odd_host();
    restore_default();

    CHECK_OK(solved);
    CHECK_STATUS(refused, STICKSLIP_INVALID_ARGUMENT);
    CHECK(kept_by_solve && kept_by_refusal);
    CHECK_EQUAL(callbacks_in_another_state, 0);
    CHECK(memcmp(x, plain, (size_t)p->n * sizeof *x) == 0);
    stickslip_destroy(s);
    problem_destroy(p);
    free(plain);
    free(x);
}

TEST(the_hosts_state_changes_no_bit_and_is_kept) { check_odd_host(problem_diagonal); }

/* Estimating the scales takes logarithms, which MinGW computes on the x87 unit. */
TEST(the_same_without_a_diagonal) { check_odd_host(NULL); }

static int32_t divide_by_zero(void *context, int64_t iteration, int64_t products, double residual) {
    (void)context, (void)products, (void)residual;
    volatile double zero = 0;
    if (iteration == 1) zero = 1 / zero;
    return 0;
}

TEST(a_flag_that_a_callback_raises_reaches_the_host) {
    problem *p = steel_brick_problem(2, 0.4);
    double *x = calloc((size_t)p->n, sizeof *x);
    stickslip_solver *s = solver_for(p);
    CHECK_OK(stickslip_set_monitor(s, divide_by_zero, NULL));
    feclearexcept(FE_ALL_EXCEPT);
    CHECK_OK(stickslip_solve(s, p->b, x));
    CHECK_EQUAL(fetestexcept(FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW), FE_DIVBYZERO);
    stickslip_destroy(s);
    problem_destroy(p);
    free(x);
}
