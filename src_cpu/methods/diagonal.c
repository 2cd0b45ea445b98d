/* Every axis diagonalised, and one division for each mode. This gives spectral accuracy, and takes
 * the few problems in which no axis can be swept. */
#include "methods/methods.h"

#include <math.h>

static rapel_status second_differences_of(const rapel_grid *grid, int number, rapel_arena *scratch,
                                          double **values) {
    const rapel_grid_axis *axis = &grid->axis[number];
    RAPEL_TRY(rapel_axis_shifts(grid, number, 1, scratch, values));
    for (int64_t k = 0; k < axis->line.n; k++) {
        const double wave = rapel_line_angle(&axis->line, k) / axis->spacing;
        (*values)[k] = grid->stencil == RAPEL_SPECTRAL ? -wave * wave : -(*values)[k];
    }
    return RAPEL_OK;
}

static rapel_status fill_factors(const rapel_grid *grid, rapel_axis_order order,
                                 const rapel_compact *compact, double *const values[3],
                                 double *factors) {
    const rapel_view view = rapel_grid_view(grid, RAPEL_ARRAY_U, order);
    const int64_t *n = view.n;
    for (int64_t mode = 0; mode < rapel_grid_unknowns(grid); mode++) {
        double second[3];
        for (int64_t place = 0, rest = mode; place < 3; rest /= n[place++])
            second[order.axis[place]] = values[order.axis[place]][rest % n[place]];
        const double symbol = compact ? rapel_compact_symbol(compact, second)
                                      : second[0] + second[1] + second[2] + grid->lambda;
        const double size = fabs(second[0]) + fabs(second[1]) + fabs(second[2]);
        const bool singular = mode == 0 && rapel_grid_is_singular(grid);
        if (!singular && fabs(symbol) <= 64 * DBL_EPSILON * size)
            return rapel_refuse_resonance(rapel_callers_lambda(grid));
        factors[mode] = singular ? 0 : 1 / symbol;
    }
    return RAPEL_OK;
}

rapel_status rapel_add_diagonal(rapel_schedule *schedule, const rapel_grid *grid,
                                const rapel_compact *compact, rapel_arena *scratch) {
    const rapel_axis_order order = rapel_grid_memory_order(grid);
    double *values[3];
    double *factors = NULL;
    for (int axis = 0; axis < 3; axis++)
        RAPEL_TRY(second_differences_of(grid, axis, scratch, &values[axis]));
    RAPEL_NEW(factors, scratch, rapel_grid_unknowns(grid));
    RAPEL_TRY(fill_factors(grid, order, compact, values, factors));
    if (!compact) rapel_add_load(schedule, grid);
    for (int axis = 0; axis < 3; axis++)
        if (grid->axis[axis].line.n > 1) rapel_add_axis_transform(schedule, grid, axis, true);
    rapel_add_stage(schedule, RAPEL_STAGE_SCALE)->scaling =
        (rapel_scaling){.view = rapel_grid_view(grid, RAPEL_ARRAY_U, order),
                        .factors = factors,
                        .reports_offset = rapel_grid_is_singular(grid)};
    for (int axis = 2; axis >= 0; axis--)
        if (grid->axis[axis].line.n > 1) rapel_add_axis_transform(schedule, grid, axis, false);
    return RAPEL_OK;
}
