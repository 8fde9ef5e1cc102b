/* The sphere's product, arranged for speed: FFTW's measured plans, no transform of padding rows, and
   the columns a few at a time, so that they stay in cache from the forward transform to the inverse. */
#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <string.h>

#include "measure.h"
#include "runs.h"

enum { NN, XX, YY, XY, KERNELS };
enum { BLOCK = 4 }; /* columns; one cache line of each row */

typedef struct {
    int64_t side, twice, width; /* width: the side + 1 frequencies of a row, padded to whole blocks */
    double *kernel[KERNELS];    /* real spectra, column by column */
    double *line, *line_back;
    fftw_complex *rows[3], *padded, *spectra, *columns;
    fftw_plan row_forward, row_back, columns_forward, columns_back;
} convolution;

static void convolve_columns(convolution *c, int64_t first) {
    int64_t length = BLOCK * c->twice;
    for (int field = 0; field < 3; field++)
        for (int64_t i = 0; i < c->side; i++)
            for (int j = 0; j < BLOCK; j++)
                c->padded[field * length + j * c->twice + i] = c->rows[field][i * c->width + first + j];
    fftw_execute(c->columns_forward);
    fftw_complex *restrict normal = c->spectra, *restrict along = normal + length, *restrict across = along + length;
    for (int64_t f = 0, k = first * c->twice; f < length; f++, k++) {
        fftw_complex x = along[f], y = across[f];
        normal[f] *= c->kernel[NN][k];
        along[f] = c->kernel[XX][k] * x + c->kernel[XY][k] * y;
        across[f] = c->kernel[XY][k] * x + c->kernel[YY][k] * y;
    }
    fftw_execute(c->columns_back);
    for (int field = 0; field < 3; field++)
        for (int64_t i = 0; i < c->side; i++)
            for (int j = 0; j < BLOCK; j++)
                c->rows[field][i * c->width + first + j] = c->columns[field * length + j * c->twice + i];
}

static void multiply(void *model, const double *x, double *y) {
    convolution *c = model;
    for (int64_t i = 0; i < c->side; i++)
        for (int field = 0; field < 3; field++) {
            for (int64_t j = 0; j < c->side; j++) c->line[j] = x[3 * (i * c->side + j) + field];
            fftw_execute_dft_r2c(c->row_forward, c->line, c->rows[field] + i * c->width);
        }
    for (int64_t first = 0; first < c->width; first += BLOCK) convolve_columns(c, first);
    for (int64_t i = 0; i < c->side; i++)
        for (int field = 0; field < 3; field++) {
            fftw_execute_dft_c2r(c->row_back, c->rows[field] + i * c->width, c->line_back);
            for (int64_t j = 0; j < c->side; j++) y[3 * (i * c->side + j) + field] = c->line_back[j];
        }
}

/* A unit force on the corner cell shows a quadrant of the kernel. XY is odd in each direction, and
   the others are even. */
static double *spectrum(const convolution *c, const problem *sphere, int force, int displacement) {
    double *x = reals(sphere->n), *y = reals(sphere->n), *grid = reals(c->twice * c->twice);
    x[force] = 1;
    sphere->multiply(sphere->model, x, y);
    for (int64_t i = 1 - c->side; i < c->side; i++)
        for (int64_t j = 1 - c->side; j < c->side; j++)
            grid[(i + c->twice) % c->twice * c->twice + (j + c->twice) % c->twice] =
                y[3 * (labs(i) * c->side + labs(j)) + displacement] * (force != displacement && i * j < 0 ? -1 : 1);
    fftw_complex *transform = fftw_alloc_complex(c->twice * (c->side + 1));
    fftw_plan plan = fftw_plan_dft_r2c_2d(c->twice, c->twice, grid, transform, FFTW_ESTIMATE);
    fftw_execute(plan);
    double *values = reals(c->width * c->twice);
    for (int64_t i = 0; i < c->twice; i++)
        for (int64_t j = 0; j <= c->side; j++)
            values[j * c->twice + i] = creal(transform[i * (c->side + 1) + j]) / c->twice / c->twice;
    fftw_destroy_plan(plan);
    fftw_free(transform), free(x), free(y), free(grid);
    return values;
}

static void *zeroed(int64_t complex_numbers) {
    return memset(fftw_alloc_complex(complex_numbers), 0, complex_numbers * sizeof(fftw_complex));
}

static convolution *convolution_create(const problem *sphere, int side) {
    convolution *c = allocate(1, sizeof *c);
    int twice = 2 * side, count = 3 * BLOCK;
    *c = (convolution){.side = side, .twice = twice, .width = (side / BLOCK + 1) * BLOCK,
                       .line = zeroed(side), .line_back = zeroed(side), .padded = zeroed(count * twice),
                       .spectra = zeroed(count * twice), .columns = zeroed(count * twice)};
    for (int field = 0; field < 3; field++) {
        c->rows[field] = zeroed(side * c->width);
        c->kernel[field] = spectrum(c, sphere, field, field);
    }
    c->kernel[XY] = spectrum(c, sphere, 1, 2);
    /* Planning leaves its arrays zero, and the forward plans never write to their padding. */
    c->row_forward = fftw_plan_dft_r2c_1d(twice, c->line, c->rows[0], FFTW_MEASURE);
    c->row_back = fftw_plan_dft_c2r_1d(twice, c->rows[0], c->line_back, FFTW_MEASURE);
    c->columns_forward = fftw_plan_many_dft(1, &twice, count, c->padded, NULL, 1, twice, c->spectra, NULL, 1, twice,
                                            FFTW_FORWARD, FFTW_MEASURE);
    c->columns_back = fftw_plan_many_dft(1, &twice, count, c->spectra, NULL, 1, twice, c->columns, NULL, 1, twice,
                                         FFTW_BACKWARD, FFTW_MEASURE | FFTW_DESTROY_INPUT);
    return c;
}

void use_blocked_fft(problem *sphere, int side) {
    convolution *c = convolution_create(sphere, side);
    double *x = reals(sphere->n), *y = reals(sphere->n), *expected = reals(sphere->n);
    for (int64_t i = 0; i < sphere->n; i++) x[i] = sin((double)i * i);
    sphere->multiply(sphere->model, x, expected);
    multiply(c, x, y);
    if (!(relative_error(sphere->n, y, expected) < 1e-10)) give_up("the blocked FFT is not the sphere's product");
    free(x), free(y), free(expected);
    sphere->destroy(sphere->model);
    sphere->destroy = NULL;
    sphere->model = c;
    sphere->multiply = multiply;
}
