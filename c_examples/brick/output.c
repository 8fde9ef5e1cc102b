#include "output.h"

#include <stdio.h>
#include <stickslip.h>

/* The contact at a grid point, or -1. */
static int64_t contact_at(const mesh *m, int i, int j, int l) {
    int64_t node = mesh_node(m, i, j, l);
    return node < 0 || l > 0 ? -1 : node / (m->cells[2] + 1);
}

void print_zones(const mesh *m, const int32_t *states) {
    const char symbols[] = {
        [STICKSLIP_OPEN] = '.', [STICKSLIP_STICK] = '#', [STICKSLIP_SLIP] = '~'};
    puts("\nThe contact face (| clamped, # stick, ~ slip, . open):\n");
    for (int j = m->cells[1]; j >= 0; j--) {
        fputs("    |", stdout);
        for (int i = 1; i <= m->cells[0]; i++) putchar(symbols[states[contact_at(m, i, j, 0)]]);
        putchar('\n');
    }
    putchar('\n');
}

enum { DISPLACEMENT, FORCE, STATE, FIELDS };

int write_vtk(const char *path, const mesh *m, const double *u, const double *x,
              const int32_t *states) {
    const char *headings[FIELDS] = {"VECTORS displacement double", "VECTORS contact_force double",
                                    "SCALARS contact_state int\nLOOKUP_TABLE default"};
    int nx = m->cells[0] + 1, ny = m->cells[1] + 1, nz = m->cells[2] + 1;
    FILE *file = fopen(path, "w");
    if (!file) return 0;
    fputs("# vtk DataFile Version 3.0\n"
          "Brick. contact_state: -1 no contact, 0 open, 1 stick, 2 slip\n"
          "ASCII\nDATASET STRUCTURED_POINTS\n",
          file);
    fprintf(file, "DIMENSIONS %d %d %d\nORIGIN 0 0 0\nSPACING %.9g %.9g %.9g\nPOINT_DATA %d\n", nx,
            ny, nz, m->size[0] / (nx - 1), m->size[1] / (ny - 1), m->size[2] / (nz - 1),
            nx * ny * nz);
    for (int field = 0; field < FIELDS; field++) {
        fprintf(file, "%s\n", headings[field]);
        for (int point = 0; point < nx * ny * nz; point++) {
            int i = point % nx, j = point / nx % ny, l = point / nx / ny;
            int64_t node = mesh_node(m, i, j, l), c = contact_at(m, i, j, l);
            if (field == STATE)
                fprintf(file, "%d\n", c < 0 ? -1 : (int)states[c]);
            else if (field == DISPLACEMENT && node >= 0)
                fprintf(file, "%.8e %.8e %.8e\n", u[3 * node], u[3 * node + 1], u[3 * node + 2]);
            else if (field == FORCE && c >= 0) /* on the brick: -B' x */
                fprintf(file, "%.8e %.8e %.8e\n", -x[3 * c + 1], -x[3 * c + 2], x[3 * c]);
            else
                fputs("0 0 0\n", file);
        }
    }
    int failed = ferror(file);
    return fclose(file) == 0 && !failed;
}
