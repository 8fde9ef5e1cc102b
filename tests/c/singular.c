/* Contacts that are listed twice, or that sit on a clamped node. */
#include "fixture.h"

TEST(every_contact_listed_twice) {
    FOR_BOTH_LAWS (mu)
        for (int assembled = 0; assembled < 2; assembled++) {
            describe("mu = %g, assembled %d", mu, assembled);
            problem *brick = small_brick(mu);
            int64_t m = brick->contacts, *list = allocate(2 * m, sizeof *list);
            for (int64_t c = 0; c < 2 * m; c++) list[c] = c % m;
            problem *twice = problem_selected(brick, 2 * m, list, 3, STICKSLIP_INTERLEAVED);
            for (int64_t c = 0; c < 2 * m; c++) twice->cohesion[0][c] /= 2;
            if (assembled) {
                problem_assemble(twice);
                for (int64_t e = 0; e < twice->a.entries; e++)
                    if (twice->a.row[e] == twice->a.column[e])
                        twice->diagonal[twice->a.row[e]] = twice->a.value[e];
            }
            fixture f = {twice, assembled ? matrix_solver_for(twice) : solver_for(twice),
                         reals(twice->n)};
            CHECK_FIXTURE(f);
            CHECK_AT_MOST(twice->products, USUAL_PRODUCTS);
            double *summed = forces_on_base(twice, f.x), *once = SOLUTION(brick);
            CHECK_AT_MOST(relative_error(brick->n, summed, once), 1e-4);
            free(list), free(summed), free(once);
            tear_down(f);
            problem_destroy(brick);
        }
}

/* The search found a node twice, with different gaps: the nearer obstacle takes the whole force. */
TEST(twins_with_different_gaps) {
    problem *brick = small_brick(0.4);
    int64_t m = brick->contacts, *list = allocate(2 * m, sizeof *list);
    for (int64_t c = 0; c < 2 * m; c++) list[c] = c % m;
    problem *twice = problem_selected(brick, 2 * m, list, 3, STICKSLIP_INTERLEAVED);
    for (int64_t c = m; c < 2 * m; c++) twice->b[3 * c] -= 1e-6;
    double *once = SOLUTION(brick), *x = SOLUTION(twice);
    CHECK_AT_MOST(twice->products, 60);
    CHECK_AT_MOST(relative_error(brick->n, x, once), 1e-4);
    free(list), free(once), free(x);
    problem_destroy(twice), problem_destroy(brick);
}

enum { CLAMPED = 13 };

static problem *with_clamped_contact(const problem *brick) {
    int64_t *list = allocate(brick->contacts + 1, sizeof *list);
    for (int64_t c = 0; c <= brick->contacts; c++) list[c] = c == CLAMPED ? -1 : c - (c > CLAMPED);
    problem *p = problem_selected(brick, brick->contacts + 1, list, 3, STICKSLIP_INTERLEAVED);
    free(list);
    return p;
}

TEST(a_clamped_contact_that_does_not_penetrate_changes_nothing) {
    const double rows[][2] = {{0, 0}, {-1e-4, 0}, {-1e-4, 1e-4}, {0, 1e-4}}; /* its b_n and b_t1 */
    FOR_BOTH_LAWS (mu)
        for (int r = 0; r < COUNT(rows); r++) {
            describe("mu = %g, b = (%g, %g, 0)", mu, rows[r][0], rows[r][1]);
            problem *brick = small_brick(mu);
            fixture f = set_up(with_clamped_contact(brick));
            memcpy(f.p->b + 3 * CLAMPED, rows[r], sizeof rows[r]);
            CHECK_FIXTURE(f);
            CHECK_AT_MOST(f.p->products, 29);
            double *others = forces_on_base(f.p, f.x), *expected = SOLUTION(brick);
            CHECK_AT_MOST(relative_error(brick->n, others, expected), 1e-5);
            if (rows[r][0] < 0) CHECK_EQUAL(f.x[3 * CLAMPED], 0);
            if (rows[r][1] > 0)
                CHECK_CLOSE(f.x[3 * CLAMPED + 1],
                            problem_slip_bound(f.p, CLAMPED, 0, f.x[3 * CLAMPED]), 1e-5);
            free(others), free(expected);
            tear_down(f);
            problem_destroy(brick);
        }
}

TEST(a_clamped_contact_that_penetrates_is_named) {
    FOR_BOTH_LAWS (mu)
        for (int trial = 0; trial < 4; trial++) {
            int base = trial % 2, with_diagonal = trial / 2;
            describe("mu = %g, index base %d, diagonal %d", mu, base, with_diagonal);
            problem *brick = small_brick(mu);
            fixture f = set_up(with_clamped_contact(brick));
            if (!with_diagonal)
                CHECK_OK(stickslip_set_operator(f.solver, problem_matvec, NULL, f.p));
            CHECK_OK(stickslip_set_integer(f.solver, "index_base", base));
            f.p->b[3 * CLAMPED] = 1e-4;
            CHECK_STATUS(SOLVE(f.solver, f.p, f.x), STICKSLIP_NO_SOLUTION);
            CHECK_MESSAGE(f.solver, base ? "contact 14" : "contact 13");
            f.p->b[3 * CLAMPED] = 0;
            CHECK_OK(stickslip_solve(f.solver, f.p->b, f.x));
            tear_down(f);
            problem_destroy(brick);
        }
}

/* On a plane of symmetry only one tangent is clamped. */
TEST(contacts_with_one_clamped_tangent) {
    FOR_BOTH_LAWS (mu) {
        problem *p = small_brick(mu);
        body *solid = brick_body(p);
        for (int64_t c = 0; c < p->contacts; c += solid->mesh.cells[1] + 1)
            solid->b.value[3 * c + 2] = 0;
        body_diagonal(solid, p->n, p->diagonal);
        brick_set_loading(p, &STEEL_BRICK_LOADING);
        free(SOLUTION(p));
        CHECK_AT_MOST(p->products, 24);
        problem_destroy(p);
    }
}

/* One more contact, on the far side of contact 7's node. */
static void multiply_with_vice(void *model, const double *x, double *y) {
    const problem *brick = model;
    double *summed = copy_of(brick->n, x);
    for (int j = 0; j < 3; j++) summed[21 + j] += (j ? 1 : -1) * x[brick->n + j];
    brick->multiply(brick->model, summed, y);
    for (int j = 0; j < 3; j++) y[brick->n + j] = (j ? 1 : -1) * y[21 + j];
    free(summed);
}

TEST(a_node_between_two_obstacles_that_overlap_has_no_solution) {
    problem *brick = small_brick(0.4), *p = problem_create(brick->contacts + 1, 3, 0, STICKSLIP_INTERLEAVED);
    p->model = brick, p->multiply = multiply_with_vice;
    for (int64_t i = 0; i < p->n; i++) {
        int64_t from = i < brick->n ? i : 21 + i - brick->n;
        p->diagonal[i] = brick->diagonal[from];
        p->b[i] = i == brick->n ? 1e-5 - brick->b[from] : brick->b[from];
    }
    problem_set_coulomb(p, 0.4, 0);
    fixture f = set_up(p);
    CHECK_STATUS(SOLVE(f.solver, p, f.x), STICKSLIP_NO_SOLUTION);
    CHECK_AT_MOST(p->products, 26);
    tear_down(f);
    problem_destroy(brick);
}

static void multiply_between_walls(void *model, const double *x, double *y) {
    (void)model;
    for (int i = 0; i < 4; i++) y[i] = x[i] - x[(i + 2) % 4];
}

/* Here the forces run away so fast that they could swallow b in the residual's rounding. */
TEST(one_node_between_two_walls_has_no_solution) {
    for (int push = -3; push <= 3; push++) {
        describe("b = (%d, 0, %d, 0)", push, 1 - push);
        problem *p = problem_create(2, 2, 0, STICKSLIP_INTERLEAVED);
        p->multiply = multiply_between_walls;
        p->b[0] = push, p->b[2] = 1 - push;
        for (int i = 0; i < 4; i++) p->diagonal[i] = 1;
        fixture f = set_up(p);
        CHECK_STATUS(SOLVE(f.solver, p, f.x), STICKSLIP_NO_SOLUTION);
        tear_down(f);
    }
}
