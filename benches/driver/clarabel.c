/* The Tresca brick for Clarabel, in primal cone form:
       min u'K u / 2 - f'u + g't   with   B_n u <= 0   and   |B_t u| <= t at each contact.
   The forces are the multipliers. The program in ../clarabel solves it, in a process of its own. */
#include <math.h>
#include <sys/resource.h>
#include <unistd.h>

#include "elastic.h"
#include "measure.h"
#include "runs.h"

static void write_number(FILE *file, double value) { fwrite(&value, sizeof value, 1, file); }

static void write_array(FILE *file, int64_t length, const double *values, double factor) {
    write_number(file, length);
    for (int64_t i = 0; i < length; i++) write_number(file, factor * values[i]);
}

static void write_indices(FILE *file, int64_t length, const int32_t *indices) {
    write_number(file, length);
    for (int64_t i = 0; i < length; i++) write_number(file, indices[i]);
}

/* The row of the constraints whose multiplier is force i. The normals come first, then the cones. */
static int64_t constraint_row(const problem *brick, int64_t i) { return i % 3 == 0 ? i / 3 : brick->contacts + i; }

static void write_program(FILE *file, const problem *brick, double stiffness_unit, double force_unit) {
    elastic *solid = brick->model;
    int64_t contacts = brick->contacts, unknowns = solid->dofs + contacts;
    double settings[] = {number_argument("peer_tolerance", 1e-10), 1, number_argument("log", 0)};
    write_array(file, 3, settings, 1);

    double *q = reals(unknowns), *zeros = reals(4 * contacts);
    for (int64_t i = 0; i < solid->dofs; i++) q[i] = -((double *)solid->f->x)[i];
    for (int64_t c = 0; c < contacts; c++) q[solid->dofs + c] = brick->cohesion[0][c];
    write_array(file, unknowns, q, 1 / force_unit);
    write_array(file, 4 * contacts, zeros, 1);

    cholmod_triplet *k = cholmod_sparse_to_triplet(solid->k, &solid->common);
    write_indices(file, k->nnz, k->i);
    write_indices(file, k->nnz, k->j);
    write_array(file, k->nnz, k->x, 1 / stiffness_unit);
    cholmod_free_triplet(&k, &solid->common);

    triplets a = triplets_create(4 * contacts, unknowns, 4 * contacts);
    for (int64_t i = 0; i < brick->n; i++) triplets_add(&a, constraint_row(brick, i), solid->b.column[i], solid->b.value[i]);
    for (int64_t c = 0; c < contacts; c++) triplets_add(&a, contacts + 3 * c, solid->dofs + c, -1);
    write_indices(file, a.entries, a.row);
    write_indices(file, a.entries, a.column);
    write_array(file, a.entries, a.value, 1);
}

void run_clarabel(problem *brick) {
    if (brick->law != TRESCA) give_up("Clarabel has no Coulomb friction");
    char path[] = "/tmp/stickslip-clarabel-XXXXXX", command[4096];
    FILE *file = fdopen(mkstemp(path), "wb");
    if (!file) give_up("cannot make %s", path);
    /* The units that took the fewest iterations. */
    double force_unit = brick->cohesion[0][1];
    write_program(file, brick, 0.1 / brick->diagonal[3], force_unit);
    fclose(file);

    snprintf(command, sizeof command, "'%s' %s >&2", CLARABEL_PEER, path);
    size_t length = 2 + 4 * brick->contacts;
    double *answer = reals(length), *x = reals(brick->n);
    int answered = system(command) == 0 && (file = fopen(path, "rb")) && fread(answer, sizeof *answer, length, file) == length;
    unlink(path);
    if (!answered) give_up("%s failed", command);
    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    record("seconds", answer[0]);
    record("iterations", answer[1]);
    record("peak_bytes", 1024.0 * usage.ru_maxrss);

    for (int64_t i = 0; i < brick->n; i++) x[i] = force_unit * answer[2 + constraint_row(brick, i)];
    elastic_factor(brick, 0);
    judge(brick, x);
}
