#include "check.h"

#include <assert.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct {
    const char *name;
    void (*run)(void);
    int large;
} tests[128];
static int registered, failures, small;
static char description[256];

void register_test(const char *name, void (*run)(void), int large) {
    assert(registered < COUNT(tests));
    tests[registered].name = name;
    tests[registered].run = run;
    tests[registered++].large = large;
}

int small_run(void) { return small; }

int seed_count(int usual, int if_small) {
    const char *wish = getenv("SEEDS");
    return wish ? atoi(wish) : small ? if_small : usual;
}

int check_failures(void) { return failures; }

static int is_among(const char *word, int argc, char **argv) {
    for (int i = 1; i < argc; i++)
        if (strcmp(argv[i], word) == 0) return 1;
    return 0;
}

int run_tests(int argc, char **argv) {
    setvbuf(stdout, NULL, _IOLBF, 0);
    small = is_among("--small", argc, argv);
    int named = argc - 1 - small, ran = 0;
    for (int t = 0; t < registered; t++) {
        if (named ? !is_among(tests[t].name, argc, argv) : small && tests[t].large) continue;
        int before = failures;
        description[0] = '\0';
        tests[t].run();
        printf("%s %s\n", failures == before ? "ok    " : "FAILED", tests[t].name);
        ran++;
    }
    if (ran == 0 || ran < named) fail(__FILE__, __LINE__, "no such test case");
    return failures != 0;
}

void describe(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(description, sizeof description, format, arguments);
    va_end(arguments);
}

int fail(const char *file, int line, const char *format, ...) {
    printf("%s:%d: %s%s", file, line, description, description[0] ? ": " : "");
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    failures++;
    return 0;
}

int check_true(const char *file, int line, const char *text, int holds) {
    return holds || fail(file, line, "%s is false", text);
}

int check_near(const char *file, int line, const char *text, double value, double expected,
               double absolute) {
    return value == expected || fabs(value - expected) <= absolute ||
           fail(file, line, "%s is %.12g, not %.12g within %.3g", text, value, expected, absolute);
}

int check_close(const char *file, int line, const char *text, double value, double expected,
                double relative) {
    return check_near(file, line, text, value, expected, relative * fabs(expected));
}

int check_at_most(const char *file, int line, const char *text, double value, double limit) {
    return value <= limit || fail(file, line, "%s is %.8g, above %.8g", text, value, limit);
}

int check_status(const char *file, int line, const char *text, int32_t status, int32_t expected) {
    return status == expected ||
           fail(file, line, "%s gave %s, not %s", text, stickslip_status_name(status),
                stickslip_status_name(expected));
}

int check_contains(const char *file, int line, const char *text, const char *whole,
                   const char *part) {
    return (whole && strstr(whole, part)) || fail(file, line, "%s is \"%s\", which lacks \"%s\"",
                                                  text, whole ? whole : "(null)", part);
}
