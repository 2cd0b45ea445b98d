/* Tridiagonal systems that stored pivots cannot take: indefinite and singular ones. In double. */
#pragma once

#include "backend/simd/kernels.h"

/* Lines are solved this many at a time, to hide the latency of their divisions. */
enum { RAPEL_CAREFUL_WAYS = 4, RAPEL_CAREFUL_SCRATCH_PER_POINT = 2 };

/* Gaussian elimination with partial pivoting, on `count` lines that stand one after another in
 * `values`. The right sides are multiplied by `gain`. */
RAPEL_INTERNAL void rapel_solve_careful_lines(const rapel_chain *chain,
                                              const rapel_careful_mode *modes, int64_t count,
                                              double gain, double *values, double *scratch);

/* The unshifted system without Dirichlet ends. Takes the weighted mean off the values and returns
 * it; the solution's own is zero. */
RAPEL_INTERNAL double rapel_solve_singular_line(const rapel_chain *chain, double gain,
                                                double *values);
