/* CHOLMOD alone: it factors K, then solves with it a given number of times. */
#include "elastic.h"
#include "measure.h"
#include "runs.h"

void run_cholmod(problem *brick) {
    elastic *solid = brick->model;
    double start = start_measuring();
    record("factor_seconds", elastic_factor(brick, 0)); /* makes the first solve */
    for (int solves = (int)number_argument("solves", 40); solves > 1; solves--) elastic_solve(solid, solid->f);
    stop_measuring(start);
}
