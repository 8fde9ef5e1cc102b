/* A semicircular arch of loose stones under its own weight, in 2D. Only contact holds the stones, so
   K is singular; the library finds the stones and their rigid-body modes. The abutments give way a
   little, and three hinges open. A thinner arch cannot stand. The first one's shape goes to arch.txt. */
#include <math.h>

#include "fem/host.h"

enum { STONES = 16, CELLS = 4, SIDE = CELLS + 1, DOFS = 2 * STONES * SIDE * SIDE };
enum { CONTACTS = (STONES + 1) * SIDE };

static const double RADIUS = 5, SPREAD = 0.01;                       /* m; the arch is 1 m deep */
static const double YOUNG = 2e10, POISSON = 0.2, SPECIFIC_WEIGHT = 24e3; /* Pa, N/m^3 */

/* A node's first dof. `along` counts from the left abutment, and `out` from the inner face. */
static int dof_of(int stone, int along, int out) { return 2 * ((stone * SIDE + along) * SIDE + out); }

static double joint_angle(int joint) { return acos(-1) * joint / STONES; }
static double radius_at(double thickness, int out) { return RADIUS + thickness * ((double)out / CELLS - 0.5); }

/* The stones have straight sides. */
static void place_nodes(double thickness, double *position) {
    for (int node = 0; node < DOFS / 2; node++) {
        int stone = node / SIDE / SIDE;
        double t = (double)(node / SIDE % SIDE) / CELLS, r = radius_at(thickness, node % SIDE);
        position[2 * node] = -r * ((1 - t) * cos(joint_angle(stone)) + t * cos(joint_angle(stone + 1)));
        position[2 * node + 1] = r * ((1 - t) * sin(joint_angle(stone)) + t * sin(joint_angle(stone + 1)));
    }
}

/* A triangle of constant strain, in plane stress. Its corners run counterclockwise. */
static void add_triangle(const int dof[3], const double *position, triplets *k, double *f) {
    double shear = YOUNG / (2 + 2 * POISSON), lame = YOUNG * POISSON / (1 - POISSON * POISSON);
    double slope[3][2], area = 0; /* slope is twice the area times a shape function's gradient */
    for (int a = 0; a < 3; a++) {
        const double *next = position + dof[(a + 1) % 3], *last = position + dof[(a + 2) % 3];
        slope[a][0] = next[1] - last[1], slope[a][1] = last[0] - next[0];
        area += position[dof[a]] * slope[a][0] / 2;
    }
    for (int a = 0; a < 3; a++) f[dof[a] + 1] -= SPECIFIC_WEIGHT * area / 3;
    for (int r = 0; r < 6; r++)
        for (int c = 0; c < 6; c++) {
            const double *p = slope[r / 2], *q = slope[c / 2];
            int i = r % 2, j = c % 2;
            double entry = lame * p[i] * q[j] + shear * (p[j] * q[i] + (i == j) * (p[0] * q[0] + p[1] * q[1]));
            triplets_add(k, dof[r / 2] + i, dof[c / 2] + j, entry / (4 * area));
        }
}

static stickslip_matrix *stiffness(const double *position, double *f) {
    triplets k = triplets_create(DOFS, DOFS, 72 * STONES * CELLS * CELLS);
    for (int cell = 0; cell < STONES * CELLS * CELLS; cell++) {
        int first = dof_of(cell / CELLS / CELLS, cell / CELLS % CELLS, cell % CELLS), next = first + 2 * SIDE;
        add_triangle((int[]){first, next, next + 2}, position, &k, f);
        add_triangle((int[]){first, next + 2, first + 2}, position, &k, f);
    }
    stickslip_matrix *matrix = library_matrix(&k, STICKSLIP_FULL);
    triplets_destroy(&k);
    return matrix;
}

/* Each contact joins a node of the stone before a joint to one of the stone after it. */
static stickslip_matrix *joints(double *h) {
    triplets b = triplets_create(2 * CONTACTS, DOFS, 8 * CONTACTS);
    for (int row = 0; row < 2 * CONTACTS; row++) {
        int joint = row / 2 / SIDE, out = row / 2 % SIDE;
        double s = sin(joint_angle(joint)), c = cos(joint_angle(joint)), frame[2][2] = {{s, c}, {-c, s}};
        const double *d = frame[row % 2];
        for (int i = 0; i < 2; i++) {
            if (joint > 0) triplets_add(&b, row, dof_of(joint - 1, CELLS, out) + i, d[i]);
            if (joint < STONES) triplets_add(&b, row, dof_of(joint, 0, out) + i, -d[i]);
        }
        h[row] = joint == 0 || joint == STONES ? d[0] * SPREAD : 0;
    }
    stickslip_matrix *matrix = library_matrix(&b, STICKSLIP_FULL);
    triplets_destroy(&b);
    return matrix;
}

static void report(double thickness, const double *position, const double *u, const double *x) {
    for (int joint = 0; joint <= STONES; joint++) {
        double normal = 0, shear = 0, moment = 0;
        for (int out = 0; out < SIDE; out++) {
            const double *force = x + 2 * (joint * SIDE + out);
            normal += force[0], shear += force[1], moment += force[0] * radius_at(thickness, out);
        }
        printf("Joint %d: normal %.7e N, shear %.7e N, at radius %.6f m\n", joint, normal, shear, moment / normal);
    }
    FILE *file = fopen("arch.txt", "w");
    if (!file) perror("arch.txt"), exit(EXIT_FAILURE);
    for (int i = 0; i < DOFS; i += 2)
        fprintf(file, "%.9e %.9e %.9e %.9e\n", position[i], position[i + 1], u[i], u[i + 1]);
    if (fclose(file) != 0) perror("arch.txt"), exit(EXIT_FAILURE);
}

static void solve(double thickness) {
    double position[DOFS], f[DOFS] = {0}, u[DOFS], x[2 * CONTACTS], h[2 * CONTACTS], mu[CONTACTS];
    for (int i = 0; i < CONTACTS; i++) mu[i] = 0.7;
    place_nodes(thickness, position);
    stickslip_matrix *k = stiffness(position, f), *b = joints(h);

    stickslip_solver *solver;
    insist(NULL, stickslip_create(CONTACTS, 2, 0, STICKSLIP_INTERLEAVED, &solver));
    insist(solver, stickslip_set_coulomb(solver, mu, NULL));
    insist(solver, stickslip_set_model_matrix(solver, b, k));
    int32_t status = stickslip_solve_model(solver, f, h, x, u);
    if (status == STICKSLIP_NO_SOLUTION) {
        printf("%.2f m thick: the arch falls (%s)\n", thickness, stickslip_last_error(solver));
    } else {
        int64_t products;
        insist(solver, status);
        insist(solver, stickslip_get_integer(solver, "products", &products));
        printf("%.2f m thick: the arch stands, products %ld\n", thickness, (long)products);
        report(thickness, position, u, x);
    }
    stickslip_destroy(solver);
    stickslip_matrix_destroy(b);
    stickslip_matrix_destroy(k);
}

int main(void) {
    solve(0.9);
    solve(0.45);
    return 0;
}
