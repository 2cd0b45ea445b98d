/* Joins the methods to the back ends: chooses a strategy by a back end's cost model, and has that
 * method write its schedule. */
#pragma once

#include "methods/methods.h"
#include "stages/backend.h"

/* Completes what the options leave open, by the back end's costs. */
rapel_status rapel_choose_strategy(const rapel_grid *grid, const rapel_options *options,
                                   const rapel_backend_table *backend, const rapel_target *target,
                                   rapel_strategy *strategy);

/* Whether matrix decomposition can take the last axis of this order as the tridiagonal one. */
RAPEL_INTERNAL bool rapel_can_sweep(const rapel_grid *grid, const rapel_target *target,
                                    rapel_axis_order order);

/* A schedule of no stages. */
void rapel_begin_schedule(rapel_schedule *schedule, const rapel_grid *grid);

/* All stages of a solve. `blocks` is NULL, or replaces the grid's operator. */
RAPEL_INTERNAL rapel_status rapel_build_schedule(rapel_schedule *schedule, const rapel_grid *grid,
                                                 const rapel_blocks *blocks,
                                                 const rapel_strategy *strategy,
                                                 rapel_precision precision, rapel_arena *scratch);

/* What the back end's cost model makes of one strategy. */
double rapel_strategy_cost(const rapel_grid *grid, const rapel_strategy *strategy,
                           const rapel_backend_table *backend, const rapel_target *target);

/* Replaces the first octant of an even kernel by its spectrum. */
rapel_status rapel_transform_kernel(const rapel_view *view, double *kernel, rapel_arena *scratch);
