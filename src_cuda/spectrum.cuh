// The values that one thread mixes: a pair on axis 0, or with `Both` a pair on each of two axes.
#pragma once

#include "runtime/launch.cuh"
#include "fft/spectrum.hpp"

namespace rapel {

template <typename Real>
struct SpectrumField {
    Complex<Real> *values;
    int64_t row_stride, pair_stride, member_stride;

    RAPEL_DEVICE_CODE Complex<Real> &at(int i, int j, int64_t pair, int64_t member) const {
        return values[i + j * row_stride + pair * pair_stride + member * member_stride];
    }
};

template <typename Real>
SpectrumField<Real> field_of(const Run &run, const Spectrum &spectrum) {
    return {run.at<Complex<Real>>(spectrum.values_at), spectrum.row_stride, spectrum.pair_stride,
            spectrum.member_stride};
}

struct MixTables {
    MixTable axis[2];

    int64_t count() const { return int64_t{axis[0].count} * axis[1].count; }
};

inline MixTables tables_of(const Spectrum &spectrum, MixTable AxisMixes::*step) {
    return {{spectrum.axis[0].*step, spectrum.axis[1].*step}};
}

template <typename Real>
RAPEL_DEVICE_CODE void mix_pair(const Mix<Real> &mix, Complex<Real> &first, Complex<Real> &second) {
    const Complex<Real> a = first;
    const Complex<Real> b = second;
    RAPEL_UNROLL
    for (int row = 0; row < 2; row++) {
        const Complex<Real> p = mix.matrix[row][0];
        const Complex<Real> q = mix.matrix[row][1];
        (row == 0 ? first : second) = {p.re * a.re - p.im * a.im + q.re * b.re - q.im * b.im,
                                       p.re * a.im + p.im * a.re + q.re * b.im + q.im * b.re};
    }
}

template <typename Real, bool Both>
struct Mixer {
    static constexpr int size = Both ? 4 : 2;
    Mix<Real> along, across;

    RAPEL_DEVICE_CODE Mixer(const MixTables &tables, int first, int second)
        : along(static_cast<const Mix<Real> *>(tables.axis[0].mixes)[first]), across{
                                                                                  {second, absent},
                                                                                  {second, absent},
                                                                                  {}} {
        if (Both) across = static_cast<const Mix<Real> *>(tables.axis[1].mixes)[second];
    }

    RAPEL_DEVICE_CODE bool has_input(int value) const {
        return along.from[value % 2] != absent && across.from[value / 2] != absent;
    }
    RAPEL_DEVICE_CODE bool has_output(int value) const {
        return along.to[value % 2] != absent && across.to[value / 2] != absent;
    }

    RAPEL_DEVICE_CODE void mix(Complex<Real> (&values)[size]) const {
        RAPEL_UNROLL
        for (int first = 0; first < size; first += 2)
            mix_pair(along, values[first], values[first + 1]);
        RAPEL_UNROLL
        for (int first = 0; first + 2 < size; first++)
            mix_pair(across, values[first], values[first + 2]);
    }

    // Reads by `get(i, j)`, and mixes.
    template <typename Get>
    RAPEL_DEVICE_CODE void read(Complex<Real> (&values)[size], Get get) const {
        RAPEL_UNROLL
        for (int v = 0; v < size; v++)
            values[v] =
                has_input(v) ? get(along.from[v % 2], across.from[v / 2]) : Complex<Real>{0, 0};
        mix(values);
    }

    template <typename Put>
    RAPEL_DEVICE_CODE void write(const Complex<Real> (&values)[size], Put put) const {
        RAPEL_UNROLL
        for (int v = 0; v < size; v++)
            if (has_output(v)) put(along.to[v % 2], across.to[v / 2], values[v]);
    }
};

// Calls `work` with a zero of the precision's type and a constant for `Both`.
template <typename Work>
rapel_status with_mixer(const Run &run, const Spectrum &spectrum, Work work) {
    return with_real(run.context.precision, [&](auto zero) {
        return spectrum.mixes_both ? work(zero, std::true_type{}) : work(zero, std::false_type{});
    });
}

} // namespace rapel
