#include "fft/real_spectrum.hpp"

#include "pointwise/pointwise.hpp"

namespace rapel {
namespace {

bool is_packed(const Builder &builder, const rapel_view &view) {
    int64_t stride = 1;
    for (int axis = 0; axis < 3; stride *= view.n[axis++])
        if (view.n[axis] > 1 && view.stride[axis] != stride) return false;
    return builder.members == 1 || builder.strides.array[view.array] == stride;
}

// Null unless cuFFT can take it.
char *aligned_start(const LaunchContext &run, const rapel_view &view) {
    const int64_t size = rapel_real_size(run.context.precision);
    char *start = static_cast<char *>(run.arrays.array[view.array]) + view.origin * size;
    return reinterpret_cast<uintptr_t>(start) % (2 * size) == 0 ? start : nullptr;
}

bool has_boundary_terms(const LaunchContext &run, const rapel_source &source) {
    for (const auto &faces : source.face)
        for (const rapel_face &face : faces)
            if (face.weight != 0 && run.arrays.boundary[face.data] != nullptr) return true;
    return false;
}

// Names the spectrum's memory by an array that `other` does not use, and gives its padded points.
rapel_view borrow_array(LaunchContext &run, const RealSpectrum &spectrum, const rapel_view &other) {
    rapel_view points = spectrum.bins;
    points.array = other.array == RAPEL_ARRAY_WORK ? RAPEL_ARRAY_U : RAPEL_ARRAY_WORK;
    points.n[0] = other.n[0];
    run.arrays.array[points.array] = run.at<char>(spectrum.values_at);
    run.strides.array[points.array] = rapel_view_points(&spectrum.bins);
    return points;
}

} // namespace

bool takes_real_transforms(const Builder &builder, const rapel_decomposition &spec) {
    if (spec.transforms == 0 || spec.across_ranks != nullptr || spec.target.n[0] % 2 != 0)
        return false;
    for (int axis = 0; axis < spec.transforms; axis++)
        if (spec.passed[axis] || !rapel_line_is_periodic(&spec.line[axis])) return false;
    return is_packed(builder, spec.source.view) && is_packed(builder, spec.target);
}

rapel_status compile_real_spectrum(Builder &builder, const rapel_decomposition &spec,
                                   RealSpectrum *spectrum) {
    const int64_t *n = spec.target.n;
    const int64_t row = n[0] + 2;
    spectrum->bins = {RAPEL_ARRAY_WORK, 0, {row, n[1], n[2]}, {1, row, row * n[1]}};
    spectrum->values_at =
        builder.take(rapel_view_points(&spectrum->bins), builder.real_size() * builder.members);
    FftShape shape = spec.transforms == 2
                         ? FftShape{2, {n[1], n[0]}, 1, 0, n[2] * builder.members}
                         : FftShape{1, {n[0], 0}, 1, 0, n[1] * n[2] * builder.members};
    int64_t work_bytes = 0;
    const auto find = [&](FftKind kind, bool padded, const Fft **fft) {
        shape.kind = kind;
        shape.padded = padded;
        RAPEL_TRY(find_fft(builder, shape, fft));
        work_bytes = rapel_max(work_bytes, (*fft)->work_bytes);
        return RAPEL_OK;
    };
    if (!rapel_takes_bias(&spec))
        RAPEL_TRY(find(FftKind::real_to_complex, false, &spectrum->forward));
    RAPEL_TRY(find(FftKind::real_to_complex, true, &spectrum->forward_in_place));
    RAPEL_TRY(find(FftKind::complex_to_real, false, &spectrum->inverse));
    RAPEL_TRY(find(FftKind::complex_to_real, true, &spectrum->inverse_in_place));
    spectrum->work_at = builder.take(work_bytes, 1);
    return RAPEL_OK;
}

int mode_of_bin(const rapel_decomposition &spec, int axis, int place) {
    if (axis >= spec.transforms) return place;
    const int64_t waves = axis == 0 ? place / 2 : rapel_min(place, spec.line[1].n - place);
    return static_cast<int>(rapel_max(0, 2 * waves - 1));
}

LaunchContext with_bins(const LaunchContext &run, const RealSpectrum &spectrum) {
    LaunchContext changed = run;
    borrow_array(changed, spectrum, rapel_view{});
    return changed;
}

rapel_status transform_to_bins(const LaunchContext &run, const RealSpectrum &spectrum,
                               const rapel_source &source, void *biases) {
    char *bins = run.at<char>(spectrum.values_at);
    char *f = aligned_start(run, source.view);
    if (f != nullptr && biases == nullptr && !has_boundary_terms(run, source))
        return run_fft(run, *spectrum.forward, {f, bins, CUFFT_FORWARD, spectrum.work_at});
    LaunchContext copying = run;
    const rapel_view points = borrow_array(copying, spectrum, source.view);
    RAPEL_TRY(copy_source(copying, source, biases, points));
    return run_fft(run, *spectrum.forward_in_place, {bins, bins, CUFFT_FORWARD, spectrum.work_at});
}

rapel_status transform_from_bins(const LaunchContext &run, const RealSpectrum &spectrum,
                                 const rapel_view &target) {
    char *bins = run.at<char>(spectrum.values_at);
    if (char *u = aligned_start(run, target); u != nullptr)
        return run_fft(run, *spectrum.inverse, {bins, u, CUFFT_INVERSE, spectrum.work_at});
    RAPEL_TRY(
        run_fft(run, *spectrum.inverse_in_place, {bins, bins, CUFFT_INVERSE, spectrum.work_at}));
    LaunchContext copying = run;
    const rapel_view points = borrow_array(copying, spectrum, target);
    return copy_source(copying, rapel_source{points, {}}, nullptr, target);
}

} // namespace rapel
