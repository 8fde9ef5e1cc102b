/* Writes the steel brick as a CalculiX deck, brick.inp, with brick.contacts and brick.loads. */
#include <string.h>

#include "allocate.h"
#include "cards.h"

static void write_deck(FILE *deck, const mesh *m) {
    const double origin[3] = {0};
    write_box(deck, "BRICK", m, origin, 0, 0);
    fprintf(deck,
            "*NSET, NSET=WALL, GENERATE\n1, %ld\n*BOUNDARY\nWALL, 1, 3\n"
            "*MATERIAL, NAME=STEEL\n*ELASTIC\n%.6e, %g\n*DENSITY\n7850.\n"
            "*SOLID SECTION, ELSET=BRICK, MATERIAL=STEEL\n"
            "*STEP\n*FREQUENCY, SOLVER=MATRIXSTORAGE\n*END STEP\n",
            (long)mesh_node(m, 1, 0, 0), m->young(origin), m->poisson);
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
    FILE *deck = create_file("brick.inp"), *contacts = create_file("brick.contacts"), *loads = create_file("brick.loads");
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
