// A view's values as cuFFT sees them: complex, with neighbours on axis 2 paired.
#pragma once

#include "../mixes.hpp"

namespace rapel {

struct Spectrum {
    AxisMixes axis[2];
    bool mixes_both; // otherwise each place on axis 1 stands alone
    int64_t layers;
    int64_t row_stride, pair_stride, member_stride; // axis 0 is contiguous
    const Fft *fft;                                 // null if no axis is transformed
    int64_t values_at, work_at;
};

// `view` holds the points. An axis without a line is left as it is.
rapel_status compile_spectrum(Builder &builder, const rapel_view &view,
                              const rapel_line *const lines[2], Spectrum *spectrum);

rapel_status compile_axis_transform(Builder &builder, const rapel_axis_transform &spec,
                                    Spectrum *spectrum);
rapel_status run_axis_transform(const Run &run, const rapel_axis_transform &spec,
                                const Spectrum &spectrum, const void *plateaus);

// Whether a view holds points, or modes.
enum class Holding { points, modes };

// Each is one kernel, which mixes both axes and adds the boundary terms.
rapel_status gather(const Run &run, const Spectrum &spectrum, const rapel_source &source,
                    const void *plateaus, Holding holding);
rapel_status scatter(const Run &run, const Spectrum &spectrum, const rapel_view &target,
                     Holding holding);

// CUFFT_FORWARD or CUFFT_INVERSE.
rapel_status transform(const Run &run, const Spectrum &spectrum, int direction);

} // namespace rapel
