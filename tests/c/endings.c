/* Solves that could go on for ever must end soon, and with the right verdict. */
#include "chain.h"
#include "routes.h"

static part plate(double from, double to, double z, double height, int is_clamped) {
    return (part){.mesh = {{(int)(to - from) / (small_run() ? 6 : 3), 1, 2}, {to - from, 1, height}, steel_brick(1).young, 0.3, is_clamped},
                  .origin = {from, 0, z}};
}

/* A spring with a preload of 1 draws a loose head and nut together over two plates. Only friction
   holds the upper plate, which is pulled by a share of mu. */
static structure *lap_joint(double share) {
    const double mu = 0.2;
    part parts[] = {plate(24, 48, 0, 6, 0), plate(0, 54, 6, 4, 1), plate(18, 72, 10, 4, 0), plate(24, 48, 14, 6, 0)};
    parts[0].load.weight[2] = 1 / 144., parts[3].load.weight[2] = -1 / 144.;
    assembly *bolt = assembly_create(2, 4, parts, 0, mu);
    parts[2].load.weight[0] = share * mu / 216;
    assembly *loaded = assembly_create(2, 4, parts, 0, mu);
    structure *s = structure_of(loaded);
    for (int64_t i = 0; i < s->dofs; i++)
        for (int64_t j = 0; j < s->dofs; j++)
            if (bolt->f[i] * bolt->f[j] != 0) append_entry(&s->k, i, j, 5e9 * (bolt->f[i] * bolt->f[j]));
    assembly_destroy(bolt), assembly_destroy(loaded);
    return s;
}

static int32_t stop_at_150(void *context, int64_t iteration, int64_t products, double residual) {
    (void)context, (void)products, (void)residual;
    return iteration >= 150;
}

TEST(a_joint_beyond_its_friction_limit_ends_within_150_iterations) {
    const double shares[] = {1.2, 0.7, 1.05, 1.5, 3};
    for (int i = 0; i < (small_run() ? 1 : COUNT(shares)); i++) {
        describe("%g of the limit", shares[i]);
        structure *s = lap_joint(shares[i]);
        stickslip_solver *solver = route_solver(s, OWN_FACTOR);
        CHECK_OK(stickslip_set_monitor(solver, stop_at_150, NULL));
        int32_t status = route_solve(solver, s, OWN_FACTOR);
        if (shares[i] < 1) CHECK_OK(status);
        else if (status != STICKSLIP_STALLED) CHECK_STATUS(status, STICKSLIP_NO_SOLUTION);
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}

/* Loose blocks of weight 1 under tilted gravity, in a stack that does not tip. */
static assembly *tilted_stack(int blocks, double tilt) {
    part *list = allocate(blocks, sizeof *list);
    for (int i = 0; i < blocks; i++)
        list[i] = (part){.mesh = {{4, 1, 2}, {2, 1, 1}, steel_brick(1).young, 0.2, 0}, .origin = {0, 0, i}, .load = {.weight = {tilt / 2, 0, -0.5}}};
    assembly *stack = assembly_create(2, blocks, list, 1, 0.5);
    free(list);
    return stack;
}

/* (B R)' x = R' f, for the ways in that have no model. */
static void set_equilibrium(structure *s, int64_t count, const double *modes) {
    s->p->g = triplets_create(count, s->p->n, 0), s->p->e = reals(count);
    for (int64_t mode = 0; mode < count; mode++) {
        triplets_multiply(&s->b, modes + mode * s->dofs, s->x);
        for (int64_t i = 0; i < s->p->n; i++)
            if (s->x[i] != 0) append_entry(&s->p->g, mode, i, s->x[i]);
        for (int64_t dof = 0; dof < s->dofs; dof++) s->p->e[mode] += modes[mode * s->dofs + dof] * s->f[dof];
    }
}

static void check_stack(int blocks, double tilt, route way) {
    describe("%d blocks, a tilt of %g, %s", blocks, tilt, ROUTE_NAMES[way]);
    assembly *a = tilted_stack(blocks, tilt);
    structure *s = structure_of(a);
    int64_t count;
    double *modes = assembly_rigid_modes(a, &count);
    stickslip_solver *solver = blank_solver(s);
    if (way == HOST_SOLVE) CHECK_OK(stickslip_set_rigid_modes(solver, s->dofs, count, modes));
    if (way > HOST_SOLVE) set_equilibrium(s, count, modes);
    CHECK_OK(route_set(solver, s, way));
    CHECK_OK(stickslip_set_real(solver, "tolerance", 1e-3));
    CHECK_OK(route_solve(solver, s, way));
    CHECK_AT_MOST(integer_result(solver, "products"), s->p->n + 50);
    /* Each joint carries the blocks above it. */
    CHECK_CLOSE(problem_sum(s->p, s->x, 0), blocks * (blocks + 1) / 2, 1e-2);
    CHECK_CLOSE(fabs(problem_sum(s->p, s->x, 1)), tilt * blocks * (blocks + 1) / 2, 1e-2);
    stickslip_destroy(solver);
    free(modes);
    structure_destroy(s), assembly_destroy(a);
}

TEST(a_floating_stack_converges_at_a_loose_tolerance) {
    for (int blocks = 2; blocks <= (small_run() ? 2 : 9); blocks++)
        for (route way = 0; way < ROUTES; way++) {
            check_stack(blocks, 0.19, way);
            if (!small_run()) check_stack(blocks, 0.08, way);
        }
}

/* The last node of a chain has a second wall behind it, and the two leave it too little room. */
static void check_overlapping_walls(int nodes, double mu, double load, route way) {
    describe("%d nodes, mu = %g, a load of %g, %s", nodes, mu, load, ROUTE_NAMES[way]);
    structure *s = chain(2, nodes, 2e5, 0.3, 1, 0);
    problem_set_coulomb(s->p, mu, 0);
    for (int node = 0; node < nodes; node++) s->f[2 * node] = load, s->f[2 * node + 1] = 0.1 * load, s->h[2 * node] = 2e-3;
    append_entry(&s->b, 2 * nodes, 2 * nodes - 2, -1), append_entry(&s->b, 2 * nodes + 1, 2 * nodes - 1, 1);
    s->h[2 * nodes] = -2e-3 - 1e-7;
    stickslip_solver *solver = route_solver(s, way);
    CHECK_STATUS(route_solve(solver, s, way), STICKSLIP_NO_SOLUTION);
    stickslip_destroy(solver);
    structure_destroy(s);
}

TEST(two_walls_that_overlap_a_node_have_no_solution_by_any_way) {
    for (int has_friction = small_run(); has_friction < 2; has_friction++)
        for (route way = 0; way < ROUTES; way++) {
            check_overlapping_walls(2, 0.3 * has_friction, 2e3, way);
            if (!small_run()) check_overlapping_walls(7, 0.3 * has_friction, 20, way);
        }
}

LARGE_TEST(a_heavy_load_does_not_hide_the_overlap_from_products) {
    for (int has_friction = 0; has_friction < 2; has_friction++)
        for (route way = 0; way < ASSEMBLED; way++) check_overlapping_walls(7, 0.3 * has_friction, 2e3, way);
}

/* A's eigenvalues are all positive, but one-way coupling, as by heat, makes x' A x negative. */
TEST(an_indefinite_symmetric_part_is_named) {
    for (int is_assembled = 0; is_assembled < 2; is_assembled++) {
        describe("assembled: %d", is_assembled);
        problem *p = problem_create(6, 2, 0, STICKSLIP_INTERLEAVED);
        triplets a = triplets_create(p->n, p->n, 0);
        for (int64_t i = 0; i < p->n; i++) {
            append_entry(&a, i, i, 1 + 0.1 * i);
            if (i % 2) append_entry(&a, i - 1, i, 9);
            p->b[i] = i % 2 ? -1 : 1 + 0.3 * i;
        }
        problem_set_matrix(p, a);
        problem_set_tresca(p, 5);
        fixture f = set_up(p);
        CHECK_OK(stickslip_set_integer(f.solver, "symmetric", 0));
        stickslip_matrix *matrix = matrix_from(&p->a, STICKSLIP_FULL);
        int32_t status = is_assembled ? stickslip_set_matrix(f.solver, matrix) : STICKSLIP_OK;
        if (status == STICKSLIP_OK) status = stickslip_solve(f.solver, p->b, f.x);
        CHECK_STATUS(status, STICKSLIP_BAD_OPERATOR);
        CHECK_MESSAGE(f.solver, "symmetric part");
        stickslip_matrix_destroy(matrix);
        tear_down(f);
    }
}
