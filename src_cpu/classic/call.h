/* What every direct method's entry point does around its mathematics. */
#pragma once

#include "base/arena.h"
#include "rapel_classic.h"

typedef struct {
    rapel_classic_grid grid;
    const double *f;
    double *u; /* a copy, which the caller gets only on success */
    rapel_arena arena;
    rapel_plan *plans[2]; /* destroyed afterwards */
} rapel_classic_call;

typedef rapel_status rapel_classic_method(rapel_classic_call *call, const void *more);

/* `fewest` points along each axis. */
rapel_status rapel_classic_check(const rapel_classic_grid *grid, int64_t fewest);
rapel_status rapel_classic_check_arrays(const double *f, const double *u);

rapel_status rapel_classic_run(const rapel_classic_grid *grid, int64_t fewest, const double *f,
                               double *u, rapel_classic_method *method, const void *more);

static inline bool rapel_is_power_of_two(int64_t n) {
    return n > 0 && (n & (n - 1)) == 0;
}
