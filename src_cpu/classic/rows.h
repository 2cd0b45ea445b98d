/* The five-point equations as x[j-1] + A x[j] + x[j+1] = y[j], for rows j from 1 to `count`. */
#pragma once

#include "classic/call.h"

/* Solves with a tridiagonal matrix, shifted along its diagonal. */
typedef struct {
    int n;
    rapel_tridiagonal bands;
    double *work;
} rapel_shifted_solver;

rapel_status rapel_shifted_solver_of(int64_t n, rapel_tridiagonal bands, rapel_arena *arena,
                                     rapel_shifted_solver *solver);
rapel_status rapel_solve_shifted(const rapel_shifted_solver *solver, double shift, double *x);

typedef struct {
    int64_t n, count;
    double link;    /* A is tridiag(link, -2 - 2 link, link) */
    double *values; /* y, and later x; with a row of zeros at each end */
} rapel_classic_rows;

static inline double *rapel_row(const rapel_classic_rows *rows, int64_t j) {
    return rows->values + j * rows->n;
}

/* Entry i of A x. */
static inline double rapel_row_product(const rapel_classic_rows *rows, const double *x, int64_t i) {
    return rows->link * ((i > 0 ? x[i - 1] : 0) + (i < rows->n - 1 ? x[i + 1] : 0)) -
           (2 + 2 * rows->link) * x[i];
}

rapel_status rapel_read_rows(rapel_classic_call *call, rapel_classic_rows *rows);
void rapel_write_rows(const rapel_classic_call *call, const rapel_classic_rows *rows);
