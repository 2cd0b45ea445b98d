/* Keeps a solve in range when the caller's unit of length is far from the grid's spacing.
 *
 * A wall's value enters the right-hand side divided by h^2, and Green's function grows as the
 * squared size of the box; in nanometres or parsecs either can leave a float's range although f and
 * u do not. The method then gets the same problem in a unit of length near h. The unit is a power
 * of two, so no digit changes, but one more pass over the grid converts f on the way in or, where
 * the offset of a singular problem must keep its units, u on the way out. */
#include "methods/methods.h"

#include <math.h>

/* The sweeps of order 2 divide the factor h^2 between their two directions, and need no help. */
static bool may_leave_range(const rapel_grid *grid, const rapel_strategy *strategy) {
    bool found = grid->is_free || grid->stencil != RAPEL_STENCIL_AUTO || strategy->unswept;
    for (const rapel_grid_axis *axis = grid->axis; axis < grid->axis + grid->dims; axis++)
        for (int side = 0; side < 2; side++)
            found = found || (axis->data_weight[side] != 0 &&
                              (rapel_end_is_dirichlet(axis->line.end[side]) || axis->has_excess));
    return found;
}

int rapel_choose_unit(const rapel_grid *grid, rapel_precision precision) {
    const bool single = precision == RAPEL_F32;
    double finest = INFINITY;
    for (int axis = 0; axis < grid->dims; axis++)
        if (!rapel_grid_is_angle(grid, axis)) finest = fmin(finest, grid->axis[axis].spacing);
    if (isinf(finest) || (finest >= (single ? 1e-5 : 1e-30) && finest <= (single ? 1e8 : 1e30)))
        return 0;
    /* Between the spacing and the size, f and the wall's terms are equally far from u. */
    const int unit = ilogb(sqrt(finest) * sqrt(rapel_grid_extent(grid)));
    const int widest = single ? FLT_MAX_EXP / 2 - 1 : DBL_MAX_EXP / 2 - 1;
    return (int)rapel_max(-widest, rapel_min(unit, widest));
}

/* A right-hand-side stencil converts what it reads. */
static bool has_rhs_stencil(const rapel_grid *grid) {
    return grid->stencil == RAPEL_COMPACT || grid->stencil == RAPEL_WIDE;
}

rapel_grid rapel_enter_units(rapel_schedule *schedule, const rapel_grid *grid,
                             const rapel_strategy *strategy, rapel_precision precision) {
    const int unit = may_leave_range(grid, strategy) ? rapel_choose_unit(grid, precision) : 0;
    rapel_grid scaled = rapel_grid_in_unit(grid, unit, false);
    if (unit == 0 || rapel_grid_is_singular(grid)) return scaled;
    scaled.f_scale = 2 * unit;
    if (has_rhs_stencil(grid)) return scaled;
    rapel_add_load(schedule, grid);
    schedule->stages[schedule->count - 1].load.gain = scalbn(1, scaled.f_scale);
    scaled.f_is_in_u = true;
    rapel_grid_drop_data(&scaled);
    return scaled;
}

void rapel_leave_units(rapel_schedule *schedule, const rapel_grid *grid, const rapel_grid *scaled) {
    const rapel_view u = rapel_grid_view(grid, RAPEL_ARRAY_U, rapel_grid_memory_order(grid));
    const int missing = 2 * (scaled->unit - grid->unit) - scaled->f_scale;
    if (missing != 0)
        rapel_add_stage(schedule, RAPEL_STAGE_LOAD)->load =
            (rapel_load){{.view = u}, u, .gain = scalbn(1, missing)};
}
