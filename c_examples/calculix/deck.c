#include "deck.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "table.h"

/* CalculiX turns axisymmetric elements into a wedge of 2 degrees. */
enum { WEDGES = 180, MAX_DEPTH = 16 };

typedef struct {
    const char *path;
    int solid, plane_strain, plane_stress, axisymmetric, in_boundary;
} findings;

static void scan(findings *found, const char *path, int depth);

static int exists(const char *path) {
    FILE *file = fopen(path, "rb");
    return file && fclose(file) == 0;
}

/* CalculiX ignores blanks and case. */
static void squeeze(const char *text, char *card) {
    for (; *text; text++)
        if (!isspace((unsigned char)*text)) *card++ = (char)toupper((unsigned char)*text);
    *card = 0;
}

static int is_card(const char *card, const char *keyword) {
    return strcspn(card, ",") == strlen(keyword) && strncmp(card, keyword, strlen(keyword)) == 0;
}

/* The name is relative to where ccx ran: the deck's folder as a rule, or else this one. */
static void scan_included(findings *found, const table *t, char *text, int depth) {
    char *name = strchr(text, '='), beside[FILENAME_MAX + MAX_LINE];
    if (!name) table_fail(t, "expected *INCLUDE, INPUT=file");
    if (depth == MAX_DEPTH) table_fail(t, "the included files are nested too deeply");
    name += strspn(name, "= \t");
    const char *slash = strrchr(found->path, '/');
    snprintf(beside, sizeof beside, "%.*s%s", slash ? (int)(slash + 1 - found->path) : 0, found->path, name);
    scan(found, name[0] != '/' && exists(beside) ? beside : name, depth + 1);
}

static int has_type(const char *card, const char *prefix) {
    const char *type = strstr(card, ",TYPE=");
    return type && strncmp(type + strlen(",TYPE="), prefix, strlen(prefix)) == 0;
}

static void note_elements(findings *found, const table *t, const char *card) {
    static const char *const THIN[] = {"S3", "S4", "S6", "S8", "M3D", "B2", "B3", "T2D", "T3D"};
    for (size_t i = 0; i < sizeof THIN / sizeof *THIN; i++)
        if (has_type(card, THIN[i]))
            table_fail(t, "this program cannot use shells, membranes, beams or trusses: CalculiX makes several nodes "
                          "of each of theirs, and the .dof file does not tell them apart");
    found->solid |= has_type(card, "C3D");
    found->plane_strain |= has_type(card, "CPE");
    found->plane_stress |= has_type(card, "CPS");
    found->axisymmetric |= has_type(card, "CAX");
    if (found->solid && (found->plane_stress || found->axisymmetric))
        table_fail(t, "this program cannot mix solid elements with plane-stress or axisymmetric ones");
}

/* K lacks the columns of the dofs under *BOUNDARY, so it cannot tell what moving them does. */
static void check_support(const table *t, char *row) {
    char *field[4] = {row};
    for (int i = 1; i < 4; i++) {
        if (!(field[i] = strchr(field[i - 1], ','))) return;
        field[i]++;
    }
    int direction = atoi(field[1]); /* 0 and 11 are the temperature */
    if (direction >= 1 && direction <= 6 && strtod(field[3], NULL) != 0)
        table_fail(t, "CalculiX leaves this prescribed displacement out of its matrix; move it to the file of loads, "
                      "under *BOUNDARY, and run ccx again");
}

static void scan(findings *found, const char *path, int depth) {
    table t;
    char card[MAX_LINE];
    table_open(&t, path, 0, "");
    for (char *text; (text = table_line(&t));) {
        squeeze(text, card);
        if (is_card(card, "*INCLUDE")) {
            scan_included(found, &t, text, depth);
        } else if (card[0] == '*') {
            found->in_boundary = is_card(card, "*BOUNDARY");
            if (found->in_boundary && (strstr(card, ",USER") || strstr(card, ",SUBMODEL")))
                table_fail(&t, "these displacements are not in the deck; list them in the file of loads, under *BOUNDARY");
            if (is_card(card, "*ELEMENT")) note_elements(found, &t, card);
        } else if (found->in_boundary) {
            check_support(&t, card);
        }
    }
}

deck deck_read(const char *path) {
    findings found = {.path = path};
    if (exists(path)) scan(&found, path, 0);
    else fprintf(stderr, "%s: warning: cannot read it, so assuming solid elements and no prescribed displacement\n", path);
    int is_plane = !found.solid && (found.plane_strain || found.plane_stress || found.axisymmetric);
    return (deck){is_plane ? 2 : 3, found.axisymmetric ? WEDGES : 1};
}
