/* One solver on one problem, in a process of its own. docs/performance.md lists the arguments. */
#include <omp.h>
#include <string.h>

#include "elastic.h"
#include "measure.h"
#include "reference.h"
#include "runs.h"

void openblas_set_num_threads(int threads);

static const char SICONOS[] = "siconos-";

static int is_siconos(const char *solver) { return strncmp(solver, SICONOS, strlen(SICONOS)) == 0; }

static void run_matrix_free(problem *p, const char *solver) {
    if (strcmp(solver, "gradient") == 0) run_gradient(p);
    else run_callbacks(p, solver);
}

static void run_brick(const char *solver) {
    problem *brick = elastic_brick((int)number_argument("size", 16), number_argument("mu", BRICK_TRESCA));
    if (strcmp(solver, "model") == 0) run_model(brick);
    else if (strcmp(solver, "no-contact") == 0) run_without_contact(brick);
    else if (strcmp(solver, "cholmod") == 0) run_cholmod(brick);
    else if (strcmp(solver, "clarabel") == 0) run_clarabel(brick);
    else if (is_siconos(solver)) run_siconos_on_brick(brick, solver + strlen(SICONOS));
    else {
        elastic_factor(brick, 0);
        run_matrix_free(brick, solver);
    }
}

static void run_sphere(const char *solver) {
    int side = (int)number_argument("size", 256);
    problem *sphere = sphere_problem(side);
    if (!argument_is("fft", "repeatable")) use_blocked_fft(sphere, side);
    run_matrix_free(sphere, solver);
}

static void run_assembled(problem *p, const char *solver) {
    if (!p) give_up("folder= must name a folder with A.mtx, b.txt and mu.txt");
    use_compressed_rows(p);
    if (strcmp(solver, "matrix") == 0) run_matrix(p);
    else if (is_siconos(solver)) run_siconos_on_matrix(p, solver + strlen(SICONOS));
    else run_matrix_free(p, solver);
}

static assembly *chosen_assembly(void) {
    int size = (int)number_argument("size", argument_is("problem", "wall") ? 100 : 14);
    if (size < 1) give_up("size= must be positive");
    if (argument_is("problem", "wall")) return brick_wall(size);
    if (argument_is("problem", "pair")) return block_pair(size);
    part brick = {.mesh = steel_brick(size), .load = STEEL_BRICK_LOADING};
    return assembly_create(3, 1, &brick, 1, number_argument("mu", 0.4));
}

int main(int argc, char **argv) {
    keep_arguments(argc, argv);
    openblas_set_num_threads(1);
    omp_set_max_active_levels(0); /* CHOLMOD asks for four threads by number */
    const char *solver = text_argument("solver", "auto");
    int is_brick = argument_is("problem", "brick"), is_pair = argument_is("problem", "pair");
    if (strcmp(solver, "deck") == 0 && (is_brick || is_pair)) write_deck(chosen_assembly());
    else if (is_brick) run_brick(solver);
    else if (is_pair || argument_is("problem", "wall")) run_assembly(chosen_assembly());
    else if (argument_is("problem", "sphere")) run_sphere(solver);
    else if (argument_is("problem", "steps")) run_load_steps(steel_brick_problem((int)number_argument("size", 12), 0.3));
    else if (argument_is("problem", "chord")) run_assembled(chord_problem((int64_t)number_argument("size", 8192)), solver);
    else if (argument_is("problem", "case")) run_assembled(case_problem(text_argument("folder", "")), solver);
    else if (argument_is("problem", "newton")) run_newton();
    else give_up("problem= must be brick, pair, wall, sphere, steps, newton, chord or case");
    return 0;
}
