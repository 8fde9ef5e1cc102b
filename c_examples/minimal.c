#include <stdio.h>
#include <stickslip.h>

/* y = A x. In a finite element code this is B K^-1 B' x: one solve with K. */
static int32_t multiply(void *context, int64_t n, const double *x, double *y) {
    (void)context;
    for (int64_t i = 0; i < n; i++) y[i] = 2 * x[i] + x[(i + 2) % n];
    return 0;
}

int main(void) {
    double b[] = {3, 2, 3, 0.5}, mu[] = {0.3, 0.3}, x[4] = {0}; /* two contacts in 2D */
    stickslip_solver *solver;
    stickslip_create(2, 2, 0, STICKSLIP_INTERLEAVED, &solver);
    stickslip_set_operator(solver, multiply, NULL, NULL);
    stickslip_set_coulomb(solver, mu, NULL);
    int32_t status = stickslip_solve(solver, b, x);
    if (status != STICKSLIP_OK) puts(stickslip_last_error(solver));
    printf("forces: %.3f %.3f  %.3f %.3f\n", x[0], x[1], x[2], x[3]); /* 1 0.3  1 0.1 */
    stickslip_destroy(solver);
    return status != STICKSLIP_OK;
}
