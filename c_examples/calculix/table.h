/* Reads a text file of numbers, a row at a time. Fields are separated by commas or by blanks.
   Blank lines, comments (** or #) and a *CLOAD line are skipped. A fault ends the program with a
   message that names the file and the line. */
#ifndef TABLE_H
#define TABLE_H

#include <stdint.h>
#include <stdio.h>

enum { MAX_FIELDS = 8, MAX_LINE = 4096 };

/* The rows that follow a keyword's line. */
typedef struct {
    const char *keyword, *layout;
    int fields;
} section;

typedef struct {
    const char *path;
    const char *layout; /* the fields' names, for messages */
    int fields;
    const section *sections, *section; /* optional: a list that ends with no keyword, and the last one met */
    FILE *file;
    long line, rows;
    char text[MAX_LINE];
    char *field[MAX_FIELDS];
} table;

void table_open(table *t, const char *path, int fields, const char *layout);

/* Returns 0, and closes the file, after the last row. A file with no rows is a fault, since it is
   most likely a failed export. */
int table_next(table *t);

/* The next line that is neither blank nor a ** comment, unsplit. NULL closes the file likewise. */
char *table_line(table *t);

int64_t table_count(const char *path, int fields, const char *layout);

double table_real(const table *t, int field);
int32_t table_integer(const table *t, int field, const char *name, int32_t least, int32_t most);

__attribute__((format(printf, 2, 3), noreturn)) void table_fail(const table *t, const char *format, ...);

#endif
