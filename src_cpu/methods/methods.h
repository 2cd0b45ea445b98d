/* Each method appends its stages to a schedule. What they point to lives in `scratch`. */
#pragma once

#include "backend/backend.h"
#include "methods/row_writer.h"

/* A method and how it is laid on the grid. */
typedef struct {
    rapel_method method;
    rapel_axis_order order; /* the last axis is eliminated, not transformed */
    int levels;             /* of FACR */
    double cost;            /* in the back end's unit */
} rapel_strategy;

enum { RAPEL_MOST_FACR_LEVELS = 6 };

/* Completes what the options leave open, by the back end's costs. */
rapel_status rapel_choose_strategy(const rapel_grid *grid, const rapel_options *options,
                                   const rapel_backend_table *backend, const rapel_target *target,
                                   rapel_strategy *strategy);

/* All stages of a solve. `blocks` is NULL, or replaces the grid's operator. */
rapel_status rapel_build_schedule(rapel_schedule *schedule, const rapel_grid *grid,
                                  const rapel_blocks *blocks, const rapel_strategy *strategy,
                                  rapel_arena *scratch);

rapel_status rapel_add_fourier(rapel_schedule *schedule, const rapel_grid *grid,
                               rapel_axis_order order, rapel_arena *scratch);
rapel_status rapel_add_reduction(rapel_schedule *schedule, const rapel_grid *grid,
                                 const rapel_strategy *strategy, rapel_arena *scratch);
rapel_status rapel_add_blocks(rapel_schedule *schedule, const rapel_grid *grid,
                              const rapel_blocks *blocks, bool compact, rapel_arena *scratch);

typedef struct {
    int next, turning;
} rapel_step_numbers;

/* The rows start as y / gain. */
rapel_status rapel_write_buneman(rapel_row_writer *writer, const rapel_line *line, bool compact,
                                 double gain, rapel_step_numbers *steps);
rapel_status rapel_write_facr(rapel_row_writer *writer, rapel_reduction *stage,
                              const rapel_line *line, int levels, double gain,
                              const double *mode_shifts);

/* Fill in a workload's counts. */
void rapel_count_buneman(rapel_workload *work);
void rapel_count_facr(rapel_workload *work);

/* That leave a row to analyse. */
int rapel_facr_most_levels(const rapel_line *line);

/* Minus the eigenvalues of one axis, in units of the swept axis's spacing. */
rapel_status rapel_axis_shifts(const rapel_grid_axis *axis, double swept_spacing,
                               rapel_arena *scratch, double **shifts);

static inline rapel_stage *rapel_add_stage(rapel_schedule *schedule, rapel_stage_kind kind) {
    schedule->stages[schedule->count].kind = kind;
    return &schedule->stages[schedule->count++];
}
