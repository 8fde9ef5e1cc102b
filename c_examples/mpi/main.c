/* The steel brick on several ranks. Each owns a slab of it, MUMPS factors K across them, and each
   passes the library only its own contacts and dofs.       mpirun -n 4 brick_mpi [k] [mu] */
#include <inttypes.h>
#include <stickslip_mpi.h>

#include "factor.h"
#include "host.h"

static int64_t result(const stickslip_solver *solver, const char *name) {
    int64_t value;
    insist(solver, stickslip_get_integer(solver, name, &value));
    return value;
}

/* The library's counts are those of the whole problem, on every rank. */
static void report(const stickslip_solver *solver, const slab *part, const double *x, const double *u) {
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    double force[3] = {0, 0, 0};
    for (int64_t i = 0; i < 3 * part->contacts; i++) force[i % 3] += x[i];
    MPI_Allreduce(MPI_IN_PLACE, force, 3, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    if (rank < ranks - 1) return;
    const double *corner = u + part->dofs - 3;
    printf("sums of the forces: %.7e %.7e %.7e N\n", force[0], force[1], force[2]);
    printf("far corner: %.7e %.7e %.7e m\n", corner[0], corner[1], corner[2]);
    const char *names[] = {"open", "stick", "slip", "iterations", "products", "reductions", "reduced_values"};
    for (int i = 0; i < 7; i++) printf("%s: %" PRId64 "\n", names[i], result(solver, names[i]));
}

int main(int argc, char **argv) {
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    int k = argc > 1 ? atoi(argv[1]) : 8;
    double mu = argc > 2 ? atof(argv[2]) : 0.4;
    if (k < 1 || k > 64 || !(mu >= 0)) {
        if (rank == 0) fputs("usage: brick_mpi [k, from 1 to 64] [mu]\n", stderr);
        MPI_Finalize();
        return EXIT_FAILURE;
    }

    slab part = slab_create(k, rank, ranks);
    factor *stiffness = factor_create(&part);
    stickslip_matrix *b = library_matrix(&part.b, STICKSLIP_FULL);
    double *x = reals(3 * part.contacts), *u = reals(part.dofs);

    stickslip_solver *solver = coulomb_solver(part.contacts, mu);
    insist(solver, stickslip_set_communicator(solver, MPI_COMM_WORLD));
    insist(solver, stickslip_set_model(solver, b, part.stiffness_diagonal, factor_solve, stiffness));
    insist(solver, stickslip_solve_model(solver, part.f, NULL, x, u));
    report(solver, &part, x, u);

    stickslip_destroy(solver);
    stickslip_matrix_destroy(b);
    factor_destroy(stiffness);
    slab_destroy(&part);
    free(x), free(u);
    MPI_Finalize();
    return 0;
}
