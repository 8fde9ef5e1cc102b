#include <math.h>

#include "reference.h"

const brick_reference BRICK_REFERENCES[6] = {
    {4, BRICK_TRESCA, {1.2544532e8, 1.8491968e7, 1.1688874e7}, -5.480779628e5},
    {4, 0.1, {1.2329913e8, 2.0363319e6, 1.0890650e7}, 0},
    {4, 0.4, {1.2563540e8, 2.1399300e7, 1.1733004e7}, 0},
    {8, BRICK_TRESCA, {1.2684288e8, 1.8539785e7, 1.1635882e7}, -5.685753408e5},
    {8, 0.1, {1.2461394e8, 1.9378253e6, 1.0984980e7}, 0},
    {8, 0.4, {1.2706140e8, 2.1406274e7, 1.1660988e7}, 0},
};

static void multiply(void *model, const double *x, double *y) {
    body_multiply(model, ((body *)model)->b.rows, x, y);
}

static void destroy(void *model) { body_destroy(model); }

body *brick_body(const problem *brick) { return brick->model; }

/* G = (B R)' and e = R' f */
static void set_balance(problem *brick, const loading *load) {
    const body *solid = brick_body(brick);
    double *modes = reals(6 * solid->dofs), *f = reals(solid->dofs), *row = reals(brick->n);
    mesh_rigid_modes(&solid->mesh, modes);
    mesh_load(&solid->mesh, load, f);
    triplets_destroy(&brick->g);
    free(brick->e);
    brick->g = triplets_create(6, brick->n, 6 * brick->n);
    brick->e = reals(6);
    for (int r = 0; r < 6; r++) {
        const double *mode = modes + r * solid->dofs;
        triplets_multiply(&solid->b, mode, row);
        for (int64_t i = 0; i < brick->n; i++)
            if (row[i] != 0) triplets_add(&brick->g, r, i, row[i]);
        for (int64_t i = 0; i < solid->dofs; i++) brick->e[r] += mode[i] * f[i];
    }
    free(modes), free(f), free(row);
}

void brick_set_loading(problem *brick, const loading *load) {
    body_right_side(brick_body(brick), load, brick->b);
    if (!brick_body(brick)->mesh.clamped) set_balance(brick, load);
}

problem *brick_problem(mesh m) {
    problem *brick = problem_create(mesh_contacts(&m), 3, 0, 0);
    brick->model = body_create(m);
    brick->multiply = multiply;
    brick->destroy = destroy;
    body_diagonal(brick->model, brick->n, brick->diagonal);
    brick_set_loading(brick, &STEEL_BRICK_LOADING);
    return brick;
}

void brick_set_tresca(problem *brick, double slip_stress) {
    problem_set_tresca(brick, 0);
    for (int64_t c = 0; c < brick->contacts; c++)
        brick->cohesion[0][c] = brick->cohesion[1][c] =
            slip_stress * mesh_contact_area(&brick_body(brick)->mesh, c);
}

void brick_set_law(problem *brick, double mu) {
    if (mu == BRICK_TRESCA)
        brick_set_tresca(brick, STEEL_BRICK_SLIP_STRESS);
    else
        problem_set_coulomb(brick, mu, 0);
}

problem *steel_brick_problem(int k, double mu) {
    problem *brick = brick_problem(steel_brick(k));
    brick_set_law(brick, mu);
    return brick;
}

void brick_set_load_step(problem *brick, int step) {
    double t = 1.5 * step / (LOAD_STEPS - 1), last_end[3] = {2e7, -1e7, 1e7};
    loading load = STEEL_BRICK_LOADING;
    for (int axis = 0; axis < 3; axis++) {
        load.top[axis] *= cos(t) + sin(t);
        load.end[axis] = load.end[axis] * cos(t) + last_end[axis] * sin(t);
    }
    brick_set_loading(brick, &load);
}

static double steel_then_rubber(const double centre[3]) { return centre[0] < 1.5 ? 2.119e11 : 1e7; }

mesh steel_beside_rubber(int k) {
    mesh m = steel_brick(k);
    m.young = steel_then_rubber;
    return m;
}

mesh thin_plate(int k) {
    mesh m = steel_brick(k);
    m.cells[2] = 2;
    m.size[2] = 0.02;
    return m;
}
