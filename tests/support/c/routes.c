#include "routes.h"

const char *const ROUTE_NAMES[ROUTES] = {"set_model_matrix", "set_model",   "the usual diagonal",
                                         "the exact diagonal", "no diagonal", "set_matrix"};

static int32_t set_operator(stickslip_solver *solver, structure *s, route way) {
    problem *p = s->p;
    if (way == EXACT_DIAGONAL || way == ASSEMBLED) {
        problem_assemble(p);
        for (int64_t e = 0; e < p->a.entries; e++)
            if (p->a.row[e] == p->a.column[e]) p->diagonal[p->a.row[e]] = p->a.value[e];
    }
    if (way != ASSEMBLED) return stickslip_set_operator(solver, problem_matvec, way == NO_DIAGONAL ? NULL : problem_diagonal, p);
    stickslip_matrix *a = matrix_from(&p->a, STICKSLIP_FULL);
    int32_t status = stickslip_set_matrix(solver, a);
    stickslip_matrix_destroy(a);
    return status;
}

static int32_t set_model(stickslip_solver *solver, structure *s, route way) {
    triplets stiffness = structure_stiffness(s);
    stickslip_matrix *b = matrix_from(&s->b, STICKSLIP_FULL), *k = matrix_from(&stiffness, STICKSLIP_FULL);
    int32_t status = way == OWN_FACTOR ? stickslip_set_model_matrix(solver, b, k)
                                       : stickslip_set_model(solver, b, s->k_diagonal, structure_solve, s);
    stickslip_matrix_destroy(b), stickslip_matrix_destroy(k);
    triplets_destroy(&stiffness);
    return status;
}

int32_t route_set(stickslip_solver *solver, structure *s, route way) {
    structure_factor(s);
    update_solver(solver, s->p);
    CHECK_OK(stickslip_set_springs(solver, s->springs));
    CHECK_OK(stickslip_set_compliance(solver, s->compliance));
    return way <= HOST_SOLVE ? set_model(solver, s, way) : set_operator(solver, s, way);
}

stickslip_solver *blank_solver(const structure *s) {
    stickslip_solver *solver = NULL;
    CHECK_OK(stickslip_create(s->p->contacts, s->p->dimension, 0, STICKSLIP_INTERLEAVED, &solver));
    CHECK_OK(stickslip_set_integer(solver, "max_products", 2000));
    return solver;
}

stickslip_solver *route_solver(structure *s, route way) {
    stickslip_solver *solver = blank_solver(s);
    if (route_set(solver, s, way) != STICKSLIP_OK) fail(__FILE__, __LINE__, "%s", stickslip_last_error(solver));
    return solver;
}

int32_t route_solve(stickslip_solver *solver, structure *s, route way) {
    return way <= HOST_SOLVE ? stickslip_solve_model(solver, s->f, s->h, s->x, s->u) : stickslip_solve(solver, s->p->b, s->x);
}

int64_t check_answer(const char *file, int line, stickslip_solver *solver, structure *s, route way, int must_converge) {
    int32_t status = route_solve(solver, s, way);
    int64_t products = integer_result(solver, "products");
    double promise = 100 * real_result(solver, "tolerance");
    if (status == STICKSLIP_OK) {
        check_at_most(file, line, "the error of forces called converged", structure_force_error(s), promise);
        if (way <= HOST_SOLVE && s->known_u)
            check_at_most(file, line, "the error of displacements called converged", relative_error(s->dofs, s->u, s->known_u), promise);
    } else if (status < 0 || must_converge) {
        fail(file, line, "%s after %d products, with an error of %.1e: %s", stickslip_status_name(status), (int)products,
             structure_force_error(s), stickslip_last_error(solver));
    }
    return products;
}

int64_t check_route(const char *file, int line, structure *s, route way) {
    stickslip_solver *solver = route_solver(s, way);
    int64_t products = check_answer(file, line, solver, s, way, 1);
    stickslip_destroy(solver);
    return products;
}

void keep_log(void *context, const char *line) {
    size_t used = strlen(context);
    snprintf((char *)context + used, LOG_SIZE - used, "%s\n", line);
}
