// Block cyclic reduction on the device, for Buneman's method and FACR(l): the row program of
// stages/reduction.h, with one or two phases for each step, and many phases to a launch.
//
// In the first, a crew of teams in one block takes some of a job's shifts. It sums the right-hand
// side, each team solves for its shifts, and the crew adds up the weighted solutions on chip. If
// those were all of the job's shifts, it also stores p, q or x. Otherwise it leaves a partial row,
// and the second phase adds those up.
#pragma once

#include "buneman/row_means.hpp"
#include "fourier/plan.hpp"
#include "pointwise/matrices.hpp"

namespace rapel {

template <typename Real>
struct alignas(2 * sizeof(Real)) Term {
    int row; // below zero: the job's result
    Real weight;
};

struct alignas(16) Sum {
    int first_term, term_count, target;
};

// Places in `weights` are absent where the weight is one.
struct alignas(16) SolveTask {
    int first_source, sources;
    int first_shift, shift_count; // numbered through all fractions
    int in_weights, out_weights, out_stride;
    int partial_row; // absent: store the targets
    int first_target, targets;
    bool weighed;
};

struct alignas(16) UpdateTask {
    int first_partial_row, partial_rows;
    int weights, weight_stride;
    int first_target, targets;
};

// Its tasks are done for each plane of each member.
struct alignas(16) Phase {
    int first_task, tasks;
    int first_block; // in its launch
    bool solves;     // otherwise it updates

    // Of a phase that solves: 2^log_crew teams to a task, which take `turns` shifts each.
    int log_crew, turns;
    bool weighs_sources; // differently for each shift

    Team sharing; // of one that updates: the threads that share a column's partial rows
};

struct PhaseLaunch {
    int first_phase, phases;
    int64_t blocks;
    int first_block; // in `phase_of_block`, if it has several phases
};

struct Reduction {
    rapel_reduction spec;
    Team team; // for a row
    int block_threads;
    const Phase *host_phases, *phases;
    const PhaseLaunch *launches; // on the host
    int launch_count, turning_launch;
    const int *phase_of_block;
    const SolveTask *solve_tasks;
    const UpdateTask *update_tasks;
    const Sum *sums;
    const void *terms, *weights, *mass_band;
    int total_shifts;
    rapel_pivot_table pivots; // a group for each plane and shift
    int64_t spare_pitch, spare_rows;
    Spectrum planes;
    Decomposition analysis;
    Product analysis_products[2];
    RowMeans means;
    int64_t spare_at, counters_at;

    // With cuSPARSE, in place of the pivots: each plane's and shift's terms, and room for the
    // systems.
    const rapel_system_terms *system_terms;
    int64_t systems_at, most_system_points, buffer_at;
};

// Whether a team holds a whole row in registers.
inline bool fits_one_tile(int64_t n) {
    return n <= most_block_threads * points_per_thread;
}

rapel_status compile_reduction(Builder &builder, const rapel_reduction &spec, Reduction *stage);
rapel_status run_reduction(const LaunchContext &caller, const Reduction &stage);

// Splits the program into tasks, phases and launches, and uploads them. Sets the spare rows.
rapel_status compile_tasks(Builder &builder, Reduction &stage);

rapel_status solve_and_update_pq(const LaunchContext &run, const Reduction &stage, int number);

rapel_status compile_cusparse_systems(Builder &builder, Reduction &stage, const double *shifts);
rapel_status solve_with_cusparse(const LaunchContext &run, const Reduction &stage,
                                 const Phase &phase);

} // namespace rapel
