/* A host that has used up its address space, down to the last few bytes. Run it under ulimit -v. */
#include <stdlib.h>

#include "reference.h"
#include "solving.h"
#include "springs.h"

/* Takes all memory but `spare` bytes, as a list through the blocks. */
static void **exhaust(size_t spare) {
    void **list = NULL, **block;
    void *volatile kept = malloc(spare);
    for (size_t size = 1 << 24; size >= sizeof list; size -= size > 1024 ? size / 2 : 8)
        while ((block = malloc(size))) *block = list, list = block;
    free(kept);
    return list;
}

static void give_back(void **list) {
    while (list) {
        void **next = *list;
        free(list);
        list = next;
    }
}

TEST(calls_return_a_status_however_little_is_left) {
    problem *p = steel_brick_problem(3, 0.4);
    double *x = calloc((size_t)p->n, sizeof *x), real;
    const char *methods[] = {"auto", "pf-normal", "kprgp"};
    const int32_t index[] = {0};
    int refusals = 0;
    for (size_t spare = 1, trial = 0; spare < 40 << 20; spare += spare / 8 + 500, trial++) {
        stickslip_solver *s = solver_for(p), *direct = springs(), *another = s;
        stickslip_matrix *a = scaled_identity(2), *made = a;
        CHECK_OK(stickslip_set_string(s, "method", methods[trial % 3]));
        CHECK_OK(stickslip_set_integer(s, "max_products", 60));
        CHECK_OK(stickslip_set_matrix(direct, a));

        int32_t statuses[8];
        void **hoard = exhaust(spare);
        statuses[0] = stickslip_solve(s, p->b, x);
        statuses[1] = stickslip_solve(direct, B, x);
        statuses[2] = stickslip_check_operator(s, NULL, 0);
        statuses[3] = stickslip_set_model_matrix(direct, a, a);
        statuses[4] = stickslip_set_real(s, "tolerance", 1e-5);
        statuses[5] = stickslip_get_real(s, "tolerance", &real);
        statuses[6] = stickslip_create(30, 3, 0, STICKSLIP_BLOCKED, &another);
        statuses[7] = stickslip_matrix_from_triplets32(1, 1, 1, index, index, B, 0, 0, &made);
        stickslip_destroy(another);
        stickslip_matrix_destroy(made);
        stickslip_destroy(direct);
        give_back(hoard);

        describe("%zu bytes left", spare);
        for (int i = 0; i < COUNT(statuses); i++) {
            CHECK(statuses[i] >= 0 || statuses[i] == STICKSLIP_OUT_OF_MEMORY);
            refusals += statuses[i] < 0;
        }
        CHECK(stickslip_solve(s, p->b, x) >= 0);
        stickslip_matrix_destroy(a);
        stickslip_destroy(s);
    }
    CHECK(refusals >= 8);
    problem_destroy(p);
    free(x);
}
