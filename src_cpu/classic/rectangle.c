#include "classic/rectangle.h"

#include <string.h>

rapel_status rapel_plan_rectangle(rapel_classic_call *call, int slot, int64_t nx, int64_t ny,
                                  rapel_rectangle *rectangle) {
    const rapel_layout layout = {{1, call->grid.nx}};
    const rapel_problem problem = {2,
                                   {{nx, 0, (double)(nx - 1) * call->grid.dx, RAPEL_NODES},
                                    {ny, 0, (double)(ny - 1) * call->grid.dy, RAPEL_NODES}}};
    RAPEL_TRY(rapel_plan_create(
        &call->plans[slot], &problem,
        &(rapel_options){.backend = RAPEL_CPU, .f_layout = layout, .u_layout = layout}));
    *rectangle = (rapel_rectangle){call->plans[slot], nx, ny, call->grid.nx};
    RAPEL_NEW(rectangle->sides, &call->arena, 2 * (nx + ny));
    return RAPEL_OK;
}

rapel_status rapel_solve_rectangle(const rapel_rectangle *rectangle, const double *f, double *u) {
    const int64_t nx = rectangle->nx;
    const int64_t ny = rectangle->ny;
    rapel_solve_args args = {0};
    for (int side = 0; side < 2; side++) {
        double *column = rectangle->sides + side * (nx + ny);
        for (int64_t j = 0; j < ny; j++) column[j] = u[j * rectangle->pitch + side * (nx - 1)];
        args.boundary[0][side] = column;
        args.boundary[1][side] = memcpy(column + ny, u + side * (ny - 1) * rectangle->pitch,
                                        (size_t)nx * sizeof(double));
    }
    return rapel_solve(rectangle->plan, f, u, &args);
}
