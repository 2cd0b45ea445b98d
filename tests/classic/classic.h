#pragma once

#include "support/testing.h"

#include <float.h>
#include <rapel_classic.h>

/* A random u, the f that it solves, and an array that has only the given values of u. */
typedef struct {
    rapel_classic_grid grid;
    int64_t points;
    double *exact, *f, *u;
} known;

/* `mask` and `c` may be NULL. */
known make_known(rapel_classic_grid grid, const uint8_t *mask, const double *c);
void free_known(known *problem);

double five_point(const rapel_classic_grid *grid, const double *u, int64_t p);
bool is_inner(const rapel_classic_grid *grid, int64_t p);

static inline double error_of(const known *problem) {
    return largest_difference(problem->u, problem->exact, problem->points);
}

int run_iterations(void);
int run_direct(void);
int run_other_equations(void);
