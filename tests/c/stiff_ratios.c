/* Parts whose stiffnesses or masses lie many decades apart. */
#include "routes.h"

/* A node of stiffness 1 under a unit load, on two stiff nodes, of which one is half a deflection away. */
static structure *soft_on_stiff(double stiff) {
    structure *s = structure_create(2, 2, 6);
    for (int dof = 0; dof < 6; dof++) structure_add_spring(s, dof, -1, dof < 2 ? 1 : stiff);
    for (int row = 0; row < 4; row++) append_entry(&s->b, row, row % 2, 1), append_entry(&s->b, row, 2 + row, -1);
    s->f[0] = 1, s->h[2] = 0.5 / stiff;
    s->known_x[0] = 1.5 / (2 + 1 / stiff), s->known_x[2] = s->known_x[0] - 0.5;
    return s;
}

static int32_t one_rank(void *context, int64_t count, double *values, int32_t operation) {
    (void)context, (void)count, (void)values, (void)operation;
    return 0;
}

TEST(a_soft_node_on_two_stiff_ones) {
    for (int trial = 0; trial < 16; trial += small_run() ? 7 : 1)
        for (route way = 0; way < ROUTES; way++) {
            double stiff = pow(100, 1 + trial / 4);
            describe("stiffness %g, friction %d, allreduce %d, %s", stiff, trial % 2, trial / 2 % 2, ROUTE_NAMES[way]);
            structure *s = soft_on_stiff(stiff);
            if (trial % 2) problem_set_coulomb(s->p, 0.3, 0);
            stickslip_solver *solver = route_solver(s, way);
            if (trial / 2 % 2) CHECK_OK(stickslip_set_allreduce(solver, one_rank, NULL));
            /* An assembled A cannot be shared between ranks. */
            if (way != ASSEMBLED || trial / 2 % 2 == 0) CHECK_ANSWER(solver, s, way);
            stickslip_destroy(solver);
            structure_destroy(s);
        }
}

TEST(the_papers_methods_pass_no_wrong_share) {
    const char *methods[] = {"pf-normal", "pf-augmented", "kprgp"};
    for (int trial = 0; trial < (small_run() ? 3 : 9); trial++)
        for (route way = 0; way < ROUTES; way++) {
            double stiff = pow(100, 2 + trial / 3);
            describe("stiffness %g, %s, %s", stiff, methods[trial % 3], ROUTE_NAMES[way]);
            structure *s = soft_on_stiff(stiff);
            problem_set_tresca(s->p, 0.1);
            stickslip_solver *solver = route_solver(s, way);
            CHECK_OK(stickslip_set_string(solver, "method", methods[trial % 3]));
            CHECK_HONEST(solver, s, way);
            stickslip_destroy(solver);
            structure_destroy(s);
        }
}

/* A brick with one more contact, last in the list, on a node of its own that a penalty clamps. */
static structure *with_a_clamped_contact(int k, double penalty, double overlap_in_gaps) {
    structure *brick = structure_of_box(steel_brick(k), 0.3);
    structure_plant(brick, 1);
    int64_t n = brick->p->n, dofs = brick->dofs;
    structure *s = structure_create(3, brick->p->contacts + 1, dofs + 3);
    for (int64_t e = 0; e < brick->k.entries; e++) append_entry(&s->k, brick->k.row[e], brick->k.column[e], brick->k.value[e]);
    for (int64_t e = 0; e < brick->b.entries; e++) append_entry(&s->b, brick->b.row[e], brick->b.column[e], brick->b.value[e]);
    for (int i = 0; i < 3; i++) structure_add_spring(s, dofs + i, -1, penalty), append_entry(&s->b, n + i, dofs + i, 1);
    structure_add_spring(s, dofs, dofs - 1, 1);
    memcpy(s->f, brick->f, dofs * sizeof *s->f), memcpy(s->h, brick->h, n * sizeof *s->h);
    memcpy(s->known_x, brick->known_x, n * sizeof *s->x);
    s->h[n] = -overlap_in_gaps * brick->p->diagonal[0];
    problem_set_coulomb(s->p, 0.3, 0);
    structure_destroy(brick);
    return s;
}

TEST(a_clamped_contact_may_overlap_by_rounding) {
    /* Without a diagonal, the smallest brick is explored before one is estimated. */
    for (int k = 1; k <= (small_run() ? 1 : 3); k++)
        for (double penalty = 1e30; penalty < 1e45; penalty *= 1e10)
            for (route way = 0; way < ROUTES; way++) {
                describe("k = %d, penalty %g, %s", k, penalty, ROUTE_NAMES[way]);
                structure *s = with_a_clamped_contact(k, penalty, 1e-13);
                CHECK_ROUTE(s, way);
                structure_destroy(s);
            }
}

TEST(a_clamped_contact_that_really_overlaps_is_named) {
    for (double overlap = 0.1; overlap < 1e4; overlap *= 1e3)
        for (route way = 0; way < ROUTES; way++) {
            describe("overlap %g, %s", overlap, ROUTE_NAMES[way]);
            structure *s = with_a_clamped_contact(small_run() ? 1 : 3, 1e30, overlap);
            stickslip_solver *solver = route_solver(s, way);
            char name[32];
            snprintf(name, sizeof name, "contact %d", (int)s->p->contacts - 1);
            if (CHECK_STATUS(route_solve(solver, s, way), STICKSLIP_NO_SOLUTION)) CHECK_MESSAGE(solver, name);
            stickslip_destroy(solver);
            structure_destroy(s);
        }
}

/* Five point masses at rest, in a time step of 1. Each contact carries the weight above it. */
static structure *stacked_masses(double top) {
    structure *s = structure_create(2, 5, 10);
    for (int dof = 0; dof < 10; dof++) {
        structure_add_spring(s, dof, -1, dof < 8 ? 1 : top);
        append_entry(&s->b, dof, dof, 1);
        if (dof >= 2) append_entry(&s->b, dof, dof - 2, -1);
        if (dof % 2 == 0) s->f[dof] = 9.81 * (dof < 8 ? 1 : top), s->known_x[dof] = 9.81 * (top + 4 - dof / 2);
    }
    problem_set_coulomb(s->p, 0.3, 0);
    return s;
}

TEST(a_heavy_mass_on_light_ones_has_a_solution) {
    for (int power = small_run() ? 12 : 3; power <= 12; power += 3)
        for (route way = 0; way < ROUTES; way++) {
            describe("the top mass is 1e%d, %s", power, ROUTE_NAMES[way]);
            structure *s = stacked_masses(pow(10, power));
            stickslip_solver *solver = route_solver(s, way);
            if (power <= 6) CHECK_ANSWER(solver, s, way);
            else CHECK_HONEST(solver, s, way);
            stickslip_destroy(solver);
            structure_destroy(s);
        }
}
