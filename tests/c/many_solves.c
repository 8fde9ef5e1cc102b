/* A long run on one handle. */
#include <malloc.h>

#include "fixture.h"

static double heap_in_use(void) {
    struct mallinfo2 heap = mallinfo2();
    return (double)(heap.uordblks + heap.hblkhd);
}

TEST(ten_thousand_solves_do_not_grow_the_heap) {
    fixture f = set_up(steel_brick_problem(2, 0.3));
    int solves = small_run() ? 50 : 10000;
    double fullest = 0, emptiest = 0;
    CHECK_OK(stickslip_set_integer(f.solver, "warm_start", 1));
    for (int step = 0; step < solves && check_failures() == 0; step++) {
        describe("solve %d", step);
        loading load = {.top = {0, 0, -6e7},
                        .end = {3e7 * cos(0.1 * step), 2e7 * sin(0.037 * step), 3e7}};
        brick_set_loading(f.p, &load);
        problem_set_coulomb(f.p, 0.3 + 0.2 * sin(0.01 * step), 0);
        CHECK_FIXTURE(f);
        CHECK_AT_MOST(f.p->products, USUAL_PRODUCTS);
        if (step < solves / 10) fullest = fmax(fullest, heap_in_use());
        /* What is held depends on the kind of model, so a leak shows best when there is none. */
        CHECK_AT_MOST(heap_in_use(), small_run() ? INFINITY : 1.5 * fullest);
        if (step % 500 < 499) continue;
        CHECK_OK(stickslip_forget_operator(f.solver));
        if (step < solves / 10) emptiest = heap_in_use();
        /* A leak of the smallest block at each solve would pass this margin several times over. */
        CHECK_AT_MOST(heap_in_use(), emptiest + 65536);
    }
    tear_down(f);
}
