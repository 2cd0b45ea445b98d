#include "methods/methods.h"

rapel_status rapel_build_schedule(rapel_schedule *schedule, const rapel_grid *grid,
                                  const rapel_blocks *blocks, const rapel_strategy *strategy,
                                  rapel_arena *scratch) {
    schedule->batch = grid->batch;
    schedule->points = rapel_grid_points(grid);
    schedule->member_strides = rapel_grid_member_strides(grid);
    schedule->reports_offset = rapel_grid_is_singular(grid);
    if (blocks)
        RAPEL_TRY(rapel_add_blocks(schedule, grid, blocks,
                                   strategy->method == RAPEL_BUNEMAN_COMPACT, scratch));
    else if (rapel_grid_unknowns(grid) > 0)
        RAPEL_TRY(strategy->method == RAPEL_FOURIER
                      ? rapel_add_fourier(schedule, grid, strategy->order, scratch)
                      : rapel_add_reduction(schedule, grid, strategy, scratch));
    const rapel_walls walls = rapel_grid_walls(grid, RAPEL_ARRAY_U);
    if (walls.count > 0) rapel_add_stage(schedule, RAPEL_STAGE_WALLS)->walls = walls;
    return RAPEL_OK;
}
