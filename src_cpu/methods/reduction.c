/* Lays Buneman's method or FACR on a grid. Multiplied by the squared spacing across the rows, the
 * equation is x[j-1] + A x[j] + x[j+1] = y[j]. In 3-D, each mode of the remaining axis is a plane
 * with a shift of its own. */
#include "methods/methods.h"

static rapel_status weigh_points(const rapel_grid_axis *axis, rapel_arena *scratch,
                                 const double **result) {
    double *weights = NULL;
    double volume = 0;
    RAPEL_NEW(weights, scratch, axis->line.n);
    for (int64_t i = 0; i < axis->line.n; i++) volume += axis->rows[i].mass;
    for (int64_t i = 0; i < axis->line.n; i++) weights[i] = axis->rows[i].mass / volume;
    *result = weights;
    return RAPEL_OK;
}

static rapel_status describe_planes(rapel_reduction *stage, const rapel_grid *grid,
                                    rapel_axis_order order, rapel_arena *scratch) {
    const rapel_grid_axis *along = &grid->axis[order.axis[0]];
    const rapel_grid_axis *planes = &grid->axis[order.axis[1]];
    const rapel_grid_axis *across = &grid->axis[order.axis[2]];
    const double h = across->spacing;
    double *shifts = NULL;
    RAPEL_TRY(rapel_axis_shifts(grid, order.axis[1], h, scratch, &shifts));
    for (int64_t k = 0; k < planes->line.n; k++) shifts[k] -= grid->lambda * h * h;
    const double ratio = h / along->spacing;
    *stage = (rapel_reduction){.source = rapel_grid_source(grid, order),
                               .rows = rapel_grid_view(grid, RAPEL_ARRAY_U, order),
                               .plane_line = planes->line,
                               .family = rapel_grid_family(along),
                               .plane_shifts = shifts,
                               .singular = rapel_grid_is_singular(grid),
                               .row_line = along->line,
                               .mean_family = rapel_grid_family(across),
                               .mean_gain = h * h};
    if (along->rows && stage->singular)
        RAPEL_TRY(weigh_points(along, scratch, &stage->row_weights));
    return rapel_family_per_mass(&stage->family, ratio * ratio, scratch);
}

rapel_status rapel_add_reduction(rapel_schedule *schedule, const rapel_grid *grid,
                                 const rapel_strategy *strategy, rapel_arena *scratch) {
    const rapel_grid_axis *across = &grid->axis[strategy->order.axis[2]];
    const double gain = across->spacing * across->spacing;
    rapel_reduction *stage = &rapel_add_stage(schedule, RAPEL_STAGE_REDUCE)->reduction;
    RAPEL_TRY(describe_planes(stage, grid, strategy->order, scratch));
    rapel_row_writer writer = rapel_row_writer_for(across->line.n, scratch);
    if (strategy->levels > 0) {
        double *mode_shifts = NULL;
        RAPEL_TRY(rapel_axis_shifts(grid, strategy->order.axis[0], across->spacing, scratch,
                                    &mode_shifts));
        const rapel_basis *basis = grid->axis[strategy->order.axis[0]].basis;
        stage->analysis_matrices[0] = basis ? basis->analysis : NULL;
        stage->analysis_matrices[1] = basis ? basis->synthesis : NULL;
        RAPEL_TRY(
            rapel_write_facr(&writer, stage, &across->line, strategy->levels, gain, mode_shifts));
    } else {
        /* Also FACR on so few rows that reduction leaves none to analyse. */
        rapel_step_numbers steps = {0};
        RAPEL_TRY(rapel_write_buneman(&writer, &across->line,
                                      strategy->method == RAPEL_BUNEMAN_COMPACT, gain, &steps));
        stage->turning_step = steps.turning;
    }
    return rapel_finish_rows(&writer, &stage->program, &stage->turning_step);
}
