/* One solve for the paper's tables and figures.

     solve write chord|brick SIZE FILE          forms A
     solve chord N [NAME=VALUE...]
     solve brick K FILE [mu=VALUE] [NAME=VALUE...]

   NAME is an option of the solver; "log=1" prints its log and "forces=1" prints x. */
#include <inttypes.h>
#include <string.h>

#include "dense.h"
#include "solving.h"

static void print_line(void *context, const char *line) {
    (void)context;
    puts(line);
}

static int32_t set_option(stickslip_solver *solver, const char *name, const char *value) {
    double real;
    int64_t integer;
    if (stickslip_get_real(solver, name, &real) == STICKSLIP_OK) return stickslip_set_real(solver, name, atof(value));
    if (stickslip_get_integer(solver, name, &integer) == STICKSLIP_OK)
        return stickslip_set_integer(solver, name, atoll(value));
    return stickslip_set_string(solver, name, value);
}

static void solve(problem *p, char **settings) {
    stickslip_solver *solver = solver_for(p);
    int prints_forces = 0;
    for (; *settings; settings++) {
        const char *name = strtok(*settings, "="), *value = strtok(NULL, "");
        if (!CHECK(name && value)) continue;
        if (strcmp(name, "mu") == 0) problem_set_coulomb(p, atof(value), 0);
        else if (strcmp(name, "log") == 0) CHECK_OK(stickslip_set_log(solver, print_line, NULL));
        else if (strcmp(name, "forces") == 0) prints_forces = 1;
        else CHECK_OK(set_option(solver, name, value));
    }
    update_solver(solver, p);
    double *x = reals(p->n);
    int32_t status = SOLVE(solver, p, x);
    if (!CHECK(status >= 0)) puts(stickslip_last_error(solver));
    for (int64_t i = 0; prints_forces && i < p->n; i++) printf("force %.17g\n", x[i]);
    printf("result %s %" PRId64 " %" PRId64 " %.3e\n", stickslip_status_name(status),
           integer_result(solver, "iterations"), p->products, problem_residual(p, x, NULL));
    free(x);
    stickslip_destroy(solver);
    problem_destroy(p);
}

int main(int argc, char **argv) {
    if (argc == 5 && strcmp(argv[1], "write") == 0)
        (strcmp(argv[2], "chord") == 0 ? dense_write_chord : dense_write_brick)(atoi(argv[3]), argv[4]);
    else if (argc >= 3 && strcmp(argv[1], "chord") == 0)
        solve(chord_problem(atoi(argv[2])), argv + 3);
    else if (CHECK(argc >= 4 && strcmp(argv[1], "brick") == 0))
        solve(dense_read_brick(atoi(argv[2]), argv[3]), argv + 4);
    return check_failures() != 0;
}
