#include "table.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static const char BLANKS[] = " \t";

void table_fail(const table *t, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, t->line > 0 ? "%s, line %ld: " : "%s: ", t->path, t->line);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(EXIT_FAILURE);
}

void table_open(table *t, const char *path, int fields, const char *layout) {
    *t = (table){.path = path, .layout = layout, .fields = fields, .file = fopen(path, "rb")};
    if (!t->file) table_fail(t, "%s", strerror(errno));
}

/* Takes any of the three line ends, and drops quotes and a byte-order mark. Returns 0 at the file's end. */
static int read_line(table *t) {
    int length = 0, c;
    t->line++;
    while ((c = getc(t->file)) != EOF && c != '\n' && c != '\r') {
        if (c == 0) table_fail(t, "this is UTF-16 or not text; save it as ASCII or UTF-8");
        if (length == MAX_LINE - 1) table_fail(t, "the line is too long");
        if (c != '"') t->text[length++] = (char)c;
        if (length == 3 && memcmp(t->text, "\xEF\xBB\xBF", 3) == 0) length = 0;
    }
    if (ferror(t->file)) table_fail(t, "%s", strerror(errno));
    if (c == '\r' && (c = getc(t->file)) != '\n') ungetc(c, t->file);
    t->text[length] = 0;
    return c != EOF || length > 0;
}

static char *trimmed(char *text, const char *trailing) {
    size_t length = strlen(text);
    while (length > 0 && strchr(trailing, text[length - 1])) text[--length] = 0;
    return text + strspn(text, BLANKS);
}

char *table_line(table *t) {
    while (read_line(t)) {
        char *text = trimmed(t->text, " \t,\x1A");
        if (text[0] != 0 && strncmp(text, "**", 2) != 0) return text;
    }
    fclose(t->file);
    t->line = 0;
    return NULL;
}

/* A spreadsheet's error value starts like a comment. Other languages have other names, which show
   by the numbers that follow them. */
static int starts_with_error_value(const table *t, const char *text) {
    static const char *const NAMES[] = {"#N/A",    "#NV",   "#N/D",   "#N/B",  "#REF!",   "#VALUE!",
                                        "#DIV/0!", "#NUM!", "#NAME?", "#NULL!", "#SPILL!", "#CALC!"};
    size_t length = strcspn(text, ",; \t");
    for (size_t i = 0; i < sizeof NAMES / sizeof *NAMES; i++)
        if (strlen(NAMES[i]) == length && strncmp(text, NAMES[i], length) == 0) return 1;
    int fields = 1;
    const char *rest = text + length;
    for (char *end; *(rest += strspn(rest, ",; \t")); rest = end, fields++)
        if (strtod(rest, &end), end == rest) return 0;
    return fields == t->fields && (isupper((unsigned char)text[1]) || text[1] & 0x80);
}

static void split(table *t, char *text) {
    if (strchr(text, ';')) table_fail(t, "separate fields by commas or blanks, and write decimal points");
    /* One kind of separator in a line, so that a decimal comma cannot pass for one. */
    const char *separators = strchr(text, ',') ? "," : BLANKS;
    int count = 0;
    for (int more = 1; more; count++) {
        char *end = text + strcspn(text, separators);
        more = *end != 0;
        *end = 0;
        if (count < t->fields) t->field[count] = trimmed(text, BLANKS);
        if (more) text = end + 1 + strspn(end + 1, BLANKS);
    }
    if (count != t->fields) table_fail(t, "found %d fields, but expected %d: %s", count, t->fields, t->layout);
}

/* A keyword's parameters would change the meaning of the rows, so only a bare one is taken. */
static void start_section(table *t, char *text) {
    for (char *c = text; *c; c++) *c = (char)toupper((unsigned char)*c);
    for (const section *s = t->sections; s && s->keyword; s++)
        if (strcmp(text, s->keyword) == 0) {
            t->section = s, t->fields = s->fields, t->layout = s->layout;
            return;
        }
    if (strcmp(text, "*CLOAD") != 0) table_fail(t, "expected %s, but found %s", t->layout, text);
}

int table_next(table *t) {
    for (char *text; (text = table_line(t));) {
        if (text[0] == '*') {
            start_section(t, text);
        } else if (text[0] != '#') {
            split(t, text);
            t->rows++;
            return 1;
        } else if (starts_with_error_value(t, text)) {
            table_fail(t, "\"%s\" starts with a spreadsheet's error value; if it is a comment, start it with **", text);
        }
    }
    if (t->rows == 0) table_fail(t, "there are no rows of %s", t->layout);
    return 0;
}

int64_t table_count(const char *path, int fields, const char *layout) {
    table t;
    for (table_open(&t, path, fields, layout); table_next(&t);) continue;
    return t.rows;
}

double table_real(const table *t, int field) {
    char text[MAX_LINE], *end, *fortran_exponent = strpbrk(strcpy(text, t->field[field]), "dD");
    if (fortran_exponent) *fortran_exponent = 'e';
    double value = strtod(text, &end);
    if (end == text || *end || !isfinite(value))
        table_fail(t, "field %d, \"%s\", is not a finite number; expected %s", field + 1, t->field[field], t->layout);
    return value;
}

int32_t table_integer(const table *t, int field, const char *name, int32_t least, int32_t most) {
    double value = table_real(t, field);
    if (value != floor(value) || value < least || value > most)
        table_fail(t, "the %s is %s, but must be a whole number from %d to %d", name, t->field[field], least, most);
    return (int32_t)value;
}
