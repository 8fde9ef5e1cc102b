/* Two awkward things at once: each model in each setting must give the forces of a plain solve. */
#include "fixture.h"

enum { FAR_GAPS, RUBBER, PLATE, TIED, PRELOADED, ROUGH, FLOATING, MODELS };
enum {
    NO_DIAGONAL,
    DIAGONAL_TOO_LARGE,
    DIAGONAL_TOO_SMALL,
    TEN_DIRECTIONS,
    ASSEMBLED,
    FROM_OTHER_LOAD,
    SETTINGS
};

static problem *model(int kind, double mu) {
    int k = small_run() ? 2 : 4;
    mesh m = kind == RUBBER  ? steel_beside_rubber(k)
             : kind == PLATE ? thin_plate(k)
                             : steel_brick(k);
    m.clamped = kind != FLOATING;
    problem *p = brick_problem(m);
    if (kind == FLOATING) brick_set_loading(p, &(loading){.top = {5e6, 3e6, -6e7}});
    brick_set_law(p, kind == ROUGH && mu > 0 ? 3 : mu);
    for (int64_t c = 0; c < p->contacts; c += 3) {
        if (kind == FAR_GAPS) p->b[3 * c] = -1e20;
        if (kind == TIED) p->lower[c] = -1e30, p->cohesion[0][c] = 1e30;
        if (kind == PRELOADED) p->lower[c] = 3e6;
    }
    return p;
}

static stickslip_solver *solver_in(int setting, problem *p, double *x) {
    double factor = setting == DIAGONAL_TOO_LARGE ? 1e9 : setting == DIAGONAL_TOO_SMALL ? 1e-9 : 1;
    for (int64_t i = 0; i < p->n; i++) p->diagonal[i] *= factor;
    if (setting == ASSEMBLED) problem_assemble(p);
    stickslip_solver *solver = setting == ASSEMBLED ? matrix_solver_for(p) : solver_for(p);
    CHECK_OK(stickslip_set_integer(solver, "max_products", 20000));
    if (setting == NO_DIAGONAL) CHECK_OK(stickslip_set_operator(solver, problem_matvec, NULL, p));
    if (setting == TEN_DIRECTIONS) CHECK_OK(stickslip_set_integer(solver, "max_directions", 10));
    if (setting == FROM_OTHER_LOAD) {
        double *other = copy_of(p->n, p->b);
        for (int64_t i = 0; i < p->n; i++) other[i] *= i % 3 ? -100 : 100;
        CHECK_OK(stickslip_solve(solver, other, x));
        CHECK_OK(stickslip_set_integer(solver, "warm_start", 1));
        free(other);
    }
    return solver;
}

TEST(each_model_in_each_setting) {
    FOR_BOTH_LAWS (mu)
        for (int trial = 0; trial < MODELS * SETTINGS; trial += small_run() ? 7 : 1) {
            int kind = trial / SETTINGS, setting = (kind + trial) % SETTINGS;
            describe("mu = %g, model %d, setting %d", mu, kind, setting);
            problem *p = model(kind, mu);
            double *expected = SOLUTION_TO(p, 1e-8), *x = reals(p->n);
            fixture f = {p, solver_in(setting, p, x), x};
            /* Without a usable diagonal, the library measures in one of its own. */
            if (setting == TEN_DIRECTIONS || setting == FROM_OTHER_LOAD)
                CHECK_SOLVES(f.solver, p, x);
            else
                CHECK_OK(stickslip_solve(f.solver, p->b, x));
            CHECK_AT_MOST(relative_error(p->n, x, expected), 1e-4);
            free(expected);
            tear_down(f);
        }
}
