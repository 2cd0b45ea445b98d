// The bias of a singular right-hand side (grid/bias.h), found by each thread that needs it.
//
// A kernel that may overwrite f cannot sample all of it. There each line loses a bias of its own,
// which is kept. A later kernel samples those for the bias of the whole, and gives each line's mean
// the difference, which is exact where it matters.
#pragma once

#include "runtime/fields.cuh"

namespace rapel {

template <int Count>
struct Samples {
    int64_t offset[Count];

    template <typename Real>
    RAPEL_DEVICE_CODE Real bias_of(const Real *origin) const {
        Real values[Count];
        RAPEL_UNROLL
        for (int c = 0; c < Count; c++) values[c] = origin[offset[c]];
        bool near = true;
        RAPEL_UNROLL
        for (int c = 1; c < Count; c++) near &= RAPEL_IS_NEAR_BIAS(values[c], values[0]);
        return near ? values[0] : Real(0);
    }
};

using LineSamples = Samples<4>;

RAPEL_DEVICE_CODE LineSamples samples_of_line(int n, int64_t step) {
    return {{0, n / 7 * 2 * step, n / 5 * 3 * step, (n - 1) * step}};
}

template <typename Real>
struct Bias {
    const Real *data; // null if the problem takes no bias
    int64_t member_stride;
    Samples<RAPEL_BIAS_SAMPLES> samples;
    Real *kept; // for the offset, one for each member

    RAPEL_DEVICE_CODE Real find(int64_t member, bool keeps) const {
        if (data == nullptr) return 0;
        const Real bias = samples.bias_of(data + member * member_stride);
        if (keeps) kept[member] = bias;
        return bias;
    }
};

template <typename Real>
Bias<Real> bias_in(const Field<Real> &field, const rapel_view &view, bool wanted, void *kept) {
    Bias<Real> bias = {
        wanted ? field.data : nullptr, field.member_stride, {}, static_cast<Real *>(kept)};
    for (int c = 0; c < RAPEL_BIAS_SAMPLES; c++)
        bias.samples.offset[c] = rapel_bias_sample(&view, c);
    return bias;
}

// None if `kept` is null.
template <typename Real>
Bias<Real> bias_in(const Field<Real> &field, const rapel_view &view, void *kept) {
    return bias_in(field, view, kept != nullptr, kept);
}

// Of the packed biases of a view's lines along axis 0.
template <typename Real>
Bias<Real> bias_in_lines(Real *line_biases, const rapel_view &view, void *kept) {
    const rapel_view lines = {RAPEL_ARRAY_WORK, 0, {1, view.n[1], view.n[2]}, {0, 1, view.n[1]}};
    return bias_in(Field<Real>{line_biases, {}, view.n[1] * view.n[2]}, lines, kept);
}

} // namespace rapel
