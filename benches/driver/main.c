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

int main(int argc, char **argv) {
    keep_arguments(argc, argv);
    openblas_set_num_threads(1);
    omp_set_max_active_levels(0); /* CHOLMOD asks for four threads by number */
    const char *solver = text_argument("solver", "auto");
    if (argument_is("problem", "brick")) run_brick(solver);
    else if (argument_is("problem", "sphere")) run_sphere(solver);
    else if (argument_is("problem", "steps")) run_load_steps(steel_brick_problem((int)number_argument("size", 12), 0.3));
    else if (argument_is("problem", "chord")) run_assembled(chord_problem((int64_t)number_argument("size", 8192)), solver);
    else if (argument_is("problem", "case")) run_assembled(case_problem(text_argument("folder", "")), solver);
    else give_up("problem= must be brick, sphere, steps, chord or case");
    return 0;
}
