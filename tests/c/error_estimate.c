/* STICKSLIP_OK promises an error within 100 tolerances. Here the error is known, on assemblies
   whose scales hide it from the residual. Each sweep prints a row for the table of docs/method.md.
   SEEDS sets their length, and FIRST_SEED shifts them all. SEED runs that one alone, with the log. */
#include "network_ways.h"

static const double TOLERANCE = 1e-6;
static int all_cases, all_unsolved;

static const way ANY_WAY[] = {MODEL_MATRIX, MODEL, MODEL_MATRIX, MODEL, USUAL_DIAGONAL, WRONG_UNITS, WRONG_PART, EXACT_DIAGONAL, NO_DIAGONAL, ASSEMBLED};
static const way WITH_B[] = {MODEL_MATRIX, MODEL};
static const way ON_RANKS[] = {MODEL_MATRIX, MODEL, MODEL, USUAL_DIAGONAL, EXACT_DIAGONAL, NO_DIAGONAL};

typedef struct {
    int seed;
    way how;
    uint64_t state; /* for the case's own choices */
} trial;

/* Rounding may keep a few solves from any verdict, but none may be refused or passed wrongly. */
static verdict judged(verdict v, const network *n, way how) {
    if (getenv("SEED")) printf("%s, error %.1e. %s\n", stickslip_status_name(v.status), v.error, v.message);
    if (v.status < 0) fail(__FILE__, __LINE__, "refused: %s", v.message);
    if (v.status != STICKSLIP_OK) return v;
    CHECK_AT_MOST(v.error, 100 * TOLERANCE);
    CHECK_AT_MOST(v.estimate, 10 * TOLERANCE);
    CHECK_EQUAL(v.is_bounded, how <= MODEL || (how == ASSEMBLED && !n->springs));
    return v;
}

static verdict solve(stickslip_solver *solver, network *n, way how, double *x) {
    return judged(network_verdict(solver, n, how, x), n, how);
}

/* These two destroy what they are given. */
static verdict solve_last(stickslip_solver *solver, network *n, way how, double *x) {
    verdict v = solve(solver, n, how, x);
    stickslip_destroy(solver);
    network_destroy(n);
    free(x);
    return v;
}

static verdict solve_once(network *n, trial t) { return solve_last(network_solver(n, t.how, t.seed), n, t.how, reals(n->p->n)); }

static verdict plain(trial t) { return solve_once(network_create(t.seed), t); }

/* A solve's time grows with the cube of the size. */
static network *smaller(trial t, network_kind kind) {
    kind.most_bodies = small_run() ? 1 : 4;
    return network_of_kind(t.seed, kind);
}

static verdict with_coulomb(trial t) {
    return solve_once(smaller(t, (network_kind){.mu = random_real(&t.state, 0.05, 0.3)}), t);
}

static verdict with_tool(trial t) {
    return solve_once(smaller(t, (network_kind){.tool = random_real(&t.state, 3, 7)}), t);
}

static verdict with_near_pairs(trial t) {
    return solve_once(smaller(t, (network_kind){.near_pairs = random_real(&t.state, 1, 4)}), t);
}

static double *suggested(const stickslip_solver *solver, const network *n, const char *name) {
    double *springs = reals(n->p->n);
    CHECK_OK(stickslip_get_reals(solver, name, n->p->n, springs));
    return springs;
}

static verdict with_weak_springs(trial t) {
    network *n = smaller(t, (network_kind){0});
    stickslip_solver *adviser = network_solver(n, MODEL, t.seed);
    network_set_springs(n, suggested(adviser, n, "weak_springs"));
    stickslip_destroy(adviser);
    return solve_once(n, t);
}

/* Springs of 100 times K cost K two digits when they are added. */
static verdict with_random_springs(trial t) {
    network *n = smaller(t, (network_kind){.spared = 2});
    double *springs = reals(n->p->n), most = random_real(&t.state, -2, 2);
    for (int64_t i = 0; i < n->p->n; i++)
        if (random_below(&t.state, 4)) springs[i] = pow(10, most - random_real(&t.state, 0, 2)) / n->give[i];
    network_set_springs(n, springs);
    return solve_once(n, t);
}

/* Half of the new loads are so near the old that a warm start almost passes. */
static void change_load(stickslip_solver *solver, network *n, trial *t) {
    double share = random_below(&t->state, 2) ? 1 : pow(10, random_real(&t->state, -4, -1));
    CHECK_OK(stickslip_set_integer(solver, "warm_start", random_below(&t->state, 4) > 0));
    network_change_load(n, share, t->state);
    update_solver(solver, n->p);
}

static verdict with_next_springs(trial t) {
    network *n = smaller(t, (network_kind){.spared = 2});
    stickslip_solver *solver = network_solver(n, t.how, t.seed);
    double *x = reals(n->p->n);
    solve(solver, n, t.how, x);
    network_set_springs(n, suggested(solver, n, "next_springs"));
    change_load(solver, n, &t);
    network_connect(solver, n, t.how, t.seed);
    return solve_last(solver, n, t.how, x);
}

static verdict with_another_load(trial t) {
    network *n = smaller(t, (network_kind){0});
    stickslip_solver *solver = network_solver(n, t.how, t.seed);
    double *x = reals(n->p->n);
    solve(solver, n, t.how, x);
    change_load(solver, n, &t);
    return solve_last(solver, n, t.how, x);
}

static verdict with_changed_body(trial t) {
    double decades = random_real(&t.state, -6, 6);
    network *n = smaller(t, (network_kind){.spared = fabs(decades)});
    stickslip_solver *solver = network_solver(n, t.how, t.seed);
    double *x = reals(n->p->n);
    solve(solver, n, t.how, x);
    network_scale_body(n, n->body[random_below(&t.state, n->dofs)], pow(10, decades));
    change_load(solver, n, &t);
    network_connect(solver, n, t.how, t.seed);
    return solve_last(solver, n, t.how, x);
}

/* Odd seeds have mirrored halves, and every other one of those a nearly mirrored load. A rank that
   gives its own K cannot be tied to the other. */
static verdict on_two_ranks(trial t) {
    network_kind kind = {.dimension = 2 + random_below(&t.state, 2), .most_bodies = small_run() ? 1 : 2};
    network *a = network_of_kind(t.seed, kind), *b = network_of_kind(t.seed % 2 ? (uint64_t)t.seed : ~(uint64_t)t.seed, kind);
    double tie = pow(10, random_real(&t.state, -4, 0));
    if (random_below(&t.state, 2)) tie = -tie;
    network_change_load(b, t.seed % 4 == 1 ? 1e-3 : 1, t.state);
    network *whole = network_join(a, b, t.how == MODEL_MATRIX ? 0 : tie, ~t.state);
    verdict v = judged(network_verdict_on_ranks(whole, a, b, t.how), whole, t.how);
    network_destroy(a), network_destroy(b), network_destroy(whole);
    return v;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static int from_environment(const char *name, int otherwise) { return getenv(name) ? atoi(getenv(name)) : otherwise; }

/* For valgrind: the next seed whose network has few contacts. */
static int small_seed(int seed) {
    network *n = network_create(seed);
    int is_small = n->p->n <= 24;
    network_destroy(n);
    return is_small ? seed : small_seed(seed + 1);
}

static trial trial_of(int seed, const way *ways, int count) {
    trial t = {.seed = seed, .state = (uint64_t)seed << 32 | 1};
    t.how = ways[random_below(&t.state, count)];
    return t;
}

/* Each row has seeds of its own, and each seed picks one of the ways. */
static void sweep(int row, const char *name, verdict (*run)(trial), const way *ways, int count) {
    int seeds = getenv("SEED") ? 1 : seed_count(40, 1), solved = 0, within_ten = 0;
    int first = from_environment("FIRST_SEED", 0) + row * seeds;
    first = from_environment("SEED", small_run() ? small_seed(first) : first);
    double *ratios = reals(seeds), worst = 0, products = 0;
    for (int seed = first; seed < first + seeds; seed++) {
        trial t = trial_of(seed, ways, count);
        describe("%s, seed %d, by %s", name, seed, WAY_NAMES[t.how]);
        verdict v = run(t);
        if (v.status > 0) printf("%s, seed %d, by %s: %s\n", name, seed, WAY_NAMES[t.how], stickslip_status_name(v.status));
        if (v.status != STICKSLIP_OK) continue;
        ratios[solved++] = v.error / fmax(v.estimate, TOLERANCE);
        worst = fmax(worst, v.error), within_ten += v.error <= 10 * TOLERANCE;
        products += v.products;
    }
    qsort(ratios, solved, sizeof *ratios, ascending);
    describe("%s", name);
    if (solved > 0)
        printf("| %s | %.1f%% | %.0f | %.1f%% | %.0f | %.2f | %.1f | %.0f |\n", name, 100.0 * solved / seeds, products / solved,
               100.0 * within_ten / solved, worst / TOLERANCE, ratios[solved / 2], ratios[(int)(0.99 * solved)], ratios[solved - 1]);
    CHECK_AT_MOST(seeds - solved, fmax(2, seeds / 20));
    CHECK(within_ten >= (int)(0.97 * solved));
    all_cases += seeds, all_unsolved += seeds - solved;
    free(ratios);
}

static void sweep_way(way how) { sweep(how, WAY_NAMES[how], plain, &how, 1); }

static void check_seeds(way how, double diagonal_factor, const int *seeds, int count) {
    for (int i = 0; i < count; i++) {
        describe("seed %d", seeds[i]);
        network *n = network_create(seeds[i]);
        for (int64_t row = 0; row < n->p->n; row++) n->p->diagonal[row] *= diagonal_factor;
        stickslip_solver *solver = network_solver(n, how, seeds[i]);
        double *x = reals(n->p->n);
        if (CHECK_OK(stickslip_solve(solver, n->p->b, x))) CHECK_AT_MOST(network_force_error(n, x), 100 * TOLERANCE);
        stickslip_destroy(solver);
        network_destroy(n);
        free(x);
    }
}

/* Under its own scaling, each of these has a part whose error lies below the rounding of the rest.
   In the first three, that part seems to be A's null space. The last two also form A. */
LARGE_TEST(a_diagonal_far_too_large_hides_no_part) {
    const int seeds[] = {6223, 110029, 122918, 5052, 5110, 5261, 5175, 5230};
    check_seeds(WRONG_PART, 1, seeds, COUNT(seeds));
}

/* What these leave of a planted error is on one pair of contacts, and small in the mean over eight. */
LARGE_TEST(two_nearly_equal_contacts_among_few_are_told_apart) {
    const int seeds[] = {22363, 33380, 86189};
    check_seeds(USUAL_DIAGONAL, 1, seeds, COUNT(seeds));
}

/* Such a diagonal makes every pivot look like one of a compact body. The last two have weak supports too. */
LARGE_TEST(a_diagonal_a_little_too_small_hides_no_nearly_equal_contacts) {
    const int seeds[] = {22309, 300419, 303209, 301958, 302849};
    check_seeds(USUAL_DIAGONAL, 0.3, seeds, COUNT(seeds));
}

static void check_trials(verdict (*run)(trial), const way *ways, int way_count, const int *seeds, int count) {
    for (int i = 0; i < count; i++) {
        describe("seed %d", seeds[i]);
        CHECK_OK(run(trial_of(seeds[i], ways, way_count)).status);
    }
}

/* These pairs differ so little that their shared node looks like a rigid tool. */
LARGE_TEST(nearly_equal_contacts_share_their_force_rightly) {
    const int seeds[] = {13289, 13308, 13340, 24805, 24870, 25050, 903350};
    check_trials(with_near_pairs, WITH_B, COUNT(WITH_B), seeds, COUNT(seeds));
}

/* Some rows repeat exactly, and others differ only in the dofs of a soft body. */
LARGE_TEST(a_soft_body_that_tells_contacts_apart_is_no_tool) { check_seeds(MODEL, 1, (int[]){700493}, 1); }

LARGE_TEST(a_soft_tool_hides_no_error_among_its_contacts) { check_trials(with_tool, ANY_WAY, COUNT(ANY_WAY), (int[]){12845}, 1); }

/* Their steps wander, and one of them is short by chance. Any status but a wrong STICKSLIP_OK will do. */
LARGE_TEST(one_short_step_among_long_ones_is_no_convergence) {
    describe("through springs");
    with_next_springs(trial_of(702711, ANY_WAY, COUNT(ANY_WAY)));
    with_weak_springs(trial_of(10962, ANY_WAY, COUNT(ANY_WAY)));
}

TEST(model_matrix) { sweep_way(MODEL_MATRIX); }
TEST(model) { sweep_way(MODEL); }
TEST(usual_diagonal) { sweep_way(USUAL_DIAGONAL); }
TEST(wrong_units) { sweep_way(WRONG_UNITS); }
TEST(wrong_part) { sweep_way(WRONG_PART); }
TEST(exact_diagonal) { sweep_way(EXACT_DIAGONAL); }
TEST(no_diagonal) { sweep_way(NO_DIAGONAL); }
TEST(assembled) { sweep_way(ASSEMBLED); }

TEST(coulomb) { sweep(WAYS, "Coulomb friction", with_coulomb, ANY_WAY, COUNT(ANY_WAY)); }
TEST(weak_springs) { sweep(WAYS + 1, "weak_springs", with_weak_springs, ANY_WAY, COUNT(ANY_WAY)); }
TEST(next_springs) { sweep(WAYS + 2, "next_springs", with_next_springs, ANY_WAY, COUNT(ANY_WAY)); }
TEST(random_springs) { sweep(WAYS + 3, "random springs", with_random_springs, ANY_WAY, COUNT(ANY_WAY)); }
TEST(another_load) { sweep(WAYS + 4, "another load", with_another_load, ANY_WAY, COUNT(ANY_WAY)); }
TEST(changed_body) { sweep(WAYS + 5, "a changed body", with_changed_body, ANY_WAY, COUNT(ANY_WAY)); }
TEST(rigid_tool) { sweep(WAYS + 6, "a rigid tool", with_tool, ANY_WAY, COUNT(ANY_WAY)); }
TEST(two_ranks) { sweep(WAYS + 7, "two ranks", on_two_ranks, ON_RANKS, COUNT(ON_RANKS)); }
TEST(near_pairs) { sweep(WAYS + 8, "nearly equal contacts", with_near_pairs, WITH_B, COUNT(WITH_B)); }

/* Pools the sweeps that ran before it. */
TEST(few_solves_end_without_a_verdict) {
    printf("%d of %d did not converge\n", all_unsolved, all_cases);
    CHECK_AT_MOST(all_unsolved, 0.02 * all_cases);
}
