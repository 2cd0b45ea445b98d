// Applies the butterflies of a DCT's or DST's pre- or post-processing, (a, b) = M (a, b), on axis 0
// and on axis 1. A thread computes one row of each M, for many layers. The other rows are in the
// next lanes of its warp. dct_dst.cpp tabulates M.
#pragma once

#include "fft/complex.cuh"
#include "fft/spectrum.hpp"
#include "runtime/fields.cuh"

namespace rapel {

template <typename Real>
Field<Complex<Real>> field_of(const LaunchContext &run, const Spectrum &spectrum) {
    return {run.at<Complex<Real>>(spectrum.values_at),
            {1, spectrum.row_stride, spectrum.pair_stride},
            spectrum.member_stride};
}

// The pairs that hold these layers.
template <int Count>
RAPEL_DEVICE_CODE Points<Count / 2> pairs_of(Points<Count> layers) {
    const int missing = layers.n & 1;
    return {(layers.first + missing) >> 1, 1, (layers.n >> 1) + missing};
}

// Where a thread's values come from or go to, on axes 0 and 1.
struct PlanePlace {
    int i, j;

    RAPEL_DEVICE_CODE bool is_there() const { return i != absent && j != absent; }
    RAPEL_DEVICE_CODE LinePlace in(int64_t member) const { return {{i, j, 0}, member}; }

    template <int Count>
    RAPEL_DEVICE_CODE Points<Count> keep(Points<Count> points) const {
        return {points.first, 1, is_there() ? points.n : 0};
    }
};

template <typename Real, int Count>
RAPEL_DEVICE_CODE void load_pairs(Strided<Complex<Real>> line, Points<Count> layers,
                                  Real (&values)[Count]) {
    Complex<Real> pairs[Count / 2];
    pairs_of(layers).load(line, pairs);
    RAPEL_UNROLL
    for (int c = 0; c < Count / 2; c++) {
        values[2 * c] = pairs[c].re;
        values[2 * c + 1] = pairs[c].im;
    }
}

template <typename Real, int Count>
RAPEL_DEVICE_CODE void store_pairs(Strided<Complex<Real>> line, Points<Count> layers,
                                   const Real (&values)[Count]) {
    Complex<Real> pairs[Count / 2];
    RAPEL_UNROLL
    for (int c = 0; c < Count / 2; c++) pairs[c] = {values[2 * c], values[2 * c + 1]};
    pairs_of(layers).store(line, pairs);
}

// Every lane of the warp must apply its slots.
template <typename Real>
struct OwnSlots {
    const Slot<Real> *slot[2];
    bool both_axes;

    RAPEL_DEVICE_CODE PlanePlace from() const { return {slot[0]->from, slot[1]->from}; }
    RAPEL_DEVICE_CODE PlanePlace to() const { return {slot[0]->to, slot[1]->to}; }

    template <int Count>
    RAPEL_DEVICE_CODE void apply(Real (&values)[Count]) const {
        RAPEL_KEEP_LOOP
        for (int lanes = 1; lanes <= (both_axes ? 2 : 1); lanes++) {
            const Slot<Real> &row = lanes == 1 ? *slot[0] : *slot[1];
            const Complex<Real> own = row.own;
            const Complex<Real> other = row.other;
            RAPEL_UNROLL
            for (int c = 0; c < Count; c += 2) {
                const Complex<Real> partner = {__shfl_xor_sync(whole_warp, values[c], lanes),
                                               __shfl_xor_sync(whole_warp, values[c + 1], lanes)};
                const Complex<Real> result =
                    add_product(own * Complex<Real>{values[c], values[c + 1]}, other, partner);
                values[c] = result.re;
                values[c + 1] = result.im;
            }
        }
    }
};

// Slots are numbered by the row on axis 0, that on axis 1, and then the two butterflies.
template <typename Real>
struct Butterflies {
    const Slot<Real> *slots[2];
    Divisor in_row;
    int count;
    bool both_axes;

    Butterflies(const Spectrum &spectrum, ButterflyTable PrePostProcessing::*step)
        : slots{static_cast<const Slot<Real> *>((spectrum.axis[0].*step).slots),
                static_cast<const Slot<Real> *>((spectrum.axis[1].*step).slots)},
          in_row((spectrum.axis[0].*step).count),
          count(static_cast<int>(count_slots(spectrum, step))), both_axes(spectrum.both_axes) {}

    RAPEL_DEVICE_CODE OwnSlots<Real> at(int number) const {
        const auto [first, second] = in_row.split(number >> (both_axes ? 2 : 1));
        return {{slots[0] + 2 * first + (number & 1),
                 slots[1] + 2 * second + (both_axes ? number >> 1 & 1 : 0)},
                both_axes};
    }
};

struct OwnMoves {
    Move move[2];

    RAPEL_DEVICE_CODE PlanePlace from() const { return {move[0].from, move[1].from}; }
    RAPEL_DEVICE_CODE PlanePlace to() const { return {move[0].to, move[1].to}; }

    template <typename Real, int Count>
    RAPEL_DEVICE_CODE void apply(Real (&values)[Count]) const {
        if (move[0].negates == move[1].negates) return;
        RAPEL_UNROLL
        for (Real &value : values) value = -value;
    }
};

// In place of the butterflies, where those only permute.
struct Moves {
    const Move *moves[2];
    Divisor in_row;
    int count;

    Moves(const Spectrum &spectrum, ButterflyTable PrePostProcessing::*step)
        : moves{(spectrum.axis[0].*step).moves, (spectrum.axis[1].*step).moves},
          in_row((spectrum.axis[0].*step).move_count),
          count(in_row.value * (spectrum.axis[1].*step).move_count) {}

    RAPEL_DEVICE_CODE OwnMoves at(int number) const {
        const auto [first, second] = in_row.split(number);
        return {{moves[0][first], moves[1][second]}};
    }
};

} // namespace rapel
