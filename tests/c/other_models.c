/* Other meshes, materials, shapes and loads than those of the reference problems. */
#include "fixture.h"

static void check_model(problem *p, const char *name, int64_t most_products) {
    describe("%s, law %d, mu = %g", name, p->law, p->mu[0][0]);
    free(SOLUTION(p));
    printf("%s, law %d, mu = %g: %d products\n", name, p->law, p->mu[0][0], (int)p->products);
    CHECK_AT_MOST(p->products, most_products);
}

static void check_laws(problem *brick, const char *name, int64_t most_products) {
    const double laws[] = {BRICK_TRESCA, 0.15, 0.6, 1.2};
    for (int i = 0; i < COUNT(laws); i++) {
        brick_set_law(brick, laws[i]);
        check_model(brick, name, most_products);
    }
    problem_destroy(brick);
}

static double steel(const double centre[3]) { return steel_brick(1).young(centre); }
static double coated(const double centre[3]) { return centre[2] < 0.2 ? 3e9 : 2.1e11; }
static double chequered(const double centre[3]) {
    return ((int)(2 * centre[0]) + (int)(2 * centre[1])) % 2 ? 7e8 : 7e10;
}

LARGE_TEST(boxes_of_other_shapes_and_materials) {
    const struct {
        const char *name;
        mesh mesh;
        int products;
    } boxes[] = {
        {"slender beam", {{80, 3, 3}, {30, 1, 1}, steel, 0.3, 1}, 72},
        {"tall wall", {{6, 6, 12}, {1, 1, 6}, steel, 0.3, 1}, 32},
        {"wide slab", {{16, 16, 2}, {4, 4, 0.4}, steel, 0.2, 1}, 50},
        {"stretched elements", {{5, 24, 3}, {3, 1, 1}, steel, 0.3, 1}, 90},
        {"nearly incompressible", {{15, 5, 5}, {3, 1, 1}, steel, 0.499, 1}, 51},
        {"soft coating", {{15, 5, 5}, {3, 1, 1}, coated, 0.35, 1}, 27},
        {"chequered", {{18, 6, 4}, {3, 1, 1}, chequered, 0.3, 1}, 40},
    };
    for (int i = 0; i < COUNT(boxes); i++) {
        problem *p = brick_problem(boxes[i].mesh);
        /* The usual pull would lift a tall box clear of the floor. */
        if (boxes[i].mesh.size[2] > 1)
            brick_set_loading(p, &(loading){.top = {0, 0, -6e7}, .end = {2e6, 1e6, -3e7}});
        check_laws(p, boxes[i].name, boxes[i].products);
    }
}

LARGE_TEST(the_brick_on_other_floors) {
    const char *names[] = {"curved floor", "rough floor", "stepped floor", "moving belt",
                           "turntable"};
    for (int floor = 0; floor < COUNT(names); floor++) {
        problem *p = brick_problem(steel_brick(7));
        const mesh *m = &brick_body(p)->mesh;
        uint64_t seed = 5;
        for (int64_t c = 0; c < p->contacts; c++) {
            double at[3], *b = p->b + 3 * c;
            mesh_position(m, mesh_contact_node(m, c), at);
            if (floor == 0) b[0] -= 2e-2 * (pow(at[0] - 2, 2) + pow(at[1] - 0.5, 2));
            if (floor == 1) b[0] -= random_real(&seed, 0, 1e-3);
            if (floor == 2) b[0] -= at[0] > 1.5 ? 2e-3 : 0;
            if (floor == 3) b[1] -= 1;
            if (floor == 4) b[1] += 1e-2 * (at[1] - 0.5), b[2] -= 1e-2 * (at[0] - 1.5);
        }
        check_laws(p, names[floor], (int[]){17, 23, 29, 19, 22}[floor]);
    }
}

LARGE_TEST(half_spaces_of_other_shapes) {
    const char *names[] = {"flat punch", "cone", "rough sphere", "spinning sphere",
                           "sliding sphere"};
    enum { SIDE = 40 };
    for (int shape = 0; shape < COUNT(names); shape++) {
        problem *p = sphere_problem(SIDE);
        uint64_t seed = 7;
        for (int64_t c = 0; c < p->contacts; c++) {
            double x = sphere_coordinate(SIDE, c, 0), y = sphere_coordinate(SIDE, c, 1),
                   *b = p->b + 3 * c;
            if (shape == 0) b[0] = hypot(x, y) < 1 ? 0.01 + 0.004 * x : -1;
            if (shape == 1) b[0] = 0.01 - 0.008 * hypot(x, y);
            if (shape == 2) b[0] -= random_real(&seed, 0, 0.005);
            if (shape == 3) b[1] -= 0.003 * y, b[2] += 0.003 * x;
            if (shape == 4) b[1] *= 2.01;
        }
        check_model(p, names[shape], (int[]){36, 28, 27, 30, 26}[shape]);
        problem_destroy(p);
    }
}

/* Two like cylinders in plane strain, whose A is the logarithmic kernel. With a load P for each
   unit of length, the half-width is sqrt(4 P R / (pi E*)), and under Q the stick zone is sqrt(1 - Q
   / (mu P)) of it. */
TEST(cylinders_in_two_dimensions_match_cattaneo) {
    int64_t m = small_run() ? 20 : 250;
    double h = 2.5 / m, pi = acos(-1), load = pi / 4; /* E* = R = 1 */
    problem *p = problem_create(m, 2, 0, STICKSLIP_BLOCKED);
    triplets a = triplets_create(p->n, p->n, p->n * m);
    p->g = triplets_create(2, p->n, p->n);
    p->e = copy_of(2, (double[]){load, 0.75 * 0.5 * load});
    for (int64_t i = 0; i < p->n; i++) {
        if (i < m) p->b[i] = -pow((i + 0.5) * h - 1.25, 2) / 2;
        triplets_add(&p->g, i / m, i, 1);
        for (int64_t j = i / m * m; j < (i / m + 1) * m; j++) {
            double right = (i - j + 0.5) * h, left = right - h;
            triplets_add(&a, i, j,
                         2 / pi * (2 - (right * log(fabs(right)) - left * log(fabs(left))) / h));
        }
    }
    problem_set_matrix(p, a);
    problem_set_coulomb(p, 0.5, 0);
    fixture f = set_up(p);
    CHECK_FIXTURE(f);
    CHECK_AT_MOST(p->products, 40);
    CHECK_NEAR((m - integer_result(f.solver, "open")) * h / 2, 1, h);
    CHECK_NEAR(integer_result(f.solver, "stick") * h / 2, 0.5, h);
    tear_down(f);
}

/* An axial bar on a frictional bed, pulled at its end. A is the inverse of a Laplacian, and the
   slip front must travel through many contacts. It stops where friction has taken up the pull. */
TEST(a_bar_is_pulled_out) {
    int64_t m = small_run() ? 20 : 200;
    problem *p = problem_create(m, 2, 0, STICKSLIP_INTERLEAVED);
    triplets a = triplets_create(p->n, p->n, m * m + m);
    double pull = 0.3 * (m / 2 + 0.5);
    for (int64_t i = 0; i < m; i++) {
        triplets_add(&a, 2 * i, 2 * i, 1);
        for (int64_t j = 0; j < m; j++) triplets_add(&a, 2 * i + 1, 2 * j + 1, 1 + (i < j ? i : j));
        p->b[2 * i] = 1;
        p->b[2 * i + 1] = pull * (i + 1);
    }
    problem_set_matrix(p, a);
    for (int64_t i = 0; i < m; i++) p->diagonal[2 * i + 1] = 0.5;
    problem_set_coulomb(p, 0.3, 0);
    fixture f = set_up(p);
    CHECK_FIXTURE(f);
    CHECK_AT_MOST(p->products, 37);
    CHECK_EQUAL(integer_result(f.solver, "slip"), m / 2);
    tear_down(f);
}
