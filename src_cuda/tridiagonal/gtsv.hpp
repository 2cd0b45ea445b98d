// cuSPARSE's tridiagonal solvers, for systems that are diagonally dominant. They pivot at most
// within partitions of a system, and report nothing if that fails.
#pragma once

#include "runtime/context.hpp"

namespace rapel {

// cuSPARSE works out its buffer in 32 bits, which overflow from about 2^26 rows without an error.
// So it is given slices of whole systems, of at most this many rows together.
constexpr int64_t most_sparse_rows = int64_t{1} << 24;

// It also wants this many rows in a call.
constexpr int64_t fewest_sparse_rows = 3;

struct SparseSystems {
    int64_t count, length;
    const double *bands[3]; // lower, diagonal and upper, one system after another
    double *values;         // the right-hand sides, laid out alike, which become the solutions

    // Unless this is zero, each system has this many right-hand sides, `pitch` apart. The systems
    // then go to gtsv2 as one, and their last may be followed by `padding` more rows.
    int64_t rhs_count = 0, pitch = 0, padding = 0;
};

// Loads cuSPARSE, and raises `bytes` to the buffer that these systems need.
rapel_status plan_sparse(Context &context, const SparseSystems &systems, int64_t *bytes);
rapel_status solve_sparse(const LaunchContext &run, const SparseSystems &systems, void *buffer);
void release_cusparse(Context &context);

} // namespace rapel
