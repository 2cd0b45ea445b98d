#include "api/check.h"

#include <inttypes.h>

/* No address space holds more elements than this. */
static const int64_t largest_extent = INT64_C(1) << 53;

static const char *const array_names[] = {"f", "u"};

/* The strides of an array in the caller's axes, with the batch as a fourth. */
typedef struct {
    int64_t n[4], stride[4];
} lattice;

static lattice lattice_of(const rapel_grid *grid, rapel_array_id array) {
    lattice found = {.n[3] = grid->batch, .stride[3] = grid->batch_stride[array]};
    for (int axis = 0; axis < 3; axis++) {
        found.n[axis] = grid->axis[axis].points;
        found.stride[axis] = grid->stride[array][axis];
    }
    return found;
}

static rapel_footprint footprint_of(const lattice *values) {
    rapel_footprint footprint = {0};
    for (int axis = 0; axis < 4; axis++)
        rapel_footprint_add_axis(&footprint, values->n[axis], values->stride[axis]);
    return footprint;
}

static rapel_footprint packed_footprint(int64_t count) {
    rapel_footprint footprint = {0};
    rapel_footprint_add_axis(&footprint, count, 1);
    return footprint;
}

/* Each stride must step over everything that the smaller ones reach. */
static bool is_one_to_one(lattice values) {
    const rapel_footprint footprint = footprint_of(&values);
    int64_t reached = 0;
    int64_t points = 1;
    for (int axis = footprint.axes - 1; axis >= 0; axis--) {
        if (footprint.stride[axis] <= reached) return false;
        reached += (footprint.n[axis] - 1) * footprint.stride[axis];
        points *= footprint.n[axis];
    }
    return points == values.n[0] * values.n[1] * values.n[2] * values.n[3];
}

static rapel_status read_layout(const rapel_layout *layout, const rapel_grid *grid, int face_axis,
                                const char *name, lattice *values) {
    bool packed = true;
    for (int axis = 0; axis < grid->dims; axis++) packed = packed && layout->stride[axis] == 0;
    int64_t member = 1;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t n = values->n[axis] = rapel_grid_values_along(grid, axis, face_axis);
        const int64_t stride = axis >= grid->dims ? 0 : packed ? member : layout->stride[axis];
        const int64_t size = stride == INT64_MIN ? INT64_MAX : rapel_abs(stride);
        member = rapel_max(member, rapel_size_times(n, size));
        /* A stride that is never used must not make equal layouts differ. */
        values->stride[axis] = n > 1 ? stride : 0;
    }
    values->n[3] = grid->batch;
    values->stride[3] = grid->batch == 1 ? 0 : layout->batch_stride ? layout->batch_stride : member;
    if (footprint_of(values).extent > largest_extent)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "%s: stride and batch_stride reach beyond any address space", name);
    return RAPEL_OK;
}

static rapel_status refuse_overlap(const char *name) {
    return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                      "%s: points overlap; each stride and batch_stride must step over all "
                      "that the smaller ones reach",
                      name);
}

static rapel_status check_layout(const rapel_layout *layout, rapel_array_id array,
                                 rapel_grid *grid) {
    lattice values;
    RAPEL_TRY(read_layout(layout, grid, RAPEL_NO_FACES,
                          array == RAPEL_ARRAY_F ? "f_layout" : "u_layout", &values));
    for (int axis = 0; axis < 3; axis++) grid->stride[array][axis] = values.stride[axis];
    grid->batch_stride[array] = values.stride[3];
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
    return is_one_to_one(lattice_of(grid, RAPEL_ARRAY_U)) ? RAPEL_OK : refuse_overlap("u_layout");
}

bool rapel_has_equal_layouts(const rapel_grid *grid) {
    bool equal = grid->batch_stride[RAPEL_ARRAY_F] == grid->batch_stride[RAPEL_ARRAY_U];
    for (int axis = 0; axis < 3; axis++)
        equal = equal && grid->stride[RAPEL_ARRAY_F][axis] == grid->stride[RAPEL_ARRAY_U][axis];
    return equal;
}

static void describe_operand(const lattice *values, rapel_axis_order order,
                             rapel_operand *operand) {
    for (int place = 0; place < 3; place++)
        operand->array.stride[place] = values->stride[order.axis[place]];
    operand->array.member_stride = values->stride[3];
    operand->footprint = footprint_of(values);
}

rapel_status rapel_check_component(const rapel_grid *grid, rapel_axis_order order, int face_axis,
                                   const rapel_layout *layout, bool is_written,
                                   rapel_operand *operand) {
    lattice values;
    RAPEL_TRY(read_layout(layout, grid, face_axis, operand->name, &values));
    describe_operand(&values, order, operand);
    return !is_written || is_one_to_one(values) ? RAPEL_OK : refuse_overlap(operand->name);
}

rapel_operand rapel_operand_of(const rapel_grid *grid, rapel_axis_order order, rapel_array_id array,
                               const void *data, const char *name) {
    const lattice values = lattice_of(grid, array);
    rapel_operand operand = {name, {(void *)data}};
    describe_operand(&values, order, &operand);
    return operand;
}

static rapel_operand packed_operand(const char *name, const void *data, int64_t count) {
    return (rapel_operand){name, {(void *)data}, packed_footprint(count)};
}

int rapel_list_data(const rapel_grid *grid, const rapel_call *call, rapel_operand *operands) {
    int count = 0;
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++)
        if (call->arrays.boundary[data])
            operands[count++] =
                packed_operand(rapel_side_name(data), call->arrays.boundary[data],
                               rapel_grid_side_points(grid, data / 2) * grid->batch);
    if (call->level_set_data)
        operands[count++] = packed_operand("level_set_data", call->level_set_data,
                                           rapel_grid_points(grid) * grid->batch);
    if (call->arrays.offset)
        operands[count++] = packed_operand("offset", call->arrays.offset, grid->batch);
    return count;
}

bool rapel_operands_meet(const rapel_operand *a, const rapel_operand *b,
                         rapel_precision precision) {
    return a->array.data && b->array.data &&
           rapel_footprints_meet(&a->footprint, a->array.data, &b->footprint, b->array.data,
                                 rapel_real_size(precision));
}

static rapel_status check_apart(const rapel_operand *written, const rapel_operand *other,
                                rapel_precision precision) {
    if (rapel_operands_meet(written, other, precision))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "%s: overlaps %s; only a solve's u may be its f, and then exactly",
                          written->name, other->name);
    return RAPEL_OK;
}

rapel_status rapel_check_f_is_writable(const rapel_grid *grid) {
    if (is_one_to_one(lattice_of(grid, RAPEL_ARRAY_F))) return RAPEL_OK;
    return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "f_layout: points overlap, so f cannot be written");
}

rapel_status rapel_check_arrays(const rapel_grid *grid, rapel_precision precision,
                                const rapel_call *call, rapel_array_id written) {
    const rapel_arrays *arrays = &call->arrays;
    rapel_operand operands[2 + RAPEL_MOST_DATA];
    for (rapel_array_id array = RAPEL_ARRAY_F; array <= RAPEL_ARRAY_U; array++) {
        if (!arrays->array[array])
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: is NULL", array_names[array]);
        operands[array] = rapel_operand_of(grid, (rapel_axis_order){{0, 1, 2}}, array,
                                           arrays->array[array], array_names[array]);
    }
    if (written > RAPEL_ARRAY_U) return RAPEL_OK;
    const int count = 2 + rapel_list_data(grid, call, operands + 2);
    const bool in_place = written == RAPEL_ARRAY_U && rapel_is_in_place(arrays);
    if (in_place && !rapel_has_equal_layouts(grid))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "u: is f, which needs u_layout to equal f_layout");
    if (written == RAPEL_ARRAY_F) RAPEL_TRY(rapel_check_f_is_writable(grid));
    for (int i = in_place ? 2 : 0; i < count; i++)
        if (i != (int)written) RAPEL_TRY(check_apart(&operands[written], &operands[i], precision));
    for (int i = 0; i < count - 1 && arrays->offset; i++)
        RAPEL_TRY(check_apart(&operands[count - 1], &operands[i], precision));
    return RAPEL_OK;
}
