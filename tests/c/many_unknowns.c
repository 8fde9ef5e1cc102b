/* Hundreds of equalities, and tens of thousands of contacts on several threads. */
#include "routes.h"

/* A row of nodes on an elastic foundation, each with a contact. */
static structure *foundation(int contacts) {
    structure *s = structure_create(3, contacts, 3 * contacts);
    for (int dof = 0; dof < 3 * contacts; dof++) {
        structure_add_spring(s, dof, -1, 1 + dof % 7 * 0.1);
        if (dof >= 3) structure_add_spring(s, dof, dof - 3, 2);
        append_entry(&s->b, dof, dof, 1);
    }
    problem_set_tresca(s->p, 0.5);
    return s;
}

/* Each prescribes a sum of forces over six contacts, of which it shares one with the next. */
static void add_equalities(problem *p, int rows) {
    p->g = triplets_create(rows, p->n, 12 * rows), p->e = reals(rows);
    for (int row = 0; row < rows; row++)
        for (int i = 0; i < 12; i++) triplets_add(&p->g, row, 3 * ((5 * row + i / 2) % p->contacts) + i % 2, 1 + 0.1 * i);
}

TEST(hundreds_of_equalities) {
    int rows = small_run() ? 4 : 300;
    for (int trial = 0; trial < 4; trial++) {
        route way = (route[]){HOST_SOLVE, USUAL_DIAGONAL, NO_DIAGONAL, ASSEMBLED}[trial];
        describe("%s", ROUTE_NAMES[way]);
        structure *s = foundation(5 * rows);
        problem *p = s->p;
        add_equalities(p, rows);
        structure_plant(s, 1);
        stickslip_solver *solver = route_solver(s, way == ASSEMBLED ? USUAL_DIAGONAL : way);
        if (way == ASSEMBLED) {
            /* K itself serves as a sparse A. */
            double *before = reals(p->n), *after = reals(p->n);
            p->multiply(s, s->known_x, before), triplets_multiply(&s->k, s->known_x, after);
            for (int64_t i = 0; i < p->n; i++) p->b[i] += after[i] - before[i];
            stickslip_matrix *a = matrix_from(&s->k, STICKSLIP_FULL);
            CHECK_OK(stickslip_set_matrix(solver, a));
            stickslip_matrix_destroy(a);
            free(before), free(after);
        }
        int64_t products = CHECK_ANSWER(solver, s, way);
        printf("%s: %d products\n", ROUTE_NAMES[way], (int)products);
        CHECK_AT_MOST(products, 26);
        double *multipliers = reals(rows), *planted = filled(rows, p->diagonal[0]);
        CHECK_OK(stickslip_get_reals(solver, "multipliers", rows, multipliers));
        CHECK_AT_MOST(relative_error(rows, multipliers, planted), 1e-4);
        free(multipliers), free(planted);
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}

TEST(threads_do_not_change_the_bits) {
    structure *s = foundation(small_run() ? 20 : 30000);
    problem_set_coulomb(s->p, 0.3, 0);
    structure_plant(s, 1);
    double *on_one = reals(s->p->n);
    for (route way = OWN_FACTOR; way <= USUAL_DIAGONAL; way += 2)
        for (int threads = 1; threads <= 4; threads *= 2) {
            describe("%s, %d threads", ROUTE_NAMES[way], threads);
            stickslip_solver *solver = blank_solver(s);
            CHECK_OK(stickslip_set_integer(solver, "threads", threads));
            CHECK_OK(route_set(solver, s, way));
            CHECK_ANSWER(solver, s, way);
            if (threads == 1) memcpy(on_one, s->x, s->p->n * sizeof *s->x);
            else CHECK(same_bits(s->p->n, s->x, on_one));
            stickslip_destroy(solver);
        }
    free(on_one);
    structure_destroy(s);
}
