#include "band.h"

#include <math.h>

#include "allocate.h"
#include "dot.h"

/* A PANEL of columns stays in cache while earlier columns are subtracted, a GROUP at a time. */
enum { GROUP = 6, PANEL = 8 * GROUP };

static int64_t smaller(int64_t a, int64_t b) { return a < b ? a : b; }

band band_create(int64_t size, int64_t width) {
    /* Zeros below each column let a group's columns share one range of rows. */
    int64_t stride = width + GROUP;
    return (band){size, width, stride, reals(size * stride)};
}

void band_destroy(band *matrix) { free(matrix->values); }

static int64_t column_end(const band *matrix, int64_t j) {
    return smaller(j + matrix->width, matrix->size);
}

/* Updates columns j and j + 1 together, so that each entry that is loaded serves twice. */
static void subtract_group(const band *matrix, int64_t first, int64_t j, double *restrict left,
                           double *restrict right) {
    const double *restrict group = band_column(matrix, first);
    int64_t step = matrix->stride - 1, end = column_end(matrix, first + GROUP - 1);
    double to_left[GROUP], to_right[GROUP];
    for (int p = 0; p < GROUP; p++) {
        to_left[p] = group[p * step + j];
        to_right[p] = group[p * step + j + 1];
        left[j] -= to_left[p] * to_left[p];
    }
    for (int64_t i = j + 1; i < end; i++) {
        double l = left[i], r = right[i];
        for (int p = 0; p < GROUP; p++) {
            l -= to_left[p] * group[p * step + i];
            r -= to_right[p] * group[p * step + i];
        }
        left[i] = l;
        right[i] = r;
    }
}

/* x -= weight times column j, from row `from` on. */
static void subtract_column(const band *matrix, int64_t j, double weight, int64_t from,
                            double *restrict x) {
    const double *restrict column = band_column(matrix, j);
    for (int64_t i = from, end = column_end(matrix, j); i < end; i++) x[i] -= weight * column[i];
}

static void finish_column(band *matrix, int64_t first_unsubtracted, int64_t j) {
    double *column = band_column(matrix, j);
    for (int64_t p = first_unsubtracted; p < j; p++)
        if (j < column_end(matrix, p))
            subtract_column(matrix, p, band_column(matrix, p)[j], j, column);
    double scale = 1 / sqrt(column[j]);
    for (int64_t i = j, end = column_end(matrix, j); i < end; i++) column[i] *= scale;
}

void band_factor(band *matrix) {
    for (int64_t panel = 0; panel < matrix->size; panel += PANEL) {
        int64_t end = smaller(panel + PANEL, matrix->size), paired = end - (end - panel) % 2;
        int64_t reach = smaller(panel, (matrix->width + GROUP - 1) / GROUP * GROUP);
        for (int64_t first = panel - reach; first < panel; first += GROUP) {
            int64_t last = smaller(paired, column_end(matrix, first + GROUP - 1));
            for (int64_t j = panel; j < last; j += 2)
                subtract_group(matrix, first, j, band_column(matrix, j),
                               band_column(matrix, j + 1));
        }
        for (int64_t j = panel; j < end; j++)
            finish_column(matrix, j < paired ? panel : panel - reach, j);
    }
}

void band_solve(const band *factor, double *x) {
    for (int64_t j = 0; j < factor->size; j++) {
        x[j] /= band_column(factor, j)[j];
        subtract_column(factor, j, x[j], j + 1, x);
    }
    for (int64_t j = factor->size - 1; j >= 0; j--) {
        const double *column = band_column(factor, j);
        x[j] = (x[j] - dot(column + j + 1, x + j + 1, column_end(factor, j) - j - 1)) / column[j];
    }
}
