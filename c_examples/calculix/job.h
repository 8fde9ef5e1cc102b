/* A CalculiX job's matrix, and the contacts and loads that go with it. Rows count from 1. */
#ifndef JOB_H
#define JOB_H

#include <math.h>

#include "stickslip.h"
#include "table.h"
#include "triplets.h"

typedef struct {
    int32_t node, direction, row;
} dof;

typedef struct {
    int32_t node;
    double axes[3][3]; /* the normal, out of the node's body, and the tangents */
} contact;

typedef struct {
    int dimension;
    int64_t dofs, contacts;
    dof *dof; /* sorted by node and direction */
    contact *contact;
    double *f, *prescribed; /* by row; a displacement that is not prescribed is NaN */
    double *h, *mu, *cohesion;
    stickslip_matrix *k, *b;
} job;

/* Call them in this order. Each ends the program, with a message, at a fault in its file. */
void job_read_dofs(job *j, const char *path);
void job_read_loads(job *j, const char *path);
void job_read_contacts(job *j, const char *path);
void job_read_stiffness(job *j, const char *path, double scale);

void job_destroy(job *j);

/* 0 for a dof that CalculiX has removed: one that is fixed, or depends on others. */
int32_t job_row(const job *j, int32_t node, int32_t direction);

static inline int job_is_prescribed(const job *j, int32_t row) { return !isnan(j->prescribed[row - 1]); }

/* Prints a line of the library's, with a node and a direction in place of each "dof N". */
void job_print(const job *j, FILE *stream, const char *line);

/* For the readers: turns a list of entries into the library's matrix. */
stickslip_matrix *hand_over(const table *source, triplets *m, int32_t part);

#endif
