/* The CPU's cost model, and the two choices of kernels that follow from it. */
#pragma once

#include "backend/runtime/tuning.h"
#include "stages/backend.h"

/* In cycles, though only the proportions matter. */
double rapel_cpu_cost(const rapel_workload *work, const rapel_target *target);

/* Whether products with the matrices of the lines' modes are faster than their transforms. */
bool rapel_cpu_has_short_rows(const rapel_line *lines, int transforms, int64_t lanes);

/* Whether a batch of grids of this many points is faster with one member to a lane. */
bool rapel_cpu_interleaves(int64_t points, int64_t members, int lanes, rapel_precision precision);
