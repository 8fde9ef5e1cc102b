/* Writes the steel brick as a CalculiX deck, brick.inp, with brick.contacts and brick.loads. */
#include <string.h>

#include "allocate.h"
#include "mesh.h"

static FILE *create(const char *path) {
    FILE *file = fopen(path, "w");
    if (file) return file;
    perror(path);
    exit(EXIT_FAILURE);
}

/* CalculiX numbers from 1, and numbers the clamped nodes too: m must have no clamp of its own. */
static void write_deck(FILE *deck, const mesh *m) {
    static const int CORNERS[8][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};
    double at[3] = {0};
    fputs("*NODE\n", deck);
    for (long node = 0; node < mesh_dofs(m) / 3; node++) {
        mesh_position(m, node, at);
        fprintf(deck, "%ld, %.15f, %.15f, %.15f\n", node + 1, at[0], at[1], at[2]);
    }
    fputs("*ELEMENT, TYPE=C3D8, ELSET=BRICK\n", deck);
    for (int e = 0; e < mesh_elements(m); e++) {
        int i = e / m->cells[2] / m->cells[1], j = e / m->cells[2] % m->cells[1], l = e % m->cells[2];
        fprintf(deck, "%d", e + 1);
        for (int c = 0; c < 8; c++)
            fprintf(deck, ", %ld", (long)mesh_node(m, i + CORNERS[c][0], j + CORNERS[c][1], l + CORNERS[c][2]) + 1);
        fputc('\n', deck);
    }
    fprintf(deck,
            "*NSET, NSET=WALL, GENERATE\n1, %ld\n*BOUNDARY\nWALL, 1, 3\n"
            "*MATERIAL, NAME=STEEL\n*ELASTIC\n%.6e, %g\n*DENSITY\n7850.\n"
            "*SOLID SECTION, ELSET=BRICK, MATERIAL=STEEL\n"
            "*STEP\n*FREQUENCY, SOLVER=MATRIXSTORAGE\n*END STEP\n",
            (long)mesh_node(m, 1, 0, 0), m->young(at), m->poisson);
}

int main(int argc, char **argv) {
    char *end = "";
    int k = argc == 3 ? atoi(argv[1]) : 0, is_tresca = k > 0 && strcmp(argv[2], "tresca") == 0;
    double mu = k > 0 && !is_tresca ? strtod(argv[2], &end) : 0;
    if (k < 1 || k > 100 || !(mu >= 0) || *end) {
        fputs("usage: brick_deck K FRICTION\nK is 1 to 100, for 3K x K x K elements. FRICTION is mu, or tresca.\n", stderr);
        return EXIT_FAILURE;
    }
    mesh m = steel_brick(k);
    m.clamped = 0;
    long first_free = (long)mesh_node(&m, 1, 0, 0);
    FILE *deck = create("brick.inp"), *contacts = create("brick.contacts"), *loads = create("brick.loads");
    write_deck(deck, &m);

    fputs("** node, opposite node or 0, nx, ny, nz, gap, mu, cohesion\n", contacts);
    for (int64_t c = 0; c < mesh_contacts(&m); c++) {
        long node = (long)mesh_contact_node(&m, c);
        double cohesion = is_tresca ? STEEL_BRICK_SLIP_STRESS * mesh_contact_area(&m, c) : 0;
        if (node >= first_free) fprintf(contacts, "%ld, 0, 0, 0, -1, 0, %.12g, %.12g\n", node + 1, mu, cohesion);
    }

    double *f = reals(mesh_dofs(&m));
    mesh_load(&m, &STEEL_BRICK_LOADING, f);
    fputs("*CLOAD\n", loads);
    for (long i = 3 * first_free; i < mesh_dofs(&m); i++)
        if (f[i] != 0) fprintf(loads, "%ld, %ld, %.12e\n", i / 3 + 1, i % 3 + 1, f[i]);
    free(f);
    return fclose(deck) || fclose(contacts) || fclose(loads);
}
