// Sine, cosine and periodic transforms around cuFFT, which has only the last.
//
// Two real lines travel as the real and imaginary part of one complex line. Every transform is then
// a complex FFT between two steps that mix points in pairs, of length n for any n. Only type I
// needs its symmetric extension, of twice the length.
#pragma once

#include "runtime/context.hpp"

namespace rapel {

template <typename Real>
struct alignas(2 * sizeof(Real)) Complex {
    Real re, im;
};

constexpr int absent = -1;

// to[r] = matrix[r][0] from[0] + matrix[r][1] from[1], where the indices are not absent.
template <typename Real>
struct alignas(16) Mix {
    int from[2], to[2];
    Complex<Real> matrix[2][2];
};

struct MixTable {
    const void *mixes; // on the device
    int count;
};

// Mode 0 is the weighted mean where no end is Dirichlet, and the way back is the exact inverse.
struct AxisMixes {
    int64_t length; // of the FFT
    MixTable from_points, to_modes, from_modes, to_points;
    const int *place_of_mode; // 2 mix + row in to_modes; on the host, while compiling
};

// Only the first `points` of the line are in memory; the others are zero.
rapel_status transforming_mixes(Builder &builder, const rapel_line &line, int64_t points,
                                AxisMixes *mixes);

// For an axis that is left as it is, one or two points to a mix.
rapel_status passing_mixes(Builder &builder, int64_t n, bool paired, AxisMixes *mixes);

} // namespace rapel
