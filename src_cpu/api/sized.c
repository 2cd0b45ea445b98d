#include "api/sized.h"

#include <string.h>

/* A later field must never land in padding, which an older program leaves undefined. */
#define ENDS_WITH(type, field)                                                                     \
    _Static_assert(offsetof(type, field) + sizeof((type){0}.field) == sizeof(type),                \
                   #type " must not end in padding")
ENDS_WITH(rapel_axis, robin);
ENDS_WITH(rapel_problem, level_set);
ENDS_WITH(rapel_block_system, cyclic);
ENDS_WITH(rapel_options, expected_solves);
ENDS_WITH(rapel_solve_args, level_set_data);

rapel_status rapel_read_struct(void *to, size_t size, const void *from, size_t caller_size,
                               const char *name) {
    memset(to, 0, size);
    if (!from) return RAPEL_OK;
    for (size_t i = size; i < caller_size; i++)
        if (((const unsigned char *)from)[i] != 0)
            return RAPEL_FAIL(
                RAPEL_ERROR_UNSUPPORTED,
                "%s: a field is set that rapel %s does not know; link a newer release", name,
                rapel_version());
    memcpy(to, from, caller_size < size ? caller_size : size);
    return RAPEL_OK;
}

rapel_status rapel_read_problem(rapel_problem *to, const rapel_problem *from, size_t problem_size,
                                size_t axis_size) {
    const size_t head = offsetof(rapel_problem, axis);
    const size_t tail = offsetof(rapel_problem, lambda);
    if (!from) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "problem: is NULL");
    if (problem_size < head || axis_size > (problem_size - head) / 3)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "problem_size: %zu bytes cannot hold three axes of %zu", problem_size,
                          axis_size);
    const char *next = (const char *)from + head;
    to->dims = from->dims;
    for (int axis = 0; axis < 3; axis++, next += axis_size)
        RAPEL_TRY(rapel_read_struct(&to->axis[axis], sizeof(rapel_axis),
                                    axis < to->dims ? next : NULL, axis_size, "axis"));
    return rapel_read_struct((char *)to + tail, sizeof *to - tail, next,
                             problem_size - head - 3 * axis_size, "problem");
}

void rapel_write_struct(void *to, size_t caller_size, const void *from, size_t size) {
    memset(to, 0, caller_size);
    memcpy(to, from, caller_size < size ? caller_size : size);
}
