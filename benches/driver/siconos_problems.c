/* Each problem in the storage and with the settings that served Siconos best. */
#include <math.h>
#include <string.h>

#include <SparseBlockMatrix.h>

#include "elastic.h"
#include "measure.h"
#include "runs.h"
#include "siconos.h"

/* Up to this order, the Newton steps of "newton" and "prox" are faster by a dense LU. */
enum { DENSE_LIMIT = 200 };

static NumericsMatrix *stored_for(const problem *p, const char *method) {
    NumericsMatrix *entries = NM_create(NM_SPARSE, p->n, p->n);
    NM_triplet_alloc(entries, p->a.entries);
    for (int64_t e = 0; e < p->a.entries; e++) NM_entry(entries, p->a.row[e], p->a.column[e], p->a.value[e]);
    if (p->dimension == 3 && p->n <= DENSE_LIMIT && strcmp(method, "nsgs") != 0) {
        NumericsMatrix *dense = NM_create_from_data(NM_DENSE, p->n, p->n, reals(p->n * p->n));
        NM_to_dense(entries, dense);
        return dense;
    }
    SparseBlockStructuredMatrix *blocks = SBM_new();
    SBM_from_csparse(p->dimension, NM_csc(entries), blocks);
    return NM_new_SBM(p->n, p->n, blocks);
}

void run_siconos_on_matrix(problem *p, const char *method) {
    NumericsMatrix *a = stored_for(p, method);
    double start = start_measuring(), *x = siconos_solve(p, a, method, NULL, &start);
    stop_measuring(start);
    judge(p, x);
}

/* NSGS reads A by rows, which is slow in dense storage. Overwrites the symmetric a. */
static NumericsMatrix *block_rows(int64_t contacts, double *a) {
    int64_t n = 3 * contacts, count = contacts * contacts;
    SparseBlockStructuredMatrix *m = SBM_new();
    m->filled2 = m->nbblocks = count;
    m->filled1 = contacts + 1;
    m->blocknumber0 = m->blocknumber1 = contacts;
    m->blocksize0 = m->blocksize1 = allocate(contacts, sizeof *m->blocksize0);
    m->index1_data = allocate(contacts + 1, sizeof *m->index1_data);
    m->index2_data = allocate(count, sizeof *m->index2_data);
    m->block = allocate(count, sizeof *m->block);
    double *rows = reals(3 * n);
    for (int64_t i = 0; i < contacts; i++) {
        double *blocks = a + 3 * i * n;
        memcpy(rows, blocks, 3 * n * sizeof *rows);
        for (int64_t e = 0; e < 3 * n; e++) blocks[e] = rows[e % 3 * n + e / 3];
        m->blocksize0[i] = 3 * (i + 1);
        m->index1_data[i + 1] = (i + 1) * contacts;
        for (int64_t j = 0; j < contacts; j++) {
            m->index2_data[i * contacts + j] = j;
            m->block[i * contacts + j] = blocks + 9 * j;
        }
    }
    return NM_new_SBM(n, n, m);
}

/* A new order of contacts in each sweep saves NSGS most of its sweeps here, and a constant rho, suited
   to the scaled A, saves Newton some of its steps. */
static void tune_for_brick(SolverOptions *options) {
    if (options->solverId == SICONOS_FRICTION_3D_NSGS) {
        options->iparam[SICONOS_FRICTION_3D_NSGS_SHUFFLE] = SICONOS_FRICTION_3D_NSGS_SHUFFLE_TRUE_EACH_LOOP;
        return;
    }
    SolverOptions *newton = options->solverId == SICONOS_FRICTION_3D_PROX ? options->internalSolvers[0] : options;
    newton->iparam[SICONOS_FRICTION_3D_NSN_RHO_STRATEGY] = SICONOS_FRICTION_3D_NSN_FORMULATION_RHO_STRATEGY_CONSTANT;
    newton->dparam[SICONOS_FRICTION_3D_NSN_RHO] = 0.1;
}

static void multiply(void *a, const double *x, double *y) { NM_gemv(1, a, x, 0, y); }

void run_siconos_on_brick(problem *brick, const char *method) {
    if (brick->law != COULOMB) give_up("Siconos needs mu=");
    int by_schur = !argument_is("form", "solves");
    double start = start_measuring();
    record("factor_seconds", elastic_factor(brick, by_schur));
    double factored = now(), *a = by_schur ? dense_from_schur_complement(brick) : dense_from_solves(brick);

    /* Siconos's parameters have no units, so it gets a problem whose A and b are of order 1. */
    double compliance = brick->diagonal[3], force = fabs(brick->b[0]) / compliance;
    problem *scaled = problem_create(brick->contacts, 3, 0, 0);
    problem_set_coulomb(scaled, brick->mu[0][0], 0);
    for (int64_t i = 0; i < brick->n * brick->n; i++) a[i] /= compliance;
    for (int64_t i = 0; i < brick->n; i++) {
        scaled->b[i] = brick->b[i] / compliance / force;
        scaled->diagonal[i] = brick->diagonal[i] / compliance;
    }
    scaled->model = strcmp(method, "nsgs") == 0 ? block_rows(brick->contacts, a)
                                                : NM_create_from_data(NM_DENSE, brick->n, brick->n, a);
    scaled->multiply = multiply;
    record("form_seconds", now() - factored);

    double *x = siconos_solve(scaled, scaled->model, method, tune_for_brick, &start);
    for (int64_t i = 0; i < brick->n; i++) x[i] *= force;
    elastic_displacements(brick->model, x);
    stop_measuring(start);
    judge(brick, x);
}
