/* Solves the contact of a CalculiX model, from the matrix that *FREQUENCY, SOLVER=MATRIXSTORAGE
   writes. docs/calculix.md describes the files. */
#include "allocate.h"
#include "deck.h"
#include "job.h"

static const char *job_name;

/* Valid until the next call. */
static const char *job_file(const char *extension) {
    static char path[FILENAME_MAX];
    snprintf(path, sizeof path, "%s.%s", job_name, extension);
    return path;
}

static void require(const job *j, const stickslip_solver *solver, int32_t status) {
    if (status == STICKSLIP_OK) return;
    fprintf(stderr, "%s: ", job_name);
    job_print(j, stderr, stickslip_last_error(solver));
    exit(EXIT_FAILURE);
}

static void print_line(void *j, const char *line) { job_print(j, stdout, line); }

static void require_written(int is_written, const char *extension) {
    if (is_written) return;
    perror(job_file(extension));
    exit(EXIT_FAILURE);
}

static void write_forces(const job *j, const stickslip_solver *solver, const double *x) {
    static const char *const STATES[] = {[STICKSLIP_OPEN] = "open", [STICKSLIP_STICK] = "stick", [STICKSLIP_SLIP] = "slip"};
    int32_t *states = allocate(j->contacts, sizeof *states);
    double *gaps = reals(j->contacts), total[3] = {0};
    long count[3] = {0};
    require(j, solver, stickslip_get_states(solver, states));
    require(j, solver, stickslip_get_reals(solver, "gaps", j->contacts, gaps));
    FILE *file = fopen(job_file("forces.csv"), "w");
    require_written(file != NULL, "forces.csv");
    fputs("node,state,gap,normal force,fx,fy,fz\n", file);
    for (int64_t c = 0; c < j->contacts; c++) {
        fprintf(file, "%d,%s,%.9e,%.9e", j->contact[c].node, STATES[states[c]], gaps[c], x[j->dimension * c]);
        for (int i = 0; i < 3; i++) {
            double force = 0; /* on the node: -B' x */
            for (int axis = 0; axis < j->dimension; axis++)
                force -= j->contact[c].axes[axis][i] * x[j->dimension * c + axis];
            fprintf(file, ",%.9e", force);
            total[i] += force;
        }
        fputc('\n', file);
        count[states[c]]++;
    }
    require_written(!ferror(file) && fclose(file) == 0, "forces.csv");
    printf("%ld open, %ld stick, %ld slip\n", count[STICKSLIP_OPEN], count[STICKSLIP_STICK], count[STICKSLIP_SLIP]);
    printf("total contact force: %.7e %.7e %.7e\n", total[0], total[1], total[2]);
    free(states), free(gaps);
}

static void write_displacements(const job *j, const double *u) {
    FILE *file = fopen(job_file("displacements.csv"), "w");
    require_written(file != NULL, "displacements.csv");
    fputs("node,direction,displacement\n", file);
    for (const dof *d = j->dof; d < j->dof + j->dofs; d++)
        if (d->direction <= j->dimension)
            fprintf(file, "%d,%d,%.9e\n", d->node, d->direction,
                    job_is_prescribed(j, d->row) ? j->prescribed[d->row - 1] : u[d->row - 1]);
    require_written(!ferror(file) && fclose(file) == 0, "displacements.csv");
}

int main(int argc, char **argv) {
    if (argc != 4) {
        fputs("usage: calculix_contact JOB CONTACTS LOADS\n"
              "Reads JOB.inp, JOB.sti and JOB.dof, and writes JOB.forces.csv and JOB.displacements.csv.\n"
              "  a line of CONTACTS: node, opposite node or 0, nx, ny, nz, gap, mu, cohesion\n"
              "  a line of LOADS:    node, direction, force\n"
              "    after *BOUNDARY:  node, first direction, last direction, displacement\n", stderr);
        return EXIT_FAILURE;
    }
    job_name = argv[1];
    deck d = deck_read(job_file("inp"));
    job j = {.dimension = d.dimension};
    job_read_dofs(&j, job_file("dof"));
    job_read_loads(&j, argv[3]);
    job_read_contacts(&j, argv[2]);
    job_read_stiffness(&j, job_file("sti"), d.copies);

    stickslip_solver *solver;
    double *x = reals(j.dimension * j.contacts), *u = reals(j.dofs);
    require(&j, NULL, stickslip_create(j.contacts, j.dimension, 0, STICKSLIP_INTERLEAVED, &solver));
    require(&j, solver, stickslip_set_log(solver, print_line, &j));
    require(&j, solver, stickslip_set_coulomb(solver, j.mu, j.cohesion));
    require(&j, solver, stickslip_set_model_matrix(solver, j.b, j.k));
    require(&j, solver, stickslip_solve_model(solver, j.f, j.h, x, u));

    write_forces(&j, solver, x);
    write_displacements(&j, u);
    stickslip_destroy(solver);
    job_destroy(&j);
    free(x), free(u);
    return EXIT_SUCCESS;
}
