/* A checked problem with its array layouts, always with three axes. An axis that the caller does
 * not have is a ring of one point, on which the second difference vanishes. */
#pragma once

#include "grid/line.h"
#include "grid/view.h"

typedef struct {
    int64_t points; /* in the caller's array */
    int64_t first;  /* the index of the first unknown: Dirichlet nodes are not unknowns */
    rapel_line line;
    double spacing;
} rapel_grid_axis;

typedef struct {
    int dims;
    rapel_grid_axis axis[3];
    double lambda;
    int64_t batch;
    int64_t stride[2][3]; /* of f and u */
    int64_t batch_stride[2];
} rapel_grid;

/* The caller's axis for each axis of a stage. */
typedef struct {
    int axis[3];
} rapel_axis_order;

/* Dirichlet nodes, as boxes that do not overlap, each with its data. */
typedef struct {
    int count;
    rapel_view view[RAPEL_SIDE_COUNT];
    rapel_face face[RAPEL_SIDE_COUNT];
} rapel_walls;

rapel_grid_axis rapel_grid_axis_of(const rapel_axis *axis);

int64_t rapel_grid_points(const rapel_grid *grid);
int64_t rapel_grid_unknowns(const rapel_grid *grid);
int64_t rapel_grid_side_points(const rapel_grid *grid, int axis);
bool rapel_grid_is_singular(const rapel_grid *grid);

/* Axes by rising stride in u, with those of a single unknown last. */
rapel_axis_order rapel_grid_memory_order(const rapel_grid *grid);

rapel_view rapel_grid_view(const rapel_grid *grid, rapel_array_id array, rapel_axis_order order);
rapel_source rapel_grid_source(const rapel_grid *grid, rapel_axis_order order);
rapel_walls rapel_grid_walls(const rapel_grid *grid, rapel_array_id array);
rapel_member_strides rapel_grid_member_strides(const rapel_grid *grid);

/* The grid as it lies in a staging buffer: packed in u's order, with a few members of the batch. */
rapel_grid rapel_grid_staged(const rapel_grid *grid, rapel_precision precision);

/* As the caller writes it. */
const char *rapel_side_name(int data);

/* Refuses a lambda that is an eigenvalue of minus the Laplacian, other than zero. */
rapel_status rapel_grid_check_resonance(const rapel_grid *grid);
