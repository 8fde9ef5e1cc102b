// The C++11 interface of stickslip: owning handles, checked sizes, lambdas and exceptions.
// Each member has the name of its C function; stickslip.h says what the arguments mean.
//
// A negative status is thrown as stickslip::Error. An exception from a callback ends the solve,
// and is thrown again by the call that ran it.
#ifndef STICKSLIP_HPP
#define STICKSLIP_HPP

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "stickslip.h"

namespace stickslip {

class Error : public std::runtime_error {
public:
    Error(int32_t status, const std::string &message) : runtime_error(message), status_(status) {}
    int32_t status() const noexcept { return status_; }

private:
    int32_t status_;
};

// A view of an array, or of anything with data() and size(). An empty one is an absent argument.
template <class T> class Span {
public:
    Span() = default;
    Span(T *data, std::size_t size) : data_(size ? data : nullptr), size_(size) {}
    template <std::size_t N> Span(T (&array)[N]) : Span(array, N) {}
    template <class C, class = typename std::enable_if<
                           std::is_convertible<decltype(std::declval<C>().data()), T *>::value>::type>
    Span(C &&container) : Span(container.data(), static_cast<std::size_t>(container.size())) {}

    T *data() const { return data_; }
    std::size_t size() const { return size_; }
    T *begin() const { return data_; }
    T *end() const { return data_ + size_; }
    T &operator[](std::size_t i) const { return data_[i]; }

private:
    T *data_ = nullptr;
    std::size_t size_ = 0;
};

using In = Span<const double>;
using Out = Span<double>;

namespace detail {
template <class T> int64_t length(Span<T> array) { return static_cast<int64_t>(array.size()); }

template <class T> void expect(const char *name, Span<T> array, int64_t size) {
    if (length(array) != size)
        throw Error(STICKSLIP_INVALID_ARGUMENT,
                    std::string("invalid argument: ") + name + " has " +
                        std::to_string(array.size()) + " elements, but needs " + std::to_string(size));
}

inline void check(int32_t status) {
    if (status < 0) throw Error(status, stickslip_last_error(nullptr));
}
} // namespace detail

class Matrix {
public:
    static Matrix from_csr(int64_t rows, int64_t columns, Span<const int32_t> row_start,
                           Span<const int32_t> column, In value, int32_t index_base = 0,
                           int32_t part = STICKSLIP_FULL) {
        return csr(stickslip_matrix_from_csr32, rows, columns, row_start, column, value, index_base, part);
    }
    static Matrix from_csr(int64_t rows, int64_t columns, Span<const int64_t> row_start,
                           Span<const int64_t> column, In value, int32_t index_base = 0,
                           int32_t part = STICKSLIP_FULL) {
        return csr(stickslip_matrix_from_csr64, rows, columns, row_start, column, value, index_base, part);
    }
    static Matrix from_triplets(int64_t rows, int64_t columns, Span<const int32_t> row,
                                Span<const int32_t> column, In value, int32_t index_base = 0,
                                int32_t part = STICKSLIP_FULL) {
        return triplets(stickslip_matrix_from_triplets32, rows, columns, row, column, value, index_base, part);
    }
    static Matrix from_triplets(int64_t rows, int64_t columns, Span<const int64_t> row,
                                Span<const int64_t> column, In value, int32_t index_base = 0,
                                int32_t part = STICKSLIP_FULL) {
        return triplets(stickslip_matrix_from_triplets64, rows, columns, row, column, value, index_base, part);
    }

    int64_t rows() const { return rows_; }
    int64_t columns() const { return columns_; }
    const stickslip_matrix *handle() const { return handle_.get(); }

private:
    Matrix(stickslip_matrix *handle, int64_t rows, int64_t columns)
        : handle_(handle, stickslip_matrix_destroy), rows_(rows), columns_(columns) {}

    template <class Make, class I>
    static Matrix csr(Make make, int64_t rows, int64_t columns, Span<I> row_start, Span<I> column,
                      In value, int32_t base, int32_t part) {
        if (rows >= 0) {
            detail::expect("row_start", row_start, rows < INT64_MAX ? rows + 1 : rows);
            // With a wrong base the library names that fault, and reads no entry.
            if (row_start[0] == base && row_start[row_start.size() - 1] >= base && base >= 0) {
                const int64_t entries = row_start[row_start.size() - 1] - base;
                detail::expect("column", column, entries);
                detail::expect("value", value, entries);
            }
        }
        stickslip_matrix *made = nullptr;
        detail::check(make(rows, columns, row_start.data(), column.data(), value.data(), base, part, &made));
        return Matrix(made, rows, columns);
    }

    template <class Make, class I>
    static Matrix triplets(Make make, int64_t rows, int64_t columns, Span<I> row, Span<I> column,
                           In value, int32_t base, int32_t part) {
        const int64_t entries = detail::length(row);
        detail::expect("column", column, entries);
        detail::expect("value", value, entries);
        stickslip_matrix *made = nullptr;
        detail::check(make(rows, columns, entries, row.data(), column.data(), value.data(), base, part, &made));
        return Matrix(made, rows, columns);
    }

    std::shared_ptr<stickslip_matrix> handle_; // A matrix never changes, so copies share it.
    int64_t rows_, columns_;
};

// Can be moved but not copied. One that has been moved from can only be assigned or destroyed.
class Solver {
public:
    using Matvec = std::function<void(In x, Out y)>;
    using Diagonal = std::function<void(Out diagonal)>;
    using Monitor = std::function<bool(int64_t iteration, int64_t products, double residual)>; // true stops
    using Log = std::function<void(const char *line)>;
    using Allreduce = std::function<void(Out values, int32_t operation)>;
    using Friction = std::function<double(int64_t pair, int64_t key, double pressure, double slip,
                                          double total_slip, double mu)>;
    using AddEntry = std::function<void(int64_t row, int64_t column, double value)>;

    Solver(int64_t contacts, int32_t dimension, int64_t free_unknowns = 0,
           int32_t layout = STICKSLIP_INTERLEAVED)
        : s_(new State) {
        detail::check(stickslip_create(contacts, dimension, free_unknowns, layout, &s_->handle));
        s_->contacts = contacts;
        s_->unknowns = contacts * dimension + free_unknowns;
    }

    stickslip_solver *handle() const { return s_->handle; }
    std::string last_error() const { return stickslip_last_error(handle()); }

    void set_operator(Matvec matvec, Diagonal diagonal = nullptr) {
        check(stickslip_set_operator(handle(), matvec ? on_matvec : nullptr,
                                     diagonal ? on_diagonal : nullptr, s_.get()));
        s_->matvec = std::move(matvec);
        s_->diagonal = std::move(diagonal);
    }
    void set_matrix(const Matrix &a) { check(stickslip_set_matrix(handle(), a.handle())); }
    void forget_operator() { check(stickslip_forget_operator(handle())); }
    // Returns the report, or throws STICKSLIP_BAD_OPERATOR with it.
    std::string check_operator() {
        char report[4096] = "";
        const int32_t status = stickslip_check_operator(handle(), report, sizeof report);
        if (status == STICKSLIP_BAD_OPERATOR && !s_->thrown) throw Error(status, report);
        check(status);
        return report;
    }

    void set_lower_bounds(In lower) {
        check(stickslip_set_lower_bounds(handle(), per_contact("lower", lower)));
    }
    void set_tresca(In slip_bound) {
        check(stickslip_set_tresca(handle(), per_contact("slip_bound", slip_bound)));
    }
    void set_coulomb(In mu, In cohesion = {}) {
        check(stickslip_set_coulomb(handle(), per_contact("mu", mu),
                                    cohesion.size() ? per_contact("cohesion", cohesion) : nullptr));
    }
    void set_orthotropic_tresca(In slip_bound_1, In slip_bound_2) {
        check(stickslip_set_orthotropic_tresca(handle(), per_contact("slip_bound_1", slip_bound_1),
                                               per_contact("slip_bound_2", slip_bound_2)));
    }
    void set_orthotropic_coulomb(In mu_1, In mu_2) {
        check(stickslip_set_orthotropic_coulomb(handle(), per_contact("mu_1", mu_1), per_contact("mu_2", mu_2)));
    }
    void set_equalities(const Matrix &g, In e) {
        check(stickslip_set_equalities(handle(), g.handle(), sized("e", e, g.rows())));
    }
    void remove_equalities() { check(stickslip_set_equalities(handle(), nullptr, nullptr)); }

    void set_real(const char *name, double value) { check(stickslip_set_real(handle(), name, value)); }
    void set_integer(const char *name, int64_t value) { check(stickslip_set_integer(handle(), name, value)); }
    void set_string(const char *name, const std::string &value) {
        check(stickslip_set_string(handle(), name, value.c_str()));
    }

    // nullptr removes each of these three.
    void set_monitor(Monitor monitor) {
        check(stickslip_set_monitor(handle(), monitor ? on_monitor : nullptr, s_.get()));
        s_->monitor = std::move(monitor);
    }
    void set_log(Log log) {
        check(stickslip_set_log(handle(), log ? on_log : nullptr, s_.get()));
        s_->log = std::move(log);
    }
    void set_allreduce(Allreduce allreduce) {
        check(stickslip_set_allreduce(handle(), allreduce ? on_allreduce : nullptr, s_.get()));
        s_->allreduce = std::move(allreduce);
    }

    // Returns STICKSLIP_OK, or the positive status of a solve that did not converge.
    int32_t solve(In b, Out x) {
        check_sizes([&] { per_unknown("b", b), per_unknown("x", x); },
                    [&] { stickslip_solve(handle(), nullptr, nullptr); });
        return check(stickslip_solve(handle(), b.data(), x.data()));
    }

    void begin(In b, In x, In diagonal = {}) {
        check_sizes([&] { per_unknown("b", b), per_unknown("x", x), if_given("diagonal", diagonal); },
                    [&] { stickslip_begin(handle(), nullptr, nullptr, nullptr); });
        check(stickslip_begin(handle(), b.data(), x.data(), diagonal.data()));
    }
    int32_t advance(Out v, In av, Out x, int32_t &request) {
        request = STICKSLIP_DONE;
        check_sizes([&] { per_unknown("v", v), per_unknown("av", av), per_unknown("x", x); },
                    [&] { stickslip_advance(handle(), nullptr, nullptr, nullptr, nullptr); });
        return check(stickslip_advance(handle(), v.data(), av.data(), x.data(), &request));
    }
    void abandon() { check(stickslip_abandon(handle())); }

    void set_model(const Matrix &b, In stiffness_diagonal, Matvec stiffness_solve) {
        check(stickslip_set_model(handle(), b.handle(), sized("stiffness_diagonal", stiffness_diagonal, b.columns()),
                                  stiffness_solve ? on_matvec : nullptr, s_.get()));
        s_->matvec = std::move(stiffness_solve);
    }
    void set_model_matrix(const Matrix &b, const Matrix &k) {
        check(stickslip_set_model_matrix(handle(), b.handle(), k.handle()));
    }
    // modes holds a whole number of modes, one after another; none removes them.
    void set_rigid_modes(int64_t dofs, In modes) {
        const int64_t count = dofs > 0 ? detail::length(modes) / dofs : 0;
        check(stickslip_set_rigid_modes(handle(), dofs, count, sized("modes", modes, count * dofs)));
    }
    // One mode a row.
    void set_rigid_modes_matrix(const Matrix &modes) {
        check(stickslip_set_rigid_modes_matrix(handle(), modes.handle()));
    }
    // One label a dof; none removes them.
    void set_bodies(Span<const int64_t> body) {
        check(stickslip_set_bodies(handle(), detail::length(body), body.data()));
    }
    int32_t solve_model(In f, In h, Out x, Out u) {
        const int64_t dofs = get_integer("dofs");
        if (dofs > 0) // Without a model, the library has the better message.
            check_sizes([&] { sized("f", f, dofs), sized("u", u, dofs); }, [&] { refuse_model(); });
        check_sizes([&] { if_given("h", h), per_unknown("x", x); }, [&] { refuse_model(); });
        return check(stickslip_solve_model(handle(), f.data(), h.data(), x.data(), u.data()));
    }

    // An empty array removes each of these two.
    void set_springs(In stiffness) {
        if_given("stiffness", stiffness);
        check(stickslip_set_springs(handle(), stiffness.data()));
    }
    void set_compliance(In compliance) {
        if_given("compliance", compliance);
        check(stickslip_set_compliance(handle(), compliance.data()));
    }
    // Without previous, all contacts are new.
    void change_contacts(int64_t contacts, Span<const int64_t> previous = {}) {
        check(stickslip_change_contacts(handle(), contacts,
                                        previous.size() ? sized("previous", previous, contacts) : nullptr));
        s_->contacts = contacts;
        s_->unknowns = get_integer("unknowns");
    }
    void get_nodal_forces(In x, Out forces) const {
        const int64_t dofs = get_integer("dofs");
        detail::expect("x", x, s_->unknowns);
        if (dofs > 0) detail::expect("forces", forces, dofs);
        check(stickslip_get_nodal_forces(handle(), x.data(), forces.data()));
    }
    double get_law_residual(In x, In h) {
        double residual = 0;
        check_sizes([&] { detail::expect("x", x, s_->unknowns), detail::expect("h", h, s_->unknowns); },
                    [&] { stickslip_get_law_residual(handle(), nullptr, nullptr, &residual); });
        check(stickslip_get_law_residual(handle(), x.data(), h.data(), &residual));
        return residual;
    }

    void set_nodes(int64_t dofs, Span<const int64_t> equations) {
        const int64_t dimension = get_integer("dimension"), nodes = detail::length(equations) / dimension;
        check(stickslip_set_nodes(handle(), nodes, dofs, sized("equations", equations, nodes * dimension)));
        s_->motions = nodes * dimension, s_->node_dofs = dofs;
    }
    void set_node_map(const Matrix &map) {
        check(stickslip_set_node_map(handle(), map.handle()));
        s_->motions = map.rows(), s_->node_dofs = map.columns();
    }
    void set_pair(int64_t pair, const char *name, In values) {
        check(stickslip_set_pair(handle(), pair, name, detail::length(values), values.data()));
    }
    void set_pair(int64_t pair, const char *name, double value) { set_pair(pair, name, In(&value, 1)); }
    // nullptr removes it.
    void set_friction_law(Friction friction) {
        check(stickslip_set_friction_law(handle(), friction ? on_friction : nullptr, s_.get()));
        s_->friction = std::move(friction);
    }
    void add_point(int64_t key, int64_t pair, Span<const int64_t> nodes, In weights, In normal, double gap,
                   double area, In obstacle_motion = {}) {
        const int64_t count = detail::length(nodes), dimension = get_integer("dimension");
        if (obstacle_motion.size()) sized("obstacle_motion", obstacle_motion, dimension);
        check(stickslip_add_point(handle(), key, pair, count, nodes.data(), sized("weights", weights, count),
                                  sized("normal", normal, dimension), gap, area, obstacle_motion.data()));
    }
    // Returns the law's residual.
    double update_points(In motion, In stiffness_diagonal, Out residual) {
        double law = 0;
        if (s_->motions >= 0) sized("motion", motion, s_->motions);
        per_dof("stiffness_diagonal", stiffness_diagonal), per_dof("residual", residual);
        check(stickslip_update_points(handle(), motion.data(), stiffness_diagonal.data(), residual.data(), &law));
        return law;
    }
    void add_springs(const char *kind, AddEntry add) {
        Loan<AddEntry> loan{s_.get(), add};
        check(stickslip_add_springs(handle(), kind, add ? on_entry : nullptr, &loan));
    }
    int32_t solve_points(Matvec stiffness_solve, In residual, Out correction) {
        Loan<Matvec> loan{s_.get(), stiffness_solve};
        per_dof("residual", residual), per_dof("correction", correction);
        return after_points(stickslip_solve_points(handle(), stiffness_solve ? on_solve : nullptr, &loan,
                                                   residual.data(), correction.data()));
    }
    int32_t solve_points_matrix(const Matrix &k, In residual, Out correction) {
        per_dof("residual", residual), per_dof("correction", correction);
        return after_points(stickslip_solve_points_matrix(handle(), k.handle(), residual.data(), correction.data()));
    }
    void accept_step() { check(stickslip_accept_step(handle())); }
    void reject_step() { check(stickslip_reject_step(handle())); }
    void get_point(int64_t key, const char *name, Out values) const {
        check(stickslip_get_point(handle(), key, name, detail::length(values), values.data()));
    }
    double get_point(int64_t key, const char *name) const {
        double value = 0;
        get_point(key, name, Out(&value, 1));
        return value;
    }
    void set_point_state(In state) { check(stickslip_set_point_state(handle(), detail::length(state), state.data())); }

    double get_real(const char *name) const {
        double value = 0;
        check(stickslip_get_real(handle(), name, &value));
        return value;
    }
    int64_t get_integer(const char *name) const {
        int64_t value = 0;
        check(stickslip_get_integer(handle(), name, &value));
        return value;
    }
    void get_reals(const char *name, Out values) const {
        check(stickslip_get_reals(handle(), name, detail::length(values), values.data()));
    }
    std::vector<int32_t> get_states() const {
        std::vector<int32_t> states(static_cast<std::size_t>(s_->contacts));
        check(stickslip_get_states(handle(), states.data()));
        return states;
    }

private:
    // On the heap, so that the callbacks' context survives a move.
    struct State {
        stickslip_solver *handle = nullptr;
        int64_t contacts = 0, unknowns = 0;
        int64_t motions = -1, node_dofs = -1; // Negative until the nodes are set.
        Friction friction;
        Matvec matvec;
        Diagonal diagonal;
        Monitor monitor;
        Log log;
        Allreduce allreduce;
        std::exception_ptr thrown;
        ~State() { stickslip_destroy(handle); }
    };
    std::unique_ptr<State> s_;

    int32_t check(int32_t status) const {
        std::exception_ptr thrown;
        std::swap(thrown, s_->thrown);
        if (thrown) std::rethrow_exception(thrown);
        if (status < 0) throw Error(status, last_error());
        return status;
    }

    // A setter that the library refuses makes a distributed solve fail on all ranks, so it is
    // handed one whenever this class refuses an array.
    template <class T> T *sized(const char *name, Span<T> array, int64_t size) {
        if (detail::length(array) != size) stickslip_set_real(handle(), "", 0);
        detail::expect(name, array, size);
        return array.data();
    }
    const double *per_contact(const char *name, In array) { return sized(name, array, s_->contacts); }
    void per_unknown(const char *name, In array) { sized(name, array, s_->unknowns); }
    void if_given(const char *name, In array) {
        if (array.size()) per_unknown(name, array);
    }
    void per_dof(const char *name, In array) {
        if (s_->node_dofs >= 0) sized(name, array, s_->node_dofs);
    }
    // The solve has given the solver a new list of contacts.
    int32_t after_points(int32_t status) {
        stickslip_get_integer(handle(), "contacts", &s_->contacts);
        stickslip_get_integer(handle(), "unknowns", &s_->unknowns);
        return check(status);
    }
    void refuse_model() { stickslip_solve_model(handle(), nullptr, nullptr, nullptr, nullptr); }

    // A refused solve still goes to the library, so that no other rank is left waiting.
    template <class Sizes, class Refuse> void check_sizes(Sizes sizes, Refuse refuse) {
        try {
            sizes();
        } catch (const Error &) {
            refuse();
            s_->thrown = nullptr;
            throw;
        }
    }

    // Keeps the first exception, out of reach of calls that the callback makes on this solver.
    template <class Body> static int32_t carry(void *context, Body body) noexcept {
        State &state = *static_cast<State *>(context);
        std::exception_ptr earlier;
        std::swap(earlier, state.thrown);
        bool stop = true;
        try {
            stop = body(state, earlier != nullptr);
        } catch (...) {
            if (!earlier) earlier = std::current_exception();
        }
        state.thrown = earlier;
        return stop;
    }

    static int32_t on_matvec(void *context, int64_t n, const double *x, double *y) {
        const auto size = static_cast<std::size_t>(n);
        return carry(context, [&](State &s, bool failed) {
            if (!failed) s.matvec(In(x, size), Out(y, size));
            return failed;
        });
    }
    // The context of a callback that lasts for one call.
    template <class F> struct Loan {
        State *state;
        const F &call;
    };
    static int32_t on_solve(void *context, int64_t n, const double *x, double *y) {
        const auto &loan = *static_cast<Loan<Matvec> *>(context);
        const auto size = static_cast<std::size_t>(n);
        return carry(loan.state, [&](State &, bool failed) {
            if (!failed) loan.call(In(x, size), Out(y, size));
            return failed;
        });
    }
    static int32_t on_entry(void *context, int64_t row, int64_t column, double value) {
        const auto &loan = *static_cast<Loan<AddEntry> *>(context);
        return carry(loan.state, [&](State &, bool failed) {
            if (!failed) loan.call(row, column, value);
            return failed;
        });
    }
    static int32_t on_friction(void *context, int64_t pair, int64_t key, double pressure, double slip,
                               double total_slip, double *mu) {
        return carry(context, [&](State &s, bool failed) {
            if (!failed) *mu = s.friction(pair, key, pressure, slip, total_slip, *mu);
            return failed;
        });
    }
    static int32_t on_diagonal(void *context, int64_t n, double *diagonal) {
        return carry(context, [&](State &s, bool failed) {
            if (!failed) s.diagonal(Out(diagonal, static_cast<std::size_t>(n)));
            return failed;
        });
    }
    static int32_t on_monitor(void *context, int64_t iteration, int64_t products, double residual) {
        return carry(context, [&](State &s, bool failed) { return failed || s.monitor(iteration, products, residual); });
    }
    static void on_log(void *context, const char *line) {
        carry(context, [&](State &s, bool failed) {
            if (!failed) s.log(line);
            return failed;
        });
    }
    // Runs even after an exception, since that is how the other ranks learn of it.
    static int32_t on_allreduce(void *context, int64_t count, double *values, int32_t operation) {
        return carry(context, [&](State &s, bool) {
            s.allreduce(Out(values, static_cast<std::size_t>(count)), operation);
            return false;
        });
    }
};

} // namespace stickslip

#endif
