#include "dense.h"

#include <string.h>

/* Right-hand sides that share one pass over the factor of K. */
enum { BATCH = 32 };
typedef double batch[BATCH];

static void transfer(size_t done, int64_t wanted, const char *path) {
    if (done == (size_t)wanted) return;
    fprintf(stderr, "cannot transfer %s\n", path);
    exit(EXIT_FAILURE);
}

static void write_file(problem *p, double *a, const char *path) {
    FILE *file = fopen(path, "wb");
    transfer(file != NULL, 1, path);
    const double *parts[] = {a, p->b, p->diagonal, p->cohesion[0]};
    int64_t lengths[] = {p->n * p->n, p->n, p->n, p->contacts};
    for (int i = 0; i < 4; i++) transfer(fwrite(parts[i], sizeof(double), lengths[i], file), lengths[i], path);
    transfer(fclose(file) == 0, 1, path);
    free(a);
    problem_destroy(p);
}

/* band_solve for a batch whose rows before `first` are zero. Those rows are not computed. */
static void solve_batch(const band *factor, int64_t first, batch *restrict u) {
    for (int64_t j = first; j < factor->size; j++) {
        const double *column = band_column(factor, j);
        batch pivot;
        for (int r = 0; r < BATCH; r++) pivot[r] = u[j][r] /= column[j];
        for (int64_t i = j + 1; i < j + factor->width && i < factor->size; i++)
            for (int r = 0; r < BATCH; r++) u[i][r] -= column[i] * pivot[r];
    }
    for (int64_t j = factor->size - 1; j >= first; j--) {
        const double *column = band_column(factor, j);
        batch sum = {0};
        for (int64_t i = j + 1; i < j + factor->width && i < factor->size; i++)
            for (int r = 0; r < BATCH; r++) sum[r] += column[i] * u[i][r];
        for (int r = 0; r < BATCH; r++) u[j][r] = (u[j][r] - sum[r]) / column[j];
    }
}

/* Each row of the brick's B has one entry, so A is a signed part of K^-1. */
void dense_write_brick(int k, const char *path) {
    problem *brick = steel_brick_problem(k, BRICK_TRESCA);
    const body *solid = brick_body(brick);
    const triplets *b = &solid->b;
    int64_t n = brick->n;
    double *a = reals(n * n);
    batch *u = allocate(solid->dofs, sizeof *u);
    for (int64_t start = 0; start < n; start += BATCH) {
        int64_t count = n - start < BATCH ? n - start : BATCH, first = solid->dofs;
        memset(u, 0, solid->dofs * sizeof *u);
        for (int64_t e = start; e < start + count; e++) {
            u[b->column[e]][e - start] = b->value[e];
            if (b->column[e] < first) first = b->column[e];
        }
        solve_batch(&solid->factor, first, u);
        for (int64_t e = start; e < start + count; e++)
            for (int64_t f = 0; f < n; f++)
                if (b->column[f] >= b->column[e])
                    a[b->row[e] * n + b->row[f]] = a[b->row[f] * n + b->row[e]] =
                        b->value[f] * u[b->column[f]][e - start];
    }
    free(u);
    write_file(brick, a, path);
}

void dense_write_chord(int n, const char *path) {
    problem *chord = chord_problem(n);
    double *a = reals(chord->n * chord->n);
    for (int64_t e = 0; e < chord->a.entries; e++)
        a[chord->a.row[e] * chord->n + chord->a.column[e]] += chord->a.value[e];
    write_file(chord, a, path);
}

typedef struct {
    int64_t n;
    double a[];
} square;

static void multiply(void *model, const double *x, double *y) {
    const square *m = model;
    memset(y, 0, m->n * sizeof *y);
    for (int64_t j = 0; j < m->n; j++)
        for (int64_t i = 0; x[j] != 0 && i < m->n; i++) y[i] += m->a[j * m->n + i] * x[j];
}

problem *dense_read_brick(int k, const char *path) {
    mesh m = steel_brick(k);
    problem *p = problem_create(mesh_contacts(&m), 3, 0, 0);
    square *model = allocate(1, sizeof *model + p->n * p->n * sizeof(double));
    model->n = p->n;
    p->model = model, p->multiply = multiply, p->destroy = free, p->law = TRESCA;
    FILE *file = fopen(path, "rb");
    transfer(file != NULL, 1, path);
    double *parts[] = {model->a, p->b, p->diagonal, p->cohesion[0]};
    int64_t lengths[] = {p->n * p->n, p->n, p->n, p->contacts};
    for (int i = 0; i < 4; i++) transfer(fread(parts[i], sizeof(double), lengths[i], file), lengths[i], path);
    fclose(file);
    return p;
}
