/* The sparse factorization under a limit on address space, raised until it is enough. */
#define _POSIX_C_SOURCE 200809L
#include <sys/resource.h>
#include <unistd.h>

#include "mesh.h"
#include "solving.h"

static rlim_t address_space(void) {
    unsigned long pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    if (CHECK(file != NULL)) CHECK(fscanf(file, "%lu", &pages) == 1), fclose(file);
    return pages * (rlim_t)sysconf(_SC_PAGESIZE);
}

TEST(short_of_memory_it_returns_a_status) {
    mesh brick = steel_brick(10);
    triplets k = mesh_stiffness(&brick), rows = mesh_contact_matrix(&brick);
    stickslip_matrix *b = matrix_from(&rows, STICKSLIP_FULL), *stiffness = matrix_from(&k, STICKSLIP_UPPER);
    stickslip_solver *solver;
    CHECK_OK(stickslip_create(mesh_contacts(&brick), 3, 0, STICKSLIP_INTERLEAVED, &solver));
    CHECK_OK(stickslip_set_integer(solver, "threads", 2));
    struct rlimit usual, tight;
    getrlimit(RLIMIT_AS, &usual);
    int32_t status = STICKSLIP_OUT_OF_MEMORY;
    int refusals = -1;
    for (rlim_t spare = 1 << 20; status == STICKSLIP_OUT_OF_MEMORY && spare < 200 << 20; spare += 1 << 20, refusals++) {
        tight = (struct rlimit){address_space() + spare, usual.rlim_max};
        setrlimit(RLIMIT_AS, &tight);
        status = stickslip_set_model_matrix(solver, b, stiffness);
        setrlimit(RLIMIT_AS, &usual);
    }
    CHECK_OK(status);
    CHECK(refusals > 0);
    stickslip_destroy(solver);
    stickslip_matrix_destroy(b), stickslip_matrix_destroy(stiffness);
    triplets_destroy(&k), triplets_destroy(&rows);
}
