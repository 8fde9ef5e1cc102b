/* One handle over many solves: warm starts, recycled directions, and changes between steps. */
#include "fixture.h"

static fixture warm(problem *p) {
    fixture f = set_up(p);
    CHECK_OK(stickslip_set_integer(f.solver, "warm_start", 1));
    return f;
}

LARGE_TEST(twenty_steps_take_at_most_230_products) {
    fixture f = warm(steel_brick_problem(12, 0.3));
    int64_t products = 0;
    for (int step = 0; step < LOAD_STEPS; step++) {
        describe("step %d", step);
        brick_set_load_step(f.p, step);
        CHECK_SOLVES(f.solver, f.p, f.x);
        products += f.p->products;
    }
    printf("20 steps: %d products\n", (int)products);
    CHECK_AT_MOST(products, 230);
    tear_down(f);
}

TEST(a_start_at_the_solution_takes_at_most_two_products) {
    FOR_BOTH_LAWS (mu) {
        fixture f = warm(small_brick(mu));
        free(f.x);
        f.x = SOLUTION(f.p);
        for (int again = 0; again < 2; again++) {
            CHECK_FIXTURE(f);
            CHECK_AT_MOST(f.p->products, 2);
        }
        tear_down(f);
    }
}

TEST(a_cold_start_does_not_read_x) {
    fixture f = set_up(small_brick(0.4));
    double *from_zero = SOLUTION(f.p);
    for (int64_t i = 0; i < f.p->n; i++) f.x[i] = NAN;
    CHECK_FIXTURE(f);
    CHECK(same_bits(f.p->n, f.x, from_zero));
    free(from_zero);
    tear_down(f);
}

TEST(a_bad_warm_start_does_little_harm) {
    const double sizes[] = {1e-20, 1, 1e6, 1e9, 1e20};
    FOR_BOTH_LAWS (mu)
        for (int s = 0; s < COUNT(sizes); s++) {
            describe("mu = %g, start of size %g", mu, sizes[s]);
            fixture f = warm(small_brick(mu));
            uint64_t seed = s;
            for (int64_t i = 0; i < f.p->n; i++) f.x[i] = sizes[s] * random_real(&seed, -1, 1);
            CHECK_FIXTURE(f);
            CHECK_AT_MOST(f.p->products, 26);
            tear_down(f);
        }
}

TEST(directions_outlive_changes_of_load_bounds_and_friction) {
    fixture f = warm(steel_brick_problem(small_run() ? 2 : 6, 0.3));
    int64_t cold = 0, recycled = 0;
    CHECK_FIXTURE(f);
    for (int step = 1; step <= 8; step++) {
        describe("step %d", step);
        brick_set_load_step(f.p, step);
        brick_set_law(f.p, step % 4 == 0 ? BRICK_TRESCA : 0.3 + 0.02 * step);
        for (int64_t c = 0; c < f.p->contacts; c++) f.p->lower[c] = -1e3 * step;
        free(SOLUTION(f.p));
        cold += f.p->products;
        CHECK_FIXTURE(f);
        recycled += f.p->products;
    }
    CHECK_AT_MOST(recycled, 0.7 * cold);
    tear_down(f);
}

static double softened_young;
static double softened_everywhere(const double centre[3]) { return softened_young + 0 * centre[0]; }
static double softened_locally(const double centre[3]) {
    return centre[0] > 2.4 ? softened_young : 2.119e11;
}

TEST(a_changed_stiffness_is_noticed) {
    const double factors[] = {0.9999, 0.99, 0.5, 0.01, 3};
    for (int trial = 0; trial < 4 * COUNT(factors); trial += small_run() ? 7 : 1) {
        int local = trial % 2, announced = trial / 2 % 2;
        describe("factor %g, local %d, announced %d", factors[trial / 4], local, announced);
        fixture f = warm(small_brick(0.4));
        CHECK_FIXTURE(f);

        mesh m = brick_body(f.p)->mesh;
        softened_young = 2.119e11 * factors[trial / 4];
        m.young = local ? softened_locally : softened_everywhere;
        problem *changed = brick_problem(m), old = *f.p;
        problem_set_coulomb(changed, 0.4, 0);
        double *expected = SOLUTION(changed);
        int64_t cold = changed->products;
        *f.p = *changed; /* behind the same context pointer */
        *changed = old;

        if (announced) CHECK_OK(stickslip_forget_operator(f.solver));
        CHECK_SOLVES(f.solver, f.p, f.x);
        CHECK_AT_MOST(relative_error(f.p->n, f.x, expected), 1e-4);
        CHECK_AT_MOST(f.p->products, 1.25 * cold + 3);
        free(expected);
        problem_destroy(changed);
        tear_down(f);
    }
}

/* A fixed list of candidates, with a huge gap on those that the search has dropped. */
TEST(contacts_come_and_go_within_one_handle) {
    fixture f = warm(small_brick(0.4));
    int64_t m = f.p->contacts, *list = allocate(m, sizeof *list);
    double *b = copy_of(f.p->n, f.p->b);
    for (int step = 0; step < 6; step++) {
        describe("step %d", step);
        int64_t active = 0;
        for (int64_t c = 0; c < m; c++) {
            int found = c >= step * m / 10 && c < (step + 5) * m / 10;
            f.p->b[3 * c] = found ? b[3 * c] : -1e20;
            if (found) list[active++] = c;
        }
        CHECK_SOLVES(f.solver, f.p, f.x);
        CHECK_AT_MOST(f.p->products, 21);
        problem *listed = problem_selected(f.p, active, list, 3, STICKSLIP_INTERLEAVED);
        double *x = SOLUTION(listed), *expected = forces_on_base(listed, x);
        CHECK_AT_MOST(relative_error(f.p->n, f.x, expected), 1e-4);
        free(x), free(expected);
        problem_destroy(listed);
    }
    free(list), free(b);
    tear_down(f);
}

/* Friction works on each step's own slip while the end is swung round twice. */
TEST(a_cyclic_history_with_a_full_memory) {
    fixture f = warm(small_brick(0.3));
    CHECK_OK(stickslip_set_integer(f.solver, "max_directions", 40));
    double *slid = reals(f.p->n), *gradient = reals(f.p->n);
    for (int step = 0; step < (small_run() ? 6 : 48); step++) {
        describe("step %d", step);
        double angle = step * acos(-1) / 12;
        loading load = {.top = {0, 0, -6e7},
                        .end = {3e7 * cos(angle), 2e7 * sin(angle), 3e7 * cos(angle)}};
        brick_set_loading(f.p, &load);
        for (int64_t i = 0; i < f.p->n; i++) f.p->b[i] -= slid[i];
        CHECK_SOLVES(f.solver, f.p, f.x);
        CHECK_AT_MOST(f.p->products, 22);
        problem_gradient(f.p, f.x, NULL, gradient);
        for (int64_t i = 0; i < f.p->n; i++) slid[i] -= i % 3 ? gradient[i] : 0;
    }
    free(slid), free(gradient);
    tear_down(f);
}
