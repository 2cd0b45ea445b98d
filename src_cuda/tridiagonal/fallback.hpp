// Lines that are solved by themselves, in double.
#pragma once

#include "tridiagonal/gtsv.hpp"

namespace rapel {

// Lines are kept in this order.
enum class LineSolver {
    scan,     // singular and nearly singular lines, without pivoting
    pivoting, // indefinite lines, which are factored while planning
    cusparse  // all the others, if the caller asks for it
};

struct FallbackLines {
    rapel_family family; // with its rows on the device
    int64_t count, scanned, pivoted;
    bool singular;       // the first line
    const double *gains; // of each line's right-hand side
    int64_t member_pitch;
    const double *factors;          // of the scanned lines
    const rapel_pivot_step *pivots; // of the pivoted ones, row after row
    SparseSystems sparse;
    int64_t values_at, buffer_at;
};

LineSolver solver_of(const Builder &builder, const rapel_family &family,
                     const rapel_system_terms &terms);

struct FallbackModes {
    const rapel_fallback_mode *modes; // sorted by their solvers
    int64_t count;
    bool singular; // the first
    double gain;   // of all right-hand sides
};

rapel_status compile_fallback_lines(Builder &builder, const rapel_family &family,
                                    const FallbackModes &given, FallbackLines *lines);

// What a singular line's right-hand side has lost (runtime/bias.cuh). Either may be null.
struct TakenOff {
    const void *biases, *row_biases;
};

// In place. A singular line's mean, plus the member's bias, goes to the call's offset.
rapel_status solve_fallback_lines(const LaunchContext &run, const FallbackLines &lines,
                                  TakenOff taken_off);

// What is left of that after the first pass of fallback.cuh.
rapel_status finish_fallback_lines(const LaunchContext &run, const FallbackLines &lines);

} // namespace rapel
