// The C++ wrapper's members for Newton loops and assemblies, on the problem of springs.h.
#include <cmath>
#include <stickslip.hpp>

extern "C" {
#include "check.h"
}

using namespace stickslip;
using Reals = std::vector<double>;
using Integers = std::vector<int64_t>;

static const Reals B = {-2, 1, 1, 4, 1, 0, 4, 6, 8}, FORCES = {0, 0, 0, 2, 0.5, 0, 2, 0.6, 0.8};

static void check_all(const Reals &values, const Reals &expected, double factor = 1) {
    for (std::size_t i = 0; i < expected.size(); i++) CHECK_NEAR(values.at(i), factor * expected[i], 1e-5);
}

template <class Call> static void check_refused(Call call, const char *part) {
    std::string message;
    try {
        call();
    } catch (const Error &error) {
        message = error.what();
    }
    CHECK_CONTAINS(message.c_str(), part);
}

// K = I / 2, and row i of B picks dof[i].
static void set_picking_model(Solver &solver, const Integers &dof) {
    Integers row;
    while (row.size() < dof.size()) row.push_back(static_cast<int64_t>(row.size()));
    const Matrix b = Matrix::from_triplets(row.back() + 1, 9, row, dof, Reals(row.size(), 1));
    solver.set_model(b, Reals(9, 0.5), [](In load, Out u) {
        for (std::size_t i = 0; i < u.size(); i++) u[i] = 2 * load[i];
    });
    solver.set_coulomb(Reals(row.size() / 3, 0.5));
}

static Solver three_contacts() {
    Solver solver(3, 3);
    set_picking_model(solver, {0, 1, 2, 3, 4, 5, 6, 7, 8});
    return solver;
}

TEST(springs_and_compliance) {
    Solver solver = three_contacts();
    Reals x(9), gaps(3);
    solver.set_springs(Reals(9, 0.25)); // half of K, so the body itself moves twice as far
    CHECK_OK(solver.solve(B, x));
    solver.get_reals("gaps", gaps);
    check_all(x, FORCES);
    check_all(gaps, {4, 0, 0});
    solver.set_springs({});
    solver.set_compliance(Reals(9, 2));
    CHECK_OK(solver.solve(B, x));
    check_all(x, FORCES, 0.5);
    check_refused([&] { solver.set_springs(gaps); }, "stiffness has 3 elements");
    check_refused([&] { solver.set_compliance(gaps); }, "compliance has 3 elements");
}

TEST(law_residual) {
    Solver solver = three_contacts();
    CHECK_NEAR(solver.get_law_residual(FORCES, Reals{2, -1, -1, 0, 0, 0, 0, -4.8, -6.4}), 0, 1e-12);
    CHECK_NEAR(solver.get_law_residual(FORCES, Reals{-6, 0, 0, 0, 0, 0, 0, 0, 0}), 3, 1e-12);
    check_refused([&] { solver.get_law_residual(FORCES, {}); }, "h has 0 elements");
}

TEST(a_new_list) {
    Solver solver = three_contacts();
    Reals x(9), nodal(9);
    CHECK_OK(solver.solve(B, x));
    check_refused([&] { solver.change_contacts(2, Integers{2}); }, "previous has 1 elements");
    solver.change_contacts(2, Integers{2, -1});
    x.resize(6);
    solver.get_reals("next_springs", x);
    check_all(x, {0.5, 0.125, 0.125, 0, 0, 0});
    solver.set_bodies(Integers{1, 2});
    check_refused([&] { set_picking_model(solver, {6, 8, 7, 3, 4, 5}); }, "the bodies have 2 dofs");
    solver.set_bodies(Integers{5, 5, 5, 5, 5, 5, -1, -1, -1});
    set_picking_model(solver, {6, 8, 7, 3, 4, 5});
    solver.get_reals("carried_forces", x);
    check_all(x, {2, 0.8, 0.6, 0, 0, 0});
    CHECK_OK(solver.solve(Reals{4, 8, 6, 4, 1, 0}, x));
    CHECK_EQUAL(solver.get_states().size(), 2);
    solver.get_nodal_forces(x, nodal);
    check_all(nodal, FORCES);
    check_refused([&] { solver.get_nodal_forces(nodal, nodal); }, "x has 9 elements");
    solver.change_contacts(5);
    CHECK_EQUAL(solver.get_integer("unknowns"), 15);
}

// A loose spring is pushed across a gap of 0.5.
TEST(sparse_modes) {
    Solver solver(1, 2);
    Reals x(2), u(3);
    solver.set_rigid_modes_matrix(Matrix::from_triplets(1, 3, Integers{0, 0}, Integers{0, 1}, Reals{1, 1}));
    solver.set_model_matrix(Matrix::from_triplets(2, 3, Integers{0, 1}, Integers{0, 2}, Reals{1, 1}),
                            Matrix::from_triplets(3, 3, Integers{0, 0, 1, 2}, Integers{0, 1, 1, 2},
                                                  Reals{1, -1, 1, 1}, 0, STICKSLIP_UPPER));
    CHECK_OK(solver.solve_model(Reals{0, 3, 0}, Reals{0.5, 0}, x, u));
    check_all(u, {0.5, 3.5, 0});
    CHECK_EQUAL(solver.get_integer("equalities"), 1);
}

// A node on springs of 2 is pressed by 4 and dragged by 3, on a floor with mu = 0.5 and an area of 2.
TEST(contact_points) {
    Solver solver(0, 2);
    const Reals diagonal = {2, 2}, up = {0, 1};
    Reals k = diagonal, residual = {3, -4}, u(2), shear(2), state(14);
    solver.set_nodes(2, Integers{0, 1});
    solver.set_pair(1, "friction", 0.25);
    solver.set_friction_law([](int64_t, int64_t, double, double, double, double mu) { return 2 * mu; });
    check_refused([&] { solver.add_point(7, 1, Integers{0}, Reals{}, up, 0, 2); }, "weights has 0 elements");
    solver.add_point(7, 1, Integers{0}, Reals{1}, up, 0, 2);
    solver.update_points(u, diagonal, residual);
    solver.add_springs("stiff", [&](int64_t row, int64_t, double value) { k.at(row) += value; });
    CHECK_OK(solver.solve_points([&](In f, Out v) { v[0] = f[0] / k[0], v[1] = f[1] / k[1]; }, residual, u));
    check_all(u, {0.5, 0});
    CHECK_EQUAL(solver.get_states().at(0), STICKSLIP_SLIP);
    solver.accept_step();
    solver.get_reals("point_state", state);
    solver.reject_step(), solver.set_point_state(state);
    solver.get_point(7, "shear", shear);
    check_all(shear, {-1, 0});
    CHECK_NEAR(solver.get_point(7, "pressure"), 2, 1e-5);

    const Integers both = {0, 1};
    solver.set_node_map(Matrix::from_triplets(2, 2, both, both, Reals{1, 1}));
    solver.add_point(7, 1, Integers{0}, Reals{1}, up, 0, 2);
    residual = {2, -4};
    CHECK_AT_MOST(solver.update_points(Reals(2), diagonal, residual), 1e-5);
    CHECK_OK(solver.solve_points_matrix(Matrix::from_triplets(2, 2, both, both, diagonal), residual, u));
    check_all(u, {0, 0});
}
