// Periodic axes of packed arrays, by cuFFT's real transforms. Those read f and write u themselves,
// unless f needs its bias or boundary terms, or a pointer is not aligned like a complex number.
// Then a copy passes through the spectrum's memory, and the transform is in place there.
#pragma once

#include "fft/cufft_plans.hpp"

namespace rapel {

struct RealSpectrum {
    rapel_view bins; // in the work array: the real and imaginary parts side by side on axis 0
    const Fft *forward, *inverse, *forward_in_place, *inverse_in_place;
    int64_t values_at, work_at;
};

bool takes_real_transforms(const Builder &builder, const rapel_decomposition &spec);
rapel_status compile_real_spectrum(Builder &builder, const rapel_decomposition &spec,
                                   RealSpectrum *spectrum);

// The mode of a place in `bins`.
int mode_of_bin(const rapel_decomposition &spec, int axis, int place);

// With the bins as its work array.
LaunchContext with_bins(const LaunchContext &run, const RealSpectrum &spectrum);

// The two transforms together multiply by the number of points in a layer.
rapel_status transform_to_bins(const LaunchContext &run, const RealSpectrum &spectrum,
                               const rapel_source &source, void *biases);
rapel_status transform_from_bins(const LaunchContext &run, const RealSpectrum &spectrum,
                                 const rapel_view &target);

} // namespace rapel
