/* A rigid ball indents a rubber slab and slides along it, with a rest before and after. This file has
   the load steps and Newton's method; contact.c has the contact. The state after sliding goes to ball.txt. */
#include <math.h>
#include <string.h>

#include "../fem/host.h"
#include "contact.h"

enum { MAX_ITERATIONS = 12, MAX_CUTS = 8 };

typedef struct {
    solid *slab;
    ball ball;
    contact *contact;
    long steps, cuts, iterations, products;
} analysis;

/* Returns whether it converged. */
static int newton(analysis *a) {
    for (int iteration = 0; solid_assemble(a->slab); iteration++) {
        double error = contact_update(a->contact);
        if (iteration > 0 && error < 1e-5) return 1;
        if (iteration == MAX_ITERATIONS || !isfinite(error)) break;
        contact_stiffen(a->contact);
        solid_factor(a->slab);
        int32_t status = contact_solve(a->contact, error);
        int64_t products;
        insist(a->contact->solver, stickslip_get_integer(a->contact->solver, "products", &products));
        a->iterations++, a->products += products;
        if (status != STICKSLIP_OK) break;
    }
    return 0;
}

static void report(analysis *a) {
    double sum[3] = {0};
    for (int64_t i = 0; i < a->slab->dofs; i++) sum[i % 3] += a->contact->force[i];
    printf("Step %ld: ball at %.4f %.4f m, normal %.7e N, friction %.7e N, listed %ld\n", ++a->steps,
           a->ball.centre[0], a->ball.centre[2], sum[2], -sum[0], (long)a->contact->count);
}

/* Moves the ball by (dx, 0, dz). A step that fails is taken again in two halves. */
static void step(analysis *a, double dx, double dz, int cuts) {
    size_t bytes = a->slab->dofs * sizeof(double);
    double *u = memcpy(reals(a->slab->dofs), a->slab->u, bytes);
    ball before = a->ball;
    contact_start_step(a->contact);
    a->ball.centre[0] += dx, a->ball.centre[2] += dz;
    if (newton(a)) {
        insist(a->contact->solver, stickslip_accept_step(a->contact->solver));
        report(a);
    } else if (cuts == MAX_CUTS) {
        fprintf(stderr, "no convergence. %s\n", stickslip_last_error(a->contact->solver));
        exit(EXIT_FAILURE);
    } else {
        memcpy(a->slab->u, u, bytes);
        a->ball = before, a->cuts++;
        insist(a->contact->solver, stickslip_reject_step(a->contact->solver));
        for (int half = 0; half < 2; half++) step(a, dx / 2, dz / 2, cuts + 1);
    }
    free(u);
}

/* The cells and the ball, then for each node its position, u, start and force. */
static void write_state(const analysis *a) {
    const solid *s = a->slab;
    const double *centre = a->ball.centre;
    const double *fields[] = {s->position, s->u, a->contact->start, a->contact->force};
    FILE *file = fopen("ball.txt", "w");
    if (!file) perror("ball.txt"), exit(EXIT_FAILURE);
    fprintf(file, "%d %d %d %.17g %.17g %.17g %.17g\n", s->cells[0], s->cells[1], s->cells[2],
            centre[0], centre[1], centre[2], a->ball.radius);
    for (int64_t node = 0; node < s->nodes; node++)
        for (int i = 0; i < 12; i++)
            fprintf(file, "%.17g%c", fields[i / 3][3 * node + i % 3], i < 11 ? ' ' : '\n');
    if (fclose(file) != 0) perror("ball.txt"), exit(EXIT_FAILURE);
}

int main(int argc, char **argv) {
    analysis a = {.ball = {.centre = {1.2, 1, 2.75}, .radius = 2, .mu = 0.3, .reach = 0.1}};
    int k = argc > 1 ? atoi(argv[1]) : 4, presses = 3, slides = 10;
    double depth = 0.15;
    for (int i = 2; i < argc; i++) {
        if (!strcmp(argv[i], "tight")) a.ball.tight = 1;
        else if (!strcmp(argv[i], "unsymmetric")) a.ball.unsymmetric = 1;
        else if (!strcmp(argv[i], "compliant")) a.ball.compliance = 1e-7;
        else if (!strcmp(argv[i], "hasty")) depth = 0.35, presses = slides = 1;
        else k = 0;
    }
    if (k < 2 || k > 16) {
        fputs("usage: ball [cells a metre, 2 to 16] [tight] [unsymmetric] [compliant] [hasty]\n", stderr);
        return EXIT_FAILURE;
    }
    a.ball.layer = (3 * k + 3) / 4;
    a.slab = solid_create((int[]){4 * k, 2 * k, a.ball.layer}, (double[]){4, 2, 0.75}, 2, neo_hookean);
    a.contact = contact_create(a.slab, &a.ball);

    for (int i = 0; i < presses; i++) step(&a, 0, -depth / presses, 0);
    step(&a, 0.02, 0, 0); /* too little to slide, so friction could still grow */
    for (int i = 0; i < 2; i++) step(&a, 0, 0, 0);
    for (int i = 0; i < slides; i++) step(&a, 1.5 / slides, 0, 0);
    write_state(&a);
    for (int i = 0; i < 2; i++) step(&a, 0, 0, 0);
    printf("In all: iterations %ld, products %ld, cuts %ld\n", a.iterations, a.products, a.cuts);

    contact_destroy(a.contact);
    solid_destroy(a.slab);
    return 0;
}
