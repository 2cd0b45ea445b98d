// Other solvers of the same equations: unit spacing, double, one thread.
#pragma once

#include "peers/thomas.h"
#include "problem.hpp"

// Transforms over all axes but the slowest leave these systems, in the order of FFTW's modes.
struct ModeSweep {
    // `periodic_pairs`: a periodic axis's modes alternate between cosines and sines instead.
    ModeSweep(const Shape &shape, bool periodic_pairs);

    int64_t layers = 0, layer_points = 1;
    int64_t first_layer = 0, first_unknown = 0; // in the arrays
    std::unique_ptr<thomas, decltype(&thomas_destroy)> sweep;
};

// Each registers the peer's timings on this shape, at every setting that might be its best.
void time_fftw(const Shape &shape);
void time_ducc(const Shape &shape);
void time_mkl(const Shape &shape);
