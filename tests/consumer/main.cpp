#include <cstdio>
#include <stickslip.hpp>

int main() {
    double b[] = {4, 6}, mu[] = {0.5}, x[2] = {};
    stickslip::Solver solver(1, 2);
    solver.set_coulomb(mu);
    solver.set_operator([](stickslip::In v, stickslip::Out y) { y[0] = 2 * v[0], y[1] = 2 * v[1]; });
    const int32_t status = solver.solve(b, x);
    std::printf("forces %f %f\n", x[0], x[1]);
    return status;
}
