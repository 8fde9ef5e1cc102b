/* Steel at small strain: von Mises plasticity with linear hardening, for one solid at a time. */
#ifndef PLASTICITY_H
#define PLASTICITY_H

#include "../../c_examples/ball/solid.h"

material plastic_steel;
void plasticity_start(int64_t points);

/* Keeps the state of the last assembly, at the end of a step. Before the start it does nothing. */
void plasticity_commit(void);

#endif
