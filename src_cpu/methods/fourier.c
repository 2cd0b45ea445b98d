/* Matrix decomposition (Buzbee, Golub and Nielson, sections 2 and 4-7).
 *
 * Fast transforms diagonalise all axes but one. What is left for each mode is the last axis's
 * second difference, shifted by the mode's eigenvalue and by lambda. Transforming that axis too
 * would cost a further transform each way, and a pass over memory that cannot be fused. */
#include "methods/methods.h"

typedef struct {
    double *shifts[2];
    double lambda_shift;
} mode_shifts;

static rapel_chain_terms system_of(const void *context, int64_t k0, int64_t k1) {
    const mode_shifts *modes = context;
    return rapel_shift_terms(modes->shifts[0][k0] + modes->shifts[1][k1] + modes->lambda_shift);
}

rapel_status rapel_axis_shifts(const rapel_grid_axis *axis, double swept_spacing,
                               rapel_arena *scratch, double **shifts) {
    const double ratio = swept_spacing / axis->spacing;
    double *values = NULL;
    RAPEL_NEW(values, scratch, axis->line.n);
    for (int64_t k = 0; k < axis->line.n; k++)
        values[k] = ratio * (ratio * rapel_line_eigenvalue(&axis->line, k));
    *shifts = values;
    return RAPEL_OK;
}

rapel_status rapel_add_fourier(rapel_schedule *schedule, const rapel_grid *grid,
                               rapel_axis_order order, rapel_arena *scratch) {
    const rapel_grid_axis *swept = &grid->axis[order.axis[2]];
    mode_shifts *modes = NULL;
    RAPEL_NEW(modes, scratch, 1);
    modes->lambda_shift = -grid->lambda * swept->spacing * swept->spacing;
    rapel_decomposition *stage = &rapel_add_stage(schedule, RAPEL_STAGE_DECOMPOSE)->decomposition;
    *stage = (rapel_decomposition){.source = rapel_grid_source(grid, order),
                                   .target = rapel_grid_view(grid, RAPEL_ARRAY_U, order),
                                   .chain = rapel_chain_of_line(&swept->line, 1),
                                   .spacing = swept->spacing,
                                   .system = system_of,
                                   .context = modes,
                                   .singular = rapel_grid_is_singular(grid)};
    for (int place = 0; place < 2; place++) {
        const rapel_grid_axis *axis = &grid->axis[order.axis[place]];
        stage->line[place] = axis->line;
        if (axis->line.n > 1) stage->transforms = place + 1;
        RAPEL_TRY(rapel_axis_shifts(axis, swept->spacing, scratch, &modes->shifts[place]));
    }
    return RAPEL_OK;
}
