/* Builds the right-hand side of a high-order scheme: for one point of each class, the weights on f
 * and on the boundary data. Positions count the caller's points, along the caller's axes. */
#pragma once

#include "stages/schedule.h"

typedef struct {
    const rapel_grid *grid;
    rapel_axis_order order;
    int64_t point[3];
    int reach; /* points of the polynomials that go between and beyond the samples */
    rapel_list entries;
    int64_t first_entry; /* of the present class */
} rapel_stencil_writer;

/* A derivative of f or of one side's data, per unit step, anywhere on or near the grid. */
typedef struct {
    int source;
    double position[3];
    int derivative[3];
} rapel_sample;

void rapel_add_sample(rapel_stencil_writer *writer, rapel_sample sample, double weight);

typedef struct {
    int edge;  /* points at each end of an axis whose stencils differ from the interior's */
    int reach; /* as in the writer */
    void (*write)(rapel_stencil_writer *writer, const void *context); /* for the writer's point */
    const void *context;
} rapel_stencil_rule;

/* Adds the stages that leave the right-hand side in u. */
rapel_status rapel_add_rhs_stencil(rapel_schedule *schedule, const rapel_grid *grid,
                                   const rapel_stencil_rule *rule, rapel_arena *scratch);
