#include "host.h"

void insist(const stickslip_solver *solver, int32_t status) {
    if (status == STICKSLIP_OK) return;
    fprintf(stderr, "%s: %s\n", stickslip_status_name(status), stickslip_last_error(solver));
    exit(EXIT_FAILURE);
}

stickslip_solver *coulomb_solver(int64_t contacts, double mu) {
    stickslip_solver *solver;
    double *coefficients = filled(contacts, mu);
    insist(NULL, stickslip_create(contacts, 3, 0, STICKSLIP_INTERLEAVED, &solver));
    insist(solver, stickslip_set_coulomb(solver, coefficients, NULL));
    free(coefficients);
    return solver;
}

stickslip_matrix *library_matrix(const triplets *matrix, int32_t part) {
    stickslip_matrix *copy;
    insist(NULL, stickslip_matrix_from_triplets32(matrix->rows, matrix->columns, matrix->entries,
                                                  matrix->row, matrix->column, matrix->value, 0,
                                                  part, &copy));
    return copy;
}

static long count_of(const stickslip_solver *solver, const char *name) {
    int64_t count;
    insist(solver, stickslip_get_integer(solver, name, &count));
    return (long)count;
}

void print_summary(const stickslip_solver *solver, const char *title, const double *x) {
    double sum[3] = {0};
    for (long i = 0, n = count_of(solver, "unknowns"); i < n; i++) sum[i % 3] += x[i];
    printf("%s: force %.7e %.7e %.7e N, open %ld, stick %ld, slip %ld, products %ld\n", title,
           sum[0], sum[1], sum[2], count_of(solver, "open"), count_of(solver, "stick"),
           count_of(solver, "slip"), count_of(solver, "products"));
}
