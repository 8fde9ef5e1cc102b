#include "measure.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdarg.h>
#include <string.h>
#include <time.h>

static char **arguments;
static double bytes_at_start, callback_seconds;

void keep_arguments(int argc, char **argv) {
    for (int i = 1; i < argc; i++)
        if (!strchr(argv[i], '=')) give_up("expected name=value, not %s", argv[i]);
    arguments = argv + 1;
}

const char *text_argument(const char *name, const char *fallback) {
    size_t length = strlen(name);
    for (char **word = arguments; *word; word++)
        if (strncmp(*word, name, length) == 0 && (*word)[length] == '=') return *word + length + 1;
    return fallback;
}

double number_argument(const char *name, double fallback) {
    const char *text = text_argument(name, NULL);
    return text ? atof(text) : fallback;
}

int argument_is(const char *name, const char *value) { return strcmp(text_argument(name, ""), value) == 0; }

void give_up(const char *format, ...) {
    va_list values;
    va_start(values, format);
    vfprintf(stderr, format, values);
    va_end(values);
    fputc('\n', stderr);
    exit(EXIT_FAILURE);
}

void record(const char *name, double value) { printf("%s %.10g\n", name, value); }

void record_history(int64_t products, double residual) {
    printf("history %" PRId64 " %.4g\n", products, residual);
}

double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static double memory_bytes(const char *field) {
    FILE *status = fopen("/proc/self/status", "r");
    char line[256];
    while (status && fgets(line, sizeof line, status))
        if (strncmp(line, field, strlen(field)) == 0) {
            fclose(status);
            return 1024 * atof(line + strlen(field));
        }
    give_up("/proc/self/status has no %s", field);
}

double start_measuring(void) {
    malloc_trim(0);
    FILE *peak = fopen("/proc/self/clear_refs", "w");
    if (!peak || fputs("5", peak) < 0 || fclose(peak)) give_up("cannot restart the peak of memory");
    bytes_at_start = memory_bytes("VmRSS:");
    return now();
}

void stop_measuring(double start) {
    record("seconds", now() - start);
    double peak = memory_bytes("VmHWM:");
    record("peak_bytes", peak);
    record("added_bytes", peak - bytes_at_start);
}

int32_t timed_matvec(void *context, int64_t n, const double *x, double *y) {
    double start = now();
    int32_t status = problem_matvec(context, n, x, y);
    callback_seconds += now() - start;
    return status;
}

void record_products(const problem *p) {
    record("products", p->products);
    record("callback_seconds", callback_seconds);
}

double tolerance(void) { return number_argument("tolerance", 1e-6); }

void judge(const problem *p, const double *x) {
    record("contacts", p->contacts);
    record("residual", problem_residual(p, x, NULL));
    record("normal_load", problem_sum(p, x, 0));
}
