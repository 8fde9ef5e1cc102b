/* A reference problem with A formed once and kept in a file, so that products are cheap.
   The file holds doubles: A (n x n), b, the diagonal, and Tresca's slip bounds. */
#ifndef DENSE_H
#define DENSE_H

#include "reference.h"

void dense_write_brick(int k, const char *path);
void dense_write_chord(int n, const char *path);

/* The brick of size k, with Tresca friction. */
problem *dense_read_brick(int k, const char *path);

#endif
