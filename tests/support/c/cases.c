#include <inttypes.h>

#include "reference.h"

static FILE *open_in(const char *folder, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return fopen(path, "r");
}

/* Stores the numbers of a file, unless values is NULL, and returns how many there are. */
static int64_t read_numbers(const char *folder, const char *name, double *values) {
    FILE *file = open_in(folder, name);
    if (!file) return 0;
    int64_t count = 0;
    for (double value; fscanf(file, "%lf", &value) == 1; count++)
        if (values) values[count] = value;
    fclose(file);
    return count;
}

static int read_matrix(FILE *file, problem *p) {
    char line[1024] = "%";
    while (line[0] == '%')
        if (!fgets(line, sizeof line, file)) return 0;
    int64_t rows, columns, entries, i, j;
    if (sscanf(line, "%" SCNd64 "%" SCNd64 "%" SCNd64, &rows, &columns, &entries) != 3) return 0;
    triplets a = triplets_create(rows, columns, entries);
    for (double value; fscanf(file, "%" SCNd64 "%" SCNd64 "%lf", &i, &j, &value) == 3;)
        triplets_add(&a, i - 1, j - 1, value);
    problem_set_matrix(p, a);
    return a.entries == entries;
}

problem *case_problem(const char *folder) {
    int64_t n = read_numbers(folder, "b.txt", NULL),
            contacts = read_numbers(folder, "mu.txt", NULL);
    FILE *file = contacts > 0 && n % contacts == 0 ? open_in(folder, "A.mtx") : NULL;
    if (!file) return NULL;
    problem *p = problem_create(contacts, (int32_t)(n / contacts), 0, 0);
    p->law = COULOMB;
    read_numbers(folder, "b.txt", p->b);
    read_numbers(folder, "mu.txt", p->mu[0]);
    int complete = read_matrix(file, p);
    fclose(file);
    if (complete) return p;
    problem_destroy(p);
    return NULL;
}
