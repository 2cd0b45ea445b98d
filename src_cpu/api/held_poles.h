/* A pole's nodes that lie on Dirichlet walls of an angle take those walls' values. To every solver
 * the pole is then a Dirichlet side, whose data is made here before each call. */
#pragma once

#include "stages/backend.h"

typedef struct {
    const rapel_executor_table *table;
    rapel_executor *executor; /* NULL if no pole is held */
    int64_t bytes;
    const double *shares[3]; /* on the host: of the upper wall, at each point of an angle */
    double *stored_shares[3];
    void *data[RAPEL_SIDE_COUNT];
} rapel_held_poles;

rapel_status rapel_describe_held_poles(rapel_held_poles *poles, const rapel_problem *problem,
                                       const rapel_grid *grid, rapel_arena *arena);

/* For the grid's batch, in the memory of the caller's arrays. `poles` is then to be released even
 * if this fails. */
rapel_status rapel_reserve_held_poles(rapel_held_poles *poles, const rapel_grid *grid,
                                      const rapel_executor_table *table,
                                      const rapel_target *target);
void rapel_release_held_poles(rapel_held_poles *poles);

/* Bracket a call, whose data for these sides the first replaces. The second passes `status` on. */
rapel_status rapel_begin_held_poles(const rapel_held_poles *poles, const rapel_grid *grid,
                                    rapel_precision precision, rapel_call *call);
rapel_status rapel_end_held_poles(const rapel_held_poles *poles, rapel_status status);
