/* The product with an assembled A, by compressed rows. */
#include "runs.h"

typedef struct {
    int64_t rows;
    int32_t *start, *column;
    double *value;
} compressed_rows;

static void multiply(void *model, const double *x, double *y) {
    const compressed_rows *a = model;
    for (int64_t i = 0; i < a->rows; i++) {
        double sum = 0;
        for (int32_t e = a->start[i]; e < a->start[i + 1]; e++) sum += a->value[e] * x[a->column[e]];
        y[i] = sum;
    }
}

void use_compressed_rows(problem *assembled) {
    const triplets *from = &assembled->a;
    compressed_rows *a = allocate(1, sizeof *a);
    *a = (compressed_rows){from->rows, allocate(from->rows + 1, sizeof(int32_t)),
                           allocate(from->entries, sizeof(int32_t)), reals(from->entries)};
    for (int64_t e = 0; e < from->entries; e++) a->start[from->row[e]]++;
    for (int64_t i = 0; i < from->rows; i++) a->start[i + 1] += a->start[i];
    for (int64_t e = from->entries - 1; e >= 0; e--) {
        int32_t place = --a->start[from->row[e]];
        a->column[place] = from->column[e];
        a->value[place] = from->value[e];
    }
    assembled->model = a;
    assembled->multiply = multiply;
}
