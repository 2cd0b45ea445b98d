/* The modes of an axis that has no fast transform, from LAPACK. */
#pragma once

#include "grid/grid.h"

/* Fills the axis's basis, unless an earlier call has. With `count` above one there is a set of
 * modes for each of the shifts, which multiply the rows' angular terms. `share` is the axis's part
 * of the box's planning. */
rapel_status rapel_find_basis(const rapel_grid_axis *axis, const double *angular_shifts,
                              int64_t count, rapel_progress *progress, double share,
                              rapel_arena *scratch);
