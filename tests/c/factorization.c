/* The sparse Cholesky factorization, through models with no contacts, whose u is K^-1 f. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <pthread.h>

#include "mesh.h"
#include "solving.h"

typedef struct {
    int threads;
    int32_t status;
    long entries;
    double error, checksum;
    const triplets *k;
} trial;

static void read_entries(void *context, const char *line) {
    sscanf(line, "factored K: %*d dofs, %ld entries", &((trial *)context)->entries);
}

/* Solves for a planted u. k is an upper triangle. */
static void *run_trial(void *context) {
    trial *t = context;
    const triplets *k = t->k, none = {.columns = k->rows};
    double *planted = reals(k->rows), *f = reals(k->rows), *u = reals(k->rows), x;
    for (int64_t i = 0; i < k->rows; i++) planted[i] = cos((double)i);
    for (int64_t e = 0; e < k->entries; e++) {
        f[k->row[e]] += k->value[e] * planted[k->column[e]];
        if (k->row[e] != k->column[e]) f[k->column[e]] += k->value[e] * planted[k->row[e]];
    }
    stickslip_solver *solver;
    stickslip_matrix *b = matrix_from(&none, STICKSLIP_FULL), *stiffness = matrix_from(k, STICKSLIP_UPPER);
    CHECK_OK(stickslip_create(0, 3, 0, STICKSLIP_INTERLEAVED, &solver));
    CHECK_OK(stickslip_set_integer(solver, "threads", t->threads));
    CHECK_OK(stickslip_set_log(solver, read_entries, t));
    t->status = stickslip_set_model_matrix(solver, b, stiffness);
    if (t->status == STICKSLIP_OK) CHECK_OK(stickslip_solve_model(solver, f, NULL, &x, u));
    t->error = k->rows > 0 ? relative_error(k->rows, u, planted) : 0;
    for (int64_t i = 0; i < k->rows; i++) t->checksum += (u[i] - planted[i]) * (double)(i + 1);
    stickslip_matrix_destroy(b), stickslip_matrix_destroy(stiffness);
    stickslip_destroy(solver);
    free(planted), free(f), free(u);
    return NULL;
}

/* On a stack of 256 KiB. */
static trial factor(const triplets *k, int threads) {
    trial t = {.threads = threads, .k = k};
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 256 << 10);
    if (CHECK(pthread_create(&thread, &attributes, run_trial, &t) == 0)) pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
    return t;
}

typedef enum { DIAGONAL, CHAIN, STAR, CLIQUE, TREE, ISLANDS, RANDOM, BORDERED_GRID, SHAPES } shape;

static void add_spring(triplets *k, int64_t a, int64_t b) {
    if (a == b || a < 0 || b < 0) return;
    triplets_add(k, a, a, 1), triplets_add(k, b, b, 1);
    triplets_add(k, a < b ? a : b, a < b ? b : a, -1);
}

static triplets springs(shape form, int64_t n) {
    triplets k = triplets_create(n, n, n * (form == CLIQUE ? 3 * n : 13));
    uint64_t state = (uint64_t)n;
    for (int64_t i = 0; i < n; i++) {
        triplets_add(&k, i, i, 0.1);
        state = state * 6364136223846793005u + 1442695040888963407u;
        if (form == CHAIN || form == BORDERED_GRID || (form == ISLANDS && i % 101 % 70 != 0)) add_spring(&k, i, i - 1);
        if (form == STAR || form == BORDERED_GRID) add_spring(&k, i, n / 2);
        if (form == BORDERED_GRID) add_spring(&k, i, i - (int64_t)sqrt((double)n));
        if (form == TREE) add_spring(&k, i, i / 3);
        for (int shift = 20; form == RANDOM && shift <= 40; shift += 10) add_spring(&k, i, (int64_t)((state >> shift) % (uint64_t)n));
        for (int64_t j = 0; form == CLIQUE && j < i - (i % 7 == 0); j++) add_spring(&k, i, j);
    }
    return k;
}

TEST(graphs_of_every_shape) {
    int64_t sizes[] = {0, 1, 2, 3, 11, 64, 65, 200, 700, 3000, 100000};
    for (shape form = 0; form < SHAPES; form++)
        for (int s = 0; s < COUNT(sizes); s++) {
            if (sizes[s] > (small_run() ? 200 : form == CLIQUE ? 700 : form == RANDOM ? 3000 : 100000)) continue;
            describe("shape %d, order %ld", (int)form, (long)sizes[s]);
            triplets k = springs(form, sizes[s]);
            trial t = factor(&k, 1);
            CHECK_OK(t.status);
            CHECK_AT_MOST(t.error, 1e-10);
            if (form != CLIQUE && form != RANDOM) CHECK_AT_MOST(t.entries, 50 * sizes[s]);
            triplets_destroy(&k);
        }
}

/* CHOLMOD with METIS has 22.8 million entries without the zeros of its supernodes; with AMD, 41.1. */
LARGE_TEST(the_brick_fills_in_no_more_than_under_metis) {
    mesh brick = steel_brick(16);
    triplets k = mesh_stiffness(&brick);
    trial t = factor(&k, 1);
    CHECK_AT_MOST(t.error, 1e-10);
    CHECK(t.entries > 0);
    CHECK_AT_MOST(t.entries, 1.1 * 22.8e6);
    triplets_destroy(&k);
}

/* A host that drops the zeros of K gives a node's rows different patterns. */
TEST(zeros_may_be_dropped) {
    mesh brick = steel_brick(small_run() ? 2 : 8);
    triplets k = mesh_stiffness(&brick), thinned = triplets_create(k.rows, k.rows, k.entries);
    for (int64_t e = 0; e < k.entries; e++)
        if (k.row[e] == k.column[e] || (k.row[e] * 7 + k.column[e] * 13) % 5 != 0)
            triplets_add(&thinned, k.row[e], k.column[e], k.value[e] * (k.row[e] == k.column[e] ? 4 : 1));
    trial t = factor(&thinned, 1);
    CHECK_AT_MOST(t.error, 1e-10);
    CHECK_AT_MOST(t.entries, 1.1 * factor(&k, 1).entries);
    triplets_destroy(&k), triplets_destroy(&thinned);
}

TEST(threads_change_no_bit) {
    mesh brick = steel_brick(small_run() ? 4 : 9);
    triplets k = mesh_stiffness(&brick);
    trial alone = factor(&k, 1);
    CHECK_AT_MOST(alone.error, 1e-10);
    for (int threads = 2; threads <= 4; threads++) CHECK_EQUAL(factor(&k, threads).checksum, alone.checksum);
    triplets_destroy(&k);
}

LARGE_TEST(a_bad_pivot_ends_every_thread) {
    mesh brick = steel_brick(7);
    triplets k = mesh_stiffness(&brick);
    for (int64_t e = 0; e < k.entries; e += k.entries / 7 / 300 * 300) {
        double kept = k.value[e];
        k.value[e] = -1e13;
        CHECK_STATUS(factor(&k, 3).status, STICKSLIP_BAD_OPERATOR);
        k.value[e] = kept;
    }
    triplets_destroy(&k);
}
