// Matrix decomposition on the device: transform, solve the columns of modes, and transform back.
// FACR's Fourier analysis is the same stage, on the kept rows.
#pragma once

#include "fft/line_transform.hpp"
#include "fft/real_spectrum.hpp"
#include "fft/spectrum.hpp"
#include "fourier/columns.hpp"

namespace rapel {

enum class Route {
    paired_cufft, // gather, a complex cuFFT, the columns, its inverse, scatter: any problem
    real_cufft,   // cuFFT's real transforms on the arrays, around the columns
    on_chip,      // a launch for each transform and one for the columns, in place in u
    one_block     // all of it in the shared memory of one block for each member
};

// The lines that a thread multiplies by one row of a dense matrix.
constexpr int dense_lines = 4;

// How one block holds a grid. Each axis has an FFT, or else dense matrices.
struct SmallGrid {
    int threads, row_pitch;
    bool has_fft[2];
    LineLayout layout[2];
    const void *to_modes[2], *from_modes[2]; // by columns
    size_t scratch_bytes, shared_bytes;
};

struct Decomposition {
    rapel_decomposition spec;
    Route route;
    Spectrum spectrum;
    RealSpectrum real_spectrum;
    LineTransform transform[2];
    SmallGrid small;
    Columns columns;
    rapel_walls walls; // that its last launch writes
    int64_t biases_at, line_biases_at;
};

inline bool is_on_chip(Route route) {
    return route == Route::on_chip || route == Route::one_block;
}

// Null unless the problem takes a bias.
inline void *biases_of(const LaunchContext &run, const Decomposition &stage) {
    return rapel_takes_bias(&stage.spec) ? run.at<char>(stage.biases_at) : nullptr;
}

rapel_status compile_decomposition(Builder &builder, const rapel_decomposition &spec,
                                   Decomposition *stage);
rapel_status compile_route(Builder &builder, const rapel_decomposition &spec, Route route,
                           Decomposition *stage);
rapel_status run_decomposition(const LaunchContext &run, const Decomposition &stage);

// Solves known problems like `spec` by an on-chip route, and says whether the answers were right.
rapel_status try_on_chip(Builder &builder, const rapel_decomposition &spec, Route route,
                         bool *passed);

// Its `threads` are zero if the grid does not fit a block. `n` and `lines` are in the stage's
// order.
SmallGrid lay_out_small_grid(const int64_t n[3], const rapel_line lines[2], int64_t real_size,
                             int shared_bytes);
rapel_status compile_small_grid(Builder &builder, Decomposition &stage);
rapel_status solve_small_grids(const LaunchContext &run, const Decomposition &stage);

rapel_status transform_lines(const LaunchContext &run, const Decomposition &stage, int axis,
                             bool forward);
rapel_status sweep_modes(const LaunchContext &run, const Decomposition &stage,
                         const rapel_view &modes);
rapel_status sweep_bins(const LaunchContext &run, const Decomposition &stage);

} // namespace rapel
