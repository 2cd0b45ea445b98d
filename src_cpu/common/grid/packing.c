#include "grid/packing.h"

#include <string.h>

rapel_grid rapel_grid_packed(const rapel_grid *grid, int64_t batch) {
    const rapel_axis_order order = rapel_grid_memory_order(grid);
    rapel_grid packed = *grid;
    int64_t stride = 1;
    for (int place = 0; place < 3; place++) {
        const int axis = order.axis[place];
        packed.stride[RAPEL_ARRAY_F][axis] = packed.stride[RAPEL_ARRAY_U][axis] = stride;
        stride *= grid->axis[axis].points;
    }
    packed.batch_stride[RAPEL_ARRAY_F] = packed.batch_stride[RAPEL_ARRAY_U] = stride;
    packed.batch = batch;
    return packed;
}

rapel_grid rapel_grid_staged(const rapel_grid *grid, rapel_precision precision) {
    /* Enough to amortise the launches, but few enough to leave several passes to overlap. */
    const int64_t pass_bytes = INT64_C(1) << 22;
    const int64_t fitting = pass_bytes / rapel_real_size(precision) / rapel_grid_points(grid);
    return rapel_grid_packed(grid, rapel_max(1, rapel_min(fitting, (grid->batch + 1) / 2)));
}

static void move(const rapel_packing *which, const char *from, char *to, bool packing) {
    const rapel_grid *grid = which->grid;
    const rapel_array_id array = which->array;
    const int64_t size = rapel_real_size(which->precision);
    const int *axis = which->order.axis;
    const int64_t n[2] = {grid->axis[axis[0]].points, grid->axis[axis[1]].points};
    const int64_t stride[3] = {grid->stride[array][axis[0]], grid->stride[array][axis[1]],
                               grid->stride[array][axis[2]]};
    const int64_t run = stride[0] == 1 ? n[0] : 1;
    for (int64_t row = 0; row < rapel_grid_points(grid) / n[0]; row++) {
        const int64_t start = which->member * grid->batch_stride[array] + row % n[1] * stride[1] +
                              row / n[1] * stride[2];
        for (int64_t i = 0; i < n[0]; i += run) {
            const int64_t theirs = (start + i * stride[0]) * size;
            const int64_t ours = (row * n[0] + i) * size;
            memcpy(to + (packing ? ours : theirs), from + (packing ? theirs : ours),
                   (size_t)(run * size));
        }
    }
}

void rapel_pack(const rapel_packing *which, const void *callers, void *packed) {
    move(which, callers, packed, true);
}

void rapel_unpack(const rapel_packing *which, const void *packed, void *callers) {
    move(which, packed, callers, false);
}
