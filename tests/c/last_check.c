/* Problems that hide an error from the residual. STICKSLIP_OK must still mean a right answer. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <unistd.h>

#include "chain.h"
#include "routes.h"

static void set_model(stickslip_solver *solver, structure *s, const double *stiffness_diagonal) {
    stickslip_matrix *b = matrix_from(&s->b, STICKSLIP_FULL);
    CHECK_OK(stickslip_set_model(solver, b, stiffness_diagonal, structure_solve, s));
    stickslip_matrix_destroy(b);
}

TEST(the_error_is_bounded_given_k_or_a_or_b_with_a_diagonal) {
    structure *s = chain(3, 7, 2e3, 0.2, 0, 0);
    structure_plant(s, 1);
    stickslip_solver *solver = blank_solver(s);
    for (route way = 0; way < ROUTES; way++) {
        describe("%s", ROUTE_NAMES[way]);
        CHECK_OK(route_set(solver, s, way));
        CHECK_ANSWER(solver, s, way);
        CHECK_EQUAL(integer_result(solver, "error_is_bounded"), way <= HOST_SOLVE || way == ASSEMBLED);
    }
    describe("set_model without a diagonal");
    set_model(solver, s, NULL);
    CHECK_ANSWER(solver, s, HOST_SOLVE);
    CHECK_EQUAL(integer_result(solver, "error_is_bounded"), 0);
    stickslip_destroy(solver);
    structure_destroy(s);
}

/* Rigid tools share the nodes of a layer. Each has two translations and a rotation, on springs
   that are softer than the layer by the given ratio. */
static structure *tools_on_a_layer(int nodes, int tools, double softness, uint64_t seed) {
    const double stiffness = 4e4;
    structure *s = chain(2, nodes, stiffness, 0.05, 0, 3 * tools);
    int each = nodes / tools;
    for (int node = 0; node < nodes; node++) {
        int first = 2 * nodes + 3 * (node / each);
        append_entry(&s->b, 2 * node, first, -1), append_entry(&s->b, 2 * node + 1, first + 1, -1);
        append_entry(&s->b, 2 * node, first + 2, 1 - 2.0 * (node % each) / (each - 1));
    }
    for (int dof = 2 * nodes; dof < s->dofs; dof++) structure_add_spring(s, dof, -1, stiffness);
    structure_plant(s, seed);
    for (int e = 1; e <= 3 * tools; e++) s->k.value[s->k.entries - e] *= softness;
    balance(s);
    return s;
}

static void check_tool(int nodes, double softness) {
    structure *s = tools_on_a_layer(nodes, 1, softness, 3);
    for (route way = OWN_FACTOR; way <= HOST_SOLVE; way++) {
        describe("%d nodes, springs of %g, %s", nodes, softness, ROUTE_NAMES[way]);
        CHECK_ROUTE(s, way);
    }
    structure_destroy(s);
}

TEST(a_rigid_tool_on_soft_springs) {
    for (int power = small_run() ? 8 : 3; power <= 8; power++) check_tool(small_run() ? 8 : 40, pow(10, -power));
}

LARGE_TEST(a_rigid_tool_that_touches_over_400_rows) {
    for (int power = 1; power <= 7; power += 2) check_tool(410, pow(10, -power));
}

/* The host's solve hides soft tools: one where no diag(K) is given, or too many to be taken for tools. */
TEST(an_answer_that_fails_the_last_check_is_mended_or_not_called_converged) {
    int failed_checks = 0;
    for (int power = 5; power <= (small_run() ? 5 : 9); power++)
        for (int kind = 0; kind < 3; kind++) {
            int tools = (int[]){1, 3, 20}[kind];
            describe("%d tools on springs of 1e-%d", tools, power);
            structure *s = tools_on_a_layer(tools < 20 ? 12 : 80, tools, pow(10, -power), tools == 3 ? 6 : 3);
            char log[LOG_SIZE] = "";
            stickslip_solver *solver = route_solver(s, HOST_SOLVE);
            if (tools < 20) set_model(solver, s, NULL);
            if (tools != 3) CHECK_OK(stickslip_set_integer(solver, "max_products", 100));
            CHECK_OK(stickslip_set_log(solver, keep_log, log));
            check_answer(__FILE__, __LINE__, solver, s, HOST_SOLVE, power <= 8 && tools != 3);
            failed_checks += strstr(log, "last check") != NULL;
            stickslip_destroy(solver);
            structure_destroy(s);
        }
    CHECK(failed_checks > 0 || small_run());
}

/* Opposite frictions nearly cancel on some of these tools, so a tiny error of the forces moves them far. */
LARGE_TEST(the_sliding_of_many_soft_tools_counts_among_the_displacements) {
    for (int power = 5; power <= 7; power++) {
        describe("springs of 1e-%d", power);
        structure *s = tools_on_a_layer(80, 20, pow(10, -power), power);
        stickslip_solver *solver = route_solver(s, HOST_SOLVE);
        check_answer(__FILE__, __LINE__, solver, s, HOST_SOLVE, power <= 6);
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}

/* Its head has only the stiffness -thrust / length, so the wall takes that times the gap too. */
TEST(a_strut_with_a_negative_diagonal_leans_on_a_wall) {
    const double softenings[] = {0.25, 1, 3, 16, 700}, gap = 0.5, push = 0.2;
    for (int i = 0; i < COUNT(softenings); i++) {
        describe("a stiffness of %g", -softenings[i]);
        structure *s = structure_create(2, 1, 2);
        structure_add_spring(s, 0, -1, -softenings[i]), structure_add_spring(s, 1, -1, 3e4);
        append_entry(&s->b, 0, 0, 1), append_entry(&s->b, 1, 1, 1);
        s->known_u = reals(2);
        s->f[0] = push, s->h[0] = s->known_u[0] = gap, s->known_x[0] = push + softenings[i] * gap;
        CHECK_ROUTE(s, OWN_FACTOR);
        structure_destroy(s);
    }
}

static const double WEIGHT = 1e-16;
static double weight_of(int64_t row) { return row / 3 % 4 == 1 ? WEIGHT : 1; }

/* A contact's weight changes the units of its force and gap, and nothing else. */
static void weigh_rows(structure *s) {
    for (int64_t e = 0; e < s->b.entries; e++) s->b.value[e] *= weight_of(s->b.row[e]);
    for (int64_t i = 0; i < s->p->n; i++) s->h[i] *= weight_of(i);
}

TEST(rows_with_a_tiny_weight_still_carry_force) {
    structure *s = chain(3, small_run() ? 6 : 25, 5e6, 0.1, 0, 0);
    structure_plant(s, 4);
    weigh_rows(s);
    for (route way = OWN_FACTOR; way <= HOST_SOLVE; way++) {
        describe("%s", ROUTE_NAMES[way]);
        stickslip_solver *solver = route_solver(s, way);
        CHECK_OK(route_solve(solver, s, way));
        for (int64_t i = 0; i < s->p->n; i++) s->x[i] *= weight_of(i);
        CHECK_AT_MOST(structure_force_error(s), 1e-4);
        CHECK_AT_MOST(relative_error(s->dofs, s->u, s->known_u), 1e-4);
        stickslip_destroy(solver);
    }
    structure_destroy(s);
}

/* With no force, a penetration leaves the residual penetration / D, and D = weight^2 / k. */
TEST(the_laws_residual_sees_rows_with_a_tiny_weight) {
    structure *s = chain(3, 4, 5e6, 0.1, 0, 0);
    s->h[3] = -1e-3;
    weigh_rows(s);
    for (route way = OWN_FACTOR; way <= HOST_SOLVE; way++) {
        describe("%s", ROUTE_NAMES[way]);
        stickslip_solver *solver = route_solver(s, way);
        double residual = 0;
        CHECK_OK(stickslip_get_law_residual(solver, s->x, s->h, &residual));
        CHECK_CLOSE(residual, 1e-3 * s->k_diagonal[3] / WEIGHT, 1e-10);
        stickslip_destroy(solver);
    }
    structure_destroy(s);
}

/* The last nodes get a far stiffer bed, while the host's diagonal stays as it was. */
TEST(a_part_becomes_far_stiffer_on_a_reused_handle) {
    for (int seed = 0; seed < (small_run() ? 1 : 6); seed++) {
        describe("seed %d", seed);
        structure *s = chain(3, small_run() ? 12 : 150, 1, 0.5, 0, 0);
        problem_set_tresca(s->p, INFINITY);
        plant_stuck(s, seed);
        stickslip_solver *solver = route_solver(s, USUAL_DIAGONAL);
        CHECK_ANSWER(solver, s, USUAL_DIAGONAL);
        double *diagonal = copy_of(s->p->n, s->p->diagonal);
        for (int64_t dof = s->dofs - 3 * (2 + seed); dof < s->dofs; dof++) structure_add_spring(s, dof, -1, seed % 2 ? 3e6 : 3e7);
        for (int64_t i = 0; i < s->p->n; i++) s->known_x[i] *= i < s->dofs - 3 * (2 + seed) ? 1.1 : 1.8;
        balance(s);
        CHECK_OK(route_set(solver, s, USUAL_DIAGONAL));
        memcpy(s->p->diagonal, diagonal, s->p->n * sizeof *diagonal);
        CHECK_ANSWER(solver, s, USUAL_DIAGONAL);
        free(diagonal);
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}

TEST(a_change_of_units_without_a_diagonal_costs_little) {
    for (int power = -9; power <= 9; power += small_run() ? 30 : 6) {
        describe("K times 1e%d", power);
        structure *s = chain(3, small_run() ? 8 : 150, 1, 0.05, 0, 0);
        for (int64_t dof = 0; dof < s->dofs; dof++) structure_add_spring(s, dof, -1, pow(10, dof / 30 % 5 - 1));
        structure_plant(s, 5);
        stickslip_solver *solver = route_solver(s, NO_DIAGONAL);
        CHECK_ANSWER(solver, s, NO_DIAGONAL);
        for (int64_t e = 0; e < s->k.entries; e++) s->k.value[e] *= pow(10, power);
        structure_plant(s, 6);
        CHECK_OK(route_set(solver, s, NO_DIAGONAL));
        CHECK_AT_MOST(CHECK_ANSWER(solver, s, NO_DIAGONAL), 1.5 * CHECK_ROUTE(s, NO_DIAGONAL));
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}

/* Two threads for ranks, which mirror each other. A multiplies the symmetric part of x by d, and the
   antisymmetric part by HIDDEN d. */
enum { HALF = 120 };
static const double HIDDEN = 1e-5;

typedef struct {
    double d[HALF], known[HALF], b[HALF], x[HALF], *values;
    int64_t n, count;
    int32_t status;
    stickslip_solver *solver;
} rank;

static rank ranks[2];
static pthread_barrier_t barrier;

static int32_t allreduce(void *context, int64_t count, double *values, int32_t operation) {
    rank *own = context;
    own->values = values, own->count = count;
    pthread_barrier_wait(&barrier);
    if (ranks[0].count != ranks[1].count) abort();
    for (int64_t i = 0; own == ranks && i < count; i++) {
        double *other = &ranks[1].values[i];
        *other = values[i] = operation == STICKSLIP_SUM ? values[i] + *other : fmax(values[i], *other);
    }
    pthread_barrier_wait(&barrier);
    return 0;
}

static int32_t multiply_half(void *context, int64_t n, const double *x, double *y) {
    rank *own = context;
    memcpy(y, x, n * sizeof *x);
    allreduce(own, n, y, STICKSLIP_SUM);
    for (int64_t i = 0; i < n; i++) y[i] = own->d[i] * (y[i] / 2 + HIDDEN * (x[i] - y[i] / 2));
    return 0;
}

static int32_t unit_diagonal(void *context, int64_t n, double *diagonal) {
    (void)context;
    for (int64_t i = 0; i < n; i++) diagonal[i] = 1;
    return 0;
}

static void *solve_half(void *context) {
    rank *own = context;
    multiply_half(own, own->n, own->known, own->b);
    own->status = stickslip_solve(own->solver, own->b, own->x);
    return NULL;
}

static void create_half(rank *own, int64_t n, double side, uint64_t seed) {
    double never_slips[HALF];
    own->n = n;
    for (int64_t i = 0; i < n; i++) {
        own->d[i] = random_real(&seed, 1, 4);
        own->known[i] = (i % 3 ? 0 : 3) + random_real(&seed, -1, 1);
        own->known[i] += side * random_real(&seed, -0.5, 0.5);
        never_slips[i] = INFINITY;
    }
    CHECK_OK(stickslip_create(n / 3, 3, 0, STICKSLIP_INTERLEAVED, &own->solver));
    CHECK_OK(stickslip_set_tresca(own->solver, never_slips));
    CHECK_OK(stickslip_set_allreduce(own->solver, allreduce, own));
    CHECK_OK(stickslip_set_operator(own->solver, multiply_half, unit_diagonal, own));
}

TEST(mirrored_ranks_of_equal_size_find_the_antisymmetric_modes) {
    alarm(300); /* a hang must fail */
    pthread_barrier_init(&barrier, NULL, 2);
    for (int seed = 0; seed < (small_run() ? 1 : 4); seed++) {
        describe("seed %d", seed);
        pthread_t threads[2];
        for (int r = 0; r < 2; r++) create_half(&ranks[r], small_run() ? 18 : HALF, r ? -1 : 1, seed);
        for (int r = 0; r < 2; r++) pthread_create(&threads[r], NULL, solve_half, &ranks[r]);
        for (int r = 0; r < 2; r++) pthread_join(threads[r], NULL);
        for (int r = 0; r < 2; r++) {
            CHECK_OK(ranks[r].status);
            CHECK_AT_MOST(relative_error(ranks[r].n, ranks[r].x, ranks[r].known), 1e-4);
            stickslip_destroy(ranks[r].solver);
        }
    }
    pthread_barrier_destroy(&barrier);
    alarm(0);
}
