/* The runs that the driver can make. Each measures one solver on one problem and prints the result. */
#ifndef RUNS_H
#define RUNS_H

#include "assembly.h"

/* The library: by callbacks, from an assembled A, over the load steps, and from K. */
void run_callbacks(problem *p, const char *method);
void run_matrix(problem *p);
void run_load_steps(problem *brick);
void run_model(problem *brick);
void run_assembly(assembly *a);

/* A nonlinear host's history, with a contact solve in each Newton iteration. */
void run_newton(void);

/* The library's factorization of K and one solve, which is what a host pays without contact. */
void run_without_contact(problem *brick);

/* Writes the files from which the report runs CalculiX. */
void write_deck(const assembly *a);

void run_gradient(problem *p);
void run_cholmod(problem *brick);
void run_clarabel(problem *brick);
void run_siconos_on_brick(problem *brick, const char *method);
void run_siconos_on_matrix(problem *p, const char *method);

/* Each replaces a reference problem's product by a faster one, since a slow product would flatter
   the solver that needs the fewest. */
void use_compressed_rows(problem *assembled);
void use_blocked_fft(problem *sphere, int side);

#endif
