/* Everything that a caller passes is checked here, once. Messages start with the field's name. */
#pragma once

#include "api/footprint.h"
#include "base/error.h"
#include "grid/general_axis.h"
#include "stages/backend.h"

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
rapel_status rapel_check_faces(const void *const *k_faces, int dims);
rapel_status rapel_check_lambda_support(const rapel_grid *grid);
rapel_status rapel_check_operator_support(const rapel_grid *grid);

/* The first gives the grid of the system's arrays; the second reads its matrices. */
rapel_status rapel_check_block_shape(const rapel_block_system *system, rapel_precision precision,
                                     rapel_grid *grid);
rapel_status rapel_check_blocks(const rapel_block_system *system, rapel_arena *scratch,
                                rapel_blocks *blocks);

/* Refuses pointers that are NULL, or through which `written` overlaps another. */
rapel_status rapel_check_arrays(const rapel_grid *grid, rapel_precision precision,
                                const rapel_call *call, rapel_array_id written);
bool rapel_has_equal_layouts(const rapel_grid *grid);
rapel_status rapel_check_f_is_writable(const rapel_grid *grid);

/* One of a call's arrays, and the addresses that it touches. */
typedef struct {
    const char *name;
    rapel_strided array;
    rapel_footprint footprint;
} rapel_operand;

/* Fills in the strides, with axes in `order`, and the footprint of a vector field's component.
 * Refuses a layout that reaches too far, or in which written values overlap. */
rapel_status rapel_check_component(const rapel_grid *grid, rapel_axis_order order, int face_axis,
                                   const rapel_layout *layout, bool is_written,
                                   rapel_operand *operand);

enum { RAPEL_MOST_DATA = RAPEL_SIDE_COUNT + 2 };

/* f or u; and the packed arrays of a call, of which the second returns the count. */
rapel_operand rapel_operand_of(const rapel_grid *grid, rapel_axis_order order, rapel_array_id array,
                               const void *data, const char *name);
int rapel_list_data(const rapel_grid *grid, const rapel_call *call, rapel_operand *operands);

bool rapel_operands_meet(const rapel_operand *a, const rapel_operand *b, rapel_precision precision);

/* Refuses a value outside 0..last. */
#define RAPEL_CHECK_ENUM(value, last, owner, field)                                                \
    do {                                                                                           \
        if ((unsigned)(value) > (unsigned)(last))                                                  \
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s%s: %d is not one of its values", owner,    \
                              field, (int)(value));                                                \
    } while (0)
