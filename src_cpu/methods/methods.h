/* Each method appends its stages to a schedule. What they point to lives in `scratch`. */
#pragma once

#include "common/stages/backend.h"
#include "methods/row_writer.h"

/* A method and how it is laid on the grid. */
typedef struct {
    rapel_method method;
    rapel_axis_order order; /* the last axis is eliminated, not transformed */
    int levels;             /* of FACR */
    double cost;            /* in the back end's unit */
    bool unswept;           /* the last axis is transformed like the others */
    int iterations;         /* of RAPEL_HOSKINS */
    bool by_gaps;           /* FACR(2) as one decomposition */
} rapel_strategy;

enum { RAPEL_MOST_FACR_LEVELS = 6 };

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
                                                 rapel_arena *scratch);

/* A compact stencil: a polynomial in the axes' second differences, and the weights of f and its
 * undivided differences on the right side. */
typedef struct {
    double of_axes[8]; /* the coefficient of each set of axes, by their bits */
    double plain, second, fourth, mixed;
} rapel_compact;

rapel_compact rapel_compact_of(const rapel_grid *grid);
double rapel_compact_symbol(const rapel_compact *scheme, const double second_differences[3]);
double rapel_compact_slope(const rapel_compact *scheme, const double second_differences[3],
                           int axis);

/* Whether every mode's links along this axis are safely positive. */
bool rapel_compact_can_sweep(const rapel_grid *grid, int swept);

static inline int rapel_compact_fewest_points(int order) {
    return order == 4 ? 5 : 6;
}

/* With a compact stencil, these two find the right side in u. */
rapel_status rapel_add_fourier(rapel_schedule *schedule, const rapel_grid *grid,
                               rapel_axis_order order, const rapel_compact *compact,
                               rapel_arena *scratch);
rapel_status rapel_add_diagonal(rapel_schedule *schedule, const rapel_grid *grid,
                                const rapel_compact *compact, rapel_arena *scratch);

rapel_status rapel_add_compact(rapel_schedule *schedule, const rapel_grid *grid,
                               const rapel_strategy *strategy, rapel_arena *scratch);
rapel_status rapel_add_wide(rapel_schedule *schedule, const rapel_grid *grid,
                            const rapel_strategy *strategy, rapel_arena *scratch);
rapel_status rapel_add_free_space(rapel_schedule *schedule, const rapel_grid *grid,
                                  rapel_arena *scratch);
rapel_status rapel_add_reduction(rapel_schedule *schedule, const rapel_grid *grid,
                                 const rapel_strategy *strategy, rapel_arena *scratch);
rapel_status rapel_add_gaps(rapel_schedule *schedule, const rapel_grid *grid,
                            rapel_axis_order order, rapel_arena *scratch);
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

bool rapel_can_leave_gaps(const rapel_grid *grid, rapel_axis_order order,
                          rapel_precision precision);

/* That leave a row to analyse. */
int rapel_facr_most_levels(const rapel_line *line);

/* Minus the eigenvalues of one axis, in units of the swept axis's spacing. */
rapel_status rapel_axis_shifts(const rapel_grid *grid, int number, double swept_spacing,
                               rapel_arena *scratch, double **shifts);

/* In u, once the axis's shifts have been found. */
void rapel_add_axis_transform(rapel_schedule *schedule, const rapel_grid *grid, int number,
                              bool forward);

/* f with its boundary terms, into u. */
void rapel_add_load(rapel_schedule *schedule, const rapel_grid *grid);

/* Keeps the fastest axis first, and gives the place, 0 or 1, of the one that is to be transformed.
 */
rapel_axis_order rapel_order_for_pass(rapel_axis_order memory, int number, int *place);

static inline rapel_stage *rapel_add_stage(rapel_schedule *schedule, rapel_stage_kind kind) {
    schedule->stages[schedule->count].kind = kind;
    return &schedule->stages[schedule->count++];
}
