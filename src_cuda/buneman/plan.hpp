// Runs a row program, with at most two launches for each step.
//
// In the first, a team of threads takes a few of a job's roots: it sums the right side, solves, and
// adds up the weighted solutions in registers. If those were all of the job's roots, it stores the
// targets too. Otherwise it leaves a partial row, and the second launch adds those up.
#pragma once

#include "../decomposition.hpp"
#include "../pointwise/matrices.hpp"

namespace rapel {

template <typename Real>
struct alignas(2 * sizeof(Real)) Term {
    int row; // below zero: the job's result
    Real weight;
};

struct Sum {
    int first_term, term_count, target;
};

// Places in `weights` are absent where the weight is one.
struct RootWork {
    int first_source, sources;
    int first_root, roots; // numbered through all fractions
    int in_weights, out_weights;
    int partial_row; // absent: store the targets
    int first_target, targets;
    bool weighed;
};

struct TargetWork {
    int first_partial_row, partial_rows;
    int weights, weight_stride;
    int first_target, targets;
};

struct RowStep {
    int first_root_work, root_works, most_roots;
    int first_target_work, target_works, most_partial_rows;
};

struct Reduction {
    rapel_reduction spec;
    const RowStep *steps; // on the host
    int step_count;
    const RootWork *root_works;
    const TargetWork *target_works;
    const Sum *sums;
    const void *terms, *weights, *mass_band, *mean_weights;
    int root_count;
    rapel_pivot_table pivots; // a group for each plane and root
    int64_t spare_pitch, spare_rows;
    Spectrum planes;
    Decomposition analysis;
    Product analysis_products[2];
    CarefulLines means;
    int64_t spare_at, plateaus_at;

    // With cuSPARSE, in place of the pivots: each plane's and root's terms, and room for the
    // systems.
    const rapel_chain_terms *factor_terms;
    int64_t systems_at, most_system_points, buffer_at;
};

rapel_status compile_reduction(Builder &builder, const rapel_reduction &spec, Reduction *stage);
rapel_status run_reduction(const Run &caller, const Reduction &stage);

// Cuts the program into works and uploads them. Sets the steps and the spare rows.
rapel_status compile_row_works(Builder &builder, Reduction &stage);

rapel_status solve_roots(const Run &run, const Reduction &stage, const RowStep &step);
rapel_status store_targets(const Run &run, const Reduction &stage, const RowStep &step);

rapel_status compile_cusparse_roots(Builder &builder, Reduction &stage, const double *shifts);
rapel_status solve_roots_with_cusparse(const Run &run, const Reduction &stage, const RowStep &step);

// Takes each row's mean in the first plane off into the means' line, or gives it that line's value.
rapel_status move_means(const Run &run, const Reduction &stage, bool restore);

// Whether a team holds a whole row in registers.
bool fits_one_tile(int64_t n);

} // namespace rapel
