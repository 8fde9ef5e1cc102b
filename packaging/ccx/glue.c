/* stickslip in the place of CalculiX's penalty contact. docs/ccx.md describes the calls. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "CalculiX.h"
#include "spooles.h"

#include <stickslip.h>

#include "glue.h"
#include "points.h"

extern struct factorinfo pfi;

typedef struct {
    int64_t count, room, *row, *column;
    double *value;
} entries;

int glue_is_on;
static stickslip_solver *solver;
static ITG nodes, elements;
static int has_failed, needs_stiff_springs;
static double *forces, *first_forces, *predicted, *diagonal; /* the first two are on the nodes */

static void *resized(void *array, size_t bytes) {
    if (!(array = realloc(array, bytes + 1))) puts(" *ERROR in stickslip: out of memory"), exit(201);
    return array;
}

static int32_t append(void *context, int64_t row, int64_t column, double value) {
    entries *e = context;
    if (e->count == e->room) {
        size_t bytes = 8 * (e->room = 2 * e->room + 1024);
        e->row = resized(e->row, bytes), e->column = resized(e->column, bytes), e->value = resized(e->value, bytes);
    }
    e->row[e->count] = row, e->column[e->count] = column, e->value[e->count++] = value;
    return 0;
}

void glue_begin_step(const ccx *c, int is_covered) {
    const char *law = getenv("STICKSLIP_CONTACT") ? getenv("STICKSLIP_CONTACT") : "deck";
    if (strcmp(law, "deck") && strcmp(law, "hard") && strcmp(law, "off")) puts(" *ERROR: STICKSLIP_CONTACT must be deck, hard or off"), exit(201);
    glue_is_on = is_covered && strcmp(law, "off") && (solver || !stickslip_create(0, 3, 0, STICKSLIP_INTERLEAVED, &solver));
    for (ITG tie = 0; tie < c->ntie && glue_is_on; tie++)
        if (c->tieset[243 * tie + 80] == 'C') glue_is_on = set_law(solver, c, tie, !strcmp(law, "hard"));
    if (glue_is_on) stickslip_set_real(solver, "tolerance", 1e-4); /* CalculiX's own test allows 5e-3 */
    forces = resized(forces, 24 * c->nk), first_forces = resized(first_forces, 24 * c->nk);
    for (ITG i = glue_is_on ? 3 * nodes : 0; i < 3 * c->nk; i++) forces[i] = first_forces[i] = 0;
    nodes = c->nk, needs_stiff_springs = 0;
    if (glue_is_on) printf(" stickslip solves the contact of this step, by the law \"%s\"\n\n", law);
}

/* The searches call these, so that they list open points too. */
void FORTRAN(gluereach, (double *reach)) {
    static int has_said;
    if (glue_is_on) *reach = INFINITY;
    else if (!has_said++) puts(" stickslip does not take this step: CalculiX's own contact is used\n");
}
void FORTRAN(gluelist, (ITG *is_listed, double *master_face)) {
    FORTRAN(gluereach, (&(double){0}));
    if (glue_is_on) *is_listed = *master_face >= 1;
}

/* The elements stay in CalculiX's arrays, past the end that it knows of. */
void glue_take_elements(const ccx *c, ITG *ne, ITG *nasym) {
    if (glue_is_on) elements = *ne, *ne = c->ne0, *nasym = 0;
}

/* An increment's first iteration may have the new prescribed values in v alone. */
void glue_predict(const ccx *c, const double *v) {
    if (glue_is_on) predicted = memcpy(resized(predicted, 8 * c->mt * c->nk), v, 8 * c->mt * c->nk);
}

void glue_add_forces(double *fn, ITG mt) {
    for (ITG i = 0; i < 3 * nodes && glue_is_on; i++) fn[i / 3 * mt + i % 3 + 1] -= forces[i];
}

static int32_t update(const ccx *c, const double *v, double *residual, double *law) {
    int32_t status = STICKSLIP_OK;
    double *motion = resized(NULL, 24 * c->nk);
    for (ITG i = 0; i < 3 * c->nk; i++) motion[i] = v[i / 3 * c->mt + i % 3 + 1] - c->vini[i / 3 * c->mt + i % 3 + 1];
    for (ITG element = c->ne0; element < elements && !status; element++) status = add_element(solver, c, element, v);
    if (!status) status = stickslip_update_points(solver, motion, diagonal, residual, law);
    free(motion);
    return status;
}

/* Gives the nodes' motions through the MPCs, and takes the last contact forces out of the residual. */
static int32_t set_map(const ccx *c, double *residual) {
    static entries map;
    stickslip_matrix *matrix = NULL;
    map.count = 0;
    for (ITG i = 0; i < 3 * c->nk; i++) {
        ITG dof = c->nactdof[i / 3 * c->mt + i % 3 + 1], first = dof < 0 && dof % 2 ? c->ipompc[-dof / 2] - 1 : -1;
        if (dof > 0) append(&map, i, dof - 1, 1);
        for (ITG term = first; term >= 0 && (term = c->nodempc[3 * term + 2] - 1) >= 0;)
            if ((dof = c->nactdof[(c->nodempc[3 * term] - 1) * c->mt + c->nodempc[3 * term + 1]]) > 0)
                append(&map, i, dof - 1, -c->coefmpc[term] / c->coefmpc[first]);
    }
    for (int64_t e = 0; e < map.count; e++) residual[map.column[e]] -= map.value[e] * forces[map.row[e]];
    int32_t status = stickslip_matrix_from_triplets64(3 * c->nk, c->neq, map.count, map.row, map.column, map.value, 0, STICKSLIP_FULL, &matrix);
    if (!status) status = stickslip_set_node_map(solver, matrix);
    stickslip_matrix_destroy(matrix);
    return status;
}

/* SPOOLES ends the program on a singular K, so K always gets springs. Returns whether it is then positive definite. */
static int factor(ITG neq, ccx_matrix k) {
    static entries springs;
    springs.count = 0;
    has_failed |= stickslip_add_springs(solver, needs_stiff_springs ? "stiff" : "weak", append, &springs);
    ITG count = 0, *icol = resized(NULL, neq * sizeof(ITG)), *irow = resized(NULL, (k.nzs + springs.count) * sizeof(ITG));
    double *ad = resized(NULL, 8 * neq), *au = resized(NULL, 8 * (k.nzs + springs.count));
    for (int64_t column = 0, own = 0, e = 0; column < neq; column++) {
        ITG first = count;
        ad[column] = k.ad[column] / k.scale;
        for (ITG i = 0; i < k.icol[column]; i++, own++) irow[count] = k.irow[own], au[count++] = k.au[own] / k.scale;
        for (; e < springs.count && springs.row[e] == column; e++)
            if (springs.column[e] == column) ad[column] += springs.value[e];
            else if (springs.column[e] > column) irow[count] = springs.column[e] + 1, au[count++] = springs.value[e];
        icol[column] = count - first;
    }
    int negative, zero, positive;
    spooles_factor(ad, au, NULL, NULL, &(double){0}, icol, irow, &neq, &count, &(ITG){0}, &(ITG){0}, &count);
    FrontMtx_inertia(pfi.frontmtx, &negative, &zero, &positive);
    free(ad), free(au), free(icol), free(irow);
    return positive == neq;
}

static int32_t solve_with_k(void *context, int64_t dofs, const double *load, double *displacement) {
    (void)context, spooles_solve(memcpy(displacement, load, 8 * dofs), &(ITG){dofs});
    return 0;
}

void glue_solve(const ccx *c, ccx_matrix k, double *b) {
    double law;
    diagonal = resized(diagonal, 8 * c->neq);
    for (ITG i = 0; i < c->neq; i++) diagonal[i] = k.ad[i] / k.scale, b[i] /= k.weight;
    has_failed = set_map(c, b) || update(c, c->iit == 1 ? predicted : c->vold, b, &law);
    if (!has_failed) {
        if (!factor(c->neq, k) && !needs_stiff_springs++) spooles_cleanup(), factor(c->neq, k);
        has_failed = has_failed || stickslip_solve_points(solver, solve_with_k, NULL, b, b);
        spooles_cleanup();
    }
    if (has_failed) printf(" stickslip asks for a smaller increment: %s\n\n", stickslip_last_error(solver));
    else stickslip_get_reals(solver, "node_forces", 3 * c->nk, forces);
    for (ITG i = 0; i < c->neq; i++) b[i] = has_failed ? 0 : b[i] * k.weight / k.scale;
}

/* The corrected shape has other gaps than the linear one, so the laws count in the test of convergence. */
void glue_judge(const ccx *c, double *largest_residual, double *cut) {
    if (!glue_is_on) return;
    double law = 0, *unused = memset(resized(NULL, 8 * c->neq), 0, 8 * c->neq);
    if (has_failed || update(c, c->vold, unused, &law)) *cut = 0.25;
    *largest_residual = fmax(*largest_residual, law);
    free(unused);
}

void glue_end_increment(int is_cut) {
    if (!glue_is_on) return;
    (is_cut ? stickslip_reject_step : stickslip_accept_step)(solver);
    memcpy(is_cut ? forces : first_forces, is_cut ? first_forces : forces, 24 * nodes);
    needs_stiff_springs = 0;
}

/* Writes the slave nodes and their results, as they are at the end of the step. */
void glue_end_step(const ccx *c, const char *job) {
    char name[200];
    snprintf(name, sizeof name, "%s.contact.vtk", job);
    FILE *file = glue_is_on ? fopen(name, "w") : NULL;
    if (glue_is_on && !file) perror(name);
    glue_is_on = 0;
    if (!file) return;
    long count = c->nslavnode[c->ntie];
    fprintf(file, "# vtk DataFile Version 3.0\ncontact\nASCII\nDATASET POLYDATA\nPOINTS %ld double\n", count);
    for (long i = 0; i < 3 * count; i++) {
        ITG node = c->islavnode[i / 3] - 1;
        fprintf(file, "%.9g\n", c->co[3 * node + i % 3] + c->vold[c->mt * node + i % 3 + 1]);
    }
    fprintf(file, "VERTICES %ld %ld\n", count, 2 * count);
    for (long i = 0; i < count; i++) fprintf(file, "1 %ld\n", i);
    fprintf(file, "POINT_DATA %ld\n", count);
    for (const char **result = (const char *[]){"pressure", "state", "slip", NULL}; *result; result++) {
        fprintf(file, "SCALARS %s double\nLOOKUP_TABLE default\n", *result);
        double value;
        for (ITG i = 0, tie = 0; i < count; i++) {
            while (i >= c->nslavnode[tie + 1]) tie++;
            stickslip_get_point(solver, key_of(c, c->islavnode[i], tie), *result, 1, &value);
            fprintf(file, "%.9g\n", value);
        }
    }
    if (fclose(file)) perror(name);
}
