// A singular problem's row means. They leave the rows before a reduction, solve a singular line of
// their own in double, and return after it.
#pragma once

#include "tridiagonal/fallback.hpp"

namespace rapel {

struct RowMeans {
    const void *weights; // of the points in a mean
    FallbackLines line;
    int64_t biases_at, row_biases_at;
};

struct MeansProblem {
    const rapel_line &row;
    const double *weights; // null: those of the uniform row
    const rapel_family &across;
    double gain;
};

rapel_status compile_row_means(Builder &builder, const MeansProblem &problem, RowMeans *means);

// For the first plane: rows = source - its bias - its means.
rapel_status take_means(const LaunchContext &run, const RowMeans &means, const rapel_source &source,
                        const rapel_view &rows);

// Gives each row the mean that the line's solution has.
rapel_status restore_means(const LaunchContext &run, const RowMeans &means, const rapel_view &rows);

} // namespace rapel
