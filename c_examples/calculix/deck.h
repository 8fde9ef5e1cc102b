/* What the matrix files do not tell, from a deck's *ELEMENT and *BOUNDARY cards. */
#ifndef DECK_H
#define DECK_H

typedef struct {
    int dimension; /* 2 for plane stress, plane strain and axial symmetry */
    double copies; /* of CalculiX's model in the whole body */
} deck;

/* Ends the program, with a message, at a deck that would be solved wrongly. */
deck deck_read(const char *path);

#endif
