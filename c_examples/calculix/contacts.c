/* The file of contacts, which gives B, the gaps and the friction. */
#include <ctype.h>
#include <string.h>

#include "allocate.h"
#include "job.h"

/* Weights typed with three digits miss a sum of 1 by less than this. */
static const double WEIGHT_ROUNDING = 5e-3;

/* A term takes four characters or more. */
enum { MAX_TERMS = MAX_LINE / 4 + 1 };

typedef struct {
    int32_t node; /* 0 for a rigid obstacle */
    double weight;
} term;

/* Normalises the normal, and finds the tangents. Friction is isotropic, so any will do. */
static void complete_axes(const table *t, int dimension, double axes[3][3]) {
    double *n = axes[0], length = hypot(hypot(n[0], n[1]), n[2]);
    if (length == 0) table_fail(t, "the normal is zero");
    int least = 0;
    for (int i = 0; i < 3; i++) {
        n[i] /= length;
        if (fabs(n[i]) < fabs(n[least])) least = i;
    }
    if (dimension == 2) {
        if (fabs(n[2]) > 1e-6) table_fail(t, "nz must be 0, since the model is plane or axisymmetric");
        axes[1][0] = -n[1], axes[1][1] = n[0], n[2] = 0;
        return;
    }
    for (int i = 0; i < 3; i++) axes[1][i] = ((i == least) - n[least] * n[i]) / sqrt(1 - n[least] * n[least]);
    for (int i = 0; i < 3; i++)
        axes[2][i] = n[(i + 1) % 3] * axes[1][(i + 2) % 3] - n[(i + 2) % 3] * axes[1][(i + 1) % 3];
}

static const char *after_blanks(const char *text) { return text + strspn(text, " \t"); }

/* Reads "+0.25*907" or the like. Returns what follows, or NULL if it is no such term. */
static const char *read_term(const char *text, term *read) {
    double sign = *text == '-' ? -1 : 1;
    char *end;
    text += *text == '-' || *text == '+';
    read->weight = sign * strtod(text, &end);
    if (end == text || !isfinite(read->weight) || *after_blanks(end) != '*') return NULL;
    text = after_blanks(after_blanks(end) + 1);
    long long node = strtoll(text, &end, 10);
    if (!isdigit((unsigned char)*text) || node > INT32_MAX) return NULL;
    read->node = (int32_t)node;
    text = after_blanks(end);
    return *text == 0 || *text == '+' || *text == '-' ? text : NULL;
}

/* What a contact faces: one node, or a sum of nodes with weights. Returns the number of terms. */
static int read_opposite(const table *t, term terms[MAX_TERMS]) {
    const char *text = t->field[1];
    if (!strchr(text, '*')) {
        terms[0] = (term){table_integer(t, 1, "opposite node", 0, INT32_MAX), 1};
        return 1;
    }
    int count = 0;
    double sum = 0;
    for (; *text; sum += terms[count++].weight)
        if (!(text = read_term(text, &terms[count])))
            table_fail(t, "expected weights and nodes, as in 0.25*907+0.75*908, but found %s", t->field[1]);
    if (!(fabs(sum - 1) <= WEIGHT_ROUNDING)) table_fail(t, "the weights add up to %g, not to 1", sum);
    /* Otherwise two bodies that move together would open or close the gap. */
    for (int i = 0; i < count; i++) terms[i].weight /= sum;
    return count;
}

/* Adds a node's share to contact c's rows of B, or of h where its motion is prescribed. Returns
   how many dofs it lacks. */
static int add_node(job *j, const table *t, triplets *b, int64_t c, int32_t node, double weight) {
    int missing = 0;
    for (int i = 0; i < j->dimension; i++) {
        int32_t row = job_row(j, node, i + 1);
        missing += row == 0;
        for (int axis = 0; row > 0 && axis < j->dimension; axis++) {
            double entry = weight * j->contact[c].axes[axis][i];
            if (job_is_prescribed(j, row)) j->h[j->dimension * c + axis] -= entry * j->prescribed[row - 1];
            else append_entry(b, j->dimension * c + axis + 1, row, entry);
        }
    }
    if (missing == j->dimension)
        table_fail(t, "node %d is not in the .dof file: it is unknown, dependent in an equation, or clamped "
                      "(write 0 for a clamped opposite node)", node);
    return missing;
}

void job_read_contacts(job *j, const char *path) {
    static const char layout[] = "node, opposite node or 0, nx, ny, nz, gap, mu, cohesion";
    table t;
    term opposite[MAX_TERMS];
    j->contacts = table_count(path, 8, layout);
    j->contact = allocate(j->contacts, sizeof *j->contact);
    j->h = reals(j->dimension * j->contacts), j->mu = reals(j->contacts), j->cohesion = reals(j->contacts);
    triplets b = triplets_create(j->dimension * j->contacts, j->dofs, 0);
    long missing = 0;
    table_open(&t, path, 8, layout);
    for (int64_t c = 0; table_next(&t); c++) {
        int32_t node = j->contact[c].node = table_integer(&t, 0, "node", 1, INT32_MAX);
        int terms = read_opposite(&t, opposite);
        for (int i = 0; i < 3; i++) j->contact[c].axes[0][i] = table_real(&t, 2 + i);
        complete_axes(&t, j->dimension, j->contact[c].axes);
        j->h[j->dimension * c] = table_real(&t, 5), j->mu[c] = table_real(&t, 6), j->cohesion[c] = table_real(&t, 7);
        if (j->mu[c] < 0 || j->cohesion[c] < 0) table_fail(&t, "mu and the cohesion must not be negative");
        missing += add_node(j, &t, &b, c, node, 1);
        for (const term *faced = opposite; faced < opposite + terms; faced++) {
            if (faced->node == node) table_fail(&t, "node %d is its own opposite", node);
            if (faced->node > 0) missing += add_node(j, &t, &b, c, faced->node, -faced->weight);
        }
    }
    if (missing > 0) fprintf(stderr, "%s: warning: %ld dofs are not in the .dof file, and count as fixed\n", path, missing);
    j->b = hand_over(&t, &b, STICKSLIP_FULL);
}
