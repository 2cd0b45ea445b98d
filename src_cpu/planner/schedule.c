/* Has the chosen method write its stages, and adds those that all methods need. */
#include "planner/planner.h"

static rapel_status add_method(rapel_schedule *schedule, const rapel_grid *grid,
                               const rapel_strategy *strategy, rapel_arena *scratch) {
    if (grid->is_free)
        return rapel_add_free_space(schedule, grid, strategy->only_reserves, scratch);
    if (grid->stencil == RAPEL_WIDE) return rapel_add_wide(schedule, grid, strategy, scratch);
    if (grid->stencil == RAPEL_COMPACT) return rapel_add_compact(schedule, grid, strategy, scratch);
    if (strategy->unswept) return rapel_add_diagonal(schedule, grid, NULL, scratch);
    if (strategy->method == RAPEL_FOURIER)
        return rapel_add_fourier(schedule, grid, strategy->order, NULL, scratch);
    if (strategy->fused_facr2) return rapel_add_facr2(schedule, grid, strategy->order, scratch);
    return rapel_add_reduction(schedule, grid, strategy, scratch);
}

void rapel_begin_schedule(rapel_schedule *schedule, const rapel_grid *grid) {
    schedule->batch = grid->batch;
    schedule->points = rapel_grid_points(grid);
    schedule->member_strides = rapel_grid_member_strides(grid);
    schedule->reports_offset = rapel_grid_is_singular(grid);
    schedule->stencil = rapel_stencil_of(grid);
}

rapel_status rapel_build_schedule(rapel_schedule *schedule, const rapel_grid *grid,
                                  const rapel_blocks *blocks, const rapel_strategy *strategy,
                                  rapel_precision precision, rapel_arena *scratch) {
    rapel_begin_schedule(schedule, grid);
    if (blocks) {
        RAPEL_TRY(rapel_add_blocks(schedule, grid, blocks,
                                   strategy->method == RAPEL_BUNEMAN_COMPACT, scratch));
    } else if (rapel_grid_unknowns(grid) > 0) {
        const rapel_grid scaled = rapel_enter_units(schedule, grid, strategy, precision);
        RAPEL_TRY(add_method(schedule, &scaled, strategy, scratch));
        rapel_leave_units(schedule, grid, &scaled);
    }
    for (rapel_stage *stage = schedule->stages; stage < schedule->stages + schedule->count; stage++)
        if (stage->kind == RAPEL_STAGE_SCALE && stage->scaling.is_kernel && stage->scaling.factors)
            RAPEL_TRY(
                rapel_transform_kernel(&stage->scaling.octant, stage->scaling.factors, scratch));
    const rapel_walls walls = rapel_grid_walls(grid, RAPEL_ARRAY_U);
    if (walls.count > 0) rapel_add_stage(schedule, RAPEL_STAGE_WALLS)->walls = walls;
    return RAPEL_OK;
}
