/* Solvers for the tridiagonal systems that stored pivots cannot take. */
#pragma once

#include "backend/simd/kernels.h"

/* Lines are solved this many at a time, to hide the latency of their divisions. */
enum { RAPEL_FALLBACK_WAYS = 4, RAPEL_FALLBACK_SCRATCH_PER_POINT = 2 };

/* Gaussian elimination with partial pivoting, on `count` lines that stand one after another in
 * `values`. The right-hand sides are multiplied by `gain`. */
RAPEL_INTERNAL void rapel_solve_fallback_lines(const rapel_family *family,
                                               const rapel_fallback_mode *modes, int64_t count,
                                               double gain, double *values, double *scratch);

/* The unshifted system without Dirichlet ends. Takes the weighted mean off the values and returns
 * it; the solution's own is zero. */
RAPEL_INTERNAL double rapel_solve_singular_line(const rapel_family *family, double gain,
                                                double *values);
