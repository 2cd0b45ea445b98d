/* Exact discrete solutions that share no code with the library. */
#pragma once

#include "support/fields.h"

/* What rounding can be blamed for. */
typedef struct {
    double right_side;      /* the largest entry, boundary terms included */
    double inverse, matrix; /* infinity norms; the first is LAPACK's estimate */
} oracle_norms;

/* Assembles the finite-volume matrix and solves it by LAPACK, refined in long double. */
solution solve_assembled(const fields *input, oracle_norms *norms);

/* For large grids without boundary data: FFTW's transforms in long double on every axis. */
solution solve_spectrally(const fields *input);

/* For one right-hand side on a grid of some thousands of points, however ill conditioned. Rounding
 * each given term by an epsilon can change u by `sensitivity` epsilons, which is at least its size.
 */
solution solve_banded(const fields *input, double *sensitivity);
