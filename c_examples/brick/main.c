/* A steel brick, clamped at one end and pressed on a rigid floor. The program assembles and factors
   K in its own band storage, and gives the library nothing but two callbacks.

       brick [k] [frictionless | tresca | coulomb [mu]]

   The mesh has 3k x k x k elements. The results go to brick.vtk. */
#include <string.h>

#include "../fem/host.h"
#include "output.h"

static void usage(void) {
    fputs("usage: brick [k] [frictionless | tresca | coulomb [mu]], with k from 1 to 32\n", stderr);
    exit(2);
}

static double number(const char *text) {
    char *end;
    double value = strtod(text, &end);
    if (end == text || *end != '\0') usage();
    return value;
}

static void set_law(stickslip_solver *solver, const mesh *m, const char *law, double mu) {
    double *values = filled(mesh_contacts(m), mu);
    if (strcmp(law, "coulomb") == 0) {
        insist(solver, stickslip_set_coulomb(solver, values, NULL));
    } else if (strcmp(law, "tresca") == 0) {
        for (int64_t c = 0; c < mesh_contacts(m); c++)
            values[c] = STEEL_BRICK_SLIP_STRESS * mesh_contact_area(m, c);
        insist(solver, stickslip_set_tresca(solver, values));
    } else if (strcmp(law, "frictionless") != 0) {
        usage();
    }
    free(values);
}

static void print_line(void *stream, const char *line) {
    fprintf(stream, "%s\n", line);
    fflush(stream);
}

int main(int argc, char **argv) {
    double k = argc > 1 ? number(argv[1]) : 8, mu = argc > 3 ? number(argv[3]) : 0.4;
    const char *law = argc > 2 ? argv[2] : "coulomb";
    if (argc > 4 || !(k >= 1 && k <= 32) || k != (int)k) usage();

    mesh m = steel_brick((int)k);
    int64_t contacts = mesh_contacts(&m), dofs = mesh_dofs(&m);
    stickslip_solver *solver;
    insist(NULL, stickslip_create(contacts, 3, 0, STICKSLIP_INTERLEAVED, &solver));
    set_law(solver, &m, law, mu);

    printf("Steel brick, %s: %ld displacements, %ld contacts. Factoring K.\n\n", law, (long)dofs,
           (long)contacts);
    fflush(stdout);
    body *brick = body_create(m);
    double *b = reals(3 * contacts), *x = reals(3 * contacts), *u = reals(dofs), objective;
    int32_t *states = allocate(contacts, sizeof *states);
    body_right_side(brick, &STEEL_BRICK_LOADING, b);

    insist(solver, stickslip_set_operator(solver, body_multiply, body_diagonal, brick));
    insist(solver, stickslip_set_log(solver, print_line, stdout));
    insist(solver, stickslip_solve(solver, b, x));
    insist(solver, stickslip_get_states(solver, states));
    insist(solver, stickslip_get_real(solver, "objective", &objective));
    body_displacements(brick, &STEEL_BRICK_LOADING, x, u);

    print_zones(&m, states);
    print_summary(solver, "Total", x);
    printf("Objective: %.9e J\n", objective);
    int written = write_vtk("brick.vtk", &m, u, x, states);
    if (written)
        puts("Wrote brick.vtk");
    else
        perror("brick.vtk");

    stickslip_destroy(solver);
    body_destroy(brick);
    free(b), free(x), free(u), free(states);
    return written ? EXIT_SUCCESS : EXIT_FAILURE;
}
