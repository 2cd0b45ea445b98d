/* Builds the right side of a high-order scheme: for one point of each class, the weights on f and
 * on the boundary data. Positions count the caller's points, along the caller's axes. */
#pragma once

#include "common/stages/schedule.h"

typedef struct {
    const rapel_grid *grid;
    rapel_axis_order order;
    int64_t point[3];
    int reach; /* points of the polynomials that go between and beyond the samples */
    rapel_list taps;
    int64_t first_tap; /* of the present class */
} rapel_tap_writer;

/* A derivative of f or of one side's data, per unit step, anywhere on or near the grid. */
typedef struct {
    int source;
    double position[3];
    int derivative[3];
} rapel_sample;

void rapel_add_sample(rapel_tap_writer *writer, rapel_sample sample, double weight);

typedef void rapel_tap_rule(rapel_tap_writer *writer, const void *context);

/* Adds the stages that leave the right side in u. */
rapel_status rapel_add_taps(rapel_schedule *schedule, const rapel_grid *grid, int edge, int reach,
                            rapel_tap_rule *rule, const void *context, rapel_arena *scratch);
