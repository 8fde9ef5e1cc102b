/* A run's arguments, its clock and memory, and the "name value" lines that it prints. */
#ifndef MEASURE_H
#define MEASURE_H

#include "problem.h"

/* The arguments have the form name=value. */
void keep_arguments(int argc, char **argv);
const char *text_argument(const char *name, const char *fallback);
double number_argument(const char *name, double fallback);
int argument_is(const char *name, const char *value);

__attribute__((noreturn, format(printf, 1, 2))) void give_up(const char *format, ...);

void record(const char *name, double value);
void record_history(int64_t products, double residual);

double now(void);

/* Call before the measured work, which also restarts the peak of resident memory. */
double start_measuring(void);

/* Records "seconds", "peak_bytes", and "added_bytes", the peak less what was held at the start. */
void stop_measuring(double start);

/* The matvec callback with a stopwatch, and what it has counted. */
int32_t timed_matvec(void *context, int64_t n, const double *x, double *y);
void record_products(const problem *p);

/* The residual that every solver is judged by, from a product of its own. */
double tolerance(void);
void judge(const problem *p, const double *x);

#endif
