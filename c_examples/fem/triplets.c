#include "triplets.h"

#include <assert.h>

#include "allocate.h"

triplets triplets_create(int64_t rows, int64_t columns, int64_t capacity) {
    return (triplets){.rows = rows,
                      .columns = columns,
                      .capacity = capacity,
                      .row = allocate(capacity, sizeof(int32_t)),
                      .column = allocate(capacity, sizeof(int32_t)),
                      .value = reals(capacity)};
}

void triplets_add(triplets *matrix, int64_t row, int64_t column, double value) {
    assert(matrix->entries < matrix->capacity);
    matrix->row[matrix->entries] = (int32_t)row;
    matrix->column[matrix->entries] = (int32_t)column;
    matrix->value[matrix->entries++] = value;
}

void append_entry(triplets *m, int64_t row, int64_t column, double value) {
    if (m->entries == m->capacity) {
        triplets larger = triplets_create(m->rows, m->columns, 2 * m->capacity + 64);
        for (int64_t e = 0; e < m->entries; e++) triplets_add(&larger, m->row[e], m->column[e], m->value[e]);
        triplets_destroy(m);
        *m = larger;
    }
    triplets_add(m, row, column, value);
}

void triplets_destroy(triplets *matrix) {
    free(matrix->row);
    free(matrix->column);
    free(matrix->value);
}

void triplets_multiply(const triplets *matrix, const double *x, double *y) {
    for (int64_t i = 0; i < matrix->rows; i++) y[i] = 0;
    for (int64_t e = 0; e < matrix->entries; e++)
        y[matrix->row[e]] += matrix->value[e] * x[matrix->column[e]];
}

void triplets_multiply_transposed(const triplets *matrix, const double *x, double *y) {
    triplets transposed = *matrix;
    transposed.rows = matrix->columns;
    transposed.row = matrix->column;
    transposed.column = matrix->row;
    triplets_multiply(&transposed, x, y);
}
