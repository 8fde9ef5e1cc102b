/* Suggested springs, carried forces and the library's own springs, where they are hard to get right. */
#include "chain.h"
#include "routes.h"

/* As a nonlinear host does: gives the model, asks for springs, and factors K with them. */
static void take_springs(stickslip_solver *solver, structure *s, const char *name) {
    CHECK_OK(route_set(solver, s, HOST_SOLVE));
    if (!s->springs) s->springs = reals(s->p->n);
    CHECK_OK(stickslip_get_reals(solver, name, s->p->n, s->springs));
    CHECK_OK(stickslip_set_springs(solver, s->springs));
    structure_factor(s);
}

/* Two Newton iterations; the second has the springs that the first suggests. Takes over the
   structure, and returns the larger count of products. */
static int64_t check_two_iterations(structure *s, const char *name, double tolerance) {
    stickslip_solver *solver = blank_solver(s);
    int64_t most = 0;
    CHECK_OK(stickslip_set_real(solver, "tolerance", tolerance));
    for (int iteration = 0; iteration < 2; iteration++) {
        take_springs(solver, s, name);
        int64_t products = CHECK_ANSWER(solver, s, HOST_SOLVE);
        if (products > most) most = products;
    }
    stickslip_destroy(solver);
    structure_destroy(s);
    return most;
}

TEST(all_contacts_are_open) {
    structure *s = chain(3, small_run() ? 4 : 15, 7e4, 0.1, 0, 0);
    s->known_u = reals(s->dofs), s->springs = reals(s->p->n);
    for (int64_t i = 0; i < s->p->n; i++) s->known_u[i] = 1e-4 * sin(i + 1), s->h[i] = i % 3 ? 0 : 0.3, s->springs[i] = 2e5;
    balance(s);
    for (route way = 0; way < ROUTES; way++) {
        describe("%s", ROUTE_NAMES[way]);
        CHECK_ROUTE(s, way);
    }
    describe("next_springs");
    check_two_iterations(s, "next_springs", 1e-6);
}

/* Nodes on a plane of symmetry have two dofs. The row across it holds only the tilt of the frame. */
static structure *on_a_plane_of_symmetry(int nodes, double tilt) {
    structure *plane = chain(2, nodes, 3e4, 0.2, 0, 0), *s = structure_create(3, nodes, 2 * nodes);
    for (int64_t e = 0; e < plane->k.entries; e++) append_entry(&s->k, plane->k.row[e], plane->k.column[e], plane->k.value[e]);
    for (int node = 0; node < nodes; node++) {
        append_entry(&s->b, 3 * node, 2 * node, cos(tilt)), append_entry(&s->b, 3 * node + 2, 2 * node, sin(tilt));
        append_entry(&s->b, 3 * node + 1, 2 * node + 1, 1);
    }
    problem_set_coulomb(s->p, 0.3, 0);
    s->is_redundant = 1;
    structure_destroy(plane);
    return s;
}

TEST(a_tiny_tangent_row_gets_no_huge_spring) {
    for (int power = small_run() ? 18 : 3; power <= 18; power += 3) {
        describe("a tilt of 1e-%d", power);
        structure *s = on_a_plane_of_symmetry(6, pow(10, -power));
        plant_stuck(s, power);
        stickslip_solver *solver = blank_solver(s);
        take_springs(solver, s, "next_springs");
        for (int node = 0; node < 6; node++) CHECK_AT_MOST(s->springs[3 * node + 2], 1e3 * s->k_diagonal[2 * node]);
        stickslip_destroy(solver);
        check_two_iterations(s, "next_springs", 1e-6);
    }
}

/* Nothing but the springs keeps K regular along the ground. */
TEST(springs_hold_a_loose_body_without_friction) {
    const char *const names[] = {"next_springs", "weak_springs"};
    for (int i = 0; i < COUNT(names); i++) {
        describe("%s", names[i]);
        structure *s = chain(3, small_run() ? 3 : 9, 6e4, 0, 0, 0);
        problem_set_coulomb(s->p, 0, 0);
        for (int64_t row = 0; row < s->p->n; row += 3) s->known_x[row] = 20 + row, s->h[row] = 0.01;
        balance(s);
        stickslip_solver *solver = blank_solver(s);
        for (int iteration = 0; iteration < 3; iteration++) {
            take_springs(solver, s, names[i]);
            for (int64_t row = 0; row < s->p->n; row++) {
                CHECK(s->springs[row] > 1e-9 * s->k_diagonal[row]);
                CHECK_AT_MOST(s->springs[row], (i ? 1e-3 : 2) * s->k_diagonal[row]);
            }
            CHECK_ANSWER(solver, s, HOST_SOLVE);
            for (int64_t row = 0; row < s->p->n; row += 3) CHECK_CLOSE(s->u[row], 0.01, 1e-4);
        }
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}

/* A + compliance is nearly diagonal, so springs that suit it leave an easy problem. */
TEST(next_springs_allow_for_compliance) {
    for (int power = 3; power <= 7; power += 2) {
        describe("a compliance of 1e%d / K", power);
        structure *s = chain(3, small_run() ? 4 : 14, 5e4, 0.1, 0, 0);
        s->compliance = reals(s->p->n);
        for (int64_t i = 0; i < s->p->n; i++) s->compliance[i] = pow(10, power) / 1e5;
        plant_stuck(s, power);
        for (int64_t i = 0; i < s->p->n; i++) s->h[i] = -s->compliance[i] * s->known_x[i];
        CHECK_AT_MOST(check_two_iterations(s, "next_springs", 1e-6), 12);
    }
}

/* Cantilevers with the dofs (deflection, slope, stretch). Each slides on every 15th of its nodes,
   and clears the obstacle at the others. */
static structure *fine_beams(int beams, int cells) {
    const double d = 40.0 / cells, thickness = 0.4, ea = 7e4 * thickness, ei = ea * thickness * thickness / 12;
    const double bending[4][4] = {{12, 6, -12, 6}, {6, 4, -6, 2}, {-12, -6, 12, -6}, {6, 2, -6, 4}};
    structure *s = structure_create(2, beams * cells, 3 * beams * cells);
    problem_set_coulomb(s->p, 0.2, 0);
    s->known_u = reals(s->dofs);
    for (int node = 0; node < beams * cells; node++) {
        int place = node % cells + 1, dofs[] = {3 * node - 3, 3 * node - 2, 3 * node, 3 * node + 1};
        for (int i = place == 1 ? 2 : 0; i < 4; i++)
            for (int j = place == 1 ? 2 : 0; j < 4; j++)
                append_entry(&s->k, dofs[i], dofs[j], ei * bending[i][j] * pow(d, i % 2 + j % 2 - 3));
        structure_add_spring(s, 3 * node + 2, place == 1 ? -1 : 3 * node - 1, ea / d);
        append_entry(&s->b, 2 * node, 3 * node, 1);
        append_entry(&s->b, 2 * node + 1, 3 * node + 2, 1), append_entry(&s->b, 2 * node + 1, 3 * node + 1, thickness / 2);
        double along = place * d, *u = s->known_u + 3 * node;
        u[0] = 1e-4 * along * along, u[1] = 2e-4 * along, u[2] = 1e-5 * along;
        s->h[2 * node] = u[0] + (place % 15 ? 0.02 : 0);
        if (place % 15 == 0) s->known_x[2 * node] = 0.5, s->known_x[2 * node + 1] = 0.1;
    }
    balance(s);
    return s;
}

LARGE_TEST(stiff_springs_at_open_contacts_of_fine_beams_cost_little_more_than_forming_a) {
    for (int beams = 1; beams <= 2; beams++) {
        describe("%d beams", beams);
        CHECK_AT_MOST(check_two_iterations(fine_beams(beams, 180 / beams), "next_springs", 1e-6), 1.5 * 360);
    }
}

typedef enum { SAME_TANGENTS, TURNED_TANGENTS, OTHER_TANGENTS, TWINS } twin;

/* Every node has a second contact with the same normal row. */
static structure *twinned_chain(int nodes, twin kind, uint64_t seed) {
    structure *s = chain(3, nodes, 1e5, 0.02, nodes, 0), *single = chain(3, nodes, 1e5, 0.02, 0, 0);
    double c = kind == TURNED_TANGENTS ? 0.6 : 1, t = kind == TURNED_TANGENTS ? 0.8 : 0;
    if (kind == OTHER_TANGENTS) plant_stuck(single, seed);
    else structure_plant(single, seed);
    for (int node = 0; node < nodes; node++) {
        int row = 3 * (nodes + node), dof = 3 * (kind == OTHER_TANGENTS ? (node + 1) % nodes : node);
        const double *h = single->h + 3 * node;
        append_entry(&s->b, row, 3 * node, 1);
        append_entry(&s->b, row + 1, dof + 1, c), append_entry(&s->b, row + 1, dof + 2, t);
        append_entry(&s->b, row + 2, dof + 1, -t), append_entry(&s->b, row + 2, dof + 2, c);
        s->h[row] = h[0], s->h[row + 1] = c * h[1] + t * h[2], s->h[row + 2] = c * h[2] - t * h[1];
    }
    for (int i = 0; i < 3 * nodes; i++) s->known_x[i] = single->known_x[i], s->h[i] = single->h[i], s->f[i] = single->f[i];
    s->is_redundant = 1;
    structure_destroy(single);
    return s;
}

TEST(equal_normal_rows_with_friction_reach_a_tight_tolerance) {
    for (int seed = 0; seed < seed_count(6, 1); seed++)
        for (twin kind = 0; kind < TWINS; kind++) {
            describe("kind %d, seed %d", kind, seed);
            check_two_iterations(twinned_chain(3 + 7 * (seed % 6), kind, seed), "next_springs", 1e-10);
        }
}

/* A pinned column of rigid links of length 1, with hinges of stiffness 1e4, between two walls. With
   the second difference T, its lateral stiffness is 1e4 T^2 - thrust T. */
enum { LINKS = 16, HINGES = LINKS - 1, MIDDLE = HINGES / 2 };
static const double CLEARANCE = 0.05, SIDE_LOAD = 0.02;

static double wave(int mode) { return 2 - 2 * cos(mode * acos(-1) / LINKS); }

static structure *column(double thrust) {
    structure *s = structure_create(2, 2 * HINGES, 2 * HINGES);
    for (int i = 0; i < HINGES; i++) {
        for (int j = 0; j < HINGES; j++) {
            const double second[] = {2, -1, 0}, fourth[] = {i == 0 || i == HINGES - 1 ? 5 : 6, -4, 1};
            if (abs(i - j) < 3) append_entry(&s->k, 2 * i, 2 * j, 1e4 * fourth[abs(i - j)] - thrust * second[abs(i - j)]);
        }
        structure_add_spring(s, 2 * i + 1, i ? 2 * i - 1 : -1, 1e6);
        for (int wall = 0; wall < 2; wall++) {
            int row = 2 * (wall * HINGES + i);
            append_entry(&s->b, row, 2 * i, wall ? -1 : 1), append_entry(&s->b, row + 1, 2 * i + 1, 1);
            s->h[row] = CLEARANCE;
        }
    }
    s->f[2 * MIDDLE] = SIDE_LOAD;
    return s;
}

/* The middle's deflection under a unit load there, by the sine series. */
static double middle_compliance(double thrust) {
    double sum = 0;
    for (int mode = 1; mode < LINKS; mode += 2) sum += 2.0 / LINKS / (wave(mode) * (1e4 * wave(mode) - thrust));
    return sum;
}

TEST(a_buckled_column_stays_on_its_wall_through_load_steps) {
    for (route way = OWN_FACTOR; way <= HOST_SOLVE; way++) {
        stickslip_solver *solver = NULL;
        int wall = -1;
        for (int step = 0; step < (small_run() ? 2 : 5); step++) {
            describe("%s, step %d", ROUTE_NAMES[way], step);
            double thrust = (1.15 + 0.25 * step) * 1e4 * wave(1);
            structure *s = column(thrust);
            if (!solver) solver = blank_solver(s);
            CHECK_OK(stickslip_set_integer(solver, "warm_start", 1));
            if (way == OWN_FACTOR) CHECK_OK(route_set(solver, s, way));
            else take_springs(solver, s, "next_springs");
            CHECK_OK(stickslip_get_reals(solver, "carried_forces", s->p->n, s->x));
            CHECK_OK(route_solve(solver, s, way));
            if (wall < 0) wall = s->u[2 * MIDDLE] < 0;
            s->known_x[2 * (wall * HINGES + MIDDLE)] = (wall ? -SIDE_LOAD : SIDE_LOAD) - CLEARANCE / middle_compliance(thrust);
            CHECK_AT_MOST(structure_force_error(s), 1e-4);
            structure_destroy(s);
        }
        stickslip_destroy(solver);
    }
}

TEST(carried_forces_stay_where_dependent_rows_do) {
    structure *s = on_a_plane_of_symmetry(5, 0.1);
    for (int node = 0; node < 5; node++) s->f[2 * node] = 40 + node, s->f[2 * node + 1] = 30, s->h[3 * node] = 2e-4;
    stickslip_solver *solver = route_solver(s, OWN_FACTOR);
    const int64_t previous[] = {0, 1, 2, 3, 4};
    double carried[15];
    CHECK_OK(route_solve(solver, s, OWN_FACTOR));
    CHECK(fabs(s->x[2]) > 1e-3 * s->x[0]);
    CHECK_OK(stickslip_change_contacts(solver, 5, previous));
    CHECK_OK(route_set(solver, s, OWN_FACTOR));
    CHECK_OK(stickslip_get_reals(solver, "carried_forces", 15, carried));
    CHECK_AT_MOST(relative_error(15, carried, s->x), 1e-12);
    stickslip_destroy(solver);
    structure_destroy(s);
}

TEST(a_definite_k_after_an_indefinite_one_gets_no_springs) {
    structure *s = chain(2, 8, 10, 0.1, 0, 0);
    stickslip_solver *solver = blank_solver(s);
    char log[LOG_SIZE];
    CHECK_OK(stickslip_set_log(solver, keep_log, log));
    plant_stuck(s, 1);
    for (int step = 0; step < 4; step++) {
        describe("step %d", step);
        int is_indefinite = step % 2 == 0;
        structure_add_spring(s, 6, -1, is_indefinite ? -15 : 15);
        log[0] = 0;
        CHECK_OK(route_set(solver, s, OWN_FACTOR));
        CHECK_ANSWER(solver, s, OWN_FACTOR);
        CHECK_EQUAL(strstr(log, "springs") != NULL, is_indefinite);
    }
    stickslip_destroy(solver);
    structure_destroy(s);
}

/* Bars in a zigzag, with a free hinge at each node. */
TEST(a_chain_of_over_64_links_takes_few_products) {
    for (int links = 70; links <= (small_run() ? 70 : 210); links += 140) {
        describe("%d links", links);
        structure *s = structure_create(2, links + 1, 2 * links + 2);
        for (int link = 0; link < links; link++) {
            double rise = link % 2 ? -0.5 : 0.4, bar[] = {-rise, -1, rise, 1};
            for (int i = 0; i < 16; i++) append_entry(&s->k, 2 * link + i / 4, 2 * link + i % 4, 3e4 * (bar[i / 4] * bar[i % 4]));
        }
        for (int dof = 0; dof < s->dofs; dof++) append_entry(&s->b, dof, dof, 1);
        s->is_floating = 1;
        problem_set_coulomb(s->p, 0.3, 0);
        for (int dof = 0; dof < s->dofs; dof++) s->known_x[dof] = dof % 2 ? 0.2 : 2;
        balance(s);
        char log[LOG_SIZE] = "";
        stickslip_solver *solver = blank_solver(s);
        CHECK_OK(stickslip_set_log(solver, keep_log, log));
        CHECK_OK(route_set(solver, s, OWN_FACTOR));
        CHECK_AT_MOST(CHECK_ANSWER(solver, s, OWN_FACTOR), 20);
        CHECK(!strstr(log, "springs"));
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}

/* Each node's third dof has only a token spring, as a shell's drilling has. The axes are askew, so
   that K's diagonal does not show it. */
TEST(over_64_token_springs_take_few_products) {
    const double axes[3][3] = {{2. / 3, 2. / 3, 1. / 3}, {-2. / 3, 1. / 3, 2. / 3}, {1. / 3, -2. / 3, 2. / 3}};
    int nodes = small_run() ? 70 : 150;
    structure *plain = chain(2, nodes, 1e5, 0.02, 0, 0), *s = structure_create(2, nodes, 3 * nodes);
    structure_plant(plain, 8);
    for (int64_t e = 0; e < plain->k.entries; e++) {
        int row = plain->k.row[e], column = plain->k.column[e];
        for (int i = 0; i < 9; i++)
            append_entry(&s->k, row / 2 * 3 + i / 3, column / 2 * 3 + i % 3, plain->k.value[e] * (axes[row % 2][i / 3] * axes[column % 2][i % 3]));
    }
    for (int i = 0; i < 9 * nodes; i++) append_entry(&s->k, i / 3, i / 9 * 3 + i % 3, 1e-6 * (axes[2][i / 3 % 3] * axes[2][i % 3]));
    for (int row = 0; row < 2 * nodes; row++) {
        for (int j = 0; j < 3; j++) {
            append_entry(&s->b, row, row / 2 * 3 + j, axes[row % 2][j]);
            s->f[row / 2 * 3 + j] += axes[row % 2][j] * plain->f[row];
        }
        s->known_x[row] = plain->known_x[row], s->h[row] = plain->h[row];
    }
    problem_set_coulomb(s->p, 0.3, 0);
    CHECK_AT_MOST(CHECK_ROUTE(s, OWN_FACTOR), CHECK_ROUTE(plain, OWN_FACTOR) + 20);
    structure_destroy(s), structure_destroy(plain);
}
