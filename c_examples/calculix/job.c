/* The files that CalculiX writes: the dofs and K. */
#include "job.h"

#include <string.h>

#include "allocate.h"

static int compare_dofs(const void *left, const void *right) {
    const dof *a = left, *b = right;
    return a->node != b->node ? (a->node > b->node) - (a->node < b->node) : a->direction - b->direction;
}

int32_t job_row(const job *j, int32_t node, int32_t direction) {
    dof key = {node, direction, 0};
    const dof *found = bsearch(&key, j->dof, j->dofs, sizeof key, compare_dofs);
    return found ? found->row : 0;
}

void job_print(const job *j, FILE *stream, const char *line) {
    for (const char *word; (word = strstr(line, "dof "));) {
        char *end;
        long row = strtol(word + 4, &end, 10);
        const dof *d = j->dof;
        while (d < j->dof + j->dofs && d->row != row) d++;
        if (d < j->dof + j->dofs)
            fprintf(stream, "%.*snode %d (direction %d)", (int)(word - line), line, d->node, d->direction);
        else
            fprintf(stream, "%.*s", (int)(end - line), line);
        line = end;
    }
    fprintf(stream, "%s\n", line);
}

stickslip_matrix *hand_over(const table *source, triplets *m, int32_t part) {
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
    /* In plane stress, direction 3 moves the plate's two faces. It stays in K, and nothing acts on it. */
    for (const dof *d = j->dof + 1; d < j->dof + j->dofs; d++)
        if (compare_dofs(d - 1, d) == 0 && !(j->dimension == 2 && d->direction == 3))
            table_fail(&t, "%d.%d is there twice: only plane stress may do that, and the .inp file does not show it",
                       d->node, d->direction);
}

/* A prescribed dof keeps only its diagonal entry, and its column goes into the loads. */
static void add_stiffness(job *j, triplets *k, int32_t row, int32_t column, double value) {
    if (row == column || !(job_is_prescribed(j, row) || job_is_prescribed(j, column)))
        append_entry(k, row, column, value);
    else if (!job_is_prescribed(j, row))
        j->f[row - 1] -= value * j->prescribed[column - 1];
    else if (!job_is_prescribed(j, column))
        j->f[column - 1] -= value * j->prescribed[row - 1];
}

void job_read_stiffness(job *j, const char *path, double scale) {
    table t;
    int64_t diagonal_entries = 0;
    triplets k = triplets_create(j->dofs, j->dofs, 42 * j->dofs); /* enough for linear hexahedra */
    for (table_open(&t, path, 3, "row, column, value"); table_next(&t);) {
        int32_t column = table_integer(&t, 1, "column (a line of the .dof file)", 1, (int32_t)j->dofs);
        int32_t row = table_integer(&t, 0, "row (in the upper triangle)", 1, column);
        add_stiffness(j, &k, row, column, scale * table_real(&t, 2));
        diagonal_entries += row == column;
    }
    if (diagonal_entries != j->dofs)
        table_fail(&t, "it has %ld diagonal entries for %ld dofs: is it cut short, or from another run than the .dof file?",
                   (long)diagonal_entries, (long)j->dofs);
    j->k = hand_over(&t, &k, STICKSLIP_UPPER);
}

void job_destroy(job *j) {
    stickslip_matrix_destroy(j->k);
    stickslip_matrix_destroy(j->b);
    free(j->dof), free(j->contact), free(j->f), free(j->prescribed), free(j->h), free(j->mu), free(j->cohesion);
}
