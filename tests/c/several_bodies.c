/* Contact between deformable bodies: a stack of equal blocks on a floor, all of them floating. */
#include "fixture.h"

static const double BLOCK_WEIGHT = 3e5;

typedef struct {
    body *block;
    triplets b;
    double *work;
} stack;

static void solve_blocks(stack *s) {
    for (int64_t first = 0; first < s->b.columns; first += s->block->dofs)
        body_solve(s->block, s->block->dofs, s->work + first, s->work + first);
}

static void multiply(void *model, const double *x, double *y) {
    stack *s = model;
    triplets_multiply_transposed(&s->b, x, s->work);
    solve_blocks(s);
    triplets_multiply(&s->b, s->work, y);
}

static void destroy(void *model) {
    stack *s = model;
    body_destroy(s->block);
    triplets_destroy(&s->b);
    free(s->work), free(s);
}

/* Each bottom node meets the top node under it. A bonded joint has free unknowns instead, as in
 * FETI. */
static problem *stack_problem(int blocks, int bonded_joints, double slope) {
    mesh m = steel_brick(small_run() ? 1 : 3);
    m.clamped = 0;
    m.size[2] = 0.5;
    stack *s = allocate(1, sizeof *s);
    const body *block = s->block = body_create(m);
    int64_t rows = block->b.rows, dofs = block->dofs;
    problem *p =
        problem_create((blocks - bonded_joints) * block->contacts, 3, bonded_joints * rows, 0);
    p->model = s, p->multiply = multiply, p->destroy = destroy;
    s->b = triplets_create(p->n, blocks * dofs, 2 * p->n);
    s->work = reals(blocks * dofs);
    for (int64_t i = 0; i < p->n; i++) {
        int64_t level = i / rows, dof = block->b.column[i % rows], above = dof + 3 * m.cells[2];
        triplets_add(&s->b, i, level * dofs + dof, block->b.value[i % rows]);
        if (level > 0)
            triplets_add(&s->b, i, (level - 1) * dofs + above, -block->b.value[i % rows]);
        p->diagonal[i] = (level > 0 ? 2 : 1) / block->stiffness_diagonal[dof];
    }

    double *modes = reals(6 * dofs), *f = reals(dofs), down = BLOCK_WEIGHT / 1.5;
    mesh_rigid_modes(&m, modes);
    mesh_load(&m, &(loading){.weight = {slope * down, 0, -down}}, f);
    p->g = triplets_create(6 * blocks, p->n, 6 * s->b.entries);
    p->e = reals(6 * blocks);
    for (int64_t e = 0; e < s->b.entries; e++)
        for (int r = 0; r < 6; r++)
            triplets_add(&p->g, 6 * (s->b.column[e] / dofs) + r, s->b.row[e],
                         s->b.value[e] * modes[r * dofs + s->b.column[e] % dofs]);
    for (int64_t i = 0; i < blocks * dofs; i++) {
        s->work[i] = f[i % dofs];
        for (int r = 0; r < 6; r++)
            p->e[6 * (i / dofs) + r] += modes[r * dofs + i % dofs] * f[i % dofs];
    }
    solve_blocks(s);
    triplets_multiply(&s->b, s->work, p->b);
    free(modes), free(f);
    problem_set_coulomb(p, 0.4, 0);
    return p;
}

/* Each joint carries the blocks above it. */
static void check_stack(int blocks, int bonded_joints, double slope) {
    describe("%d blocks, %d bonded, slope %g", blocks, bonded_joints, slope);
    problem *p = stack_problem(blocks, bonded_joints, slope);
    double *x = SOLUTION(p);
    CHECK_AT_MOST(p->products, 70);
    for (int level = 0; level < blocks; level++) {
        double sum[3] = {0}, carried = (blocks - level) * BLOCK_WEIGHT;
        for (int64_t i = 0; i < p->n / blocks; i++) sum[i % 3] += x[level * (p->n / blocks) + i];
        CHECK_AT_MOST(relative_error(3, sum, (double[]){carried, slope * carried, 0}), 1e-4);
    }
    free(x);
    problem_destroy(p);
}

TEST(a_stack_stands) {
    for (int blocks = 2; blocks <= (small_run() ? 2 : 16); blocks *= 2) {
        check_stack(blocks, 0, 0);
        check_stack(blocks, 0, 0.25);
    }
}

TEST(a_body_torn_into_subdomains) { check_stack(small_run() ? 3 : 8, small_run() ? 2 : 7, 0.25); }

TEST(one_smooth_joint_lets_the_blocks_above_it_slide) {
    fixture f = set_up(stack_problem(4, 0, 0.25));
    for (int64_t c = f.p->contacts / 2; c < 3 * f.p->contacts / 4; c++) f.p->mu[0][c] = 0.2;
    update_solver(f.solver, f.p);
    CHECK_STATUS(SOLVE(f.solver, f.p, f.x), STICKSLIP_NO_SOLUTION);
    CHECK_AT_MOST(f.p->products, 2);
    tear_down(f);
}

TEST(equalities_in_any_units) {
    problem *si = stack_problem(2, 0, 0.25);
    double *expected = SOLUTION(si);
    for (int trial = 0; trial < 4; trial++) {
        double length = trial % 2 ? 1e20 : 1e-20, force = trial / 2 ? 1e20 : 1e-20;
        describe("lengths times %g, forces times %g", length, force);
        problem *p = problem_scaled(si, length, force);
        p->g = triplets_create(si->g.rows, p->n, si->g.entries);
        p->e = reals(si->g.rows);
        for (int64_t e = 0; e < si->g.entries; e++) /* moments have a length in them */
            triplets_add(&p->g, si->g.row[e], si->g.column[e],
                         si->g.value[e] * (si->g.row[e] % 6 < 3 ? 1 : length));
        for (int r = 0; r < si->g.rows; r++) p->e[r] = si->e[r] * force * (r % 6 < 3 ? 1 : length);
        double *x = SOLUTION(p);
        for (int64_t i = 0; i < p->n; i++) x[i] /= force;
        CHECK_AT_MOST(relative_error(p->n, x, expected), 1e-4);
        CHECK_NEAR(p->products, si->products, 3);
        free(x);
        problem_destroy(p);
    }
    free(expected);
    problem_destroy(si);
}

TEST(gaps_of_1e20_under_a_floating_body) {
    problem *p = stack_problem(2, 0, 0.1);
    for (int64_t c = 1; c < p->contacts; c += 5) p->b[3 * c] -= 1;
    double *expected = SOLUTION(p);
    int64_t products = p->products;
    for (int64_t c = 1; c < p->contacts; c += 5) p->b[3 * c] = -1e20;
    double *x = SOLUTION(p);
    CHECK_AT_MOST(relative_error(p->n, x, expected), 1e-4);
    CHECK_AT_MOST(p->products, products + 5);
    CHECK_AT_MOST(p->products, 35);
    free(expected), free(x);
    problem_destroy(p);
}
