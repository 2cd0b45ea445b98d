/* If the two walls differ at the pole, u tends there to a linear function of the angle, and the
 * pole's entries take that. */
#include "api/held_poles.h"

#include "grid/general_axis.h"

static int holder_of(const rapel_grid *grid, int data) {
    return grid->axis[data / 2].pole_held_by[data % 2];
}

rapel_status rapel_describe_held_poles(rapel_held_poles *poles, const rapel_problem *problem,
                                       const rapel_grid *grid, rapel_arena *arena) {
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++) {
        const int angle = holder_of(grid, data);
        const rapel_axis *axis = &problem->axis[angle];
        double *shares = NULL;
        if (angle == 0 || poles->shares[angle]) continue;
        RAPEL_NEW(shares, arena, axis->n);
        const double lo = rapel_face_position(axis, 0);
        const double hi = rapel_face_position(axis, axis->n);
        for (int64_t i = 0; i < axis->n; i++)
            shares[i] = axis->boundary[0] != RAPEL_DIRICHLET ? 1
                        : axis->boundary[1] != RAPEL_DIRICHLET
                            ? 0
                            : (rapel_point_position(axis, i) - lo) / (hi - lo);
        poles->shares[angle] = shares;
    }
    return RAPEL_OK;
}

static rapel_status take(rapel_held_poles *poles, int64_t bytes, void **memory) {
    poles->bytes = rapel_size_plus(poles->bytes, bytes);
    return poles->table->allocate(poles->executor, bytes, memory);
}

rapel_status rapel_reserve_held_poles(rapel_held_poles *poles, const rapel_grid *grid,
                                      const rapel_executor_table *table,
                                      const rapel_target *target) {
    poles->table = table;
    poles->executor = NULL;
    poles->bytes = 0;
    if (!poles->shares[1] && !poles->shares[2]) return RAPEL_OK;
    RAPEL_TRY(table->open(&poles->executor, target, 1));
    RAPEL_TRY(table->begin(poles->executor, NULL));
    for (int angle = 1; angle < 3; angle++) {
        const int64_t bytes = grid->axis[angle].points * (int64_t)sizeof(double);
        void *stored = NULL;
        if (poles->shares[angle]) RAPEL_TRY(take(poles, bytes, &stored));
        if (stored)
            RAPEL_TRY(
                table->copy(poles->executor, stored, poles->shares[angle], bytes, RAPEL_UPLOAD));
        poles->stored_shares[angle] = stored;
    }
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++) {
        const int64_t count = rapel_size_times(rapel_grid_side_points(grid, data / 2), grid->batch);
        if (holder_of(grid, data) > 0)
            RAPEL_TRY(take(poles, rapel_size_times(count, rapel_real_size(target->precision)),
                           &poles->data[data]));
    }
    return table->end(poles->executor, true);
}

void rapel_release_held_poles(rapel_held_poles *poles) {
    if (poles->executor) poles->table->close(poles->executor);
    poles->executor = NULL;
}

/* From one point to the next along `axis`, in the data of a side of the axis `across`. */
static int64_t side_stride(const rapel_grid *grid, int across, int axis) {
    const int third = 3 - across - axis;
    return third < axis ? grid->axis[third].points : 1;
}

/* The pass runs along the angle, then the third axis, then the batch. */
static rapel_status interpolate(const rapel_held_poles *poles, const rapel_grid *grid,
                                rapel_precision precision, int data, rapel_arrays *arrays) {
    const int axis = data / 2;
    const int angle = holder_of(grid, data);
    const int third = 3 - axis - angle;
    const int64_t first = data % 2 * (grid->axis[axis].points - 1) * side_stride(grid, angle, axis);
    const int64_t n[3] = {grid->axis[angle].points, grid->axis[third].points, grid->batch};
    rapel_interpolate_args args = {
        .to = {poles->data[data],
               {side_stride(grid, axis, angle), side_stride(grid, axis, third), n[0] * n[1]}},
        .wall_stride = {0, side_stride(grid, angle, third), rapel_grid_side_points(grid, angle)},
        .shares = poles->stored_shares[angle]};
    for (int side = 0; side < 2; side++) {
        const char *wall = arrays->boundary[2 * angle + side];
        if (wall && rapel_end_is_dirichlet(grid->axis[angle].line.end[side]))
            args.walls[side] = wall + first * rapel_real_size(precision);
    }
    const rapel_pass pass = {.op = {RAPEL_KIND(interpolate), .interpolate = args},
                             .segments = n[1] * n[2],
                             .items = n[0] * n[1] * n[2],
                             .domain.axis = {{n[0]}, {n[1]}, {n[2]}}};
    arrays->boundary[data] = args.walls[0] || args.walls[1] ? poles->data[data] : NULL;
    return arrays->boundary[data] ? poles->table->run(poles->executor, &pass) : RAPEL_OK;
}

rapel_status rapel_begin_held_poles(const rapel_held_poles *poles, const rapel_grid *grid,
                                    rapel_precision precision, rapel_call *call) {
    if (!poles->executor) return RAPEL_OK;
    RAPEL_TRY(poles->table->begin(poles->executor, call->stream));
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++)
        if (holder_of(grid, data) > 0)
            RAPEL_TRY(interpolate(poles, grid, precision, data, &call->arrays));
    return RAPEL_OK;
}

rapel_status rapel_end_held_poles(const rapel_held_poles *poles, rapel_status status) {
    const rapel_status ended =
        poles->executor ? poles->table->end(poles->executor, false) : RAPEL_OK;
    return status != RAPEL_OK ? status : ended;
}
