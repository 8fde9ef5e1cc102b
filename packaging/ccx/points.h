/* From CalculiX's surface behaviours and contact elements to stickslip's pairs and points. */
#include <math.h>

void FORTRAN(attach_2d, (double *face, double *point, ITG *nodes, double *weights, double *distance, double *xi, double *eta));

static int64_t key_of(const ccx *c, ITG node, ITG tie) { return (int64_t)node * c->ntie + tie; }

/* Returns 0 for a law that is not covered. */
static int set_law(stickslip_solver *s, const ccx *c, ITG tie, int is_hard) {
    enum { EXPONENTIAL = 1, TABULAR = 3, TIED = 4, SAMPLES = 80 };
    double *e = c->elcon + c->constants * c->temperatures * ((ITG)c->tietol[4 * tie + 1] - 1), curve[SAMPLES][2] = {{0}};
    int kind = (int)e[3], has_friction = c->constants > 7 && (e[6] > 0 || kind == TIED);
    if (c->nmethod == 4 && c->constants > 5 && e[5] > 0) return 0; /* contact damping */
    if (kind == EXPONENTIAL) {
        /* CalculiX's curve starts at a hundredth of e[2]; its tangent there leads down to zero. */
        curve[0][0] = (log(0.01) - 1) / e[1];
        for (int i = 1; i < SAMPLES; i++) curve[i][1] = 0.01 * e[2] * pow(1.3, i - 1), curve[i][0] = log(curve[i][1] / e[2]) / e[1];
    }
    int faults = stickslip_set_pair(s, tie, "friction", 1, has_friction ? e + 6 : &(double){0});
    faults |= stickslip_set_pair(s, tie, "tied", 1, &(double){kind == TIED});
    if (is_hard) return !faults;
    faults |= stickslip_set_pair(s, tie, "shear_stiffness", 1, has_friction ? e + 7 : &(double){INFINITY});
    faults |= stickslip_set_pair(s, tie, "overclosure", kind == EXPONENTIAL ? 2 * SAMPLES : 0, curve[0]);
    return !faults && kind != TABULAR && (kind == EXPONENTIAL || !stickslip_set_pair(s, tie, "normal_stiffness", 1, e + 2));
}

/* A face's shape functions at a place, and its normal there. */
static void shape(ITG nodes, double *place, double (*face)[3], double *values, double normal[3]) {
    double tangents[21], all[9][7];
    (nodes == 8 ? FORTRAN(shape8q, ) : nodes == 6 ? FORTRAN(shape6tri, ) : nodes == 4 ? FORTRAN(shape4q, ) : FORTRAN(shape3tri, ))(
        place, place + 1, face[0], normal, tangents, all[0], &(ITG){2});
    for (int i = 0; i < nodes; i++) values[i] = all[i][3];
}

/* A node's share of a point's area. It must not be negative, so corners borrow from the midsides. */
static double share(const double *values, int nodes, int i) {
    int corners = nodes > 4 ? nodes / 2 : nodes;
    if (nodes == corners || i >= corners) return fmax(0, nodes == corners ? values[i] : values[i] / 4);
    return fmax(0, values[i] + 0.375 * (values[corners + i] + values[corners + (i + corners - 1) % corners]));
}

/* An element has the master face's nodes, then a slave node or face, then its place in CalculiX's lists. */
static int32_t add_element(stickslip_solver *s, const ccx *c, ITG element, const double *v) {
    ITG *list = c->kon + c->ipkon[element], masters = c->lakon[8 * element + 7] - '0', tie = 0;
    ITG count = c->mortar ? list[-1] : masters + 1, place = list[count] - 1, face = c->mortar ? list[count + 1] - 1 : 0;
    double at[18][3], weights[18], normal[3], on_face[2], gap = 0, area = c->springarea[2 * place];
    int64_t nodes[18];
    for (int i = 0; i < count; i++) {
        nodes[i] = list[i] - 1;
        for (int j = 0; j < 3; j++) at[i][j] = c->co[3 * nodes[i] + j] + v[c->mt * nodes[i] + j + 1];
        for (int j = 0; j < 3 && c->mortar && i >= masters; j++) at[i][j] += c->reltime * c->clearini[27 * face + 3 * (i - masters) + j];
    }
    if (c->mortar) {
        while (c->tieset[243 * tie + 80] != 'C' || face >= c->itiefac[2 * tie + 1]) tie++;
        shape(count - masters, c->pslavsurf + 3 * place, at + masters, weights + masters, normal);
        shape(masters, c->pmastsurf + 6 * place, at, weights, normal);
        memcpy(normal, c->pmastsurf + 6 * place + 3, sizeof normal);
    } else {
        while (place >= c->nslavnode[tie + 1]) tie++;
        FORTRAN(attach_2d, (at[0], (double[]){at[masters][0], at[masters][1], at[masters][2]}, &masters, weights, &(double){0}, on_face, on_face + 1));
        shape(masters, on_face, at, weights, normal), weights[masters] = 1;
    }
    double length = hypot(hypot(normal[0], normal[1]), normal[2]);
    if (!c->mortar && area <= 0) area = length * (masters == 3 ? 0.5 : 4); /* a node with no face takes the master's */
    for (int i = 0; i < count; i++) {
        if (i < masters) weights[i] = -weights[i];
        for (int j = 0; j < 3; j++) gap += weights[i] * at[i][j] * normal[j] / length;
    }
    if (c->nmethod == 1) gap -= c->springarea[2 * place + 1] * (1 - c->reltime); /* a first overlap grows with the load */
    int32_t status = STICKSLIP_OK;
    for (int i = masters; i < count && status == STICKSLIP_OK; i++)
        status = stickslip_add_point(s, key_of(c, list[i], tie), tie, count, nodes, weights, normal, gap,
                                     area * share(weights + masters, count - masters, i - masters), NULL);
    return status;
}
