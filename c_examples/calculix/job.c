#include "job.h"

#include <math.h>
#include <string.h>

#include "allocate.h"
#include "table.h"
#include "triplets.h"

static int compare_dofs(const void *left, const void *right) {
    const dof *a = left, *b = right;
    return a->node != b->node ? (a->node > b->node) - (a->node < b->node) : a->direction - b->direction;
}

/* 0 for a dof that CalculiX has removed: one that is fixed, or depends on others. */
static int32_t row_of(const job *j, int32_t node, int32_t direction) {
    dof key = {node, direction, 0};
    const dof *found = bsearch(&key, j->dof, j->dofs, sizeof key, compare_dofs);
    return found ? found->row : 0;
}

static stickslip_matrix *hand_over(const table *source, triplets *m, int32_t part) {
    stickslip_matrix *matrix;
    if (stickslip_matrix_from_triplets32(m->rows, m->columns, m->entries, m->row, m->column, m->value, 1,
                                         part, &matrix) != STICKSLIP_OK)
        table_fail(source, "%s", stickslip_last_error(NULL));
    triplets_destroy(m);
    return matrix;
}

void job_read_dofs(job *j, const char *path) {
    static const char layout[] = "node.direction";
    table t;
    j->dofs = table_count(path, 1, layout);
    j->dof = allocate(j->dofs, sizeof *j->dof);
    table_open(&t, path, 1, layout);
    for (int32_t row = 1; table_next(&t); row++) {
        char *point = strchr(t.field[0], '.');
        if (!point) table_fail(&t, "expected %s, but found %s", layout, t.field[0]);
        *point = 0;
        t.field[1] = point + 1;
        j->dof[row - 1] = (dof){table_integer(&t, 0, "node", 1, INT32_MAX), table_integer(&t, 1, "direction", 1, 6), row};
    }
    qsort(j->dof, j->dofs, sizeof *j->dof, compare_dofs);
    for (const dof *d = j->dof + 1; d < j->dof + j->dofs; d++)
        if (compare_dofs(d - 1, d) == 0)
            table_fail(&t, "%d.%d is there twice, as it is for shells and beams, which this program cannot use",
                       d->node, d->direction);
}

void job_read_stiffness(job *j, const char *path) {
    static const char layout[] = "row, column, value";
    table t;
    int64_t diagonal_entries = 0;
    triplets k = triplets_create(j->dofs, j->dofs, table_count(path, 3, layout));
    for (table_open(&t, path, 3, layout); table_next(&t);) {
        int32_t column = table_integer(&t, 1, "column (a line of the .dof file)", 1, (int32_t)j->dofs);
        int32_t row = table_integer(&t, 0, "row (in the upper triangle)", 1, column);
        triplets_add(&k, row, column, table_real(&t, 2));
        diagonal_entries += row == column;
    }
    if (diagonal_entries != j->dofs)
        table_fail(&t, "it has %ld diagonal entries for %ld dofs: is it cut short, or from another run than the .dof file?",
                   (long)diagonal_entries, (long)j->dofs);
    j->k = hand_over(&t, &k, STICKSLIP_UPPER);
}

/* Normalises the normal, and finds two tangents. Friction is isotropic, so any pair will do. */
static void complete_axes(const table *t, double axes[3][3]) {
    double *n = axes[0], length = hypot(hypot(n[0], n[1]), n[2]);
    if (length == 0) table_fail(t, "the normal is zero");
    int least = 0;
    for (int i = 0; i < 3; i++) {
        n[i] /= length;
        if (fabs(n[i]) < fabs(n[least])) least = i;
    }
    for (int i = 0; i < 3; i++) axes[1][i] = ((i == least) - n[least] * n[i]) / sqrt(1 - n[least] * n[least]);
    for (int i = 0; i < 3; i++)
        axes[2][i] = n[(i + 1) % 3] * axes[1][(i + 2) % 3] - n[(i + 2) % 3] * axes[1][(i + 1) % 3];
}

/* Adds a node's share to the three rows of B of contact c, and returns how many dofs it lacks. */
static int add_node(const job *j, const table *t, triplets *b, int64_t c, int32_t node, double sign) {
    int missing = 0;
    for (int i = 0; i < 3; i++) {
        int32_t row = row_of(j, node, i + 1);
        missing += row == 0;
        for (int axis = 0; row > 0 && axis < 3; axis++)
            triplets_add(b, 3 * c + axis + 1, row, sign * j->contact[c].axes[axis][i]);
    }
    if (missing == 3)
        table_fail(t, "node %d is not in the .dof file: it is unknown, clamped, or dependent in an equation", node);
    return missing;
}

void job_read_contacts(job *j, const char *path) {
    static const char layout[] = "node, opposite node or 0, nx, ny, nz, gap, mu, cohesion";
    table t;
    j->contacts = table_count(path, 8, layout);
    j->contact = allocate(j->contacts, sizeof *j->contact);
    j->h = reals(3 * j->contacts), j->mu = reals(j->contacts), j->cohesion = reals(j->contacts);
    triplets b = triplets_create(3 * j->contacts, j->dofs, 18 * j->contacts);
    long missing = 0;
    table_open(&t, path, 8, layout);
    for (int64_t c = 0; table_next(&t); c++) {
        contact *pair = &j->contact[c];
        pair->node = table_integer(&t, 0, "node", 1, INT32_MAX);
        pair->opposite = table_integer(&t, 1, "opposite node", 0, INT32_MAX);
        if (pair->opposite == pair->node) table_fail(&t, "node %d is its own opposite", pair->node);
        for (int i = 0; i < 3; i++) pair->axes[0][i] = table_real(&t, 2 + i);
        complete_axes(&t, pair->axes);
        j->h[3 * c] = table_real(&t, 5), j->mu[c] = table_real(&t, 6), j->cohesion[c] = table_real(&t, 7);
        if (j->mu[c] < 0 || j->cohesion[c] < 0) table_fail(&t, "mu and the cohesion must not be negative");
        missing += add_node(j, &t, &b, c, pair->node, 1);
        if (pair->opposite > 0) missing += add_node(j, &t, &b, c, pair->opposite, -1);
    }
    if (missing > 0) fprintf(stderr, "%s: warning: %ld dofs are not in the .dof file, and count as fixed\n", path, missing);
    j->b = hand_over(&t, &b, STICKSLIP_FULL);
}

void job_read_loads(job *j, const char *path) {
    static const char layout[] = "node, direction, force";
    table t;
    j->f = reals(j->dofs);
    table_count(path, 3, layout); /* an empty file is more likely a failed export than no load */
    for (table_open(&t, path, 3, layout); table_next(&t);) {
        int32_t node = table_integer(&t, 0, "node", 1, INT32_MAX), direction = table_integer(&t, 1, "direction", 1, 3);
        int32_t row = row_of(j, node, direction);
        if (row == 0)
            table_fail(&t, "%d.%d is not in the .dof file: it is unknown, dependent in an equation, or fixed "
                           "(then leave its load out)", node, direction);
        j->f[row - 1] += table_real(&t, 2);
    }
}

void job_destroy(job *j) {
    stickslip_matrix_destroy(j->k);
    stickslip_matrix_destroy(j->b);
    free(j->dof), free(j->contact), free(j->f), free(j->h), free(j->mu), free(j->cohesion);
}
