/* Test cases and checks. A failed check prints its place and the case goes on.
   A file of TESTs needs no main. The program's arguments name the cases to run (default: all);
   --small leaves out each LARGE_TEST, for valgrind. */
#ifndef CHECK_H
#define CHECK_H

#include <stdint.h>

#include "stickslip.h"

#define TEST(name) DEFINE_TEST(name, 0)
#define LARGE_TEST(name) DEFINE_TEST(name, 1)
#define DEFINE_TEST(name, large)                                                                   \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void register_##name(void) {                               \
        register_test(#name, name, large);                                                         \
    }                                                                                              \
    static void name(void)

/* Each check is an expression that is true if it passed. NaN fails every comparison. */
#define HERE(text) __FILE__, __LINE__, text
#define CHECK(condition) check_true(HERE(#condition), (condition) != 0)
#define CHECK_EQUAL(value, expected) check_near(HERE(#value), value, expected, 0)
#define CHECK_NEAR(value, expected, absolute) check_near(HERE(#value), value, expected, absolute)
#define CHECK_CLOSE(value, expected, relative) check_close(HERE(#value), value, expected, relative)
#define CHECK_AT_MOST(value, limit) check_at_most(HERE(#value), value, limit)
#define CHECK_STATUS(call, expected) check_status(HERE(#call), call, expected)
#define CHECK_OK(call) check_status(HERE(#call), call, STICKSLIP_OK)
#define CHECK_CONTAINS(text, part) check_contains(HERE(#text), text, part)
#define CHECK_MESSAGE(solver, part) CHECK_CONTAINS(stickslip_last_error(solver), part)

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* Names what a loop is trying, for the failures that follow in this case. */
__attribute__((format(printf, 1, 2))) void describe(const char *format, ...);

/* Whether --small was given, so that a case can choose its sizes. */
int small_run(void);

/* How many seeds a property test tries. The environment variable SEEDS asks for a longer search. */
int seed_count(int usual, int if_small);

/* For a program with its own main: return check_failures() != 0. */
int check_failures(void);

void register_test(const char *name, void (*run)(void), int large);
int run_tests(int argc, char **argv);
__attribute__((format(printf, 3, 4))) int fail(const char *file, int line, const char *format, ...);
int check_true(const char *file, int line, const char *text, int holds);
int check_near(const char *file, int line, const char *text, double value, double expected,
               double absolute);
int check_close(const char *file, int line, const char *text, double value, double expected,
                double relative);
int check_at_most(const char *file, int line, const char *text, double value, double limit);
int check_status(const char *file, int line, const char *text, int32_t status, int32_t expected);
int check_contains(const char *file, int line, const char *text, const char *whole,
                   const char *part);

#endif
