/* Joins a solver to an MPI communicator. The library links no MPI, so this is compiled with the host. */
#ifndef STICKSLIP_MPI_H
#define STICKSLIP_MPI_H

#include <limits.h>
#include <mpi.h>

#include "stickslip.h"

/* The context is not an address: it holds the communicator's integer handle. */
static inline int32_t stickslip_mpi_allreduce(void *context, int64_t count, double *values, int32_t operation) {
    MPI_Comm communicator = MPI_Comm_f2c((MPI_Fint)(intptr_t)context);
    MPI_Op op = operation == STICKSLIP_SUM ? MPI_SUM : MPI_MAX;
    if (count > INT_MAX) return MPI_ERR_COUNT;
    return MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE, op, communicator);
}

/* Every rank of the communicator calls this, and from then on they solve together. */
static inline int32_t stickslip_set_communicator(stickslip_solver *solver, MPI_Comm communicator) {
    return stickslip_set_allreduce(solver, stickslip_mpi_allreduce, (void *)(intptr_t)MPI_Comm_c2f(communicator));
}

#endif
