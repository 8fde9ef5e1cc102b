/* Models of many parts: one solve with K teaches something of each, so their number does not count. */
#include "routes.h"

typedef enum { FOUND, BY_MODES, BY_LABELS, ONE_LABEL, SPLIT_BODIES, RANDOM_LABELS } labelling;

static route route_of(labelling how) { return how == FOUND ? OWN_FACTOR : HOST_SOLVE; }

static stickslip_solver *labelled_solver(const assembly *a, structure *s, labelling how) {
    stickslip_solver *solver = blank_solver(s);
    int64_t count, *labels = allocate(a->dofs, sizeof *labels);
    double *modes = assembly_rigid_modes(a, &count);
    uint64_t seed = 1;
    for (int64_t dof = 0, body = 0; dof < a->dofs; dof++) {
        body += body + 1 < a->parts && dof == a->part[body + 1].first_dof;
        labels[dof] = how == ONE_LABEL ? 7 : how == SPLIT_BODIES ? dof / 20 : how == RANDOM_LABELS ? random_below(&seed, 3) : 5 - 1000003 * body;
    }
    if (how != FOUND && s->is_floating) CHECK_OK(stickslip_set_rigid_modes(solver, a->dofs, count, modes));
    if (how >= BY_LABELS) CHECK_OK(stickslip_set_bodies(solver, a->dofs, labels));
    CHECK_OK(route_set(solver, s, route_of(how)));
    free(labels), free(modes);
    return solver;
}

/* Under the assembly's own load and Coulomb's law, where statics and the law are the judges. */
static int64_t check_statics(stickslip_solver *solver, const assembly *a, structure *s) {
    if (stickslip_solve_model(solver, a->f, NULL, s->x, s->u) != STICKSLIP_OK) fail(__FILE__, __LINE__, "%s", stickslip_last_error(solver));
    CHECK_AT_MOST(assembly_imbalance(a, s->x, s->u), 1e-4);
    CHECK_AT_MOST(assembly_residual(a, s->x, s->u), 1e-5);
    return integer_result(solver, "products");
}

static int64_t products_of(const assembly *a, labelling how) {
    structure *s = structure_of(a);
    stickslip_solver *solver = labelled_solver(a, s, how);
    int64_t products = check_statics(solver, a, s);
    stickslip_destroy(solver);
    structure_destroy(s);
    return products;
}

static structure *planted(const assembly *a, double support) {
    structure *s = structure_of(a);
    if (support > 0) structure_support(s, support);
    s->is_redundant = a->dimension == 2;
    problem_set_tresca(s->p, 0.5);
    structure_plant(s, 1);
    return s;
}

LARGE_TEST(a_hundred_bricks_take_the_products_of_ten) {
    assembly *few = brick_wall(10), *many = brick_wall(100);
    for (labelling how = FOUND; how <= BY_LABELS; how++) {
        describe("labelling %d", (int)how);
        int64_t of_few = products_of(few, how), of_many = products_of(many, how);
        printf("10 bricks: %d products, 100 bricks: %d\n", (int)of_few, (int)of_many);
        CHECK_AT_MOST(of_few, 16);
        CHECK_AT_MOST(of_many, of_few + 3);
    }
    assembly_destroy(few), assembly_destroy(many);
}

LARGE_TEST(blocks_whose_meshes_do_not_match) {
    for (int k = 2; k <= 5; k += 3) {
        assembly *a = block_pair(k);
        for (labelling how = FOUND; how <= BY_LABELS; how += 2) {
            describe("k = %d, labelling %d", k, (int)how);
            int64_t products = products_of(a, how);
            printf("k = %d: %d products\n", k, (int)products);
            CHECK_AT_MOST(products, k == 2 ? 19 : 23);
        }
        assembly_destroy(a);
    }
}

TEST(bricks_on_weak_springs_cost_what_floating_ones_do) {
    assembly *a = brick_wall(small_run() ? 4 : 20);
    for (labelling how = FOUND; how <= BY_LABELS; how += 2) {
        int64_t floating = 0;
        for (int power = 0; power <= (small_run() ? 3 : 9); power += 3) {
            describe("labelling %d, springs of 1e-%d", (int)how, power);
            structure *s = planted(a, power ? pow(10, -power) : 0);
            stickslip_solver *solver = labelled_solver(a, s, how);
            int64_t products = CHECK_ANSWER(solver, s, route_of(how));
            if (power == 0) floating = products;
            CHECK_AT_MOST(products, floating + 6);
            stickslip_destroy(solver);
            structure_destroy(s);
        }
    }
    assembly_destroy(a);
}

TEST(wrong_labels_cost_products_but_not_the_answer) {
    assembly *list[] = {brick_wall(small_run() ? 2 : 6), block_pair(2), cube_stack(3, 2)};
    for (int i = 0; i < COUNT(list); i++) {
        for (int trial = 0; trial < (small_run() ? 4 * (i == 0) : 8); trial++) {
            labelling how = BY_LABELS + trial % 4;
            describe("assembly %d, labelling %d, supported %d", i, (int)how, trial / 4);
            structure *s = planted(list[i], trial / 4 * 1e-6);
            stickslip_solver *solver = labelled_solver(list[i], s, how);
            CHECK_ANSWER(solver, s, HOST_SOLVE);
            stickslip_destroy(solver);
            structure_destroy(s);
        }
        assembly_destroy(list[i]);
    }
}

TEST(load_steps_and_a_new_stiffness_use_what_was_learnt) {
    assembly *list[] = {brick_wall(small_run() ? 2 : 20), block_pair(3)};
    for (int i = 0; i < COUNT(list); i++) {
        assembly *a = list[i];
        for (int trial = 0; trial < (small_run() ? i == 0 : 4); trial++) {
            labelling how = trial % 2 ? BY_LABELS : FOUND;
            int changes_k = trial / 2, steps = small_run() ? 2 : 6;
            structure *s = structure_of(a);
            stickslip_solver *solver = labelled_solver(a, s, how);
            CHECK_OK(stickslip_set_integer(solver, "warm_start", 1));
            int64_t first = check_statics(solver, a, s), later = 0;
            for (int step = 1; step <= steps; step++) {
                describe("assembly %d, labelling %d, changes K %d, step %d", i, (int)how, changes_k, step);
                for (int64_t dof = 0; dof < a->dofs; dof += a->dimension) a->f[dof] *= 0.97;
                for (int64_t e = 0; e < a->k.entries && changes_k; e++) a->k.value[e] *= 1.01;
                for (int64_t e = 0; e < s->k.entries && changes_k; e++) s->k.value[e] *= 1.01;
                if (changes_k) CHECK_OK(route_set(solver, s, route_of(how)));
                later += check_statics(solver, a, s);
            }
            printf("assembly %d, trial %d: %d products, then %d in %d steps\n", i, trial, (int)first, (int)later, steps);
            CHECK_AT_MOST(later, (changes_k ? 0.8 : 0.6) * first * steps);
            stickslip_destroy(solver);
            structure_destroy(s);
        }
        assembly_destroy(a);
    }
}

TEST(a_small_memory_budget_is_kept) {
    assembly *list[] = {brick_wall(small_run() ? 2 : 12), block_pair(3)};
    for (int i = 0; i < COUNT(list); i++) {
        for (int directions = 48; directions >= (small_run() ? 48 + i : 3); directions /= 4) {
            describe("assembly %d, room for %d directions", i, directions);
            structure *s = planted(list[i], 0);
            stickslip_solver *solver = labelled_solver(list[i], s, FOUND);
            /* A direction and its product, on no fewer dofs than B has rows. */
            CHECK_OK(stickslip_set_integer(solver, "memory_budget", directions * 2 * s->p->n * sizeof(double)));
            int64_t products = CHECK_ANSWER(solver, s, OWN_FACTOR);
            printf("room for %d: %d directions, %d products\n", directions, (int)integer_result(solver, "directions"), (int)products);
            CHECK_AT_MOST(products, 29);
            CHECK_AT_MOST(integer_result(solver, "directions"), fmax(directions, 4));
            stickslip_destroy(solver);
            structure_destroy(s);
        }
        assembly_destroy(list[i]);
    }
}
