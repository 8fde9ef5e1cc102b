// An elastic strip, pressed on a rigid floor and dragged along it, through the C++ wrapper.
//
//     c++ -Iinclude c_examples/lambdas.cpp -Ltarget/release -lstickslip
#include <cstdio>
#include <vector>

#include "stickslip.hpp"

int main() try {
    const std::size_t contacts = 40, n = 2 * contacts;
    const double mu = 0.3;

    // A force at a node moves its neighbours too, by half as much at each step.
    auto flexibility = [](std::size_t i, std::size_t j) { return 1.0 / (1LL << (i > j ? i - j : j - i)); };

    stickslip::Solver solver(contacts, 2);
    solver.set_coulomb(std::vector<double>(contacts, mu));
    solver.set_operator([&](stickslip::In x, stickslip::Out y) {
        for (std::size_t i = 0; i < n; i++) {
            y[i] = 0;
            for (std::size_t j = i % 2; j < n; j += 2) y[i] += flexibility(i / 2, j / 2) * x[j];
        }
    });
    solver.set_log([](const char *line) { std::puts(line); });

    // Without contact, each node would sink into the floor by 1 and move along it by 2.
    std::vector<double> b(n), x(n);
    for (std::size_t i = 0; i < n; i++) b[i] = i % 2 ? 2 : 1;
    if (solver.solve(b, x) != STICKSLIP_OK) {
        std::fprintf(stderr, "not converged: %s\n", solver.last_error().c_str());
        return 1;
    }

    double total[2] = {0, 0};
    for (std::size_t i = 0; i < n; i++) total[i % 2] += x[i];
    std::printf("normal and friction force: %.6f %.6f\n", total[0], total[1]);
    std::printf("slipping contacts: %d\n", static_cast<int>(solver.get_integer("slip")));
} catch (const stickslip::Error &error) {
    std::fprintf(stderr, "%s: %s\n", stickslip_status_name(error.status()), error.what());
    return 1;
}
