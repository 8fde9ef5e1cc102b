// Every member of the C++ wrapper, and exceptions on their way around the C boundary.
#include <array>

#include "stickslip.hpp"

extern "C" {
#include "springs.h"
}

using stickslip::In;
using stickslip::Matrix;
using stickslip::Out;
using stickslip::Solver;
using Vector = std::vector<double>;

static void multiply(In x, Out y) {
    for (std::size_t i = 0; i < x.size(); i++) y[i] = 2 * x[i];
}

static Solver make_springs() {
    Solver solver(CONTACTS, 3);
    solver.set_coulomb(MU);
    solver.set_operator(multiply);
    return solver;
}

static Vector forces(Solver &solver) {
    Vector x(N);
    CHECK_OK(solver.solve(B, x));
    return x;
}

template <class Call> static void check_throws(int32_t status, const char *part, Call call) {
    try {
        call();
        CHECK(!"an exception");
    } catch (const stickslip::Error &error) {
        CHECK_STATUS(error.status(), status);
        CHECK_CONTAINS(error.what(), part);
    }
}

TEST(lambdas_survive_a_move) {
    int products = 0, iterations = 0, lines = 0, reductions = 0;
    Solver first = make_springs();
    first.set_operator([&](In x, Out y) { products++, multiply(x, y); },
                       [](Out diagonal) { for (double &entry : diagonal) entry = 1; });
    first.set_monitor([&](int64_t, int64_t, double) { return ++iterations < 0; });
    first.set_log([&](const char *) { lines++; });
    first.set_allreduce([&](Out, int32_t) { reductions++; });
    first.set_real("tolerance", 1e-9);
    first.set_integer("max_products", 500);
    first.set_string("method", "auto");
    Solver solver = std::move(first);
    check_forces(forces(solver).data());
    CHECK(products == solver.get_integer("products") && iterations && lines && reductions);
    CHECK_AT_MOST(solver.get_real("residual"), 1e-9);
    CHECK(solver.get_states() == (std::vector<int32_t>{STICKSLIP_OPEN, STICKSLIP_STICK, STICKSLIP_SLIP}));
    std::array<double, CONTACTS> gaps;
    solver.get_reals("gaps", gaps);
    CHECK_NEAR(gaps[0], 2, 1e-6);
    solver.forget_operator();
    CHECK(solver.check_operator().size() > 50);
}

TEST(an_exception_from_any_callback_reaches_the_caller) {
    struct Own { int from; };
    for (int from = 0; from < 5; from++) {
        bool armed = true;
        auto visit = [&](int here) { if (armed && here == from) throw Own{here}; };
        Solver solver = make_springs();
        solver.set_operator([&](In x, Out y) { visit(0), multiply(x, y); },
                            [&](Out diagonal) { visit(1); for (double &entry : diagonal) entry = 1; });
        solver.set_monitor([&](int64_t, int64_t, double) { return visit(2), false; });
        solver.set_log([&](const char *) { visit(3); });
        solver.set_allreduce([&](Out, int32_t) { visit(4); });
        try {
            forces(solver);
            CHECK(!"an exception");
        } catch (const Own &own) {
            CHECK_EQUAL(own.from, from);
        }
        armed = false;
        check_forces(forces(solver).data());
    }
}

TEST(errors_are_thrown) {
    const int32_t invalid = STICKSLIP_INVALID_ARGUMENT;
    Solver solver = make_springs();
    Vector x(N);
    const std::vector<int32_t> index{0, 2};
    check_throws(invalid, "dimension is 4", [] { Solver(1, 4); });
    check_throws(invalid, "slip_bound has 9", [&] { solver.set_tresca(B); });
    check_throws(invalid, "b has 3", [&] { solver.solve(MU, x); });
    check_throws(invalid, "tolerence", [&] { solver.set_real("tolerence", 0.1); });
    check_throws(invalid, "value has 3", [&] { Matrix::from_triplets(3, 3, index, index, MU); });
    check_throws(invalid, "row_start has 2", [&] { Matrix::from_csr(2, 3, index, index, MU); });
    check_throws(invalid, "value has 3", [&] { Matrix::from_csr(1, 3, index, index, MU); });
    solver.set_operator([&](In, Out) { solver.set_operator(multiply); });
    check_throws(STICKSLIP_INVALID_STATE, "callback", [&] { solver.solve(B, x); });
    solver.set_operator([](In v, Out y) { for (std::size_t i = 0; i < N; i++) y[i] = -v[i]; });
    check_throws(STICKSLIP_BAD_OPERATOR, "", [&] { solver.check_operator(); });
}

TEST(laws_and_the_hosts_own_loop) {
    const Vector tenth(CONTACTS, 0.1), four(CONTACTS, 4);
    Solver solver = make_springs();
    Vector x(N), v(N), av(N);
    int32_t request;
    solver.begin(B, x);
    solver.abandon();
    solver.begin(B, x, Vector(N, 1));
    while (CHECK_OK(solver.advance(v, av, x, request)) && request == STICKSLIP_MULTIPLY) multiply(v, av);
    check_forces(x.data());
    solver.set_coulomb(tenth, four);
    CHECK_NEAR(forces(solver)[7], 2.52, 1e-4);
    solver.set_tresca(four);
    CHECK_NEAR(forces(solver)[7], 2.4, 1e-4);
    solver.set_orthotropic_tresca(tenth, four);
    CHECK_NEAR(forces(solver)[4], 0.1, 1e-4);
    solver.set_orthotropic_coulomb(tenth, four);
    solver.set_lower_bounds(four);
    CHECK_NEAR(forces(solver)[4], 0.4, 1e-4);
}

TEST(matrices_and_models) {
    const std::vector<int64_t> up{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, index(up.begin(), up.end() - 1);
    const Matrix identity = Matrix::from_csr(N, N, up, index, Vector(N, 1));
    Solver solver = make_springs();
    Vector x(N), u(N);
    solver.set_matrix(Matrix::from_triplets(N, N, index, index, Vector(N, 2)));
    check_forces(forces(solver).data());
    const int32_t row[] = {0, 0}, column[] = {0, 3};
    solver.set_equalities(Matrix::from_triplets(1, N, row, column, Vector(2, 1)), Vector(1, 5));
    CHECK_NEAR(forces(solver)[0], 1, 1e-4);
    solver.remove_equalities();

    solver.set_rigid_modes(N, {});
    for (int factored = 0; factored < 2; factored++) {
        if (factored) solver.set_model_matrix(identity, Matrix::from_csr(N, N, up, index, Vector(N, 0.5)));
        else solver.set_model(identity, Vector(N, 0.5), multiply);
        CHECK_OK(solver.solve_model(B, B, x, u));
        check_forces(x.data());
        CHECK_NEAR(u[8], 2 * (B[8] - FORCES[8]), 1e-4);
    }
    check_throws(STICKSLIP_INVALID_ARGUMENT, "f has 3", [&] { solver.solve_model(MU, {}, x, u); });
}
