#include "hexahedron.h"

#include <math.h>
#include <string.h>

static double corner_sign(int corner, int axis) { return 2 * corner_offset(corner, axis) - 1; }

double shape_derivative(const double edge[3], int corner, int point, int axis) {
    double derivative = corner_sign(corner, axis) / edge[axis];
    for (int other = 0; other < 3; other++)
        if (other != axis)
            derivative *=
                (1 + corner_sign(corner, other) * corner_sign(point, other) / sqrt(3)) / 2;
    return derivative;
}

void hexahedron_stiffness(const double edge[3], double poisson, double stiffness[24][24]) {
    double lambda = poisson / ((1 + poisson) * (1 - 2 * poisson)), shear = 1 / (2 + 2 * poisson);
    double weight = edge[0] * edge[1] * edge[2] / 8;
    memset(stiffness, 0, 24 * sizeof stiffness[0]);
    for (int point = 0; point < 8; point++) {
        double gradient[8][3];
        for (int r = 0; r < 24; r++)
            gradient[r / 3][r % 3] = shape_derivative(edge, r / 3, point, r % 3);
        for (int r = 0; r < 24; r++)
            for (int c = 0; c < 24; c++) {
                const double *p = gradient[r / 3], *q = gradient[c / 3];
                int i = r % 3, j = c % 3;
                double along = i == j ? p[0] * q[0] + p[1] * q[1] + p[2] * q[2] : 0;
                stiffness[r][c] += weight * (lambda * p[i] * q[j] + shear * (p[j] * q[i] + along));
            }
    }
}
