/* The file of loads: nodal forces and prescribed displacements. */
#include "allocate.h"
#include "job.h"

static const section SECTIONS[] = {{"*CLOAD", "node, direction, force", 3},
                                   {"*BOUNDARY", "node, first direction, last direction, displacement", 4},
                                   {NULL, NULL, 0}};
static const section *const FORCES = &SECTIONS[0];

static int32_t existing_row(const job *j, const table *t, int32_t direction, const char *cure) {
    int32_t node = table_integer(t, 0, "node", 1, INT32_MAX), row = job_row(j, node, direction);
    if (row == 0)
        table_fail(t, "%d.%d is not in the .dof file: it is unknown, dependent in an equation, or fixed (then %s)",
                   node, direction, cure);
    return row;
}

static void add_force(job *j, const table *t) {
    int32_t row = existing_row(j, t, table_integer(t, 1, "direction", 1, j->dimension), "leave its load out");
    j->f[row - 1] += table_real(t, 2);
}

static void prescribe(job *j, const table *t) {
    int32_t first = table_integer(t, 1, "first direction", 1, j->dimension);
    int32_t last = table_integer(t, 2, "last direction", first, j->dimension);
    double value = table_real(t, 3);
    for (int32_t direction = first; direction <= last; direction++) {
        int32_t row = existing_row(j, t, direction, "free it in the deck, and run ccx again");
        if (job_is_prescribed(j, row) && j->prescribed[row - 1] != value)
            table_fail(t, "direction %d of this node already has the displacement %g", direction, j->prescribed[row - 1]);
        j->prescribed[row - 1] = value;
    }
}

void job_read_loads(job *j, const char *path) {
    table t;
    j->f = reals(j->dofs), j->prescribed = filled(j->dofs, NAN);
    table_open(&t, path, FORCES->fields, FORCES->layout);
    t.sections = t.section = FORCES;
    while (table_next(&t)) {
        if (t.section == FORCES) add_force(j, &t);
        else prescribe(j, &t);
    }
}
