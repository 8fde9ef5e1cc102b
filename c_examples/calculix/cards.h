/* Writes a box of hexahedra as CalculiX's cards. */
#ifndef CARDS_H
#define CARDS_H

#include <stdio.h>

#include "mesh.h"

/* Ends the program if the file cannot be written. */
FILE *create_file(const char *path);

/* The nodes and elements take the numbers after those given, in the mesh's order, and join the set
   called name. CalculiX numbers clamped nodes too, so m must have no clamp of its own. */
void write_box(FILE *deck, const char *name, const mesh *m, const double origin[3], long last_node, long last_element);

#endif
