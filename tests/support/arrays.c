#include "support/arrays.h"

#include "support/device.h"

/* As a float or a double this is a NaN, so reading a gap spoils the result. */
static const unsigned char marker = 0xff;

static size_t element_size(const array *values) {
    return values->precision == RAPEL_F32 ? sizeof(float) : sizeof(double);
}

static size_t array_bytes(const array *values) {
    return (size_t)values->elements * element_size(values);
}

static array allocate(array values, const rapel_options *options) {
    values.precision = options->precision;
    const size_t bytes = array_bytes(&values);
    require(posix_memalign(&values.storage, 64, bytes) == 0, "out of memory");
    memset(values.storage, marker, bytes);
    if (options->memory == RAPEL_DEVICE) {
        values.on_device = device_allocate(bytes);
        device_upload(values.on_device, values.storage, bytes);
    }
    return values;
}

array new_grid_array(const rapel_problem *problem, int64_t batch, layout_kind kind,
                     const rapel_options *options) {
    static const int orders[LAYOUT_KINDS][4] = {
        [PACKED] = {0, 1, 2, 3},     [C_ORDER] = {2, 1, 0, 3},  [GHOSTS] = {0, 1, 2, 3},
        [SPREAD] = {2, 0, 1, 3},     [REVERSED] = {0, 1, 2, 3}, [MIDDLE_FIRST] = {1, 0, 2, 3},
        [BATCH_FIRST] = {3, 0, 1, 2}};
    array values = {.elements = kind == SPREAD ? 3 : 1};
    for (int place = 0; place < 4; place++) {
        const int axis = orders[kind][place];
        const int64_t ghosts = kind == GHOSTS && axis < problem->dims;
        const int64_t n = values.n[axis] = axis == 3 ? batch : axis_points(problem, axis);
        values.stride[axis] = kind == REVERSED ? -values.elements : values.elements;
        values.origin += values.elements * (kind == REVERSED ? n - 1 : ghosts);
        values.elements *= n + 2 * ghosts;
    }
    if (kind != PACKED)
        values.layout = (rapel_layout){{values.stride[0], values.stride[1], values.stride[2]},
                                       values.stride[3]};
    return allocate(values, options);
}

array new_strided_array(const rapel_problem *problem, int64_t batch, rapel_layout layout,
                        const rapel_options *options) {
    array values = {.layout = layout, .elements = 1};
    bool packed = true;
    for (int axis = 0; axis < problem->dims; axis++) packed = packed && layout.stride[axis] == 0;
    int64_t reach = 1;
    for (int axis = 0; axis < 4; axis++) {
        const int64_t n = values.n[axis] = axis == 3 ? batch : axis_points(problem, axis);
        if (axis < problem->dims) values.stride[axis] = packed ? reach : layout.stride[axis];
        if (axis == 3) values.stride[axis] = layout.batch_stride ? layout.batch_stride : reach;
        const int64_t step = llabs(values.stride[axis]);
        if (n * step > reach) reach = n * step;
        if (values.stride[axis] < 0) values.origin += (n - 1) * step;
        values.elements += (n - 1) * step;
    }
    return allocate(values, options);
}

array new_packed_array(int64_t count, const rapel_options *options) {
    return allocate((array){.n = {count, 1, 1, 1}, .stride = {1}, .elements = count}, options);
}

void free_array(array *values) {
    free(values->storage);
    device_free(values->on_device);
}

void *array_pointer(const array *values) {
    char *start = values->on_device ? values->on_device : values->storage;
    return start ? start + (size_t)values->origin * element_size(values) : NULL;
}

static int64_t row_start(const array *values, int64_t row) {
    int64_t element = values->origin;
    for (int axis = 1; axis < 4; row /= values->n[axis++])
        element += row % values->n[axis] * values->stride[axis];
    return element;
}

static int64_t row_count(const array *values) {
    return values->n[1] * values->n[2] * values->n[3];
}

void fill_array(array *values, const double *packed) {
    for (int64_t row = 0; row < row_count(values); row++)
        for (int64_t i = 0, at = row_start(values, row); i < values->n[0];
             i++, at += values->stride[0]) {
            if (values->precision == RAPEL_F32)
                ((float *)values->storage)[at] = (float)*packed++;
            else
                ((double *)values->storage)[at] = *packed++;
        }
    if (values->on_device) device_upload(values->on_device, values->storage, array_bytes(values));
}

void read_array(const array *values, double *packed) {
    const size_t size = element_size(values);
    const size_t bytes = array_bytes(values);
    unsigned char *copy = memcpy(new_array((int64_t)bytes, 1), values->storage, bytes);
    if (values->on_device) device_download(copy, values->on_device, bytes);
    for (int64_t row = 0; row < row_count(values); row++)
        for (int64_t i = 0, at = row_start(values, row); i < values->n[0];
             i++, at += values->stride[0])
            *packed++ = values->precision == RAPEL_F32 ? ((float *)copy)[at] : ((double *)copy)[at];
    for (int64_t row = 0; row < row_count(values); row++)
        for (int64_t i = 0, at = row_start(values, row); i < values->n[0];
             i++, at += values->stride[0])
            memset(copy + (size_t)at * size, marker, size);
    size_t intact = 0;
    for (size_t i = 0; i < bytes; i++) intact += copy[i] == marker;
    free(copy);
    require(intact == bytes, "a gap in the array was written");
}
