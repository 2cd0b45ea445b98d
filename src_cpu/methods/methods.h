/* The methods. Each appends its stages to a schedule, and touches no array of the caller's and no
 * back end. What the stages point to lives in `scratch`. */
#pragma once

#include "methods/axis_modes.h"
#include "methods/compact_scheme.h"
#include "methods/row_writer.h"
#include "stages/workload.h"

/* A method and how it is laid on the grid. */
typedef struct {
    rapel_method method;
    rapel_axis_order order; /* the last axis is eliminated, not transformed */
    int levels;             /* of FACR */
    double cost;            /* in the back end's unit */
    bool unswept;           /* the last axis is transformed like the others */
    int iterations;         /* of RAPEL_HOSKINS */
    bool fused_facr2;       /* FACR(2) as one decomposition */
    bool only_reserves;     /* tables that are slow to compute are left out, but not their memory */
} rapel_strategy;

enum { RAPEL_MOST_FACR_LEVELS = 6 };

/* The exponent of a unit of length that suits the grid; zero if the caller's does. */
int rapel_choose_unit(const rapel_grid *grid, rapel_precision precision);

/* Around a method's stages. The first returns the grid that the method is to be given. */
rapel_grid rapel_enter_units(rapel_schedule *schedule, const rapel_grid *grid,
                             const rapel_strategy *strategy, rapel_precision precision);
void rapel_leave_units(rapel_schedule *schedule, const rapel_grid *grid, const rapel_grid *scaled);

/* With a compact stencil, these two find the right-hand side in u. */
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
                                  bool only_reserves, rapel_arena *scratch);
rapel_status rapel_add_reduction(rapel_schedule *schedule, const rapel_grid *grid,
                                 const rapel_strategy *strategy, rapel_arena *scratch);
rapel_status rapel_add_facr2(rapel_schedule *schedule, const rapel_grid *grid,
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

bool rapel_can_fuse_facr2(const rapel_grid *grid, rapel_axis_order order,
                          rapel_precision precision);

/* That leave a row to analyse. */
int rapel_facr_most_levels(const rapel_line *line);
