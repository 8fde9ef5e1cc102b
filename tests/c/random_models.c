/* Seeded finite element models: any proportions, materials, floor, law and load history. */
#include "fixture.h"

static uint64_t material_seed;
static double contrast;

/* Patches of different stiffness. */
static double young(const double centre[3]) {
    uint64_t patch = material_seed + (int)(1.5 * centre[0]) + 100 * (int)(2 * centre[1]) +
                     10000 * (int)(3 * centre[2]);
    return 2e11 * pow(contrast, -random_real(&patch, 0, 1));
}

static mesh random_mesh(uint64_t *seed, int clamped) {
    material_seed = *seed;
    contrast = random_below(seed, 2) ? 1 : pow(10, random_real(seed, 0, 4));
    mesh m = {.young = young, .clamped = clamped};
    for (int axis = 0; axis < 3; axis++)
        m.cells[axis] = 2 + random_below(seed, axis == 0 ? 14 : axis == 1 ? 6 : 3);
    m.size[0] = random_real(seed, 2, 6);
    m.size[1] = random_real(seed, 1, 3);
    m.size[2] = pow(10, random_real(seed, -1, 0));
    m.poisson = random_real(seed, 0, 0.49);
    return m;
}

/* Each bound is at least `least` times the mean pressure, or the contact's own. */
static void random_law(uint64_t *seed, problem *p, double least, double pressure) {
    p->law = TRESCA + random_below(seed, 4);
    int tresca = p->law == TRESCA || p->law == ORTHOTROPIC_TRESCA,
        patchy = random_below(seed, 3) == 0;
    for (int t = 0; t < 2; t++) {
        double mu = random_real(seed, least, 1);
        for (int64_t c = 0; c < p->contacts; c++) {
            double own = patchy ? random_real(seed, least, 1) : mu;
            p->mu[t][c] = tresca ? 0 : own;
            p->cohesion[t][c] =
                tresca ? own * pressure * mesh_contact_area(&brick_body(p)->mesh, c) : 0;
        }
    }
}

/* Minus the gaps to a floor that is flat, curved or rough, on the scale of the body's
   compression. */
static double *random_floor(uint64_t *seed, const problem *p, double pressure) {
    const mesh *m = &brick_body(p)->mesh;
    double *offset = reals(p->n),
           height = pressure / 2e11 * sqrt(contrast) * pow(10, random_real(seed, -1, 1.5));
    int kind = random_below(seed, 3);
    for (int64_t c = 0; c < p->contacts && kind > 0; c++) {
        double at[3];
        mesh_position(m, mesh_contact_node(m, c), at);
        offset[3 * c] =
            -height * (kind == 1 ? pow(2 * at[0] / m->size[0] - 1, 2) : random_real(seed, 0, 1));
    }
    return offset;
}

/* A floating body's sideways load stays far below what slides or tips it. */
static void follow_history(int number, int clamped, int64_t directions) {
    uint64_t seed = number;
    fixture f = set_up(brick_problem(random_mesh(&seed, clamped)));
    double pressure = 1e7, sideways = clamped ? 1 : 0.1;
    random_law(&seed, f.p, clamped ? 0.02 : 0.2, pressure);
    double *offset = random_floor(&seed, f.p, pressure), *gradient = reals(f.p->n), alpha[6];
    if (directions) CHECK_OK(stickslip_set_integer(f.solver, "max_directions", directions));
    CHECK_OK(stickslip_set_integer(f.solver, "max_products", 10000));
    CHECK_OK(stickslip_set_integer(f.solver, "warm_start", 1));
    for (int step = 0; step < 4; step++) {
        describe("seed %d, step %d (%d contacts, law %d, contrast %.0e)", number, step,
                 (int)f.p->contacts, f.p->law, contrast);
        loading load = {.top = {0, 0, -pressure * random_real(&seed, 0.3, 1)}};
        for (int axis = 0; axis < 2; axis++)
            load.top[axis] = 0.5 * sideways * load.top[2] * random_real(&seed, -1, 1);
        for (int axis = 0; axis < 3 && clamped; axis++)
            load.end[axis] = pressure * random_real(&seed, -1, 1);
        brick_set_loading(f.p, &load);
        for (int64_t i = 0; i < f.p->n; i++) f.p->b[i] += offset[i];
        if (!CHECK_FIXTURE(f)) break;
        /* That many would form A. */
        if (!directions) CHECK_AT_MOST(f.p->products, f.p->n + 10);
        if (!clamped) CHECK_OK(stickslip_get_reals(f.solver, "multipliers", 6, alpha));
        problem_gradient(f.p, f.x, clamped ? NULL : alpha, gradient);
        for (int64_t i = 0; i < f.p->n; i++) offset[i] += i % 3 ? gradient[i] : 0;
    }
    free(offset), free(gradient);
    tear_down(f);
}

TEST(clamped) {
    for (int seed = 0; seed < seed_count(60, 1); seed++) follow_history(seed, 1, 0);
}

TEST(floating) {
    for (int seed = 0; seed < seed_count(60, 1); seed++) follow_history(seed + 100, 0, 0);
}

LARGE_TEST(clamped_with_ten_directions) {
    for (int seed = 0; seed < seed_count(20, 1); seed++) follow_history(seed, 1, 10);
}

LARGE_TEST(floating_with_twenty_directions) {
    for (int seed = 0; seed < seed_count(20, 1); seed++) follow_history(seed + 110, 0, 20);
}

/* The boxes are too flat to tip, so the friction angle alone decides. */
LARGE_TEST(on_both_sides_of_the_friction_angle) {
    for (int number = 0; number < seed_count(20, 1); number++) {
        uint64_t seed = number;
        fixture f = set_up(brick_problem(random_mesh(&seed, 0)));
        double mu = random_real(&seed, 0.05, 0.6), heading = random_real(&seed, 0, 6.28);
        double margin = pow(10, random_real(&seed, -2.5, -0.5));
        problem_set_coulomb(f.p, mu, 0);
        CHECK_OK(stickslip_set_integer(f.solver, "max_products", 2000));
        for (int side = -1; side <= 1; side += 2) {
            double pull = 1e5 * mu * (1 + side * margin);
            describe("seed %d, %.4f times the critical slope", number, 1 + side * margin);
            loading gravity = {.weight = {pull * cos(heading), pull * sin(heading), -1e5}};
            brick_set_loading(f.p, &gravity);
            update_solver(f.solver, f.p);
            CHECK_STATUS(SOLVE(f.solver, f.p, f.x),
                         side > 0 ? STICKSLIP_NO_SOLUTION : STICKSLIP_OK);
        }
        tear_down(f);
    }
}
