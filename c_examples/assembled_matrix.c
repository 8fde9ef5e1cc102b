/* A sparse A that the host has assembled: the loaded chord of Kucera et al. Its first half must
   stay above a plane, and its second half inside a tube. Here the unknowns are displacements: the
   plane is a "normal" bound, the tube a Tresca disk, and the first half's u1 are free unknowns. */
#include <math.h>

#include "fem/host.h"

enum { N = 1024, CONTACTS = N / 4, NODES = N / 2 };

/* The unknown that holds u1 (axis 0) or u2 (axis 1) of a node. */
static int unknown(int node, int axis) {
    if (node >= CONTACTS) return 3 * (node - CONTACTS) + 1 + axis;
    return axis == 1 ? 3 * node : 3 * CONTACTS + node;
}

int main(void) {
    static double b[N], x[N], radius[CONTACTS];
    double h = 1.0 / (NODES + 1), pi = acos(-1), objective;
    triplets entries = triplets_create(N, N, 3 * N);
    for (int node = 0; node < NODES; node++) {
        b[unknown(node, 0)] = h * 36 * pi * pi * sin(6 * pi * (node + 1) * h);
        b[unknown(node, 1)] = -h * 4 * pi * pi * sin(2 * pi * (node + 1) * h);
        for (int other = node - 1; other <= node + 1; other++)
            for (int axis = 0; axis < 2 && other >= 0 && other < NODES; axis++)
                triplets_add(&entries, unknown(node, axis), unknown(other, axis),
                             other == node ? 2 / h : -1 / h);
    }
    for (int c = 0; c < CONTACTS; c++) radius[c] = 1.4;

    stickslip_solver *solver;
    stickslip_matrix *a = library_matrix(&entries, STICKSLIP_FULL);
    int64_t factorizations;
    insist(NULL, stickslip_create(CONTACTS, 3, N - 3 * CONTACTS, STICKSLIP_INTERLEAVED, &solver));
    insist(solver, stickslip_set_matrix(solver, a));
    insist(solver, stickslip_set_tresca(solver, radius));
    insist(solver, stickslip_solve(solver, b, x));
    insist(solver, stickslip_get_real(solver, "objective", &objective));
    insist(solver, stickslip_get_integer(solver, "factorizations", &factorizations));
    printf("Objective: %.7f, factorizations %ld\n", objective, (long)factorizations);

    stickslip_destroy(solver);
    stickslip_matrix_destroy(a);
    triplets_destroy(&entries);
    return 0;
}
