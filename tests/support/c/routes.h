/* Hands a structure to the library by each route, and judges the error of what comes back. */
#ifndef ROUTES_H
#define ROUTES_H

#include "fixture.h"
#include "structure.h"

typedef enum { OWN_FACTOR, HOST_SOLVE, USUAL_DIAGONAL, EXACT_DIAGONAL, NO_DIAGONAL, ASSEMBLED, ROUTES } route;
extern const char *const ROUTE_NAMES[ROUTES];

/* Factors K, and sets the operator, the law, the springs and the compliance. Returns the status of
   the call that gives A. */
int32_t route_set(stickslip_solver *solver, structure *s, route way);

/* A new handle with a limit of products that ends a stall soon, and no operator yet. */
stickslip_solver *blank_solver(const structure *s);

/* The same after route_set. */
stickslip_solver *route_solver(structure *s, route way);

/* Writes s->x, and s->u where the route has a model. */
int32_t route_solve(stickslip_solver *solver, structure *s, route way);

/* Checks that the status is OK, and the answer the known one within the promised 100 tolerances.
   Returns the products. */
#define CHECK_ANSWER(solver, s, way) check_answer(__FILE__, __LINE__, solver, s, way, 1)

/* The same, where a positive status will do too. */
#define CHECK_HONEST(solver, s, way) check_answer(__FILE__, __LINE__, solver, s, way, 0)
int64_t check_answer(const char *file, int line, stickslip_solver *solver, structure *s, route way, int must_converge);

/* CHECK_ANSWER on a handle of its own. */
#define CHECK_ROUTE(s, way) check_route(__FILE__, __LINE__, s, way)
int64_t check_route(const char *file, int line, structure *s, route way);

/* A log callback that appends to its context, a char[LOG_SIZE], while there is room. */
enum { LOG_SIZE = 1 << 14 };
void keep_log(void *context, const char *line);

#endif
