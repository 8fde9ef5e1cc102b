/* Linked into a test program with --wrap, this writes a line for each solve to descriptor 3:
   the status, the products, and a hash of the answer's bits. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stickslip.h>

int32_t __real_stickslip_solve(stickslip_solver *, const double *, double *);
int32_t __real_stickslip_solve_model(stickslip_solver *, const double *, const double *, double *, double *);

static int64_t count(const stickslip_solver *solver, const char *name) {
    int64_t value = 0;
    stickslip_get_integer(solver, name, &value);
    return value;
}

/* FNV-1a. */
static uint64_t hashed(uint64_t hash, const double *values, int64_t length) {
    for (int64_t i = 0; values && i < length * (int64_t)sizeof *values; i++)
        hash = (hash ^ ((const unsigned char *)values)[i]) * 0x100000001b3;
    return hash;
}

static int32_t record(const stickslip_solver *solver, int32_t status, const double *x, const double *u) {
    uint64_t hash = 0xcbf29ce484222325;
    if (status >= 0) hash = hashed(hashed(hash, x, count(solver, "unknowns")), u, count(solver, "dofs"));
    dprintf(3, "%d %d %016llx\n", status, solver ? (int)count(solver, "products") : 0, (unsigned long long)hash);
    return status;
}

int32_t __wrap_stickslip_solve(stickslip_solver *solver, const double *b, double *x) {
    return record(solver, __real_stickslip_solve(solver, b, x), x, NULL);
}

int32_t __wrap_stickslip_solve_model(stickslip_solver *solver, const double *f, const double *h, double *x, double *u) {
    return record(solver, __real_stickslip_solve_model(solver, f, h, x, u), x, u);
}
