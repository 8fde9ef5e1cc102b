/* Writes a steel assembly for CalculiX and for the example that follows it, in the current folder:
   bodies.inp, surfaces.inp, contacts and loads. Its parts are clamped, and the last rests on the one
   before, or else on the ground. */
#include "cards.h"
#include "measure.h"
#include "runs.h"

static mesh unclamped(const part *p) {
    mesh m = p->mesh;
    m.clamped = 0;
    return m;
}

static long clamped_nodes(const part *p) { return (long)(p->mesh.cells[1] + 1) * (p->mesh.cells[2] + 1); }

/* CalculiX's number for the node that has this dof. A part's clamped nodes come before its others. */
static long node_of(const assembly *a, int64_t dof) {
    long node = dof / 3 + 1;
    for (const part *p = a->part; p < a->part + a->parts && p->first_dof <= dof; p++) node += clamped_nodes(p);
    return node;
}

static void write_face(FILE *deck, const char *name, const mesh *m, long last_element, int is_top) {
    fprintf(deck, "*SURFACE, NAME=%s\n", name);
    for (long e = is_top ? m->cells[2] : 1; e <= mesh_elements(m); e += m->cells[2])
        fprintf(deck, "%ld, %s\n", last_element + e, is_top ? "S2" : "S1");
}

static void write_meshes(const assembly *a, FILE *bodies, FILE *surfaces) {
    const part *upper = &a->part[a->parts - 1];
    long nodes = 0, elements = 0;
    for (const part *p = a->part; p <= upper; p++) {
        mesh m = unclamped(p);
        write_box(bodies, "BODIES", &m, p->origin, nodes, elements);
        fprintf(bodies, "*NSET, NSET=WALL, GENERATE\n%ld, %ld\n", nodes + 1, nodes + clamped_nodes(p));
        write_face(surfaces, p == upper ? "UPPER" : "LOWER", &m, elements, p != upper);
        nodes += mesh_dofs(&m) / 3, elements += mesh_elements(&m);
    }
    fprintf(bodies,
            "*BOUNDARY\nWALL, 1, 3\n*MATERIAL, NAME=STEEL\n*ELASTIC\n%.6e, %g\n*DENSITY\n7850.\n"
            "*SOLID SECTION, ELSET=BODIES, MATERIAL=STEEL\n",
            upper->mesh.young(upper->origin), upper->mesh.poisson);
    if (a->parts > 1) return;
    /* One fixed element, which adds no unknown. */
    mesh ground = {.cells = {1, 1, 1}, .size = {upper->mesh.size[0] + 2, upper->mesh.size[1] + 2, 1}};
    write_box(surfaces, "GROUND", &ground, (double[]){-1, -1, -1}, nodes, elements);
    write_face(surfaces, "LOWER", &ground, elements, 1);
    fputs("*BOUNDARY\nGROUND, 1, 3\n*SOLID SECTION, ELSET=GROUND, MATERIAL=STEEL\n", surfaces);
}

static void write_contacts(const assembly *a, FILE *file) {
    const triplets *b = &a->b;
    for (int64_t c = 0, e = 0; c < a->p->contacts; c++) {
        double at_rest = 1; /* the weight of the ground, or of clamped nodes */
        fprintf(file, "%ld, ", node_of(a, b->column[e]));
        for (e += 3; e < b->entries && b->row[e] == 3 * c; e += 3) {
            fprintf(file, "%.12f*%ld+", b->value[e], node_of(a, b->column[e]));
            at_rest -= b->value[e];
        }
        fprintf(file, "%.12f*0, 0, 0, -1, 0, %g, 0\n", at_rest > 0 ? at_rest : 0, a->p->mu[0][c]);
    }
}

void write_deck(const assembly *a) {
    FILE *bodies = create_file("bodies.inp"), *surfaces = create_file("surfaces.inp");
    FILE *contacts = create_file("contacts"), *loads = create_file("loads");
    write_meshes(a, bodies, surfaces);
    write_contacts(a, contacts);
    fputs("*CLOAD\n", loads);
    for (int64_t i = 0; i < a->dofs; i++)
        if (a->f[i] != 0) fprintf(loads, "%ld, %d, %.12e\n", node_of(a, i), (int)(i % 3) + 1, a->f[i]);
    if (fclose(bodies) || fclose(surfaces) || fclose(contacts) || fclose(loads)) give_up("cannot write the deck");
    record("dofs", a->dofs);
    record("contacts", a->p->contacts);
    record("mu", a->p->mu[0][0]);
}
