/* Free space by Hockney's method: the convolution with Green's function, made periodic on a domain
 * of twice the size. Each axis is transformed only over the part that is not yet all zeros.
 *
 * The kernel is Green's function integrated over a cell. That is exact for an f that is constant in
 * cells, and of second order for a smooth one, whatever the cells' shape. */
#include "methods/methods.h"

#include <math.h>

/* Its mixed derivative along all axes is Green's function: log(r) / 2 pi, or -1 / (4 pi r). */
static double primitive(int dims, const double x[3]) {
    if (dims == 2)
        return (x[0] * x[1] * (log(x[0] * x[0] + x[1] * x[1]) - 3) +
                x[0] * x[0] * atan(x[1] / x[0]) + x[1] * x[1] * atan(x[0] / x[1])) /
               (4 * RAPEL_PI);
    const double r = sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]);
    double sum = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double a = x[axis];
        const double b = x[(axis + 1) % 3];
        const double c = x[(axis + 2) % 3];
        sum += b * c * asinh(a / sqrt(b * b + c * c)) - a * a / 2 * atan(b * c / (a * r));
    }
    return -sum / (4 * RAPEL_PI);
}

/* The primitive at each cell's far corner, then its differences. It is odd along every axis. */
static void fill_kernel(const rapel_grid *grid, rapel_axis_order order, const rapel_view *view,
                        double *kernel) {
    int64_t at[3];
    for (int64_t point = 0; point < rapel_view_points(view); point++) {
        double corner[3];
        rapel_view_coordinates(view, point, at);
        for (int place = 0; place < 3; place++)
            corner[order.axis[place]] =
                ((double)at[place] + 0.5) * grid->axis[order.axis[place]].spacing;
        kernel[point] = primitive(grid->dims, corner);
    }
    for (int place = 0; place < 3; place++)
        for (int64_t point = rapel_view_points(view) - 1;
             point >= 0 && order.axis[place] < grid->dims; point--)
            kernel[point] += point / view->stride[place] % view->n[place] == 0
                                 ? kernel[point]
                                 : -kernel[point - view->stride[place]];
    /* The logarithm is of the distance in the caller's unit. */
    const double shift = grid->unit * log(2) / (2 * RAPEL_PI);
    for (int64_t point = 0; point < rapel_view_points(view) && grid->dims == 2; point++)
        kernel[point] += shift * grid->axis[0].spacing * grid->axis[1].spacing;
}

rapel_status rapel_add_free_space(rapel_schedule *schedule, const rapel_grid *grid,
                                  bool only_reserves, rapel_arena *scratch) {
    const rapel_axis_order order = rapel_grid_memory_order(grid);
    /* The box that is not all zeros after each transform. */
    rapel_view filled[4] = {rapel_grid_view(grid, RAPEL_ARRAY_F, order)};
    rapel_view doubled = {.array = RAPEL_ARRAY_WORK,
                          .n = {filled[0].n[0], filled[0].n[1], filled[0].n[2]}};
    rapel_view octant = {.array = RAPEL_ARRAY_U};
    rapel_line lines[3];
    int64_t size = 1;
    for (int place = 0; place < 3; place++) {
        /* One point needs no padding, but the first stage must still bring f to the work array. */
        const int64_t n = filled[0].n[place];
        lines[place] = (rapel_line){n > 1 || place == 0 ? rapel_smooth_length(2 * n) : 1,
                                    {RAPEL_END_PERIODIC, RAPEL_END_PERIODIC}};
        octant.n[place] = lines[place].n / 2 + 1;
        octant.stride[place] = place == 0 ? 1 : octant.stride[place - 1] * octant.n[place - 1];
        doubled.stride[place] = size;
        /* Lines that are a power of two apart would share their cache sets. */
        size = rapel_size_plus(
            rapel_size_times(size, rapel_round_up(lines[place].n, place == 0 ? 16 : 1)),
            place < 2 ? 16 : 0);
    }
    double *kernel = NULL;
    if (!only_reserves) {
        RAPEL_TRY(rapel_arena_bulk(scratch, rapel_view_points(&octant), sizeof *kernel,
                                   (void **)&kernel));
        fill_kernel(grid, order, &octant, kernel);
    }

    schedule->member_strides.array[RAPEL_ARRAY_WORK] = size;
    for (int place = 0; place < 3; place++) {
        doubled.n[place] = lines[place].n;
        filled[place + 1] = doubled;
        if (lines[place].n > 1)
            rapel_add_transform_between(schedule, filled[place], doubled, lines[place], place,
                                        true);
    }
    rapel_add_stage(schedule, RAPEL_STAGE_SCALE)->scaling = (rapel_scaling){
        .view = doubled, .factors = kernel, .paired = true, .is_kernel = true, .octant = octant};
    filled[0] = rapel_grid_view(grid, RAPEL_ARRAY_U, order);
    for (int place = 2; place >= 0; place--)
        if (lines[place].n > 1)
            rapel_add_transform_between(schedule, filled[place + 1], filled[place], lines[place],
                                        place, false);
    return RAPEL_OK;
}
