/* Random sequences of calls, good and bad, while the test tracks what the handle should hold. */
#include "fixture.h"

typedef struct {
    fixture f;
    uint64_t seed;
    int limited; /* by products, directions, or a method with no guarantee */
    int papers_method;
} sequence;

static void change_load(sequence *s) {
    double size = pow(10, random_real(&s->seed, -2, 2));
    loading load = {.top = {0, 0, size * random_real(&s->seed, -6e7, 1e7)}};
    for (int axis = 0; axis < 3; axis++) load.end[axis] = size * random_real(&s->seed, -3e7, 3e7);
    brick_set_loading(s->f.p, &load);
}

static void change_law(sequence *s) {
    problem *p = s->f.p;
    p->law = TRESCA + random_below(&s->seed, 4);
    int tresca = p->law == TRESCA || p->law == ORTHOTROPIC_TRESCA,
        bounded = random_below(&s->seed, 4) == 0;
    for (int64_t c = 0; c < p->contacts; c++) {
        p->lower[c] = bounded ? random_real(&s->seed, -1e6, 1e6) : 0;
        for (int t = 0; t < 2; t++) {
            p->mu[t][c] = tresca ? 0 : random_real(&s->seed, 0, 0.8);
            p->cohesion[t][c] = tresca ? random_real(&s->seed, 0, 3e6) : 0;
        }
    }
    update_solver(s->f.solver, p);
}

static void change_options(sequence *s) {
    const char *methods[] = {"pf-normal", "pf-augmented", "kprgp"};
    stickslip_solver *solver = s->f.solver;
    int limit = random_below(&s->seed, 8), method = random_below(&s->seed, 16);
    s->papers_method = method < 3;
    s->limited = limit == 0 || s->papers_method;
    CHECK_OK(stickslip_set_integer(solver, "max_products",
                                   limit == 0 ? 1 + random_below(&s->seed, 20) : 3000));
    CHECK_OK(stickslip_set_integer(solver, "max_directions",
                                   limit == 1 ? 10 + random_below(&s->seed, 20) : 1000));
    CHECK_OK(stickslip_set_integer(solver, "warm_start", random_below(&s->seed, 2)));
    CHECK_OK(stickslip_set_real(solver, "tolerance", pow(10, random_real(&s->seed, -9, -3))));
    CHECK_OK(stickslip_set_string(solver, "method", s->papers_method ? methods[method] : "auto"));
}

/* Scales a contact's rows of B, which changes A, and says so only sometimes. */
static void change_operator(sequence *s) {
    problem *p = s->f.p;
    int contact = random_below(&s->seed, (int)p->contacts), way = random_below(&s->seed, 3);
    double weight = random_real(&s->seed, 0.7, 1.4), *rows = brick_body(p)->b.value + 3 * contact;
    for (int k = 0; k < 3; k++) rows[k] = copysign(weight, rows[k]);
    body_diagonal(brick_body(p), p->n, p->diagonal);
    change_load(s);
    if (way == 0) CHECK_OK(stickslip_forget_operator(s->f.solver));
    if (way == 1)
        CHECK_OK(stickslip_set_operator(s->f.solver, problem_matvec, problem_diagonal, p));
}

static void make_bad_calls(sequence *s) {
    double *bad = filled(s->f.p->n, NAN);
    CHECK(stickslip_set_coulomb(s->f.solver, bad, NULL) < 0);
    CHECK(stickslip_set_real(s->f.solver, "tolerance", -1) < 0);
    CHECK(stickslip_solve(s->f.solver, bad, s->f.x) < 0);
    free(bad);
}

static void solve(sequence *s) {
    int32_t status = SOLVE(s->f.solver, s->f.p, s->f.x);
    if (s->papers_method && s->f.p->law > COULOMB && status == STICKSLIP_UNSUPPORTED) return;
    if (status < 0 || (status > 0 && !s->limited))
        fail(__FILE__, __LINE__, "%s", stickslip_last_error(s->f.solver));
}

static void start_and_give_up(sequence *s) {
    fixture f = s->f;
    double *v = reals(f.p->n), *av = reals(f.p->n);
    int32_t request = STICKSLIP_MULTIPLY,
            status = stickslip_begin(f.solver, f.p->b, f.x, f.p->diagonal);
    for (int left = random_below(&s->seed, 25);
         left > 0 && !status && request == STICKSLIP_MULTIPLY; left--) {
        status = stickslip_advance(f.solver, v, av, f.x, &request);
        problem_matvec(f.p, f.p->n, v, av);
    }
    if (!status && request == STICKSLIP_DONE)
        CHECK_AT_MOST(problem_residual(f.p, f.x, NULL), real_result(f.solver, "tolerance") + 1e-13);
    if (random_below(&s->seed, 2))
        CHECK_OK(stickslip_abandon(f.solver));
    else
        solve(s);
    free(v), free(av);
}

TEST(random_calls_never_give_a_wrong_answer) {
    void (*const actions[])(sequence *) = {change_load,     change_law,     change_options,
                                           change_operator, make_bad_calls, start_and_give_up,
                                           solve,           solve,          solve};
    for (int seed = 0; seed < seed_count(30, 1); seed++) {
        sequence s = {set_up(steel_brick_problem(2 + seed % 2, 0.4)), seed, 0, 0};
        for (int call = 0; call < 60; call++) {
            describe("seed %d, call %d", seed, call);
            actions[random_below(&s.seed, COUNT(actions))](&s);
        }
        tear_down(s.f);
    }
}
