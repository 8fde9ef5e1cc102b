/* The reference assemblies. */
#include "assembly.h"

static part steel_block(int k, double z) {
    part block = {.mesh = steel_brick(1), .origin = {0, 0, z}};
    for (int axis = 0; axis < 3; axis++) {
        block.mesh.cells[axis] = axis == 2 ? k : 2 * k;
        block.mesh.size[axis] = axis == 2 ? 0.5 : 1;
    }
    return block;
}

assembly *block_pair(int k) {
    part blocks[2] = {steel_block(k > 1 ? 4 * k / 5 : 2, 0), steel_block(k, 0.5)};
    blocks[0].load = (loading){.end = {0, 0, 6e7}};
    blocks[1].load = (loading){.top = {0, 0, -6e7}, .end = {2e7, 1e7, 0}};
    return assembly_create(3, 2, blocks, 0, 0.4);
}

static double stone(const double centre[3]) {
    (void)centre;
    return 2e10;
}

assembly *brick_wall(int bricks) {
    const double height = 0.1, weight = 2e4, tilt = 0.2;
    int courses = 1;
    for (int divisor = 2; divisor * divisor <= bricks; divisor++)
        if (bricks % divisor == 0) courses = divisor;
    int across = bricks / courses;
    part *list = allocate(bricks, sizeof *list);
    for (int course = 0; course < courses; course++)
        for (int i = 0, start = 0; i < across; i++) {
            /* A half brick, at alternate ends, staggers the joints. */
            int halves = i == (course % 2 ? 0 : across - 1) ? 1 : 2;
            list[course * across + i] = (part){.mesh = {{2 * halves, 1, 2}, {halves * height, height, height}, stone, 0.2, 0},
                                               .origin = {start * height, 0, course * height},
                                               .load = {.weight = {tilt * weight, 0, -weight}}};
            start += halves;
        }
    assembly *wall = assembly_create(2, bricks, list, 1, 0.6);
    free(list);
    return wall;
}
