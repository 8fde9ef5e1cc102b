/* PF's iterates on the reference problems, read from its log. */
#include "methods.h"

enum { MOST_ITERATIONS = 100 };

typedef struct {
    int iterations;
    struct {
        double sigma, alpha, sum, least, count; /* of the products nu z */
    } step[MOST_ITERATIONS];
} history;

static void read_line(void *context, const char *line) {
    history *h = context;
    const char *parameters = strstr(line, "sigma");
    double nu, z;
    if (parameters && CHECK(h->iterations < MOST_ITERATIONS)) {
        int k = h->iterations++;
        CHECK_EQUAL(sscanf(parameters, "sigma %lf alpha %lf", &h->step[k].sigma, &h->step[k].alpha), 2);
        h->step[k].least = INFINITY;
    } else if (sscanf(line, "bound %*d %lf %lf", &nu, &z) == 2 || sscanf(line, "disk %*d %lf %lf", &nu, &z) == 2) {
        int k = h->iterations - 1;
        CHECK(nu > 0 && z > 0);
        h->step[k].sum += nu * z, h->step[k].count++, h->step[k].least = fmin(h->step[k].least, nu * z);
    }
}

static history follow(problem *p, int inner, const char *precision) {
    history h = {0};
    stickslip_solver *solver = variant_solver(p, &VARIANTS[inner], precision);
    double *x = reals(p->n);
    CHECK_OK(stickslip_set_log(solver, read_line, &h));
    CHECK_OK(stickslip_set_integer(solver, "pf_log_iterates", 1));
    CHECK_OK(stickslip_set_string(solver, "pf_inner_precision", precision));
    CHECK_OK(stickslip_set_real(solver, "paper_epsilon", 1e-11));
    CHECK_SOLVES(solver, p, x);
    CHECK(h.iterations > 5);
    free(x);
    stickslip_destroy(solver);
    return h;
}

static problem *example(int which) {
    return which == 0 ? chord_problem(64) : steel_brick_problem(small_run() ? 1 : 4, which == 1 ? BRICK_TRESCA : 0.4);
}

/* The log gives sigma and alpha to four digits. */
TEST(iterates_stay_centred_and_theta_falls) {
    for (int trial = 0; trial < 6; trial++) {
        problem *p = example(trial / 2);
        history h = follow(p, trial % 2, "adaptive");
        for (int k = 0; k < h.iterations; k++) {
            CHECK_EQUAL(h.step[k].count, 2 * p->contacts);
            CHECK_AT_MOST(0.001 * h.step[k].sum / h.step[k].count, h.step[k].least);
            double fall = 0.999 * h.step[k].alpha * 0.1 * (1 - h.step[k].sigma);
            if (k > 0) CHECK_AT_MOST(h.step[k].sum, (1 - fall) * h.step[k - 1].sum);
        }
        problem_destroy(p);
    }
}

TEST(with_exact_solves_both_inner_solvers_take_the_same_steps) {
    for (int which = 0; which < 3; which++) {
        problem *p = example(which);
        history normal = follow(p, 0, "fixed"), augmented = follow(p, 1, "fixed");
        CHECK_EQUAL(normal.iterations, augmented.iterations);
        for (int k = 0; k < normal.iterations; k++) {
            CHECK_CLOSE(normal.step[k].alpha, augmented.step[k].alpha, 2e-3);
            CHECK_CLOSE(normal.step[k].sum, augmented.step[k].sum, 1e-3);
        }
        problem_destroy(p);
    }
}
