// A view's values as cuFFT sees them: complex, with neighbours on axis 2 paired. If the layers are
// odd in number, the first is the one that has no partner.
#pragma once

#include "fft/cufft_plans.hpp"
#include "fft/dct_dst.hpp"

namespace rapel {

struct Spectrum {
    PrePostProcessing axis[2];
    bool both_axes; // otherwise each place on axis 1 stands alone
    int64_t layers;
    int64_t row_stride, pair_stride, member_stride; // axis 0 is contiguous
    const Fft *fft;                                 // null if no axis is transformed
    int64_t values_at, work_at;
};

inline int64_t count_slots(const Spectrum &spectrum, ButterflyTable PrePostProcessing::*step) {
    return int64_t{spectrum.both_axes ? 4 : 2} * (spectrum.axis[0].*step).count *
           (spectrum.axis[1].*step).count;
}

// `view` holds the points. An axis without a line is left as it is.
rapel_status compile_spectrum(Builder &builder, const rapel_view &view,
                              const rapel_line *const lines[2], Spectrum *spectrum);

rapel_status compile_axis_transform(Builder &builder, const rapel_axis_transform &spec,
                                    Spectrum *spectrum);
rapel_status run_axis_transform(const LaunchContext &run, const rapel_axis_transform &spec,
                                const Spectrum &spectrum, void *biases);

// Whether a view holds points, or modes.
enum class Holding { points, modes };

// Each is one kernel, which processes both axes. A gather adds the boundary terms, and if it is
// given `biases`, takes those off and keeps them there.
rapel_status gather(const LaunchContext &run, const Spectrum &spectrum, const rapel_source &source,
                    void *biases, Holding holding);
rapel_status scatter(const LaunchContext &run, const Spectrum &spectrum, const rapel_view &target,
                     Holding holding);

// CUFFT_FORWARD or CUFFT_INVERSE.
rapel_status transform(const LaunchContext &run, const Spectrum &spectrum, int direction);

} // namespace rapel
