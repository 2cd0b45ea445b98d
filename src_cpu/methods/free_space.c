/* Free space by Hockney's method: the convolution with Green's function, made periodic on a domain
 * of twice the size. Each axis is transformed only over the part that is not yet all zeros.
 *
 * The kernel is Green's function integrated over a cell. That is exact for an f that is constant in
 * cells, and of second order for a smooth one, whatever the cells' shape. */
#include "backend/fft/transform.h"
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

static void coordinates_of(const rapel_view *view, int64_t point, int64_t at[3]) {
    for (int place = 0; place < 3; point /= view->n[place++]) at[place] = point % view->n[place];
}

/* The primitive at each cell's far corner, then its differences. It is odd along every axis. */
static void fill_kernel(const rapel_grid *grid, rapel_axis_order order, const rapel_view *view,
                        double *kernel) {
    int64_t at[3];
    for (int64_t point = 0; point < rapel_view_points(view); point++) {
        double corner[3];
        coordinates_of(view, point, at);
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
}

static rapel_view reordered(rapel_view view, rapel_axis_order order) {
    const rapel_view given = view;
    for (int place = 0; place < 3; place++) {
        view.n[place] = given.n[order.axis[place]];
        view.stride[place] = given.stride[order.axis[place]];
    }
    return view;
}

static void add_transform(rapel_schedule *schedule, rapel_view from, rapel_view to, rapel_line line,
                          int place, bool forward) {
    int axis = 0;
    const rapel_axis_order order =
        rapel_order_for_pass((rapel_axis_order){{0, 1, 2}}, place, &axis);
    rapel_add_stage(schedule, RAPEL_STAGE_TRANSFORM)->transform = (rapel_axis_transform){
        {.view = reordered(from, order)}, reordered(to, order), line, axis, forward};
}

/* The kernel is even, so its spectrum is the cosine transform of one octant, which the CPU does
 * here. Its modes have equal norms, and the first is the mean. */
static rapel_status transform_kernel(const rapel_view *view, double *kernel, rapel_arena *scratch) {
    rapel_schedule *cosines = NULL;
    RAPEL_NEW(cosines, scratch, 1);
    cosines->batch = 1;
    cosines->points = rapel_view_points(view);
    for (int place = 0; place < 3; place++)
        if (view->n[place] > 1)
            add_transform(
                cosines, *view, *view,
                (rapel_line){view->n[place], {RAPEL_END_NEUMANN_NODE, RAPEL_END_NEUMANN_NODE}},
                place, true);
    rapel_program *program = NULL;
    RAPEL_TRY(rapel_cpu_backend.compile(&program, cosines,
                                        &(rapel_target){.isa = RAPEL_ISA_BASELINE}, NULL,
                                        &(rapel_program_facts){0}));
    const rapel_status status =
        rapel_cpu_backend.solve(program, &(rapel_call){.arrays.array = {kernel, kernel}});
    rapel_cpu_backend.destroy(program);
    for (int64_t point = 0; point < rapel_view_points(view); point++) {
        int64_t at[3];
        coordinates_of(view, point, at);
        for (int place = 0; place < 3; place++) {
            const int64_t last = view->n[place] - 1;
            if (last > 0)
                kernel[point] *= 2 * (double)last * (at[place] % last == 0 ? 1 : RAPEL_SQRT_HALF);
        }
    }
    return status;
}

rapel_status rapel_add_free_space(rapel_schedule *schedule, const rapel_grid *grid,
                                  rapel_arena *scratch) {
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
    RAPEL_TRY(
        rapel_arena_bulk(scratch, rapel_view_points(&octant), sizeof *kernel, (void **)&kernel));
    fill_kernel(grid, order, &octant, kernel);
    RAPEL_TRY(transform_kernel(&octant, kernel, scratch));

    schedule->member_strides.array[RAPEL_ARRAY_WORK] = size;
    for (int place = 0; place < 3; place++) {
        doubled.n[place] = lines[place].n;
        filled[place + 1] = doubled;
        if (lines[place].n > 1)
            add_transform(schedule, filled[place], doubled, lines[place], place, true);
    }
    rapel_add_stage(schedule, RAPEL_STAGE_SCALE)->scaling =
        (rapel_scaling){doubled, kernel, true, false};
    filled[0] = rapel_grid_view(grid, RAPEL_ARRAY_U, order);
    for (int place = 2; place >= 0; place--)
        if (lines[place].n > 1)
            add_transform(schedule, filled[place + 1], filled[place], lines[place], place, false);
    return RAPEL_OK;
}
