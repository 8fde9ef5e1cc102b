/* Sparse input in every form, well formed and not. */
#include <math.h>
#include <string.h>

#include "solving.h"

enum { MAX_ORDER = 8, MAX_ENTRIES = 3 * MAX_ORDER * MAX_ORDER };

/* One matrix as compressed rows and as triplets: entry e is in row[e]. */
typedef struct {
    int64_t rows, columns, entries, start[MAX_ORDER + 1], row[MAX_ENTRIES], column[MAX_ENTRIES];
    double value[MAX_ENTRIES], dense[MAX_ORDER][MAX_ORDER];
    int32_t base, part;
} arrays;

typedef enum { CSR32, CSR64, TRIPLETS32, TRIPLETS64, FORMS } form;

static uint64_t state;

static int below(int bound) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (int)((state >> 33) % (uint64_t)bound);
}

/* Unsorted, with repeats and empty rows. Whole values make every order of summing exact. */
static arrays random_arrays(int seed) {
    state = (uint64_t)seed;
    arrays m = {.rows = 2 + 2 * below(MAX_ORDER / 2)};
    m.base = below(2), m.part = below(3);
    m.columns = m.part == STICKSLIP_FULL ? 1 + below(MAX_ORDER) : m.rows;
    m.start[0] = m.base;
    for (int i = 0; i < m.rows; i++) {
        for (int left = below(2 * MAX_ORDER) + (i == 0); left > 0; left--) {
            int first = m.part == STICKSLIP_UPPER ? i : 0, last = m.part == STICKSLIP_LOWER ? i : (int)m.columns - 1;
            int j = first + below(last - first + 1);
            m.row[m.entries] = i + m.base, m.column[m.entries] = j + m.base;
            m.dense[i][j] += m.value[m.entries++] = below(19) - 9;
            if (m.part != STICKSLIP_FULL) m.dense[j][i] = m.dense[i][j];
        }
        m.start[i + 1] = m.entries + m.base;
    }
    return m;
}

/* Copies on the heap and of the exact length, so that valgrind sees a read past the end. */
static void *exact_copy(const int64_t *values, int64_t count, int is_wide) {
    void *copy = allocate(count, is_wide ? 8 : 4);
    for (int64_t i = 0; i < count; i++)
        if (is_wide)
            ((int64_t *)copy)[i] = values[i];
        else
            ((int32_t *)copy)[i] = (int32_t)values[i];
    return copy;
}

static int32_t create(const arrays *m, form how, stickslip_matrix **matrix) {
    int is_wide = how == CSR64 || how == TRIPLETS64;
    void *rows = how <= CSR64 ? exact_copy(m->start, m->rows + 1, is_wide) : exact_copy(m->row, m->entries, is_wide);
    void *columns = exact_copy(m->column, m->entries, is_wide);
    int64_t r = m->rows, c = m->columns, e = m->entries;
    int32_t status =
        how == CSR32        ? stickslip_matrix_from_csr32(r, c, rows, columns, m->value, m->base, m->part, matrix)
        : how == CSR64      ? stickslip_matrix_from_csr64(r, c, rows, columns, m->value, m->base, m->part, matrix)
        : how == TRIPLETS32 ? stickslip_matrix_from_triplets32(r, c, e, rows, columns, m->value, m->base, m->part, matrix)
                            : stickslip_matrix_from_triplets64(r, c, e, rows, columns, m->value, m->base, m->part, matrix);
    free(rows), free(columns);
    return status;
}

typedef struct {
    int column, calls;
} reading;

/* A solve with K that answers its first load, f, with a unit vector and the others with zero. */
static int32_t pick_column(void *context, int64_t dofs, const double *load, double *displacement) {
    reading *r = context;
    (void)load;
    for (int64_t j = 0; j < dofs; j++) displacement[j] = r->calls == 0 && j == r->column;
    r->calls++;
    return 0;
}

/* Reads the matrix back as a model's B. With every contact open, the gaps and slips show B u - h. */
static void check_entries(const arrays *m, const stickslip_matrix *matrix) {
    stickslip_solver *solver;
    reading r = {0, 0};
    double f[MAX_ORDER] = {0}, h[MAX_ORDER], x[MAX_ORDER], gaps[MAX_ORDER], slips[MAX_ORDER];
    int contacts = (int)m->rows / 2;
    for (int i = 0; i < m->rows; i++) h[i] = 1000;
    CHECK_OK(stickslip_create(contacts, 2, 0, STICKSLIP_BLOCKED, &solver));
    CHECK_OK(stickslip_set_model(solver, matrix, NULL, pick_column, &r));
    for (; r.column < m->columns; r.column++, r.calls = 0) {
        CHECK_OK(stickslip_solve_model(solver, f, h, x, NULL));
        CHECK_OK(stickslip_get_reals(solver, "gaps", contacts, gaps));
        CHECK_OK(stickslip_get_reals(solver, "slips", contacts, slips));
        for (int i = 0; i < m->rows; i++)
            CHECK_EQUAL(1000 + (i < contacts ? -gaps[i] : slips[i - contacts]), m->dense[i][r.column]);
    }
    stickslip_destroy(solver);
}

TEST(every_form_gives_the_same_entries) {
    for (int seed = 0; seed < (small_run() ? 10 : 300); seed++)
        for (form how = 0; how < FORMS; how++) {
            describe("seed %d, form %d", seed, (int)how);
            arrays m = random_arrays(seed);
            stickslip_matrix *matrix = NULL;
            if (CHECK_OK(create(&m, how, &matrix))) check_entries(&m, matrix);
            stickslip_matrix_destroy(matrix);
        }
}

static void name_entry(char *name, const char *array, int place, int base) {
    sprintf(name, base ? "%s(%d)" : "%s[%d]", array, place + base);
}

/* Spoils one thing, and writes what the message must then contain. */
static void spoil(arrays *m, form how, char *expected) {
    int e = below((int)m->entries), i = 1 + below((int)m->rows), is_csr = how <= CSR64;
    int64_t far = how == CSR64 || how == TRIPLETS64 ? INT64_MAX : INT32_MAX;
    int64_t outside[] = {m->base - 1, -far - 1, far, m->columns + m->base};
    double not_finite[] = {NAN, INFINITY, -INFINITY};
    int fault = below(6);
    if (fault == 0) {
        m->value[e] = not_finite[below(3)];
        name_entry(expected, "value", e, m->base);
    } else if (fault == 1 && is_csr) {
        m->start[i] = below(2) ? m->start[i - 1] - 1 : -far - 1;
        name_entry(expected, "row_start", i, m->base);
    } else if (fault == 1) {
        outside[3] = m->rows + m->base;
        m->row[e] = outside[below(4)];
        name_entry(expected, "row", e, m->base);
    } else if (fault == 2 && is_csr) {
        m->base = 1 - m->base;
        name_entry(expected, "row_start", 0, m->base);
    } else if (fault == 3) {
        m->base = below(2) ? 2 : -1;
        strcpy(expected, "index_base");
    } else if (fault == 4) {
        m->part = below(2) ? 3 : -1;
        strcpy(expected, "part");
    } else {
        m->column[e] = outside[below(4)];
        if (m->part != STICKSLIP_FULL && below(2)) m->column[e] = m->row[e] + (m->part == STICKSLIP_UPPER ? -1 : 1);
        name_entry(expected, "column", e, m->base);
    }
}

static void check_refused(const arrays *m, form how, const char *expected) {
    stickslip_matrix *matrix = NULL;
    CHECK_STATUS(create(m, how, &matrix), STICKSLIP_INVALID_ARGUMENT);
    CHECK(matrix == NULL);
    CHECK_MESSAGE(NULL, expected);
}

TEST(one_fault_is_refused_and_named) {
    for (int seed = 0; seed < (small_run() ? 100 : 5000); seed++)
        for (form how = 0; how < FORMS; how++) {
            describe("seed %d, form %d", seed, (int)how);
            arrays m = random_arrays(seed);
            char expected[32];
            spoil(&m, how, expected);
            check_refused(&m, how, expected);
        }
}

static const arrays FORTRAN_PAIR = {2, 2, 3, {1, 3, 4}, {1, 1, 2}, {1, 2, 2}, {2, -1, 2}, {{0}}, 1, STICKSLIP_UPPER};

TEST(a_wrong_base_is_suggested) {
    arrays m = FORTRAN_PAIR;
    m.base = 0;
    check_refused(&m, TRIPLETS32, "column[1] is 2, outside 0 to 1; should index_base be 1?");
    check_refused(&m, CSR32, "row_start[0] is 1, and must equal index_base, which is 0");
    m.base = 1, m.row[0] = 0;
    check_refused(&m, TRIPLETS64, "row(1) is 0, outside 1 to 2; should index_base be 0?");
}

TEST(a_triangle_must_be_one) {
    arrays m = FORTRAN_PAIR;
    m.part = STICKSLIP_LOWER;
    check_refused(&m, CSR32, "column(2) is 2 in row 1, above the diagonal");
    m.columns = 3;
    check_refused(&m, CSR32, "square");
}

TEST(sizes_have_limits) {
    arrays m = FORTRAN_PAIR;
    m.start[2] = INT64_MAX;
    check_refused(&m, CSR64, "limit");
    m = FORTRAN_PAIR, m.part = STICKSLIP_FULL, m.columns = INT64_C(1) << 31;
    check_refused(&m, CSR64, "limit");
    m.columns = -1;
    check_refused(&m, TRIPLETS32, "columns");
}

TEST(repeats_may_not_overflow) {
    arrays m = FORTRAN_PAIR;
    m.column[0] = 2, m.value[0] = m.value[1] = 1e308;
    check_refused(&m, CSR32, "row 1 and column 2 overflows");
}

TEST(a_matrix_may_be_empty) {
    for (form how = 0; how < FORMS; how++) {
        arrays m = {.rows = how % 2 ? 0 : 3};
        stickslip_matrix *matrix = NULL;
        CHECK_OK(create(&m, how, &matrix));
        stickslip_matrix_destroy(matrix);
    }
}
