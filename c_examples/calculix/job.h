/* A CalculiX job's matrix, and the contacts and loads that go with it. Rows count from 1. */
#ifndef JOB_H
#define JOB_H

#include "stickslip.h"

typedef struct {
    int32_t node, direction, row;
} dof;

typedef struct {
    int32_t node, opposite; /* opposite is 0 for a rigid obstacle */
    double axes[3][3];      /* the normal, out of the node's body, and two tangents */
} contact;

typedef struct {
    int64_t dofs, contacts;
    dof *dof; /* sorted by node and direction */
    contact *contact;
    double *f, *h, *mu, *cohesion;
    stickslip_matrix *k, *b;
} job;

/* Each ends the program, with a message, at a fault in its file. The first comes first. */
void job_read_dofs(job *j, const char *path);
void job_read_stiffness(job *j, const char *path);
void job_read_contacts(job *j, const char *path);
void job_read_loads(job *j, const char *path);

void job_destroy(job *j);

#endif
