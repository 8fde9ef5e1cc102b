/* stickslip: frictional contact for existing finite element codes. MIT licence.
 * Generated from src/ffi by cbindgen; `make header` refreshes it.
 *
 * Status.     0 is STICKSLIP_OK. Positive: a solve did not converge, and x holds its best feasible
 *             point. Negative: an error; no output is written unless its description says so, and
 *             the handle stays usable. stickslip_last_error explains either.
 * Ownership.  Arrays, strings and matrices are copied or used during the call, and never kept.
 *             Only callbacks and their contexts are kept, until replaced. You destroy each handle
 *             that you create. Returned strings belong to the library.
 * Sizes.      n = contacts * dimension + free_unknowns. An array of length 0 may be NULL.
 * Threads.    One thread at a time uses a solver. Separate solvers share nothing.
 * Callbacks.  They run on the calling thread, in its floating-point state, and must return:
 *             no longjmp, no exception. On their own solver they may call only
 *             stickslip_last_error and stickslip_destroy.
 */

#ifndef STICKSLIP_H
#define STICKSLIP_H

#include <stdint.h>

/**
 * The call succeeded; for a solve, the residual is within the tolerance and the estimated error within ten.
 */
#define STICKSLIP_OK 0

/**
 * Not converged: the option "max_products" ended the solve.
 */
#define STICKSLIP_PRODUCT_LIMIT 1

/**
 * Not converged: the method stopped making progress.
 */
#define STICKSLIP_STALLED 2

/**
 * Not converged: the monitor asked to stop.
 */
#define STICKSLIP_STOPPED 3

/**
 * Not converged: the product with A is too inexact for the tolerance.
 */
#define STICKSLIP_INEXACT_PRODUCT 4

/**
 * Not converged: one of the paper's stopping rules fired above the tolerance.
 */
#define STICKSLIP_PAPER_RULE 5

/**
 * An argument or an option is missing, malformed or out of range.
 */
#define STICKSLIP_INVALID_ARGUMENT -1

/**
 * No operator or no result yet, a solve under way, or a call from a callback.
 */
#define STICKSLIP_INVALID_STATE -2

/**
 * A callback returned nonzero, or a value that is not finite.
 */
#define STICKSLIP_CALLBACK_FAILED -3

/**
 * A is not symmetric positive semidefinite.
 */
#define STICKSLIP_BAD_OPERATOR -4

/**
 * The problem is unbounded, or friction cannot hold its load.
 */
#define STICKSLIP_NO_SOLUTION -5

/**
 * Memory could not be had.
 */
#define STICKSLIP_OUT_OF_MEMORY -6

/**
 * The chosen method cannot handle this problem.
 */
#define STICKSLIP_UNSUPPORTED -7

/**
 * Another rank of a distributed solve failed; its message names the cause.
 */
#define STICKSLIP_OTHER_RANK_FAILED -8

/**
 * A fault in the library.
 */
#define STICKSLIP_INTERNAL_ERROR -9

/**
 * Layout: (n, t1, t2) for each contact in turn.
 */
#define STICKSLIP_INTERLEAVED 0

/**
 * Layout: all normals, then all t1, then all t2.
 */
#define STICKSLIP_BLOCKED 1

/**
 * Part: every entry of a matrix is given.
 */
#define STICKSLIP_FULL 0

/**
 * Part: a symmetric matrix is given by its entries with column >= row.
 */
#define STICKSLIP_UPPER 1

/**
 * Part: a symmetric matrix is given by its entries with column <= row.
 */
#define STICKSLIP_LOWER 2

/**
 * Contact state: the normal force is at its lower bound.
 */
#define STICKSLIP_OPEN 0

/**
 * Contact state: closed, and held by friction.
 */
#define STICKSLIP_STICK 1

/**
 * Contact state: closed, with the friction force at its bound.
 */
#define STICKSLIP_SLIP 2

/**
 * Request: the solve has ended.
 */
#define STICKSLIP_DONE 0

/**
 * Request: set av = A v, and call stickslip_advance again.
 */
#define STICKSLIP_MULTIPLY 1

/**
 * Reduction: the sum of the ranks' values.
 */
#define STICKSLIP_SUM 0

/**
 * Reduction: the largest of the ranks' values.
 */
#define STICKSLIP_MAX 1

/**
 * A copy of a sparse matrix. It never changes, so solvers and threads may share it.
 */
typedef struct stickslip_matrix stickslip_matrix;

/**
 * One contact problem, its options, its last results, and what has been learnt of its A.
 */
typedef struct stickslip_solver stickslip_solver;

/**
 * Multiplies by A. Returns 0; anything else ends the solve with STICKSLIP_CALLBACK_FAILED.
 *
 * @param[in] context as given with the callback
 * @param[in] n the number of unknowns
 * @param[in] x n values, in the solver's layout
 * @param[out] y n values: A x. They are zero on entry.
 */
typedef int32_t (*stickslip_matvec_fn)(void *context, int64_t n, const double *x, double *y);

/**
 * Approximates diag(A), once a solve. Returns 0, or nonzero to fail.
 *
 * @param[in] context as given with the callback
 * @param[in] n the number of unknowns
 * @param[out] diagonal n values, none negative
 */
typedef int32_t (*stickslip_diagonal_fn)(void *context, int64_t n, double *diagonal);

/**
 * Sees each iteration. Returns 0 to go on, or nonzero to stop with STICKSLIP_STOPPED.
 *
 * @param[in] context as given with the callback
 * @param[in] iteration counts from 1
 * @param[in] products products with A so far
 * @param[in] residual of the current forces
 */
typedef int32_t (*stickslip_monitor_fn)(void *context,
                                        int64_t iteration,
                                        int64_t products,
                                        double residual);

/**
 * Takes the table of iterations, a line at a time.
 *
 * @param[in] context as given with the callback
 * @param[in] line without a line end; valid during the call
 */
typedef void (*stickslip_log_fn)(void *context, const char *line);

/**
 * Reduces over all ranks in place, as MPI_Allreduce does. Returns 0, or nonzero to fail.
 *
 * @param[in] context as given with the callback
 * @param[in] count the number of values, the same on every rank
 * @param[in,out] values this rank's on entry, and the reduced ones on return
 * @param[in] operation STICKSLIP_SUM or STICKSLIP_MAX
 */
typedef int32_t (*stickslip_allreduce_fn)(void *context,
                                          int64_t count,
                                          double *values,
                                          int32_t operation);

/**
 * Solves with the stiffness matrix. Returns 0, or nonzero to fail.
 *
 * @param[in] context as given with the callback
 * @param[in] dofs the order of K
 * @param[in] load dofs values
 * @param[out] displacement dofs values: K^-1 load, or any solution where K is singular
 */
typedef int32_t (*stickslip_stiffness_solve_fn)(void *context,
                                                int64_t dofs,
                                                const double *load,
                                                double *displacement);

/**
 * Gives the coefficient of friction at a contact. Returns 0, or nonzero to fail.
 *
 * @param[in] context as given with the callback
 * @param[in] pair the contact's pair of surfaces
 * @param[in] key the contact
 * @param[in] pressure not negative; in early iterations it can be far from the answer
 * @param[in] slip in this step; divide it by your time step for its rate
 * @param[in] total_slip the whole path, with this step's
 * @param[in,out] mu the pair's "friction" on entry, and the coefficient on return
 */
typedef int32_t (*stickslip_friction_fn)(void *context,
                                         int64_t pair,
                                         int64_t key,
                                         double pressure,
                                         double slip,
                                         double total_slip,
                                         double *mu);

/**
 * Adds a value to one entry of K. Returns 0, or nonzero to fail.
 *
 * @param[in] context as given with the callback
 * @param[in] row a dof, from 0
 * @param[in] column a dof, from 0
 * @param[in] value to add
 */
typedef int32_t (*stickslip_add_entry_fn)(void *context, int64_t row, int64_t column, double value);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Returns the library's version, such as "1.2.3".
 */
const char *stickslip_version(void);

/**
 * Returns the name of a status, such as "STICKSLIP_STALLED", or "unknown status".
 *
 * @param[in] status any value
 */
const char *stickslip_status_name(int32_t status);

/**
 * Returns the message of the last call whose status was not STICKSLIP_OK; never NULL.
 * A solve that converges clears it. The text is good until the next call that fails or solves.
 *
 * @param[in] solver or NULL, for this thread's last call that had no solver
 */
const char *stickslip_last_error(const stickslip_solver *solver);

/**
 * Creates a solver for a frictionless problem with lower bounds of zero.
 *
 * @param[in] contacts the number of contacts, which may be 0
 * @param[in] dimension 2 or 3: one normal force, and one or two friction forces
 * @param[in] free_unknowns the number of unknowns without constraints, which come last
 * @param[in] layout STICKSLIP_INTERLEAVED or STICKSLIP_BLOCKED
 * @param[out] solver the new handle, or NULL on failure
 */
int32_t stickslip_create(int64_t contacts,
                         int32_t dimension,
                         int64_t free_unknowns,
                         int32_t layout,
                         stickslip_solver **solver);

/**
 * Frees a solver. From one of its callbacks, this stops all further callbacks, and the memory
 * goes when the interrupted call returns.
 *
 * @param[in] solver or NULL, which does nothing
 */
void stickslip_destroy(stickslip_solver *solver);

/**
 * Gives A by its product. Calling this again says that A has changed.
 *
 * @param[in,out] solver the handle
 * @param[in] matvec multiplies by A
 * @param[in] diagonal approximates diag(A); with NULL, the solver estimates it
 * @param[in] context handed to both callbacks
 */
int32_t stickslip_set_operator(stickslip_solver *solver,
                               stickslip_matvec_fn matvec,
                               stickslip_diagonal_fn diagonal,
                               void *context);

/**
 * Gives an assembled A in place of callbacks. Its Newton systems go to a sparse direct solver.
 *
 * @param[in,out] solver the handle
 * @param[in] a n by n; it may be destroyed after the call
 */
int32_t stickslip_set_matrix(stickslip_solver *solver, const stickslip_matrix *a);

/**
 * Says that A has changed: drops the directions that were kept from earlier solves.
 *
 * @param[in,out] solver the handle
 */
int32_t stickslip_forget_operator(stickslip_solver *solver);

/**
 * Tries the operator in a few products: linearity, symmetry, sign, repeatability and the quality
 * of its diagonal. Returns STICKSLIP_OK or STICKSLIP_BAD_OPERATOR, and writes the report for both.
 *
 * @param[in,out] solver the handle
 * @param[out] report the findings in words, cut to fit and NUL-terminated; it may be NULL
 * @param[in] capacity the size of report in bytes
 */
int32_t stickslip_check_operator(stickslip_solver *solver, char *report, int64_t capacity);

/**
 * Requires x_n >= lower at each contact. The default is 0.
 *
 * @param[in,out] solver the handle
 * @param[in] lower one value a contact; -INFINITY ties a contact
 */
int32_t stickslip_set_lower_bounds(stickslip_solver *solver, const double *lower);

/**
 * Sets Tresca friction: |x_t| <= slip_bound.
 *
 * @param[in,out] solver the handle
 * @param[in] slip_bound one value a contact; 0 is frictionless, and INFINITY never slips
 */
int32_t stickslip_set_tresca(stickslip_solver *solver, const double *slip_bound);

/**
 * Sets Coulomb friction: |x_t| <= cohesion + mu * max(x_n, 0).
 *
 * @param[in,out] solver the handle
 * @param[in] mu one coefficient a contact, none negative; INFINITY stands for 1e4, since the
 *            limit itself may have no solution
 * @param[in] cohesion one force a contact, none negative; NULL means zero
 */
int32_t stickslip_set_coulomb(stickslip_solver *solver, const double *mu, const double *cohesion);

/**
 * Sets Tresca friction in an ellipse, in 3D.
 *
 * @param[in,out] solver the handle
 * @param[in] slip_bound_1 each contact's semi-axis along t1
 * @param[in] slip_bound_2 each contact's semi-axis along t2
 */
int32_t stickslip_set_orthotropic_tresca(stickslip_solver *solver,
                                         const double *slip_bound_1,
                                         const double *slip_bound_2);

/**
 * Sets Coulomb friction in an ellipse with the semi-axes mu * max(x_n, 0), in 3D.
 *
 * @param[in,out] solver the handle
 * @param[in] mu_1 each contact's coefficient along t1
 * @param[in] mu_2 each contact's coefficient along t2
 */
int32_t stickslip_set_orthotropic_coulomb(stickslip_solver *solver,
                                          const double *mu_1,
                                          const double *mu_2);

/**
 * Requires G x = e. Then b - A x + G' alpha = (-gap, slip), and alpha is "multipliers".
 * In a distributed solve each rank gives its own columns of every row, and the whole of e.
 *
 * @param[in,out] solver the handle
 * @param[in] g any number of rows, and n columns; NULL removes the equalities
 * @param[in] e one value for each row of g
 */
int32_t stickslip_set_equalities(stickslip_solver *solver,
                                 const stickslip_matrix *g,
                                 const double *e);

/**
 * Sets a real option.
 *
 * @param[in,out] solver the handle
 * @param[in] name such as "tolerance"
 * @param[in] value within the option's range
 */
int32_t stickslip_set_real(stickslip_solver *solver, const char *name, double value);

/**
 * Sets an integer option.
 *
 * @param[in,out] solver the handle
 * @param[in] name such as "max_products", "warm_start" or "memory_budget"
 * @param[in] value within the option's range
 */
int32_t stickslip_set_integer(stickslip_solver *solver, const char *name, int64_t value);

/**
 * Sets an option that is one of several words.
 *
 * @param[in,out] solver the handle
 * @param[in] name such as "method"
 * @param[in] value such as "auto", "pf-normal", "pf-augmented" or "kprgp"
 */
int32_t stickslip_set_string(stickslip_solver *solver, const char *name, const char *value);

/**
 * Says that the host's K includes B' diag(stiffness) B. The answer is that of the problem without
 * springs: f, h, x and u keep their meanings. They last until set again. For stickslip_solve,
 * form A from that K, and b from that K and the load f + B' diag(stiffness) h.
 *
 * @param[in,out] solver the handle
 * @param[in] stiffness n values, none negative; NULL removes them
 */
int32_t stickslip_set_springs(stickslip_solver *solver, const double *stiffness);

/**
 * Lets contacts give way: the problem is that of A + diag(compliance).
 *
 * @param[in,out] solver the handle
 * @param[in] compliance n values, none negative; NULL removes them
 */
int32_t stickslip_set_compliance(stickslip_solver *solver, const double *compliance);

/**
 * Goes on with a new list of contacts. Options, springs, compliance and what has been learnt are
 * carried over. Then set the operator or model, the laws and any equalities again.
 *
 * @param[in,out] solver the handle
 * @param[in] contacts the new number of contacts
 * @param[in] previous each contact's place in the old list, counted from "index_base", or
 *            "index_base" - 1 for a new contact; NULL means that all are new
 */
int32_t stickslip_change_contacts(stickslip_solver *solver,
                                  int64_t contacts,
                                  const int64_t *previous);

/**
 * Computes B' x with the present model's B. The forces on the host's model are minus these.
 *
 * @param[in] solver the handle
 * @param[in] x n forces
 * @param[out] forces dofs values
 */
int32_t stickslip_get_nodal_forces(const stickslip_solver *solver, const double *x, double *forces);

/**
 * Measures how far forces and gaps are from the contact law, for no product: the length of
 * x - P(x - h / D), which is a force. D is the operator's diagonal, or else the last solve's.
 * All ranks of a distributed solve must call it.
 *
 * @param[in,out] solver the handle
 * @param[in] x n forces
 * @param[in] h n values: the present gaps, and minus the slips so far in this step
 * @param[out] residual that length
 */
int32_t stickslip_get_law_residual(stickslip_solver *solver,
                                   const double *x,
                                   const double *h,
                                   double *residual);

/**
 * Shows each iteration to a callback, which may stop the solve.
 *
 * @param[in,out] solver the handle
 * @param[in] monitor or NULL, which removes it
 * @param[in] context handed to the callback
 */
int32_t stickslip_set_monitor(stickslip_solver *solver,
                              stickslip_monitor_fn monitor,
                              void *context);

/**
 * Sends a table of the iterations to a callback. Without one, the library prints nothing.
 *
 * @param[in,out] solver the handle
 * @param[in] log or NULL, which removes it
 * @param[in] context handed to the callback
 */
int32_t stickslip_set_log(stickslip_solver *solver, stickslip_log_fn log, void *context);

/**
 * Makes this solver one rank of a distributed solve, which owns some of the contacts.
 * All ranks then solve together. A setter refused on one makes the next solve fail on all.
 *
 * @param[in,out] solver the handle
 * @param[in] allreduce or NULL, which removes it
 * @param[in] context handed to the callback
 */
int32_t stickslip_set_allreduce(stickslip_solver *solver,
                                stickslip_allreduce_fn allreduce,
                                void *context);

/**
 * Finds the contact forces. STICKSLIP_OK means that the residual is within the tolerance, and the
 * estimated error within ten tolerances, measured with a product of the returned x that is the
 * solve's last.
 *
 * Given K, or A, or B with diag(K) and an exact solve, the true error is then usually within 10
 * tolerances, and never beyond 100. Given only products, that is an estimate from what they have
 * shown. It can miss the share between nearly equal contacts, a scale that is lost in rounding, and
 * an instability. In either case, a solve with K whose error repeats in each call can pass unseen.
 *
 * @param[in,out] solver the handle
 * @param[in] b n values; it may be the same array as x
 * @param[in,out] x n forces; read only under the option "warm_start"
 */
int32_t stickslip_solve(stickslip_solver *solver, const double *b, double *x);

/**
 * Starts a solve whose products come from the host's own loop:
 *
 * ```c
 * status = stickslip_begin(solver, b, x, diagonal);
 * while (status == STICKSLIP_OK) {
 *     status = stickslip_advance(solver, v, av, x, &request);
 *     if (request == STICKSLIP_DONE) break;
 *     multiply(v, av);
 * }
 * ```
 *
 * A setter, or another solve, abandons a solve under way.
 *
 * @param[in,out] solver the handle
 * @param[in] b n values
 * @param[in] x n forces under the option "warm_start"; otherwise not read, and it may be NULL
 * @param[in] diagonal n values that approximate diag(A); with NULL, the solver estimates them
 */
int32_t stickslip_begin(stickslip_solver *solver,
                        const double *b,
                        const double *x,
                        const double *diagonal);

/**
 * Takes a solve to its next product, or to its end, where the solve's status is returned.
 * An error ends the solve too.
 *
 * @param[in,out] solver the handle
 * @param[out] v n values to multiply; apart from x
 * @param[in] av n values: A times the last v; not read the first time; it may be v
 * @param[out] x n forces, written at the end
 * @param[out] request STICKSLIP_MULTIPLY, or STICKSLIP_DONE at the end and on an error
 */
int32_t stickslip_advance(stickslip_solver *solver,
                          double *v,
                          const double *av,
                          double *x,
                          int32_t *request);

/**
 * Ends the solve under way, if there is one. In a distributed solve, all ranks must do so.
 *
 * @param[in,out] solver the handle
 */
int32_t stickslip_abandon(stickslip_solver *solver);

/**
 * Reads a real result of the last solve, or a real option.
 *
 * @param[in] solver the handle
 * @param[in] name such as "residual" or "objective"
 * @param[out] value the result
 */
int32_t stickslip_get_real(const stickslip_solver *solver, const char *name, double *value);

/**
 * Reads an integer result of the last solve, a size of the problem, or an integer option.
 *
 * @param[in] solver the handle
 * @param[in] name such as "products", "iterations", "unknowns", or "error_is_bounded", which is 1
 *            where the first promise of stickslip_solve holds
 * @param[out] value the result
 */
int32_t stickslip_get_integer(const stickslip_solver *solver, const char *name, int64_t *value);

/**
 * Reads an array of the last solve, which must have returned forces.
 *
 * @param[in] solver the handle
 * @param[in] name "gaps" (one a contact), "slips" (dimension - 1 a contact, in the layout's
 *            order), "multipliers" (one an equality), "carried_forces" (n: the forces on the
 *            present list of contacts, turned with B), "next_springs" (n: stiff springs that suit
 *            them, for an indefinite K) or "weak_springs" (n: enough to hold a loose body); for
 *            contact points, "node_forces" (dimension a node) or "point_state" ("point_state_size")
 * @param[in] count the array's exact length
 * @param[out] values count values
 */
int32_t stickslip_get_reals(const stickslip_solver *solver,
                            const char *name,
                            int64_t count,
                            double *values);

/**
 * Reads each contact's state after the last solve, which must have returned forces.
 *
 * @param[in] solver the handle
 * @param[out] states STICKSLIP_OPEN, STICKSLIP_STICK or STICKSLIP_SLIP for each contact
 */
int32_t stickslip_get_states(const stickslip_solver *solver, int32_t *states);

/**
 * Copies compressed sparse rows with 32-bit indices. Repeated entries are summed.
 *
 * @param[in] rows at most 2^31 - 1
 * @param[in] columns at most 2^31 - 1
 * @param[in] row_start rows + 1 values: each row's first entry, then one past the last
 * @param[in] column each entry's column, in any order within a row
 * @param[in] value each entry's value
 * @param[in] index_base 0 or 1: the number of the first row, column and entry
 * @param[in] part STICKSLIP_FULL, STICKSLIP_UPPER or STICKSLIP_LOWER
 * @param[out] matrix the new handle, or NULL on failure
 */
int32_t stickslip_matrix_from_csr32(int64_t rows,
                                    int64_t columns,
                                    const int32_t *row_start,
                                    const int32_t *column,
                                    const double *value,
                                    int32_t index_base,
                                    int32_t part,
                                    stickslip_matrix **matrix);

/**
 * Copies compressed sparse rows with 64-bit indices. Repeated entries are summed.
 *
 * @param[in] rows at most 2^31 - 1
 * @param[in] columns at most 2^31 - 1
 * @param[in] row_start rows + 1 values: each row's first entry, then one past the last
 * @param[in] column each entry's column, in any order within a row
 * @param[in] value each entry's value
 * @param[in] index_base 0 or 1: the number of the first row, column and entry
 * @param[in] part STICKSLIP_FULL, STICKSLIP_UPPER or STICKSLIP_LOWER
 * @param[out] matrix the new handle, or NULL on failure
 */
int32_t stickslip_matrix_from_csr64(int64_t rows,
                                    int64_t columns,
                                    const int64_t *row_start,
                                    const int64_t *column,
                                    const double *value,
                                    int32_t index_base,
                                    int32_t part,
                                    stickslip_matrix **matrix);

/**
 * Copies triplets with 32-bit indices, in any order. Repeated entries are summed.
 *
 * @param[in] rows at most 2^31 - 1
 * @param[in] columns at most 2^31 - 1
 * @param[in] entries the number of triplets
 * @param[in] row each entry's row
 * @param[in] column each entry's column
 * @param[in] value each entry's value
 * @param[in] index_base 0 or 1: the number of the first row, column and entry
 * @param[in] part STICKSLIP_FULL, STICKSLIP_UPPER or STICKSLIP_LOWER
 * @param[out] matrix the new handle, or NULL on failure
 */
int32_t stickslip_matrix_from_triplets32(int64_t rows,
                                         int64_t columns,
                                         int64_t entries,
                                         const int32_t *row,
                                         const int32_t *column,
                                         const double *value,
                                         int32_t index_base,
                                         int32_t part,
                                         stickslip_matrix **matrix);

/**
 * Copies triplets with 64-bit indices, in any order. Repeated entries are summed.
 *
 * @param[in] rows at most 2^31 - 1
 * @param[in] columns at most 2^31 - 1
 * @param[in] entries the number of triplets
 * @param[in] row each entry's row
 * @param[in] column each entry's column
 * @param[in] value each entry's value
 * @param[in] index_base 0 or 1: the number of the first row, column and entry
 * @param[in] part STICKSLIP_FULL, STICKSLIP_UPPER or STICKSLIP_LOWER
 * @param[out] matrix the new handle, or NULL on failure
 */
int32_t stickslip_matrix_from_triplets64(int64_t rows,
                                         int64_t columns,
                                         int64_t entries,
                                         const int64_t *row,
                                         const int64_t *column,
                                         const double *value,
                                         int32_t index_base,
                                         int32_t part,
                                         stickslip_matrix **matrix);

/**
 * Frees a matrix. Solvers that were given it keep what they need.
 *
 * @param[in] matrix or NULL, which does nothing
 */
void stickslip_matrix_destroy(stickslip_matrix *matrix);

/**
 * Gives A = B K^-1 B' by B and a solve with K, in place of an operator.
 * Calling this again says that K or B has changed; what was learnt serves as a first guess.
 *
 * @param[in,out] solver the handle
 * @param[in] b n rows in the solver's layout, and a column for each of K's dofs
 * @param[in] stiffness_diagonal dofs values: diag(K); with NULL, the solver estimates diag(A)
 * @param[in] stiffness_solve solves with K
 * @param[in] context handed to the callback
 */
int32_t stickslip_set_model(stickslip_solver *solver,
                            const stickslip_matrix *b,
                            const double *stiffness_diagonal,
                            stickslip_stiffness_solve_fn stiffness_solve,
                            void *context);

/**
 * Gives A = B K^-1 B' by B and K, which is factored here, once. This finds the rigid-body modes
 * that were not given, and adds springs at the contacts if K is indefinite without them.
 *
 * @param[in,out] solver the handle
 * @param[in] b n rows in the solver's layout, and a column for each of K's dofs
 * @param[in] k symmetric, and positive definite once the contacts hold it
 */
int32_t stickslip_set_model_matrix(stickslip_solver *solver,
                                   const stickslip_matrix *b,
                                   const stickslip_matrix *k);

/**
 * Gives the rigid-body modes R of a floating model, K R = 0. Call it before setting the model.
 * They add the equalities (B R)' x = R' f, and "multipliers" then starts with the motion along each.
 *
 * @param[in,out] solver the handle
 * @param[in] dofs the order of K
 * @param[in] count the number of modes; 0 removes them
 * @param[in] modes dofs values for each mode, one mode after another
 */
int32_t stickslip_set_rigid_modes(stickslip_solver *solver,
                                  int64_t dofs,
                                  int64_t count,
                                  const double *modes);

/**
 * Gives the rigid-body modes as a sparse matrix, which suits many bodies. Otherwise it is like
 * stickslip_set_rigid_modes.
 *
 * @param[in,out] solver the handle
 * @param[in] modes a row for each mode, and a column for each of K's dofs; NULL removes them
 */
int32_t stickslip_set_rigid_modes_matrix(stickslip_solver *solver, const stickslip_matrix *modes);

/**
 * Says that K couples no two dofs with different labels, so that each solve with K teaches
 * something of every body. Call it before stickslip_set_model; stickslip_set_model_matrix finds
 * the bodies itself.
 *
 * @param[in,out] solver the handle
 * @param[in] dofs the order of K
 * @param[in] body dofs labels, which are any integers; NULL removes them
 */
int32_t stickslip_set_bodies(stickslip_solver *solver, int64_t dofs, const int64_t *body);

/**
 * Solves with b = B K^-1 f - h, and returns u = K^-1 (f - B' x) + R alpha with the forces.
 *
 * @param[in,out] solver the handle
 * @param[in] f dofs values: the load; it may be the same array as u
 * @param[in] h n values in the layout: the gaps, and each tangent's displacement at the start of
 *            the step; NULL means zero
 * @param[in,out] x n forces; read only under the option "warm_start"
 * @param[out] u dofs displacements, apart from x; NULL if they are not wanted
 */
int32_t stickslip_solve_model(stickslip_solver *solver,
                              const double *f,
                              const double *h,
                              double *x,
                              double *u);

/**
 * Numbers the nodes' dofs, for contact points. It may be called again when they change.
 *
 * @param[in,out] solver the handle, created with no free unknowns
 * @param[in] nodes the number of nodes
 * @param[in] dofs the order of K
 * @param[in] equations dimension values for each node: its dofs along the axes, from 0; a negative
 *            one marks a fixed or prescribed motion
 */
int32_t stickslip_set_nodes(stickslip_solver *solver,
                            int64_t nodes,
                            int64_t dofs,
                            const int64_t *equations);

/**
 * Gives the nodes' motions as a linear map of the dofs, for constraints and local axes. Otherwise it
 * is like stickslip_set_nodes.
 *
 * @param[in,out] solver the handle
 * @param[in] map dimension rows for each node, and a column for each of K's dofs
 */
int32_t stickslip_set_node_map(stickslip_solver *solver,
                               const stickslip_matrix *map);

/**
 * Sets one property of the law between a pair of surfaces. A new pair is hard and frictionless.
 *
 * @param[in,out] solver the handle
 * @param[in] pair any number that you give to the pair
 * @param[in] name "friction", "cohesion", "shear_limit", "least_pressure", "tied", "normal_stiffness" or
 *            "shear_stiffness", with one value; or "anisotropy" or "overclosure", with several
 * @param[in] count the number of values
 * @param[in] values count values, in stresses and not in forces
 */
int32_t stickslip_set_pair(stickslip_solver *solver,
                           int64_t pair,
                           const char *name,
                           int64_t count,
                           const double *values);

/**
 * Lets friction depend on the pressure, the slip or its rate, at all points that are not tied.
 *
 * @param[in,out] solver the handle
 * @param[in] friction called by stickslip_update_points; NULL removes it
 * @param[in] context handed to the callback
 */
int32_t stickslip_set_friction_law(stickslip_solver *solver,
                                   stickslip_friction_fn friction,
                                   void *context);

/**
 * Adds a point to the present search. Points with the same key are summed by area into one contact.
 *
 * @param[in,out] solver the handle
 * @param[in] key names the contact from one search to the next; at most 2^53 in size
 * @param[in] pair whose law applies
 * @param[in] count the number of nodes
 * @param[in] nodes count nodes, from 0
 * @param[in] weights count values: shape functions, positive on one side and negative on the other
 * @param[in] normal dimension values, of any length: it points to the side with positive weights
 * @param[in] gap negative where the sides overlap
 * @param[in] area that the point stands for; with zero, the point is left out
 * @param[in] obstacle_motion dimension values: how far a rigid obstacle has moved here in this step;
 *            NULL means zero
 */
int32_t stickslip_add_point(stickslip_solver *solver,
                            int64_t key,
                            int64_t pair,
                            int64_t count,
                            const int64_t *nodes,
                            const double *weights,
                            const double *normal,
                            double gap,
                            double area,
                            const double *obstacle_motion);

/**
 * Ends a search: the points added since the last update become the contacts. It adds their last
 * forces to your residual, and says how far those are from the laws. It takes no solve with K.
 *
 * @param[in,out] solver the handle
 * @param[in] motion dimension values for each node: its displacement since the step began, with
 *            the prescribed part
 * @param[in] stiffness_diagonal dofs values: diag(K), without springs
 * @param[in,out] residual dofs values: the load less the internal forces; on return, with the contact forces
 * @param[out] law_residual a force, which is zero when all laws hold
 */
int32_t stickslip_update_points(stickslip_solver *solver,
                                const double *motion,
                                const double *stiffness_diagonal,
                                double *residual,
                                double *law_residual);

/**
 * Gives springs at the contacts to a K that cannot be factored without them. They do not change the
 * answer. Call it after the update; the next solve takes K to hold the springs of the last call.
 *
 * @param[in,out] solver the handle
 * @param[in] kind "weak" for a singular K, or "stiff" for an indefinite one
 * @param[in] add called here, for each entry to add to K, on both sides of the diagonal
 * @param[in] context handed to the callback
 */
int32_t stickslip_add_springs(stickslip_solver *solver,
                              const char *kind,
                              stickslip_add_entry_fn add,
                              void *context);

/**
 * Takes the place of your solve with K: finds the contact forces, and the correction of the dofs.
 *
 * @param[in,out] solver the handle
 * @param[in] stiffness_solve solves with K; it is used during this call only
 * @param[in] context handed to the callback
 * @param[in] residual dofs values, as stickslip_update_points left them
 * @param[out] correction dofs values; it may be the same array as residual
 */
int32_t stickslip_solve_points(stickslip_solver *solver,
                               stickslip_stiffness_solve_fn stiffness_solve,
                               void *context,
                               const double *residual,
                               double *correction);

/**
 * The same from K itself, which is factored here. This adds springs by itself where K needs them.
 *
 * @param[in,out] solver the handle
 * @param[in] k symmetric, and positive definite once the contacts hold it
 * @param[in] residual dofs values, as stickslip_update_points left them
 * @param[out] correction dofs values; it may be the same array as residual
 */
int32_t stickslip_solve_points_matrix(stickslip_solver *solver,
                                      const stickslip_matrix *k,
                                      const double *residual,
                                      double *correction);

/**
 * Ends a step that has converged. Its forces and slip become the start of the next.
 *
 * @param[in,out] solver the handle
 */
int32_t stickslip_accept_step(stickslip_solver *solver);

/**
 * Goes back to the last accepted step, and drops any points that wait. Options and laws stay.
 *
 * @param[in,out] solver the handle
 */
int32_t stickslip_reject_step(stickslip_solver *solver);

/**
 * Reads a contact's result, from the last update or solve. A key that is not in the list is open.
 *
 * @param[in] solver the handle
 * @param[in] key the contact
 * @param[in] name "pressure", "gap", "state" or "slip" (the whole path so far), with one value; or
 *            "shear", with dimension values: the traction on the side with positive weights
 * @param[in] count the array's exact length
 * @param[out] values count values
 */
int32_t stickslip_get_point(const stickslip_solver *solver,
                            int64_t key,
                            const char *name,
                            int64_t count,
                            double *values);

/**
 * Restarts from an accepted step. The nodes and the laws are not part of the state.
 *
 * @param[in,out] solver the handle
 * @param[in] count the number of values
 * @param[in] state count values: the array "point_state", of this or an earlier release
 */
int32_t stickslip_set_point_state(stickslip_solver *solver, int64_t count, const double *state);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* STICKSLIP_H */
