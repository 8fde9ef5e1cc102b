#include "structure.h"

#include <math.h>
#include <string.h>

#include "planted.h"

int32_t structure_solve(void *context, int64_t dofs, const double *load, double *displacement) {
    elimination_solve(&((structure *)context)->factor, memmove(displacement, load, dofs * sizeof *load));
    return 0;
}

static void multiply(void *model, const double *x, double *y) {
    structure *s = model;
    double *work = reals(s->dofs);
    triplets_multiply_transposed(&s->b, x, work);
    elimination_solve(&s->factor, work);
    triplets_multiply(&s->b, work, y);
    free(work);
}

structure *structure_create(int dimension, int64_t contacts, int64_t dofs) {
    structure *s = allocate(1, sizeof *s);
    problem *p = s->p = problem_create(contacts, dimension, 0, 0);
    p->model = s, p->multiply = multiply;
    s->dofs = dofs;
    s->k = triplets_create(dofs, dofs, 0), s->b = triplets_create(p->n, dofs, 0);
    s->f = reals(dofs), s->u = reals(dofs), s->k_diagonal = reals(dofs);
    s->h = reals(p->n), s->x = reals(p->n), s->known_x = reals(p->n);
    return s;
}

void structure_destroy(structure *s) {
    double *arrays[] = {s->f, s->h, s->springs, s->compliance, s->known_x, s->known_u, s->x, s->u, s->k_diagonal};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) free(arrays[i]);
    triplets_destroy(&s->k), triplets_destroy(&s->b);
    elimination_destroy(&s->factor);
    problem_destroy(s->p);
    free(s);
}

structure *structure_of(const assembly *a) {
    structure *s = structure_create(a->dimension, a->p->contacts, a->dofs);
    for (int64_t e = 0; e < a->k.entries; e++) {
        append_entry(&s->k, a->k.row[e], a->k.column[e], a->k.value[e]);
        if (a->k.row[e] != a->k.column[e]) append_entry(&s->k, a->k.column[e], a->k.row[e], a->k.value[e]);
    }
    for (int64_t e = 0; e < a->b.entries; e++) append_entry(&s->b, a->b.row[e], a->b.column[e], a->b.value[e]);
    for (int64_t i = 0; i < a->parts; i++) s->is_floating |= !a->part[i].mesh.clamped;
    memcpy(s->f, a->f, a->dofs * sizeof *s->f);
    problem_set_coulomb(s->p, a->p->mu[0][0], 0);
    return s;
}

assembly *cube_stack(int cubes, int cells) {
    part *list = allocate(cubes, sizeof *list);
    for (int i = 0; i < cubes; i++)
        list[i] = (part){.mesh = {{cells, cells, cells}, {1, 1, 1}, steel_brick(1).young, 0.3, 0},
                         .origin = {0, 0, i},
                         .load = {.weight = {0, 0, -7.7e4}}};
    assembly *stack = assembly_create(3, cubes, list, 1, 0.3);
    free(list);
    return stack;
}

structure *structure_of_box(mesh shape, double mu) {
    assembly *a = assembly_create(3, 1, &(part){.mesh = shape, .load = STEEL_BRICK_LOADING}, 1, mu);
    structure *s = structure_of(a);
    assembly_destroy(a);
    return s;
}

void structure_add_spring(structure *s, int64_t dof, int64_t other, double stiffness) {
    append_entry(&s->k, dof, dof, stiffness);
    if (other < 0) return;
    append_entry(&s->k, other, other, stiffness);
    append_entry(&s->k, dof, other, -stiffness), append_entry(&s->k, other, dof, -stiffness);
}

static void set_diagonals(structure *s) {
    memset(s->k_diagonal, 0, s->dofs * sizeof(double)), memset(s->p->diagonal, 0, s->p->n * sizeof(double));
    for (int64_t e = 0; e < s->k.entries; e++)
        if (s->k.row[e] == s->k.column[e]) s->k_diagonal[s->k.row[e]] += s->k.value[e];
    for (int64_t e = 0; e < s->b.entries; e++)
        s->p->diagonal[s->b.row[e]] += pow(s->b.value[e], 2) / s->k_diagonal[s->b.column[e]];
}

void structure_support(structure *s, double share) {
    set_diagonals(s);
    for (int64_t dof = 0; dof < s->dofs; dof++) structure_add_spring(s, dof, -1, share * s->k_diagonal[dof]);
    s->is_floating = 0;
}

/* One contact in six is open and one slides. Their gaps and slips go to h. */
static void plant_contact(structure *s, int64_t contact, uint64_t *seed) {
    const problem *p = s->p;
    int64_t first = contact * p->dimension;
    int state = random_below(seed, 6);
    double angle = p->dimension == 3 ? random_real(seed, 0, 6.28) : acos(-1) * random_below(seed, 2);
    double motion = p->diagonal[first] * random_real(seed, 0.3, 3);
    double normal = s->known_x[first] = state == 0 ? 0 : random_real(seed, 0.3, 2);
    double bound = state == 0 && p->law == COULOMB ? p->cohesion[0][contact] : problem_slip_bound(p, contact, 0, normal);
    int slides = bound == 0 || (state <= 1 && !isinf(bound));
    s->h[first] += state == 0 ? motion : 0;
    for (int t = 1; t < p->dimension; t++) {
        double along = t == 1 ? cos(angle) : sin(angle);
        s->known_x[first + t] = (isinf(bound) ? 3 : bound) * along * (slides ? 1 : 0.15 * state);
        s->h[first + t] -= slides ? motion * along : 0;
    }
}

void structure_plant(structure *s, uint64_t seed) {
    problem *p = s->p;
    set_diagonals(s);
    if (!s->known_u) s->known_u = reals(s->dofs);
    for (int64_t dof = 0; dof < s->dofs; dof++) s->known_u[dof] = random_real(&seed, -1, 1) / s->k_diagonal[dof];
    triplets_multiply(&s->b, s->known_u, s->h);
    for (int64_t contact = 0; contact < p->contacts; contact++) plant_contact(s, contact, &seed);
    for (int64_t i = 0; s->compliance && i < p->n; i++) s->h[i] -= s->compliance[i] * s->known_x[i];
    /* Each multiplier is the first entry of the diagonal. */
    for (int64_t e = 0; e < p->g.entries; e++) s->h[p->g.column[e]] += p->g.value[e] * p->diagonal[0];
    triplets_multiply(&p->g, s->known_x, p->e);
    triplets_multiply_transposed(&s->b, s->known_x, s->f);
    for (int64_t e = 0; e < s->k.entries; e++) s->f[s->k.row[e]] += s->k.value[e] * s->known_u[s->k.column[e]];
}

triplets structure_stiffness(const structure *s) {
    triplets k = triplets_create(s->dofs, s->dofs, s->k.entries);
    const triplets *b = &s->b;
    for (int64_t e = 0; e < s->k.entries; e++) triplets_add(&k, s->k.row[e], s->k.column[e], s->k.value[e]);
    for (int64_t e = 0; s->springs && e < b->entries; e++)
        for (int64_t o = 0; o < b->entries; o++)
            if (b->row[o] == b->row[e])
                append_entry(&k, b->column[e], b->column[o], s->springs[b->row[e]] * (b->value[e] * b->value[o]));
    return k;
}

void structure_factor(structure *s) {
    problem *p = s->p;
    triplets k = structure_stiffness(s);
    elimination_destroy(&s->factor);
    s->factor = elimination_create(&k, s->is_floating && !s->springs);
    triplets_destroy(&k);
    set_diagonals(s);
    double *load = reals(s->dofs);
    for (int64_t i = 0; i < p->n; i++) p->b[i] = s->springs ? s->springs[i] * s->h[i] : 0;
    triplets_multiply_transposed(&s->b, p->b, load);
    for (int64_t dof = 0; dof < s->dofs; dof++) load[dof] += s->f[dof];
    elimination_solve(&s->factor, load);
    triplets_multiply(&s->b, load, p->b);
    for (int64_t i = 0; i < p->n; i++) p->b[i] -= s->h[i];
    free(load);
}

double structure_force_error(const structure *s) {
    if (!s->is_redundant) return relative_error(s->p->n, s->x, s->known_x);
    double *found = reals(s->dofs), *known = reals(s->dofs);
    triplets_multiply_transposed(&s->b, s->x, found);
    triplets_multiply_transposed(&s->b, s->known_x, known);
    double error = relative_error(s->dofs, found, known);
    free(found), free(known);
    return error;
}
