/* Questions about one axis, which need no plan. */
#include "api/check.h"
#include "api/sized.h"
#include "grid/line.h"

rapel_status rapel_axis_points_sized(const rapel_axis *given, size_t axis_size, double *points) {
    rapel_axis axis;
    if (!given || !points)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: is NULL", given ? "points" : "axis");
    RAPEL_TRY(rapel_read_struct(&axis, sizeof axis, given, axis_size, "axis"));
    RAPEL_TRY(rapel_check_axis(&axis, "axis"));
    for (int64_t i = 0; i < axis.n; i++) points[i] = rapel_point_position(&axis, i);
    return RAPEL_OK;
}

rapel_status rapel_axis_fast_size_sized(const rapel_axis *given, size_t axis_size, int64_t *n) {
    rapel_axis axis;
    if (!given || !n) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: is NULL", given ? "n" : "axis");
    RAPEL_TRY(rapel_read_struct(&axis, sizeof axis, given, axis_size, "axis"));
    /* The extent plays no part, and need not be set yet. */
    axis = (rapel_axis){.n = axis.n,
                        .hi = 1,
                        .centering = axis.centering,
                        .boundary = {axis.boundary[0], axis.boundary[1]},
                        .robin = {{1, 1}, {1, 1}}};
    RAPEL_TRY(rapel_check_axis(&axis, "axis"));
    const bool both_ends = axis.centering == RAPEL_NODES && axis.boundary[0] != RAPEL_PERIODIC;
    *n = rapel_smooth_length(axis.n - both_ends) + both_ends;
    return RAPEL_OK;
}
