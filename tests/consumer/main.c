#include <stdio.h>
#include <stickslip.h>

static int32_t twice(void *context, int64_t n, const double *x, double *y) {
    (void)context;
    while (n--) y[n] = 2 * x[n];
    return 0;
}

int main(void) {
    double b[] = {4, 6}, mu = 0.5, x[2] = {0};
    stickslip_solver *solver;
    stickslip_create(1, 2, 0, STICKSLIP_INTERLEAVED, &solver);
    stickslip_set_coulomb(solver, &mu, NULL);
    stickslip_set_operator(solver, twice, NULL, NULL);
    int32_t status = stickslip_solve(solver, b, x);
    stickslip_destroy(solver);
    printf("forces %f %f\n", x[0], x[1]);
    return status;
}
