#include "plasticity.h"

#include <math.h>

#include "allocate.h"

static const double SHEAR = 8.3e10, BULK = 1.58e11, YIELD = 1.5e8, HARDENING = 2e10; /* Pa */

typedef struct {
    double strain[3][3], path; /* the plastic strain, and the length of its path */
} state;

static state *committed, *present;
static int64_t count;

void plasticity_start(int64_t points) {
    count = points;
    committed = allocate(points, sizeof(state)), present = allocate(points, sizeof(state));
}

void plasticity_commit(void) {
    for (int64_t point = 0; point < count; point++) committed[point] = present[point];
}

/* The radial return, with its consistent tangent. */
int plastic_steel(int64_t point, double gradient[3][3], double stress[3][3], double tangent[3][3][3][3]) {
    state *s = &present[point];
    *s = committed[point];
    double swelling = gradient[0][0] + gradient[1][1] + gradient[2][2], trial[3][3], square = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            double deviator = (gradient[i][j] + gradient[j][i]) / 2 - (i == j) * swelling / 3;
            trial[i][j] = 2 * SHEAR * (deviator - s->strain[i][j]);
            square += trial[i][j] * trial[i][j];
        }
    double mises = sqrt(1.5 * square), excess = mises - YIELD - HARDENING * s->path;
    double kept = 1, along_flow = 0;
    if (excess > 1e-7 * YIELD) { /* a point that rounding leaves just outside starts the step elastic */
        double flow = excess / (3 * SHEAR + HARDENING);
        kept = 1 - 3 * SHEAR * flow / mises;
        along_flow = 2 * SHEAR * (kept - HARDENING / (3 * SHEAR + HARDENING)) / square;
        s->path += flow;
    }
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            stress[i][j] = kept * trial[i][j] + (i == j) * BULK * swelling;
            s->strain[i][j] += (1 - kept) * trial[i][j] / (2 * SHEAR);
            for (int k = 0; k < 3; k++)
                for (int l = 0; l < 3; l++)
                    tangent[i][j][k][l] = (BULK - 2 * SHEAR * kept / 3) * (i == j && k == l) +
                                          SHEAR * kept * ((i == k && j == l) + (i == l && j == k)) -
                                          along_flow * trial[i][j] * trial[k][l];
        }
    return 1;
}
