/* Copies of a grid's arrays without padding, in the order of u's memory. */
#pragma once

#include "grid/grid.h"

/* The grid as it lies in such a copy. */
rapel_grid rapel_grid_packed(const rapel_grid *grid, int64_t batch);

/* The same for a staging buffer, which takes a few members of the batch at a time. */
rapel_grid rapel_grid_staged(const rapel_grid *grid, rapel_precision precision);

/* All points of one batch member, in the layout of f or u. The copy's axes are in `order`. */
typedef struct {
    const rapel_grid *grid;
    rapel_axis_order order;
    rapel_precision precision;
    rapel_array_id array;
    int64_t member;
} rapel_packing;

void rapel_pack(const rapel_packing *which, const void *callers, void *packed);
void rapel_unpack(const rapel_packing *which, const void *packed, void *callers);
