/* Alone in its file, so that the linker takes it only for a program that has no main. */
#include "check.h"

int main(int argc, char **argv) { return run_tests(argc, argv); }
