/* Everything that a caller passes is checked here, once. Messages start with the field's name. */
#pragma once

#include "base/error.h"
#include "grid/general_axis.h"
#include "stages/reduction.h"

/* `name` is how messages refer to the axis. */
rapel_status rapel_check_axis(const rapel_axis *axis, const char *name);
rapel_status rapel_check_curved_axis(const rapel_axis *axis, rapel_curvature curvature,
                                     const char *name);
rapel_status rapel_check_options(const rapel_options *options);

/* Fills in the axes, but not lambda and the layouts. */
rapel_status rapel_check_problem(rapel_problem *problem, rapel_precision precision,
                                 rapel_arena *arena, rapel_grid *grid);
rapel_status rapel_check_lambda(double lambda, rapel_precision precision, rapel_grid *grid);
rapel_status rapel_check_layouts(const rapel_options *options, rapel_grid *grid);

/* Refuse combinations that do not work. The first also settles the stencil. */
rapel_status rapel_check_support(const rapel_problem *problem, rapel_grid *grid);
rapel_status rapel_check_approach(const rapel_options *options, const rapel_grid *grid);
rapel_status rapel_check_lambda_support(const rapel_grid *grid);
rapel_status rapel_check_operator_support(const rapel_grid *grid);

/* The first gives the grid of the system's arrays; the second reads its matrices. */
rapel_status rapel_check_block_shape(const rapel_block_system *system, rapel_precision precision,
                                     rapel_grid *grid);
rapel_status rapel_check_blocks(const rapel_block_system *system, rapel_arena *scratch,
                                rapel_blocks *blocks);

/* Refuses pointers that are NULL, or through which `written` overlaps another. */
rapel_status rapel_check_arrays(const rapel_grid *grid, rapel_precision precision,
                                const rapel_arrays *arrays, rapel_array_id written);

/* Refuses a value outside 0..last. */
#define RAPEL_CHECK_ENUM(value, last, owner, field)                                                \
    do {                                                                                           \
        if ((unsigned)(value) > (unsigned)(last))                                                  \
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s%s: %d is not one of its values", owner,    \
                              field, (int)(value));                                                \
    } while (0)
