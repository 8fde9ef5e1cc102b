#include <math.h>

#include "reference.h"

/* Where component 0 (u1) or 1 (u2) of a node lies among the unknowns. */
static int64_t place(int64_t contacts, int64_t node, int component) {
    if (node < contacts) return component == 1 ? node : 3 * contacts + node;
    return component * contacts + node;
}

problem *chord_problem(int64_t n) {
    int64_t contacts = n / 4, nodes = n / 2;
    double h = 1.0 / (nodes + 1), pi = acos(-1);
    problem *chord = problem_create(contacts, 3, contacts, 1);
    triplets a = triplets_create(n, n, 3 * n);
    for (int64_t node = 0; node < nodes; node++) {
        double t = (node + 1) * h;
        double load[2] = {36 * pi * pi * sin(6 * pi * t), -4 * pi * pi * sin(2 * pi * t)};
        for (int component = 0; component < 2; component++) {
            int64_t i = place(contacts, node, component);
            chord->b[i] = h * load[component];
            triplets_add(&a, i, i, 2 / h);
            if (node > 0) triplets_add(&a, i, place(contacts, node - 1, component), -1 / h);
            if (node + 1 < nodes) triplets_add(&a, i, place(contacts, node + 1, component), -1 / h);
        }
    }
    problem_set_matrix(chord, a);
    problem_set_tresca(chord, 1.4);
    return chord;
}
