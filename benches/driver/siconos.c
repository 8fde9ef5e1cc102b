/* Siconos Numerics on a Coulomb problem with A assembled.
   Siconos stops by a measure of its own. So that it does no more than it must, the benchmark's
   residual is taken after each iteration, with the clock stopped, and ends the run once it holds. If
   Siconos stops first, it runs again with a tighter tolerance, and only its last run counts. */
#include <math.h>
#include <setjmp.h>
#include <string.h>

#include <FrictionContactProblem.h>
#include <NonSmoothDrivers.h>

#include "measure.h"
#include "siconos.h"

typedef struct {
    const problem *judged;
    double start, judging_seconds, limit;
    int iterations;
    jmp_buf done;
} watch;

/* True if the run should end. */
static int is_over(watch *w, const double *reaction) {
    double start = now();
    double residual = problem_residual(w->judged, reaction, NULL);
    int out_of_time = start - w->start - w->judging_seconds > w->limit;
    w->judging_seconds += now() - start;
    return !(residual > tolerance()) || out_of_time;
}

static void after_iteration(void *context, int size, double *reaction, double *velocity, double error, void *extra) {
    (void)size, (void)velocity, (void)error, (void)extra;
    watch *w = context;
    w->iterations++;
    if (is_over(w, reaction)) longjmp(w->done, 1);
}

static SolverOptions *options_for(const char *method, int dimension) {
    int newton = strcmp(method, "newton") == 0, prox = strcmp(method, "prox") == 0;
    if (!newton && !prox && strcmp(method, "nsgs") != 0) give_up("Siconos's solvers are newton, nsgs and prox");
    SolverOptions *options = solver_options_create(dimension == 2 ? SICONOS_FRICTION_2D_NSGS /* the only one in 2D */
                                                   : newton       ? SICONOS_FRICTION_3D_NSN_AC
                                                   : prox         ? SICONOS_FRICTION_3D_PROX
                                                                  : SICONOS_FRICTION_3D_NSGS);
    options->iparam[SICONOS_IPARAM_MAX_ITER] = dimension == 3 && (newton || prox) ? 1000 : 1000000;
    return options;
}

static void run_once(watch *w, FrictionContactProblem *contact, SolverOptions *options, double *reaction) {
    double *velocity = reals(w->judged->n);
    memset(reaction, 0, w->judged->n * sizeof *reaction);
    options->callback = allocate(1, sizeof(Callback));
    *options->callback = (Callback){w, after_iteration};
    w->iterations = 0, w->judging_seconds = 0, w->start = now();
    if (setjmp(w->done) == 0) (contact->dimension == 2 ? fc2d_driver : fc3d_driver)(contact, reaction, velocity, options);
}

double *siconos_solve(const problem *p, NumericsMatrix *a, const char *method, tuning *tune, double *start) {
    watch w = {.judged = p, .limit = number_argument("limit", INFINITY)};
    double *q = reals(p->n), *reaction = reals(p->n), entered = now();
    for (int64_t i = 0; i < p->n; i++) q[i] = -p->b[i];
    FrictionContactProblem *contact = frictionContactProblem_new_with_data(p->dimension, p->contacts, a, q, p->mu[0]);
    for (double own = number_argument("peer_tolerance", tolerance());; own /= 10) {
        SolverOptions *options = options_for(method, p->dimension);
        options->dparam[SICONOS_DPARAM_TOL] = own;
        if (tune) tune(options);
        run_once(&w, contact, options, reaction);
        int gave_up = options->dparam[SICONOS_DPARAM_RESIDU] > own;
        if (is_over(&w, reaction) || gave_up || own < 1e-15) break;
    }
    *start += w.start - entered + w.judging_seconds;
    record("solver_seconds", now() - w.start - w.judging_seconds);
    record("iterations", w.iterations);
    return reaction;
}
