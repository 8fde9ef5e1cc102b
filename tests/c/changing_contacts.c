/* One handle through changes of the list of contacts, and the calls that a Newton loop needs. */
#include "routes.h"

enum { MOST = 60 };

static mesh shape(void) { return steel_brick(small_run() ? 2 : 3); }

static int candidates(void) {
    mesh m = shape();
    return (int)mesh_contacts(&m);
}

/* The brick with the listed contacts, whose tangents are turned by the angle, and a planted answer. */
static structure *listed(int count, const int64_t *list, double angle) {
    structure *all = structure_of_box(shape(), 0.3), *s = structure_create(3, count, all->dofs);
    double turn[3][3] = {{1, 0, 0}, {0, cos(angle), sin(angle)}, {0, -sin(angle), cos(angle)}};
    for (int64_t e = 0; e < all->k.entries; e++) append_entry(&s->k, all->k.row[e], all->k.column[e], all->k.value[e]);
    for (int row = 0; row < 3 * count; row++)
        for (int64_t e = 0; e < all->b.entries; e++)
            if (all->b.row[e] / 3 == list[row / 3] && turn[row % 3][all->b.row[e] % 3] != 0)
                append_entry(&s->b, row, all->b.column[e], turn[row % 3][all->b.row[e] % 3] * all->b.value[e]);
    problem_set_coulomb(s->p, 0.3, 0);
    structure_plant(s, 9);
    structure_destroy(all);
    return s;
}

static structure *first_ones(int count, double angle) {
    int64_t list[MOST];
    for (int c = 0; c < count; c++) list[c] = c;
    return listed(count, list, angle);
}

static void shuffle(int64_t *list, uint64_t *seed) {
    for (int c = 0; c < candidates(); c++) {
        int other = random_below(seed, c + 1);
        list[c] = list[other], list[other] = c;
    }
}

static void change(stickslip_solver *solver, int old_count, const int64_t *old, int count, const int64_t *list) {
    int64_t previous[MOST];
    for (int c = 0; c < count; c++) {
        previous[c] = -1;
        for (int place = 0; place < old_count; place++)
            if (old[place] == list[c]) previous[c] = place;
    }
    CHECK_OK(stickslip_change_contacts(solver, count, previous));
}

TEST(lists_that_are_permuted_grown_and_shrunk) {
    const double shares[] = {0.5, 1, 1, 0.7, 0.1, 0.8, 0.8};
    for (int trial = 0; trial < 2 * ROUTES; trial += small_run() ? 9 : 1) {
        route way = trial / 2;
        uint64_t seed = trial;
        int64_t old[MOST] = {0}, between[MOST] = {0}, list[MOST] = {0};
        int old_count = 0, between_count = trial % 2 ? candidates() * 3 / 4 : candidates();
        double forces[MOST][3] = {{0}}, carried[3 * MOST];
        stickslip_solver *solver = NULL;
        CHECK_OK(stickslip_create(0, 3, 0, STICKSLIP_INTERLEAVED, &solver));
        CHECK_OK(stickslip_set_integer(solver, "warm_start", 1));
        for (int step = 0; step < (small_run() ? 3 : COUNT(shares)); step++) {
            describe("%s, changed twice %d, step %d", ROUTE_NAMES[way], trial % 2, step);
            int count = (int)(shares[step] * candidates());
            shuffle(list, &seed), shuffle(between, &seed);
            if (trial % 2) change(solver, old_count, old, between_count, between), change(solver, between_count, between, count, list);
            else change(solver, old_count, old, count, list);
            for (int place = between_count; place < candidates(); place++) memset(forces[between[place]], 0, sizeof *forces);
            structure *s = listed(count, list, 0);
            CHECK_EQUAL(integer_result(solver, "unknowns"), 3 * count);
            CHECK_OK(route_set(solver, s, way));
            CHECK_OK(stickslip_get_reals(solver, "carried_forces", 3 * count, carried));
            for (int i = 0; i < 3 * count; i++) CHECK_NEAR(s->x[i] = carried[i], forces[list[i / 3]][i % 3], 1e-9);
            CHECK_ANSWER(solver, s, way);
            memset(forces, 0, sizeof forces);
            for (int i = 0; i < 3 * count; i++) forces[list[i / 3]][i % 3] = s->x[i];
            memcpy(old, list, sizeof old), old_count = count;
            structure_destroy(s);
        }
        stickslip_destroy(solver);
    }
}

LARGE_TEST(what_was_learnt_follows_a_permutation) {
    for (route way = 0; way <= NO_DIAGONAL; way++) {
        describe("%s", ROUTE_NAMES[way]);
        uint64_t seed = 1;
        int64_t list[MOST] = {0};
        shuffle(list, &seed);
        structure *s = first_ones(candidates(), 0), *permuted = listed(candidates(), list, 0);
        memcpy(permuted->f, s->f, s->dofs * sizeof *s->f);
        for (int64_t i = 0; i < s->p->n; i++)
            permuted->h[i] = s->h[3 * list[i / 3] + i % 3], permuted->known_x[i] = s->known_x[3 * list[i / 3] + i % 3];
        stickslip_solver *solver = route_solver(s, way);
        int64_t cold = CHECK_ANSWER(solver, s, way);
        CHECK_OK(stickslip_change_contacts(solver, candidates(), list));
        CHECK_OK(route_set(solver, permuted, way));
        CHECK_AT_MOST(CHECK_ANSWER(solver, permuted, way), 0.5 * cold);
        stickslip_destroy(solver);
        structure_destroy(s), structure_destroy(permuted);
    }
}

TEST(a_bad_list_is_refused_and_changes_nothing) {
    structure *s = first_ones(6, 0);
    stickslip_solver *solver = route_solver(s, HOST_SOLVE);
    CHECK_STATUS(stickslip_change_contacts(solver, 2, (int64_t[]){0, 6}), STICKSLIP_INVALID_ARGUMENT);
    CHECK_MESSAGE(solver, "previous[1]");
    CHECK_STATUS(stickslip_change_contacts(solver, 2, (int64_t[]){-2, 0}), STICKSLIP_INVALID_ARGUMENT);
    CHECK_STATUS(stickslip_change_contacts(solver, -1, NULL), STICKSLIP_INVALID_ARGUMENT);
    CHECK_OK(stickslip_set_integer(solver, "index_base", 1));
    CHECK_STATUS(stickslip_change_contacts(solver, 2, (int64_t[]){-1, 1}), STICKSLIP_INVALID_ARGUMENT);
    CHECK_ANSWER(solver, s, HOST_SOLVE);
    double carried[6];
    CHECK_OK(stickslip_change_contacts(solver, 2, (int64_t[]){6, 0}));
    CHECK_OK(stickslip_get_reals(solver, "carried_forces", 6, carried));
    for (int i = 0; i < 6; i++) CHECK_EQUAL(carried[i], i < 3 ? s->x[15 + i] : 0);
    CHECK_STATUS(route_solve(solver, s, HOST_SOLVE), STICKSLIP_INVALID_STATE);
    stickslip_destroy(solver);
    structure_destroy(s);
}

/* A contact that splits in two names the same old place twice. */
TEST(an_old_contact_may_be_named_twice) {
    for (route way = 0; way < ROUTES; way++) {
        describe("%s", ROUTE_NAMES[way]);
        structure *s = first_ones(5, 0), *longer = first_ones(6, 0);
        stickslip_solver *solver = route_solver(s, way);
        CHECK_ANSWER(solver, s, way);
        CHECK_OK(stickslip_change_contacts(solver, 6, (int64_t[]){0, 1, 2, 3, 4, 4}));
        CHECK_OK(route_set(solver, longer, way));
        CHECK_ANSWER(solver, longer, way);
        stickslip_destroy(solver);
        structure_destroy(s), structure_destroy(longer);
    }
}

TEST(carried_forces_keep_their_nodal_forces_when_the_tangents_turn) {
    for (int trial = 0; trial < 4; trial++) {
        route way = trial % 2 ? HOST_SOLVE : OWN_FACTOR;
        describe("%s, trial %d", ROUTE_NAMES[way], trial);
        structure *s = first_ones(12, 0.2), *turned = first_ones(12, 1 + trial);
        double *before = reals(s->dofs), *after = reals(s->dofs), *reported = filled(s->dofs, NAN);
        stickslip_solver *solver = route_solver(s, way);
        CHECK_ANSWER(solver, s, way);
        triplets_multiply_transposed(&s->b, s->x, before);
        if (trial >= 2) CHECK_OK(stickslip_change_contacts(solver, 12, (int64_t[]){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}));
        CHECK_OK(route_set(solver, turned, way));
        CHECK_OK(stickslip_get_reals(solver, "carried_forces", 36, turned->x));
        triplets_multiply_transposed(&turned->b, turned->x, after);
        CHECK_AT_MOST(relative_error(s->dofs, after, before), 1e-10);
        CHECK_OK(stickslip_get_nodal_forces(solver, turned->x, reported));
        CHECK_AT_MOST(relative_error(s->dofs, reported, after), 1e-15);
        CHECK_ANSWER(solver, turned, way);
        free(before), free(after), free(reported);
        stickslip_destroy(solver);
        structure_destroy(s), structure_destroy(turned);
    }
}

TEST(next_springs_suit_each_state) {
    structure *s = first_ones(candidates(), 0);
    int64_t n = s->p->n;
    double springs[3 * MOST], motion[3 * MOST];
    stickslip_solver *solver = route_solver(s, HOST_SOLVE);
    CHECK_OK(stickslip_get_reals(solver, "next_springs", n, springs));
    for (int64_t i = 0; i < n; i++) CHECK_CLOSE(springs[i], 1 / s->p->diagonal[i], 1e-12);
    CHECK_ANSWER(solver, s, HOST_SOLVE);
    CHECK_OK(stickslip_get_reals(solver, "next_springs", n, springs));
    triplets_multiply(&s->b, s->known_u, motion);
    for (int64_t i = 0; i < n; i++) {
        int64_t first = i - i % 3;
        double slip = hypot(motion[first + 1] - s->h[first + 1], motion[first + 2] - s->h[first + 2]), own = 1 / s->p->diagonal[i];
        double normal = s->known_x[first], expected = normal == 0 ? 0 : i == first ? own : fmin(own, 0.3 * normal / slip);
        CHECK_CLOSE(springs[i], expected, 1e-3);
    }
    s->springs = copy_of(n, springs);
    CHECK_OK(route_set(solver, s, HOST_SOLVE));
    CHECK_ANSWER(solver, s, HOST_SOLVE);
    CHECK_OK(stickslip_get_reals(solver, "next_springs", n, springs));
    CHECK_AT_MOST(relative_error(n, springs, s->springs), 1e-3);
    CHECK_OK(stickslip_change_contacts(solver, 2, (int64_t[]){-1, 3}));
    CHECK_OK(stickslip_get_reals(solver, "next_springs", 6, motion));
    for (int i = 0; i < 6; i++) CHECK_EQUAL(motion[i], i < 3 ? 0 : springs[6 + i]);
    stickslip_destroy(solver);
    structure_destroy(s);
}

TEST(the_laws_residual_is_that_of_its_definition) {
    for (int trial = 0; trial < 4; trial++) {
        route way = trial % 2 ? HOST_SOLVE : USUAL_DIAGONAL;
        describe("%s, compliance %d", ROUTE_NAMES[way], trial / 2);
        structure *s = first_ones(12, 0.4);
        double gaps[36], y[36], residual = NAN, expected = 0;
        uint64_t seed = trial;
        if (trial / 2) s->compliance = filled(36, s->p->diagonal[0]);
        structure_plant(s, 4);
        stickslip_solver *solver = route_solver(s, way);
        triplets_multiply(&s->b, s->known_u, gaps);
        for (int i = 0; i < 36; i++) gaps[i] = s->h[i] - gaps[i];
        CHECK_OK(stickslip_get_law_residual(solver, s->known_x, gaps, &residual));
        CHECK_AT_MOST(residual, 1e-13);
        for (int i = 0; i < 36; i++) {
            const double *d = s->p->diagonal + i - i % 3;
            double compliance = s->compliance ? s->compliance[i] : 0;
            s->x[i] = random_real(&seed, -1, 2);
            y[i] = s->x[i] - (gaps[i] + compliance * s->x[i]) / ((i % 3 ? fmax(d[1], d[2]) : d[0]) + compliance);
        }
        problem_project(s->p, y);
        for (int i = 0; i < 36; i++) expected = hypot(expected, s->x[i] - y[i]);
        CHECK_OK(stickslip_get_law_residual(solver, s->x, gaps, &residual));
        CHECK_CLOSE(residual, expected, 1e-12);
        CHECK_EQUAL(s->p->products, 0);
        gaps[7] = NAN;
        CHECK_STATUS(stickslip_get_law_residual(solver, s->x, gaps, &residual), STICKSLIP_INVALID_ARGUMENT);
        if (way != HOST_SOLVE) CHECK_STATUS(stickslip_get_nodal_forces(solver, s->x, s->u), STICKSLIP_INVALID_STATE);
        stickslip_destroy(solver);
        structure_destroy(s);
    }
}
