#include "methods/methods.h"

static rapel_status add_method(rapel_schedule *schedule, const rapel_grid *grid,
                               const rapel_strategy *strategy, rapel_arena *scratch) {
    if (grid->is_free) return rapel_add_free_space(schedule, grid, scratch);
    if (grid->stencil == RAPEL_WIDE) return rapel_add_wide(schedule, grid, strategy, scratch);
    if (grid->stencil == RAPEL_COMPACT) return rapel_add_compact(schedule, grid, strategy, scratch);
    if (strategy->unswept) return rapel_add_diagonal(schedule, grid, NULL, scratch);
    if (strategy->method == RAPEL_FOURIER)
        return rapel_add_fourier(schedule, grid, strategy->order, NULL, scratch);
    if (strategy->by_gaps) return rapel_add_gaps(schedule, grid, strategy->order, scratch);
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
                                  rapel_arena *scratch) {
    rapel_begin_schedule(schedule, grid);
    if (blocks)
        RAPEL_TRY(rapel_add_blocks(schedule, grid, blocks,
                                   strategy->method == RAPEL_BUNEMAN_COMPACT, scratch));
    else if (rapel_grid_unknowns(grid) > 0)
        RAPEL_TRY(add_method(schedule, grid, strategy, scratch));
    const rapel_walls walls = rapel_grid_walls(grid, RAPEL_ARRAY_U);
    if (walls.count > 0) rapel_add_stage(schedule, RAPEL_STAGE_WALLS)->walls = walls;
    return RAPEL_OK;
}
