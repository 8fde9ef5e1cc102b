/* One solve under a soft `ulimit -v`, which binds only the library: the program lifts it for its
   own storage. The argument picks the way in. Prints the first status that is not OK. */
#define _XOPEN_SOURCE 700
#include <sys/resource.h>

#include "fixture.h"

/* Springs on a foundation: cheap, and large enough that each vector is a mapping of its own. */
static problem *foundation(int64_t contacts, int equality) {
    problem *p = problem_create(contacts, 3, 0, STICKSLIP_INTERLEAVED);
    triplets a = triplets_create(p->n, p->n, 3 * p->n);
    p->g = triplets_create(equality, p->n, contacts);
    p->e = filled(1, 0.3 * contacts);
    for (int64_t i = 0; i < p->n; i++) {
        p->b[i] = sin(0.01 * i * (1 + i % 3));
        triplets_add(&a, i, i, 3);
        if (i >= 3) triplets_add(&a, i, i - 3, -1), triplets_add(&a, i - 3, i, -1);
        if (equality && i % 3 == 0) triplets_add(&p->g, 0, i, 1);
    }
    problem_set_matrix(p, a);
    problem_set_coulomb(p, 0.5, 0);
    return p;
}

static int32_t copy_matrix(const triplets *m, stickslip_matrix **copy) {
    return stickslip_matrix_from_triplets32(m->rows, m->columns, m->entries, m->row, m->column,
                                            m->value, 0, STICKSLIP_FULL, copy);
}

/* Makes whichever calls are still needed, so that it can go on where a refusal left off. */
static int32_t attempt(stickslip_solver **solver, problem *p, int assembled, double *x) {
    stickslip_matrix *a = NULL, *g = NULL;
    int32_t status =
        *solver ? STICKSLIP_OK : stickslip_create(p->contacts, 3, 0, p->layout, solver);
    if (!status) status = stickslip_set_coulomb(*solver, p->mu[0], p->cohesion[0]);
    if (!status) status = stickslip_set_operator(*solver, problem_matvec, problem_diagonal, p);
    if (!status && assembled) status = copy_matrix(&p->a, &a);
    if (!status && assembled) status = stickslip_set_matrix(*solver, a);
    if (!status && p->g.rows) status = copy_matrix(&p->g, &g);
    if (!status && p->g.rows) status = stickslip_set_equalities(*solver, g, p->e);
    if (!status) status = stickslip_solve(*solver, p->b, x);
    stickslip_matrix_destroy(a);
    stickslip_matrix_destroy(g);
    return status;
}

int main(int argc, char **argv) {
    struct rlimit given;
    if (argc != 2 || getrlimit(RLIMIT_AS, &given) != 0) return 2;
    struct rlimit lifted = {given.rlim_max, given.rlim_max};
    CHECK(setrlimit(RLIMIT_AS, &lifted) == 0);
    int assembled = strcmp(argv[1], "matrix") == 0;
    problem *p = foundation(8000, strcmp(argv[1], "equality") == 0);
    double *x = reals(p->n), *zero = reals(p->n);
    stickslip_solver *solver = NULL;

    CHECK(setrlimit(RLIMIT_AS, &given) == 0);
    int32_t status = attempt(&solver, p, assembled, x);
    CHECK(setrlimit(RLIMIT_AS, &lifted) == 0);

    printf("status %d\n", (int)status);
    if (status != STICKSLIP_OK) {
        CHECK_STATUS(status, STICKSLIP_OUT_OF_MEMORY);
        CHECK(same_bits(p->n, x, zero));
        CHECK_OK(attempt(&solver, p, assembled, x));
    }
    CHECK_AT_MOST(residual_of(solver, p, x), 1e-6);
    return check_failures() != 0;
}
