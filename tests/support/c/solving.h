/* Hands a problem to the library, and judges what comes back. */
#ifndef SOLVING_H
#define SOLVING_H

#include "check.h"
#include "problem.h"

/* A handle with the problem's callbacks, bounds, law and equalities. */
stickslip_solver *solver_for(problem *p);

/* The same, with p->a through stickslip_set_matrix. */
stickslip_solver *matrix_solver_for(problem *p);

/* Passes the bounds, law and equalities again, after a change to the problem. */
void update_solver(stickslip_solver *solver, const problem *p);

stickslip_matrix *matrix_from(const triplets *entries, int32_t part);
double real_result(const stickslip_solver *solver, const char *name);
int64_t integer_result(const stickslip_solver *solver, const char *name);

/* The tests' own residual of x, with the multipliers that the solver reports. */
double residual_of(const stickslip_solver *solver, const problem *p, const double *x);

/* Solves, checks what the status promises, and returns it. p->products counts this solve alone.
   OK: the tests' own residual is within the tolerance. Not negative: x is feasible.
   Negative: x is untouched. Not OK: there is a message. */
#define SOLVE(solver, p, x) checked_solve(__FILE__, __LINE__, solver, p, x)
int32_t checked_solve(const char *file, int line, stickslip_solver *solver, problem *p, double *x);

/* The same, where only OK will do. True if it was. */
#define CHECK_SOLVES(solver, p, x) check_solves(__FILE__, __LINE__, solver, p, x)
int check_solves(const char *file, int line, stickslip_solver *solver, problem *p, double *x);

/* CHECK_SOLVES on a handle of its own. The caller frees the forces. */
#define SOLUTION(p) SOLUTION_TO(p, 0)
#define SOLUTION_TO(p, tolerance) checked_solution(__FILE__, __LINE__, p, tolerance)
double *checked_solution(const char *file, int line, problem *p, double tolerance_or_zero);

#endif
