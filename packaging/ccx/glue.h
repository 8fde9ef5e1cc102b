/* The calls that insert.sh puts into CalculiX. Include it after CalculiX.h. */
#ifndef STICKSLIP_GLUE_H
#define STICKSLIP_GLUE_H

/* Variables of CalculiX's Newton loop, under their names there. Its arrays move, so each call takes them anew. */
typedef struct {
    ITG nk, mt, neq, ne0, ntie, mortar, nmethod, iit, layers, constants, temperatures;
    ITG *nactdof, *ipompc, *nodempc, *kon, *ipkon, *ielmat, *itiefac, *nslavnode, *islavnode;
    double reltime, *co, *vold, *vini, *coefmpc, *springarea, *pslavsurf, *pmastsurf, *clearini, *elcon, *tietol;
    char *lakon, *tieset;
} ccx;

#define CCX                                                                                                    \
    (&(ccx){*nk, mt, neq[0], ne0, *ntie, *mortar, *nmethod, iit, mi[2], *ncmat_ + 1, *ntmat_, nactdof, ipompc, \
            nodempc, kon, ipkon, ielmat, itiefac, nslavnode, islavnode, reltime, co, vold, vini, coefmpc,      \
            springarea, pslavsurf, pmastsurf, clearini, elcon, tietol, lakon, tieset})

/* The lower triangle by columns. In dynamics it is `scale` times K, and the residual `weight` times the forces. */
typedef struct {
    double *ad, *au;
    ITG *icol, *irow, nzs;
    double scale, weight;
} ccx_matrix;

extern int glue_is_on;

void glue_begin_step(const ccx *c, int is_covered);
void glue_take_elements(const ccx *c, ITG *ne, ITG *nasym);
void glue_predict(const ccx *c, const double *v);
void glue_solve(const ccx *c, ccx_matrix k, double *b);
void glue_add_forces(double *fn, ITG mt);
void glue_judge(const ccx *c, double *largest_residual, double *cut);
void glue_end_increment(int is_cut);
void glue_end_step(const ccx *c, const char *job);

#endif
