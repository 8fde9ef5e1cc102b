#include "variants.h"

#include <math.h>

/* A becomes T A T', and b becomes T b. */
typedef struct {
    const problem *base;
    triplets t;
    double *forces, *displacements;
} mapping;

static void multiply(void *model, const double *x, double *y) {
    mapping *map = model;
    triplets_multiply_transposed(&map->t, x, map->forces);
    map->base->multiply(map->base->model, map->forces, map->displacements);
    triplets_multiply(&map->t, map->displacements, y);
}

static void destroy(void *model) {
    mapping *map = model;
    triplets_destroy(&map->t);
    free(map->forces), free(map->displacements), free(map);
}

static void map_onto(problem *p, const problem *base, triplets t) {
    mapping *map = allocate(1, sizeof *map);
    *map = (mapping){base, t, reals(base->n), reals(base->n)};
    p->model = map;
    p->multiply = multiply;
    p->destroy = destroy;
    triplets_multiply(&t, base->b, p->b);
    for (int64_t e = 0; e < t.entries; e++)
        p->diagonal[t.row[e]] += t.value[e] * t.value[e] * base->diagonal[t.column[e]];
}

static problem *with_contacts(const problem *base, int64_t contacts, const int64_t *list,
                              int32_t dimension, int32_t layout, double force) {
    problem *p = problem_create(contacts, dimension, base->free_unknowns, layout);
    p->law = base->law;
    for (int64_t c = 0; c < contacts; c++) {
        int64_t from = !list ? c : list[c] < 0 ? 0 : list[c];
        p->lower[c] = force * base->lower[from];
        for (int t = 0; t < 2; t++) {
            p->cohesion[t][c] = force * base->cohesion[t][from];
            p->mu[t][c] = base->mu[t][from];
        }
    }
    return p;
}

problem *problem_selected(const problem *base, int64_t contacts, const int64_t *list,
                          int32_t dimension, int32_t layout) {
    problem *p = with_contacts(base, contacts, list, dimension, layout, 1);
    triplets t = triplets_create(p->n, base->n, p->n);
    for (int64_t c = 0; c < contacts; c++)
        for (int k = 0; k < dimension && (!list || list[c] >= 0); k++)
            triplets_add(&t, problem_index(p, c, k), problem_index(base, list ? list[c] : c, k), 1);
    for (int64_t i = 1; i <= p->free_unknowns; i++) triplets_add(&t, p->n - i, base->n - i, 1);
    map_onto(p, base, t);
    return p;
}

problem *problem_scaled(const problem *base, double length, double force) {
    problem *p = with_contacts(base, base->contacts, NULL, base->dimension, base->layout, force);
    triplets t = triplets_create(p->n, p->n, p->n);
    for (int64_t i = 0; i < p->n; i++) triplets_add(&t, i, i, sqrt(length / force));
    map_onto(p, base, t);
    for (int64_t i = 0; i < p->n; i++) p->b[i] = length * base->b[i];
    return p;
}

problem *problem_rotated(const problem *base, const double *angle) {
    problem *p = with_contacts(base, base->contacts, NULL, 3, base->layout, 1);
    triplets t = triplets_create(p->n, p->n, 2 * p->n);
    for (int64_t c = 0; c < p->contacts; c++) {
        int64_t normal = problem_index(p, c, 0), i = problem_index(p, c, 1),
                j = problem_index(p, c, 2);
        triplets_add(&t, normal, normal, 1);
        triplets_add(&t, i, i, cos(angle[c]));
        triplets_add(&t, i, j, sin(angle[c]));
        triplets_add(&t, j, i, -sin(angle[c]));
        triplets_add(&t, j, j, cos(angle[c]));
    }
    for (int64_t i = 3 * p->contacts; i < p->n; i++) triplets_add(&t, i, i, 1);
    map_onto(p, base, t);
    return p;
}

double *forces_on_base(const problem *variant, const double *x) {
    const mapping *map = variant->model;
    double *forces = reals(map->base->n);
    triplets_multiply_transposed(&map->t, x, forces);
    return forces;
}

void problem_assemble(problem *p) {
    triplets a = triplets_create(p->n, p->n, p->n * p->n);
    double *unit = reals(p->n), *column = reals(p->n);
    for (int64_t j = 0; j < p->n; j++) {
        unit[j] = 1;
        p->multiply(p->model, unit, column);
        unit[j] = 0;
        for (int64_t i = 0; i < p->n; i++)
            if (column[i] != 0) triplets_add(&a, i, j, column[i]);
    }
    triplets_destroy(&p->a);
    p->a = a;
    free(unit), free(column);
}
