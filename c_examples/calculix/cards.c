#include "cards.h"

#include <stdlib.h>

FILE *create_file(const char *path) {
    FILE *file = fopen(path, "w");
    if (file) return file;
    perror(path);
    exit(EXIT_FAILURE);
}

void write_box(FILE *deck, const char *name, const mesh *m, const double origin[3], long last_node, long last_element) {
    static const int CORNERS[8][3] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}};
    double at[3];
    fprintf(deck, "*NODE, NSET=%s\n", name);
    for (long node = 0; node < mesh_dofs(m) / 3; node++) {
        mesh_position(m, node, at);
        fprintf(deck, "%ld, %.15f, %.15f, %.15f\n", last_node + node + 1, origin[0] + at[0], origin[1] + at[1], origin[2] + at[2]);
    }
    fprintf(deck, "*ELEMENT, TYPE=C3D8, ELSET=%s\n", name);
    for (int e = 0; e < mesh_elements(m); e++) {
        int i = e / m->cells[2] / m->cells[1], j = e / m->cells[2] % m->cells[1], l = e % m->cells[2];
        fprintf(deck, "%ld", last_element + e + 1);
        for (int c = 0; c < 8; c++)
            fprintf(deck, ", %ld", last_node + (long)mesh_node(m, i + CORNERS[c][0], j + CORNERS[c][1], l + CORNERS[c][2]) + 1);
        fputc('\n', deck);
    }
}
