/* The coefficients of the compact stencils. With d_i the second difference along axis i,
 *
 *     sum over sets S of axes of of_axes[S] (product of d_i over S) u = corrected f.
 *
 * On a mode each d_i is a number, so the operator keeps the modes of order 2. */
#pragma once

#include "grid/grid.h"

typedef struct {
    double of_axes[8];                   /* S is given by the bits of the index */
    double plain, second, fourth, mixed; /* the weights of f and its undivided differences */
} rapel_compact;

rapel_compact rapel_compact_of(const rapel_grid *grid);

/* The sum of the terms that have all the axes of `held`, with the d_i of those axes left out. */
double rapel_compact_terms(const rapel_compact *scheme, const double second[3], int held);

/* The operator's eigenvalue, and its derivative with respect to one d_i. */
double rapel_compact_symbol(const rapel_compact *scheme, const double second_differences[3]);
double rapel_compact_slope(const rapel_compact *scheme, const double second_differences[3],
                           int axis);

/* Whether every mode's links along this axis are safely positive. */
bool rapel_compact_can_sweep(const rapel_grid *grid, int swept);

static inline int rapel_compact_fewest_points(int order) {
    return order == 4 ? 5 : 6;
}
