#include "factor.h"

#include <dmumps_c.h>
#include <mpi.h>

#include "allocate.h"

#define ICNTL(i) icntl[(i) - 1] /* the MUMPS manual counts from 1 */
enum { START = -1, END = -2, SOLVE = 3, ANALYSE_AND_FACTOR = 4 };

struct factor {
    DMUMPS_STRUC_C mumps;
    int *counts, *offsets; /* of each rank's dofs */
};

/* Negative on every rank if MUMPS failed on any. */
static int32_t run_job(factor *k, int job) {
    k->mumps.job = job;
    dmumps_c(&k->mumps);
    return k->mumps.infog[0] < 0 ? k->mumps.infog[0] : 0;
}

factor *factor_create(const slab *part) {
    int rank, ranks, count = (int)part->dofs, offset = (int)part->first_dof;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    factor *k = allocate(1, sizeof *k);
    k->counts = allocate(ranks, sizeof(int));
    k->offsets = allocate(ranks, sizeof(int));
    MPI_Allgather(&count, 1, MPI_INT, k->counts, 1, MPI_INT, MPI_COMM_WORLD);
    MPI_Allgather(&offset, 1, MPI_INT, k->offsets, 1, MPI_INT, MPI_COMM_WORLD);

    DMUMPS_STRUC_C *mumps = &k->mumps;
    mumps->comm_fortran = MPI_Comm_c2f(MPI_COMM_WORLD);
    mumps->par = 1; /* rank 0 works too */
    mumps->sym = 1; /* positive definite */
    int32_t error = run_job(k, START);
    mumps->ICNTL(3) = 0;  /* no statistics */
    mumps->ICNTL(18) = 3; /* each rank gives some of K's entries */
    mumps->n = (MUMPS_INT)part->all_dofs;
    mumps->nnz_loc = part->k.entries;
    mumps->irn_loc = part->k.row;
    mumps->jcn_loc = part->k.column;
    mumps->a_loc = part->k.value;
    mumps->rhs = reals(rank == 0 ? part->all_dofs : 0);
    if (error || (error = run_job(k, ANALYSE_AND_FACTOR))) {
        fprintf(stderr, "MUMPS cannot factor K: error %d\n", error);
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    }
    return k;
}

/* For brevity the right side and the solution pass through rank 0. */
int32_t factor_solve(void *context, int64_t dofs, const double *load, double *displacement) {
    factor *k = context;
    double *whole = k->mumps.rhs;
    MPI_Gatherv(load, (int)dofs, MPI_DOUBLE, whole, k->counts, k->offsets, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    int32_t error = run_job(k, SOLVE);
    MPI_Scatterv(whole, k->counts, k->offsets, MPI_DOUBLE, displacement, (int)dofs, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    return error;
}

void factor_destroy(factor *k) {
    double *whole = k->mumps.rhs;
    run_job(k, END);
    free(whole), free(k->counts), free(k->offsets), free(k);
}
