/* The divergence and the gradient of a plan's grid, as passes in the memory of the caller's arrays.
 * common/passes/staggered.h has their operations. */
#pragma once

#include "stages/backend.h"

typedef struct {
    const rapel_executor_table *table;
    rapel_executor *executor;
    int64_t bytes;
    rapel_staggering metric; /* in the caller's axes */
    bool has_nodes, has_axis_c;
    int unconservative_axis; /* one with a or b, or -1 */
} rapel_staggered;

/* It is to be closed even if this fails. */
rapel_status rapel_open_staggered(rapel_staggered *staggered, const rapel_problem *problem,
                                  const rapel_grid *grid, const rapel_executor_table *table,
                                  const rapel_target *target);
void rapel_close_staggered(rapel_staggered *staggered);

/* What one call works on. Arrays of three are in the order of the domain's axes. */
typedef struct {
    const rapel_staggered *staggered;
    rapel_domain domain;
    rapel_axis_order order;
    int64_t members;
    rapel_strided scalar;       /* the divergence, or what the gradient is taken of */
    rapel_strided v[3], out[3]; /* `out` takes the gradient, or `v` less it if that is there */
    bool at_points, times_k;
    rapel_held_values held;
    const void *boundary[RAPEL_SIDE_COUNT]; /* in the caller's axes */
} rapel_field_call;

rapel_divergence_args rapel_divergence_of(const rapel_field_call *call);
void rapel_plan_divergence(const rapel_field_call *call, rapel_box_passes *list);
void rapel_plan_gradient(const rapel_field_call *call, rapel_box_passes *list);

rapel_status rapel_run_field_passes(const rapel_staggered *staggered, const rapel_box_passes *list,
                                    void *stream);
