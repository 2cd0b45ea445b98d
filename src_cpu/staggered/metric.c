/* The metric of a plan's staggered fields. A uniform axis needs no table. */
#include "grid/general_axis.h"
#include "staggered/staggered.h"

static rapel_status keep_tables(rapel_staggered *staggered, rapel_staggered_axis *axis) {
    const int64_t bytes = RAPEL_METRIC_TABLES * (axis->n + 1) * (int64_t)sizeof(double);
    const double *tables = axis->tables;
    void *copy = NULL;
    RAPEL_TRY(staggered->table->begin(staggered->executor, NULL));
    RAPEL_TRY(staggered->table->allocate(staggered->executor, bytes, &copy));
    staggered->bytes += bytes;
    axis->tables = copy;
    if (copy)
        RAPEL_TRY(staggered->table->copy(staggered->executor, copy, tables, bytes, RAPEL_UPLOAD));
    return staggered->table->end(staggered->executor, true);
}

rapel_status rapel_open_staggered(rapel_staggered *staggered, const rapel_problem *problem,
                                  const rapel_grid *grid, const rapel_executor_table *table,
                                  const rapel_target *target) {
    rapel_arena scratch = {0};
    rapel_target own = *target;
    own.host_grid = NULL;
    *staggered = (rapel_staggered){table, .unconservative_axis = -1};
    rapel_status status =
        table->open(&staggered->executor, &own, rapel_grid_points(grid) * grid->batch);
    for (int number = 0; number < grid->dims && status == RAPEL_OK; number++) {
        const rapel_axis *given = &problem->axis[number];
        rapel_staggered_axis *axis = &staggered->metric.axis[number];
        staggered->has_nodes = staggered->has_nodes || given->centering == RAPEL_NODES;
        staggered->has_axis_c = staggered->has_axis_c || given->c;
        if (given->a || given->b) staggered->unconservative_axis = number;
        status = rapel_stagger_axis(given, rapel_curvature_of(grid->geometry, number),
                                    rapel_grid_is_angle(grid, number + 1), &scratch, axis);
        if (status == RAPEL_OK && axis->tables) status = keep_tables(staggered, axis);
    }
    rapel_arena_release(&scratch);
    return status;
}

void rapel_close_staggered(rapel_staggered *staggered) {
    if (staggered->executor) staggered->table->close(staggered->executor);
}
