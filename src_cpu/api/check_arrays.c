#include "api/check.h"
#include "api/footprint.h"

#include <inttypes.h>

/* No address space holds more elements than this. */
static const int64_t largest_extent = INT64_C(1) << 53;

static const char *const array_names[] = {"f", "u"};

static rapel_footprint footprint_of(const rapel_grid *grid, rapel_array_id array) {
    rapel_footprint footprint = {0};
    for (int axis = 0; axis < 3; axis++)
        rapel_footprint_add_axis(&footprint, grid->axis[axis].points, grid->stride[array][axis]);
    rapel_footprint_add_axis(&footprint, grid->batch, grid->batch_stride[array]);
    return footprint;
}

static rapel_footprint packed_footprint(int64_t count) {
    rapel_footprint footprint = {0};
    rapel_footprint_add_axis(&footprint, count, 1);
    return footprint;
}

/* Each stride must step over everything that the smaller ones reach. */
static bool is_one_to_one(const rapel_grid *grid, rapel_array_id array) {
    const rapel_footprint footprint = footprint_of(grid, array);
    int64_t reached = 0;
    int64_t points = 1;
    for (int axis = footprint.axes - 1; axis >= 0; axis--) {
        if (footprint.stride[axis] <= reached) return false;
        reached += (footprint.n[axis] - 1) * footprint.stride[axis];
        points *= footprint.n[axis];
    }
    return points == rapel_grid_points(grid) * grid->batch;
}

static rapel_status check_layout(const rapel_layout *layout, rapel_array_id array,
                                 rapel_grid *grid) {
    bool packed = true;
    for (int axis = 0; axis < grid->dims; axis++) packed = packed && layout->stride[axis] == 0;
    int64_t member = 1;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t points = grid->axis[axis].points;
        const int64_t stride = axis >= grid->dims ? 0 : packed ? member : layout->stride[axis];
        const int64_t size = stride == INT64_MIN ? INT64_MAX : rapel_abs(stride);
        member = rapel_max(member, rapel_size_times(points, size));
        /* A stride that is never used must not make equal layouts differ. */
        grid->stride[array][axis] = points > 1 ? stride : 0;
    }
    grid->batch_stride[array] = grid->batch == 1       ? 0
                                : layout->batch_stride ? layout->batch_stride
                                                       : member;
    if (footprint_of(grid, array).extent > largest_extent)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "%s_layout: stride and batch_stride reach beyond any address space",
                          array_names[array]);
    return RAPEL_OK;
}

rapel_status rapel_check_layouts(const rapel_options *options, rapel_grid *grid) {
    if (options->batch < 0)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "batch: is %" PRId64 ", but must not be negative",
                          options->batch);
    grid->batch = options->batch > 0 ? options->batch : 1;
    if (rapel_grid_points(grid) > largest_extent)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "axis[].n: %" PRId64 " x %" PRId64 " x %" PRId64
                          " points exceed any address space",
                          grid->axis[0].points, grid->axis[1].points, grid->axis[2].points);
    if (rapel_size_times(rapel_grid_points(grid), grid->batch) > largest_extent)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "batch: %" PRId64 " grids exceed any address space",
                          grid->batch);
    RAPEL_TRY(check_layout(&options->f_layout, RAPEL_ARRAY_F, grid));
    RAPEL_TRY(check_layout(&options->u_layout, RAPEL_ARRAY_U, grid));
    if (!is_one_to_one(grid, RAPEL_ARRAY_U))
        return RAPEL_FAIL(
            RAPEL_ERROR_ARGUMENT,
            "u_layout: points overlap; each stride and batch_stride must step over all "
            "that the smaller ones reach");
    return RAPEL_OK;
}

static bool have_equal_layouts(const rapel_grid *grid) {
    bool equal = grid->batch_stride[RAPEL_ARRAY_F] == grid->batch_stride[RAPEL_ARRAY_U];
    for (int axis = 0; axis < 3; axis++)
        equal = equal && grid->stride[RAPEL_ARRAY_F][axis] == grid->stride[RAPEL_ARRAY_U][axis];
    return equal;
}

typedef struct {
    const char *name;
    const void *start;
    rapel_footprint footprint;
} operand;

static rapel_status check_apart(const operand *written, const operand *other, int64_t size) {
    if (rapel_footprints_meet(&written->footprint, written->start, &other->footprint, other->start,
                              size))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "%s: overlaps %s; only a solve's u may be its f, and then exactly",
                          written->name, other->name);
    return RAPEL_OK;
}

static rapel_status list_operands(const rapel_grid *grid, const rapel_arrays *arrays,
                                  operand *operands, int *count) {
    for (rapel_array_id array = RAPEL_ARRAY_F; array <= RAPEL_ARRAY_U; array++) {
        if (!arrays->array[array])
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: is NULL", array_names[array]);
        operands[(*count)++] =
            (operand){array_names[array], arrays->array[array], footprint_of(grid, array)};
    }
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++) {
        if (!arrays->boundary[data]) continue;
        operands[(*count)++] =
            (operand){rapel_side_name(data), arrays->boundary[data],
                      packed_footprint(rapel_grid_side_points(grid, data / 2) * grid->batch)};
    }
    if (arrays->offset)
        operands[(*count)++] = (operand){"offset", arrays->offset, packed_footprint(grid->batch)};
    return RAPEL_OK;
}

rapel_status rapel_check_arrays(const rapel_grid *grid, rapel_precision precision,
                                const rapel_arrays *arrays, rapel_array_id written) {
    const int64_t size = rapel_real_size(precision);
    operand operands[RAPEL_SIDE_COUNT + 3];
    int count = 0;
    RAPEL_TRY(list_operands(grid, arrays, operands, &count));
    if (written > RAPEL_ARRAY_U) return RAPEL_OK;
    const bool in_place = written == RAPEL_ARRAY_U && operands[0].start == operands[1].start;
    if (in_place && !have_equal_layouts(grid))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "u: is f, which needs u_layout to equal f_layout");
    if (written == RAPEL_ARRAY_F && !is_one_to_one(grid, RAPEL_ARRAY_F))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "f_layout: points overlap, so f cannot be written");
    for (int i = in_place ? 2 : 0; i < count; i++)
        if (i != (int)written) RAPEL_TRY(check_apart(&operands[written], &operands[i], size));
    for (int i = 0; i < count - 1 && arrays->offset; i++)
        RAPEL_TRY(check_apart(&operands[count - 1], &operands[i], size));
    return RAPEL_OK;
}
