#include "share.h"

#include <stickslip_mpi.h>
#include <string.h>

int rank, ranks;

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    int failed = run_tests(argc, argv);
    MPI_Finalize();
    return failed;
}

/* Each collective call starts here, so that ranks that have parted ways fail instead of hanging. */
static void meet(int64_t place) {
    int64_t range[2] = {place, -place};
    MPI_Allreduce(MPI_IN_PLACE, range, 2, MPI_INT64_T, MPI_MAX, MPI_COMM_WORLD);
    if (range[0] == -range[1]) return;
    fail(__FILE__, __LINE__, "the ranks have parted: rank %d is at %lld (-1: a product, -2: out of the solve, "
         "else 2 * count + operation of a reduction)", rank, (long long)place);
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

int ranks_agree(double value) {
    double range[2] = {value, -value};
    meet(-2);
    MPI_Allreduce(MPI_IN_PLACE, range, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return range[0] == -range[1];
}

static int32_t counted_allreduce(void *context, int64_t count, double *values, int32_t operation) {
    share *s = context;
    s->reductions++;
    s->reduced_values += count;
    meet(2 * count + operation);
    return stickslip_mpi_allreduce((void *)(intptr_t)MPI_Comm_c2f(MPI_COMM_WORLD), count, values, operation);
}

void share_gather(const share *s, const double *own, double *all) {
    memset(all, 0, s->whole->n * sizeof *all);
    for (int64_t i = 0; i < s->own->n; i++) all[s->unknown[i]] = own[i];
    MPI_Allreduce(MPI_IN_PLACE, all, (int)s->whole->n, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

static void multiply(void *model, const double *x, double *y) {
    share *s = model;
    double *all = reals(s->whole->n), *product = reals(s->whole->n);
    meet(-1);
    share_gather(s, x, all);
    s->whole->multiply(s->whole->model, all, product);
    for (int64_t i = 0; i < s->own->n; i++) y[i] = product[s->unknown[i]];
    free(all), free(product);
}

static int owner(deal how, int64_t item, int64_t items) {
    switch (how) {
    case SLABS: return (int)(item * ranks / items);
    case ROUND_ROBIN: return (int)(item % ranks);
    case UNEVEN: return item < ranks ? (int)item : ranks - 1;
    case FIRST_EMPTY: return ranks == 1 ? 0 : 1 + (int)(item % (ranks - 1));
    default: return 0;
    }
}

static int64_t list_own(deal how, int64_t items, int64_t *list) {
    int64_t count = 0;
    for (int64_t item = 0; item < items; item++)
        if (owner(how, item, items) == rank) list[count++] = item;
    return count;
}

static void take_equalities(share *s) {
    const triplets *g = &s->whole->g;
    s->own->g = triplets_create(g->rows, s->own->n, g->entries);
    s->own->e = reals(g->rows);
    for (int64_t row = 0; row < g->rows; row++) s->own->e[row] = s->whole->e[row];
    for (int64_t e = 0; e < g->entries; e++)
        for (int64_t i = 0; i < s->own->n; i++)
            if (s->unknown[i] == g->column[e]) triplets_add(&s->own->g, g->row[e], i, g->value[e]);
}

share *share_create(problem *whole, deal how) {
    share *s = allocate(1, sizeof *s);
    int64_t *free_unknown = allocate(whole->free_unknowns, sizeof(int64_t));
    s->whole = whole;
    s->contact = allocate(whole->contacts, sizeof(int64_t));
    s->unknown = allocate(whole->n, sizeof(int64_t));
    problem *own = s->own = problem_create(list_own(how, whole->contacts, s->contact), whole->dimension,
                                           list_own(how, whole->free_unknowns, free_unknown), whole->layout);
    own->law = whole->law;
    own->model = s;
    own->multiply = multiply;
    for (int64_t c = 0; c < own->contacts; c++) {
        int64_t same = s->contact[c];
        own->lower[c] = whole->lower[same];
        for (int t = 0; t < 2; t++) own->mu[t][c] = whole->mu[t][same], own->cohesion[t][c] = whole->cohesion[t][same];
        for (int t = 0; t < own->dimension; t++) s->unknown[problem_index(own, c, t)] = problem_index(whole, same, t);
    }
    for (int64_t i = 0; i < own->free_unknowns; i++)
        s->unknown[own->contacts * own->dimension + i] = whole->contacts * whole->dimension + free_unknown[i];
    for (int64_t i = 0; i < own->n; i++) own->diagonal[i] = whole->diagonal[s->unknown[i]];
    free(free_unknown);
    share_reload(s);
    take_equalities(s);
    s->x = reals(own->n);
    s->all = reals(whole->n);
    s->solver = solver_for(own);
    CHECK_OK(stickslip_set_allreduce(s->solver, counted_allreduce, s));
    return s;
}

void share_reload(share *s) {
    for (int64_t i = 0; i < s->own->n; i++) s->own->b[i] = s->whole->b[s->unknown[i]];
}

int32_t share_solve(share *s) {
    s->own->products = s->reductions = s->reduced_values = 0;
    int32_t status = stickslip_solve(s->solver, s->own->b, s->x);
    if (!CHECK(ranks_agree(status < 0 ? -1 : status)) || status < 0) return status;
    CHECK(ranks_agree(real_result(s->solver, "residual")));
    CHECK(ranks_agree(real_result(s->solver, "objective")));
    CHECK_EQUAL(integer_result(s->solver, "products"), s->own->products);
    CHECK_EQUAL(integer_result(s->solver, "reductions"), s->reductions);
    CHECK_EQUAL(integer_result(s->solver, "reduced_values"), s->reduced_values);
    CHECK_EQUAL(integer_result(s->solver, "open") + integer_result(s->solver, "stick") + integer_result(s->solver, "slip"),
                s->whole->contacts);
    share_gather(s, s->x, s->all);
    if (status == STICKSLIP_OK)
        CHECK_AT_MOST(residual_of(s->solver, s->whole, s->all), real_result(s->solver, "tolerance") + 1e-13);
    return status;
}

void share_destroy(share *s) {
    stickslip_destroy(s->solver);
    problem_destroy(s->own);
    problem_destroy(s->whole);
    free(s->contact), free(s->unknown), free(s->x), free(s->all), free(s);
}
