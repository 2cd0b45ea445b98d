// The DCTs, DSTs and the real FFT, as pre- and post-processing around cuFFT's complex FFT.
//
// Two real lines travel as the real and imaginary parts of one complex line. Every transform is
// then a complex FFT of length n, for any n, between two steps of butterflies: 2x2 matrices on
// pairs of points. Only type I needs its symmetric extension, of twice the length.
#pragma once

#include "fft/complex.hpp"
#include "runtime/context.hpp"

namespace rapel {

// One of the two rows of a butterfly: value[to] = own value[from] + other value[the other row's
// from]. An absent value is zero.
template <typename Real>
struct alignas(16) Slot {
    Complex<Real> own, other;
    int from, to;
};

// value[to] = value[from], or minus that.
struct alignas(16) Move {
    int from, to;
    bool negates;
};

// On the device. If no butterfly does more than move values, they are there as moves too.
struct ButterflyTable {
    const void *slots; // two for each butterfly
    const Move *moves;
    int count, move_count;
};

// Mode 0 is the weighted mean where no end is Dirichlet, and the way back is the exact inverse.
struct PrePostProcessing {
    int64_t length; // of the FFT
    ButterflyTable from_points, to_modes, from_modes, to_points;
};

// Only the first `points` of the line are in memory; the others are zero.
rapel_status plan_dct_dst(Builder &builder, const rapel_line &line, int64_t points,
                          PrePostProcessing *steps);

// For an axis that is left as it is, one or two points to a butterfly.
rapel_status plan_identity(Builder &builder, int64_t n, bool paired, PrePostProcessing *steps);

} // namespace rapel
