/* Each method appends its stages to a schedule. What they point to lives in `scratch`. */
#pragma once

#include "backend/schedule.h"
#include "base/arena.h"

/* A method and how it is laid on the grid. */
typedef struct {
    rapel_method method;
    rapel_axis_order order; /* the last axis is eliminated, not transformed */
} rapel_strategy;

rapel_strategy rapel_choose_strategy(const rapel_grid *grid);

/* All stages of a solve. */
rapel_status rapel_build_schedule(rapel_schedule *schedule, const rapel_grid *grid,
                                  const rapel_strategy *strategy, rapel_arena *scratch);

rapel_status rapel_add_fourier(rapel_schedule *schedule, const rapel_grid *grid,
                               rapel_axis_order order, rapel_arena *scratch);

/* Minus the eigenvalues of one axis, in units of the swept axis's spacing. */
rapel_status rapel_axis_shifts(const rapel_grid_axis *axis, double swept_spacing,
                               rapel_arena *scratch, const double **shifts);

static inline rapel_stage *rapel_add_stage(rapel_schedule *schedule, rapel_stage_kind kind) {
    schedule->stages[schedule->count].kind = kind;
    return &schedule->stages[schedule->count++];
}
