#include "solid.h"

#include <math.h>
#include <string.h>

#include "../fem/allocate.h"
#include "../fem/dot.h"
#include "../fem/hexahedron.h"

int neo_hookean(int64_t point, double gradient[3][3], double stress[3][3],
                double tangent[3][3][3][3]) {
    const double shear = 1e6, lame = 4e6; /* Pa */
    double f[3][3], t[3][3], volume = 0;  /* t becomes the inverse of f, transposed */
    (void)point;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) f[i][j] = gradient[i][j] + (i == j);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            t[i][j] = f[(i + 1) % 3][(j + 1) % 3] * f[(i + 2) % 3][(j + 2) % 3] -
                      f[(i + 1) % 3][(j + 2) % 3] * f[(i + 2) % 3][(j + 1) % 3];
    for (int j = 0; j < 3; j++) volume += f[0][j] * t[0][j];
    if (!(volume > 0)) return 0;
    double softened = shear - lame * log(volume);
    for (int i = 0; i < 9; i++) t[i / 3][i % 3] /= volume;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            stress[i][j] = shear * f[i][j] - softened * t[i][j];
            for (int k = 0; k < 3; k++)
                for (int l = 0; l < 3; l++)
                    tangent[i][j][k][l] = shear * (i == k && j == l) +
                                          softened * t[i][l] * t[k][j] + lame * t[i][j] * t[k][l];
        }
    return 1;
}

/* x runs slowest, which keeps the band of K narrow. */
static int64_t stride(const solid *s, int axis) {
    return axis == 2 ? 1 : (s->cells[axis + 1] + 1) * stride(s, axis + 1);
}

int solid_layer(const solid *s, int64_t node, int axis) {
    return (int)(node / stride(s, axis) % (s->cells[axis] + 1));
}

int solid_is_clamped(const solid *s, int64_t node) {
    return s->clamped_axis >= 0 && solid_layer(s, node, s->clamped_axis) == 0;
}

solid *solid_create(const int cells[3], const double size[3], int clamped_axis, material *law) {
    solid *s = allocate(1, sizeof *s);
    s->clamped_axis = clamped_axis, s->law = law;
    for (int axis = 0; axis < 3; axis++)
        s->cells[axis] = cells[axis], s->edge[axis] = size[axis] / cells[axis];
    s->nodes = (cells[0] + 1) * stride(s, 0), s->dofs = 3 * s->nodes;
    s->width = 3 * (stride(s, 0) + stride(s, 1) + 1) + 2;
    s->position = reals(s->dofs), s->u = reals(s->dofs), s->load = reals(s->dofs);
    s->unbalanced = reals(s->dofs), s->diagonal = reals(s->dofs);
    s->band = reals(s->dofs * (2 * s->width + 1));
    for (int64_t i = 0; i < s->dofs; i++)
        s->position[i] = solid_layer(s, i / 3, i % 3) * s->edge[i % 3];
    return s;
}

void solid_destroy(solid *s) {
    free(s->position), free(s->u), free(s->load), free(s->unbalanced), free(s->diagonal);
    free(s->band), free(s);
}

/* slope holds the derivatives of the corners' shape functions at this Gauss point. */
static int add_point(const solid *s, int64_t point, const int64_t node[8], double slope[8][3],
                     double force[24], double k[24][24]) {
    double gradient[3][3] = {{0}}, stress[3][3], tangent[3][3][3][3];
    double weight = s->edge[0] * s->edge[1] * s->edge[2] / 8;
    for (int a = 0; a < 8; a++)
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++) gradient[i][j] += s->u[3 * node[a] + i] * slope[a][j];
    if (!s->law(point, gradient, stress, tangent)) return 0;
    for (int r = 0; r < 24; r++) {
        double row[3][3] = {{0}};
        for (int j = 0; j < 3; j++) {
            double share = weight * slope[r / 3][j];
            force[r] += share * stress[r % 3][j];
            for (int m = 0; m < 3; m++)
                for (int l = 0; l < 3; l++) row[m][l] += share * tangent[r % 3][j][m][l];
        }
        for (int b = 0; b < 8; b++)
            for (int m = 0; m < 3; m++)
                for (int l = 0; l < 3; l++) k[r][3 * b + m] += row[m][l] * slope[b][l];
    }
    return 1;
}

/* An element is known by its first node. */
static int add_element(solid *s, int64_t first, double slopes[8][8][3]) {
    int64_t node[8];
    int is_free[8];
    double force[24] = {0}, k[24][24] = {{0}};
    for (int a = 0; a < 8; a++) {
        node[a] = first;
        for (int axis = 0; axis < 3; axis++) node[a] += corner_offset(a, axis) * stride(s, axis);
        is_free[a] = !solid_is_clamped(s, node[a]);
    }
    for (int point = 0; point < 8; point++)
        if (!add_point(s, 8 * first + point, node, slopes[point], force, k)) return 0;
    for (int r = 0; r < 24; r++) {
        int64_t row = 3 * node[r / 3] + r % 3;
        s->unbalanced[row] = is_free[r / 3] ? s->unbalanced[row] - force[r] : 0;
        for (int c = 0; c < 24; c++)
            if (r == c || (is_free[r / 3] && is_free[c / 3]))
                *solid_entry(s, row, 3 * node[c / 3] + c % 3) += k[r][c];
    }
    return 1;
}

int solid_assemble(solid *s) {
    double slopes[8][8][3];
    for (int point = 0; point < 8; point++)
        for (int r = 0; r < 24; r++)
            slopes[point][r / 3][r % 3] = shape_derivative(s->edge, r / 3, point, r % 3);
    memset(s->band, 0, s->dofs * (2 * s->width + 1) * sizeof *s->band);
    memcpy(s->unbalanced, s->load, s->dofs * sizeof *s->load);
    for (int64_t node = 0; node < s->nodes; node++) {
        int is_first = 1;
        for (int axis = 0; axis < 3; axis++) is_first &= solid_layer(s, node, axis) < s->cells[axis];
        if (is_first && !add_element(s, node, slopes)) return 0;
    }
    for (int64_t i = 0; i < s->dofs; i++) s->diagonal[i] = *solid_entry(s, i, i);
    return 1;
}

static int64_t band_end(const solid *s, int64_t i) {
    return i + s->width < s->dofs ? i + s->width + 1 : s->dofs;
}

/* K = L U in place. A stable body needs no pivoting. */
void solid_factor(solid *s) {
    for (int64_t j = 0; j < s->dofs; j++) {
        const double *restrict pivot_row = solid_entry(s, j, 0);
        for (int64_t i = j + 1, end = band_end(s, j); i < end; i++) {
            double *restrict row = solid_entry(s, i, 0);
            if (row[j] == 0) continue;
            double factor = row[j] /= pivot_row[j];
            for (int64_t c = j + 1; c < end; c++) row[c] -= factor * pivot_row[c];
        }
    }
}

int32_t solid_solve(void *context, int64_t dofs, const double *load, double *displacement) {
    const solid *s = context;
    for (int64_t i = 0; i < dofs; i++) {
        int64_t first = i > s->width ? i - s->width : 0;
        displacement[i] = load[i] - dot(solid_entry(s, i, first), displacement + first, i - first);
    }
    for (int64_t i = dofs - 1; i >= 0; i--) {
        const double *pivot = solid_entry(s, i, i);
        double known = dot(pivot + 1, displacement + i + 1, band_end(s, i) - i - 1);
        displacement[i] = (displacement[i] - known) / *pivot;
    }
    return 0;
}
