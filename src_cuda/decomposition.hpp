// Matrix decomposition: gather, cuFFT, the sweeps, cuFFT, scatter.
//
// One thread for each mode would leave a 2-D grid with a few thousand threads. So the swept axis is
// cut into chunks: one kernel sums each chunk up, a small one joins them, and a third solves them.
// The mixes between bins and modes happen inside the first and the third.
#pragma once

#include "careful_lines.hpp"
#include "fft/spectrum.hpp"

namespace rapel {

// A thread keeps its four or two modes of this many layers in registers. Fewer would send more
// carries through memory, and more would leave too few threads.
constexpr int chunk_layers(bool mixes_both) {
    return mixes_both ? 10 : 16;
}

// Modes are numbered k0 + k1 row_pitch, and this many in a row form a pivot group.
constexpr int group_modes = 8;

// Where a careful mode is in the tables `to_modes`: 2 mix + row, for each axis.
struct ModePlace {
    int axis[2];
};

struct Decomposition {
    rapel_decomposition spec;
    Spectrum spectrum;
    bool has_sweeps; // unless all modes are careful
    rapel_pivot_table pivots;
    int64_t row_pitch, mode_count;
    int chunks;
    const void *layer_gains; // of the right side and of y, for each layer
    const void *mode_gains;  // null if all are one
    const void *responses;   // of each chunk and mode: its loss, and its head for a unit carry
    CarefulLines careful;
    const ModePlace *careful_places;
    const int *careful_of_mode; // the line, or absent
    int64_t carries_at, plateaus_at;
};

rapel_status compile_decomposition(Builder &builder, const rapel_decomposition &spec,
                                   Decomposition *stage);
rapel_status run_decomposition(const Run &run, const Decomposition &stage);

// The kernels between the two transforms.
rapel_status lift_careful_modes(const Run &run, const Decomposition &stage);
rapel_status sweep(const Run &run, const Decomposition &stage);

} // namespace rapel
