/* Two like half-spaces: A is the Boussinesq-Cerruti convolution, applied by FFT on a doubled
   grid. */
#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <string.h>

#include "reference.h"

static const double YOUNG = 2.1e11, POISSON = 0.3;

enum { NN, XX, YY, XY, KERNELS };

typedef struct {
    int side;
    int64_t frequencies;     /* 2 side rows of side + 1 */
    double *kernel[KERNELS]; /* spectra, real because each kernel is even */
    fftw_complex *field[3];
    fftw_plan rows_forward, columns_forward, columns_back, rows_back;
} half_space;

/* A function whose mixed derivative is the kernel. No corner of a cell has x = 0 or y = 0. */
static double primitive(int kernel, double x, double y) {
    double xx = y * asinh(x / fabs(y)), yy = x * asinh(y / fabs(x));
    if (kernel == XY) return -POISSON * hypot(x, y);
    return (1 - POISSON) * (xx + yy) + POISSON * (kernel == XX ? xx : kernel == YY ? yy : 0);
}

/* The displacement i and j cells away from a cell that carries a unit force. */
static double influence(int kernel, int side, int i, int j) {
    double integral = primitive(kernel, i + 0.5, j + 0.5) - primitive(kernel, i - 0.5, j + 0.5) -
                      primitive(kernel, i + 0.5, j - 0.5) + primitive(kernel, i - 0.5, j - 0.5);
    return 2 * (1 + POISSON) / (acos(-1) * YOUNG) * integral * side / SPHERE_WIDTH;
}

static double *row_of(const half_space *space, int component, int i) {
    return (double *)(space->field[component] + (int64_t)i * (space->side + 1));
}

static double *spectrum(half_space *space, int kernel) {
    int side = space->side, twice = 2 * side;
    fftw_plan plan =
        fftw_plan_dft_r2c_2d(twice, twice, row_of(space, 0, 0), space->field[0], FFTW_ESTIMATE);
    for (int i = 0; i < twice; i++)
        for (int j = 0; j < twice; j++)
            row_of(space, 0, i)[j] =
                i == side || j == side
                    ? 0
                    : influence(kernel, side, i < side ? i : i - twice, j < side ? j : j - twice);
    fftw_execute(plan);
    fftw_destroy_plan(plan);
    double *values = reals(space->frequencies);
    for (int64_t f = 0; f < space->frequencies; f++)
        values[f] = creal(space->field[0][f]) / twice / twice;
    return values;
}

static void multiply(void *model, const double *x, double *y) {
    half_space *space = model;
    int side = space->side;
    fftw_complex **field = space->field;
    for (int c = 0; c < 3; c++) {
        memset(field[c], 0, space->frequencies * sizeof(fftw_complex));
        for (int i = 0; i < side; i++)
            for (int j = 0; j < side; j++) row_of(space, c, i)[j] = x[3 * (i * side + j) + c];
        fftw_execute_dft_r2c(space->rows_forward, row_of(space, c, 0), field[c]);
        fftw_execute_dft(space->columns_forward, field[c], field[c]);
    }
    for (int64_t f = 0; f < space->frequencies; f++) {
        fftw_complex along = field[1][f], across = field[2][f];
        field[0][f] *= space->kernel[NN][f];
        field[1][f] = space->kernel[XX][f] * along + space->kernel[XY][f] * across;
        field[2][f] = space->kernel[XY][f] * along + space->kernel[YY][f] * across;
    }
    for (int c = 0; c < 3; c++) {
        fftw_execute_dft(space->columns_back, field[c], field[c]);
        fftw_execute_dft_c2r(space->rows_back, field[c], row_of(space, c, 0));
        for (int i = 0; i < side; i++)
            for (int j = 0; j < side; j++) y[3 * (i * side + j) + c] = row_of(space, c, i)[j];
    }
}

static void destroy(void *model) {
    half_space *space = model;
    fftw_plan plans[] = {space->rows_forward, space->columns_forward, space->columns_back,
                         space->rows_back};
    for (int i = 0; i < 4; i++) fftw_destroy_plan(plans[i]);
    for (int k = 0; k < KERNELS; k++) free(space->kernel[k]);
    for (int c = 0; c < 3; c++) fftw_free(space->field[c]);
    free(space);
}

/* Half of the rows are padding, so they are left out of the row transforms. FFTW_ESTIMATE chooses
   its plans without a clock, so that runs repeat bit for bit. */
static half_space *half_space_create(int side) {
    half_space *space = allocate(1, sizeof *space);
    int twice = 2 * side, width = side + 1;
    space->side = side;
    space->frequencies = (int64_t)twice * width;
    for (int c = 0; c < 3; c++) space->field[c] = fftw_alloc_complex(space->frequencies);
    for (int k = 0; k < KERNELS; k++) space->kernel[k] = spectrum(space, k);
    fftw_complex *z = space->field[0];
    double *r = row_of(space, 0, 0);
    space->rows_forward = fftw_plan_many_dft_r2c(1, &twice, side, r, NULL, 1, 2 * width, z, NULL, 1,
                                                 width, FFTW_ESTIMATE);
    space->rows_back = fftw_plan_many_dft_c2r(1, &twice, side, z, NULL, 1, width, r, NULL, 1,
                                              2 * width, FFTW_ESTIMATE);
    space->columns_forward = fftw_plan_many_dft(1, &twice, width, z, NULL, width, 1, z, NULL, width,
                                                1, FFTW_FORWARD, FFTW_ESTIMATE);
    space->columns_back = fftw_plan_many_dft(1, &twice, width, z, NULL, width, 1, z, NULL, width, 1,
                                             FFTW_BACKWARD, FFTW_ESTIMATE);
    return space;
}

double sphere_coordinate(int side, int64_t contact, int axis) {
    return SPHERE_WIDTH * (((axis == 0 ? contact / side : contact % side) + 0.5) / side - 0.5);
}

problem *sphere_problem(int side) {
    problem *sphere = problem_create((int64_t)side * side, 3, 0, 0);
    sphere->model = half_space_create(side);
    sphere->multiply = multiply;
    sphere->destroy = destroy;
    double own[3] = {influence(NN, side, 0, 0), influence(XX, side, 0, 0),
                     influence(YY, side, 0, 0)};
    for (int64_t c = 0; c < sphere->contacts; c++) {
        double r = hypot(sphere_coordinate(side, c, 0), sphere_coordinate(side, c, 1));
        sphere->b[3 * c] = 0.01 - r * r / 200;
        sphere->b[3 * c + 1] = 0.5 * 0.3 * 0.01 * 1.7 / 1.4;
        memcpy(sphere->diagonal + 3 * c, own, sizeof own);
    }
    problem_set_coulomb(sphere, 0.3, 0);
    return sphere;
}
