/* Bodies that K barely holds. Their free motion dwarfs the elastic one, so a small residual alone
   says little about the forces. */
#include "routes.h"

static void check_every_route(structure *s, const char *name, double figure) {
    for (route way = 0; way < ROUTES; way++) {
        describe("%s %g, %s", name, figure, ROUTE_NAMES[way]);
        CHECK_ROUTE(s, way);
    }
}

static structure *small_stack(void) {
    assembly *a = cube_stack(small_run() ? 2 : 5, small_run() ? 1 : 2);
    structure *s = structure_of(a);
    assembly_destroy(a);
    return s;
}

TEST(a_stack_on_weak_springs) {
    for (int power = small_run() ? 9 : 3; power <= 9; power += 3) {
        structure *s = small_stack();
        structure_support(s, pow(10, -power));
        problem_set_tresca(s->p, 0.5);
        structure_plant(s, power);
        check_every_route(s, "springs of K times", pow(10, -power));
        structure_destroy(s);
    }
}

/* The weight closes every contact, and none may slip, so the answer is that of one tied body. */
LARGE_TEST(a_stack_in_a_long_time_step) {
    for (double step = 0.01; step < 5; step *= 10) {
        structure *s = small_stack();
        double *inertia = reals(s->dofs);
        for (int64_t dof = 0; dof < s->dofs; dof++) {
            inertia[dof] = -s->f[dof - dof % 3 + 2] / 9.81 / (0.25 * step * step);
            structure_add_spring(s, dof, -1, inertia[dof]);
        }
        s->is_floating = 0;
        problem_set_tresca(s->p, INFINITY);
        /* A cube has 81 dofs, in upright columns of 9. */
        int64_t layer = 9;
        triplets tied = triplets_create(s->dofs, s->dofs, s->k.entries + s->dofs);
        int64_t *master = allocate(s->dofs, sizeof *master);
        double *u = reals(s->dofs), *rest = reals(s->dofs);
        for (int64_t dof = 0; dof < s->dofs; dof++) master[dof] = dof % layer >= 3 ? dof : dof < 81 ? -1 : dof - 81 + 6;
        for (int64_t e = 0; e < s->k.entries; e++)
            if (master[s->k.row[e]] >= 0 && master[s->k.column[e]] >= 0)
                triplets_add(&tied, master[s->k.row[e]], master[s->k.column[e]], s->k.value[e]);
        for (int64_t dof = 0; dof < s->dofs; dof++) {
            if (master[dof] != dof) triplets_add(&tied, dof, dof, 1);
            if (master[dof] >= 0) u[master[dof]] += s->f[dof];
        }
        elimination factor = elimination_create(&tied, 0);
        elimination_solve(&factor, u);
        s->known_u = reals(s->dofs);
        for (int64_t dof = 0; dof < s->dofs; dof++) s->known_u[dof] = master[dof] < 0 ? 0 : u[master[dof]];
        triplets_multiply(&s->k, s->known_u, rest);
        for (int64_t e = 0; e < s->b.entries; e++)
            if (s->b.column[e] % layer < 3) s->known_x[s->b.row[e]] = (s->f[s->b.column[e]] - rest[s->b.column[e]]) / s->b.value[e];
        check_every_route(s, "a step of", step);
        elimination_destroy(&factor), triplets_destroy(&tied);
        free(inertia), free(master), free(u), free(rest);
        structure_destroy(s);
    }
}

/* Cantilevers of unit length, with a contact at each node. A node has a stretch, a deflection and a slope. */
static structure *cantilevers(int beams, int elements) {
    structure *s = structure_create(2, beams * elements, 3 * beams * elements);
    double l = 1.0 / elements;
    double bending[4][4] = {{12, 6 * l, -12, 6 * l}, {6 * l, 4 * l * l, -6 * l, 2 * l * l},
                            {-12, -6 * l, 12, -6 * l}, {6 * l, 2 * l * l, -6 * l, 4 * l * l}};
    for (int node = 0; node < beams * elements; node++) {
        int is_first = node % elements == 0, dofs[] = {3 * node - 2, 3 * node - 1, 3 * node + 1, 3 * node + 2};
        double rigidity = 1 + node / elements;
        structure_add_spring(s, 3 * node, is_first ? -1 : 3 * node - 3, 1e5 * rigidity / l);
        for (int i = 2 * is_first; i < 4; i++)
            for (int j = 2 * is_first; j < 4; j++) append_entry(&s->k, dofs[i], dofs[j], rigidity * bending[i][j] / pow(l, 3));
        append_entry(&s->b, 2 * node, 3 * node + 1, -1), append_entry(&s->b, 2 * node + 1, 3 * node, 1);
    }
    problem_set_tresca(s->p, 0.3);
    return s;
}

TEST(a_fine_beam_on_a_board) {
    for (int elements = small_run() ? 6 : 25; elements <= (small_run() ? 6 : 100); elements *= 2) {
        structure *s = cantilevers(1, elements);
        structure_plant(s, elements);
        check_every_route(s, "elements:", elements);
        structure_destroy(s);
    }
}

/* Their A is sparse, unlike one beam's, and hides the error just as well. */
TEST(separate_beams_by_their_matrix) {
    for (int beams = 1; beams <= (small_run() ? 3 : 8); beams++) {
        describe("%d beams", beams);
        structure *s = cantilevers(beams, small_run() ? 5 : 50);
        structure_plant(s, beams);
        CHECK_ROUTE(s, ASSEMBLED);
        structure_destroy(s);
    }
}

/* The start's error is in equilibrium, so it does not move the mount, and hardly shows in the residual. */
TEST(a_wrong_warm_start_on_a_soft_mount) {
    for (int trial = 0; trial < (small_run() ? 2 : 12); trial++) {
        assembly *a = cube_stack(1, trial < 6 ? 2 : 4);
        structure *s = structure_of(a);
        structure_support(s, pow(10, -8 + trial % 6 / 2 * 2));
        problem_set_tresca(s->p, INFINITY);
        structure_plant(s, 3);
        for (route way = 0; way < ROUTES; way++) {
            describe("trial %d, %s", trial, ROUTE_NAMES[way]);
            for (int64_t i = 0; i < s->p->n; i++) s->x[i] = s->known_x[i] * (trial % 2 ? 1.1 : 1);
            /* Three nodes in a line. */
            for (int node = 0; node < 3 && trial % 2 == 0; node++) s->x[3 * node + 1] += node == 1 ? -1 : 0.5;
            stickslip_solver *solver = route_solver(s, way);
            CHECK_OK(stickslip_set_integer(solver, "warm_start", 1));
            CHECK_ANSWER(solver, s, way);
            stickslip_destroy(solver);
        }
        structure_destroy(s), assembly_destroy(a);
    }
}
