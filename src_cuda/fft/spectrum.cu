// The kernels before and after cuFFT. With P the butterflies of dct_dst.hpp, a gather computes
//
//     z = P (b[2k] + i b[2k+1]),    b = f - bias + boundary terms,
//
// for each pair of layers, and a scatter is its inverse. src_cpu/methods/fourier.c writes the
// schedule that they begin and end, and methods/axis_modes.c that of a transform by itself.
#include "fft/butterflies.cuh"
#include "runtime/bias.cuh"

namespace rapel {

// A thread has one slot or move of `Step`, in a run of layers.
template <typename Step>
struct LayerRuns {
    static constexpr int length = 16;
    Step step;
    int layers, runs;
    int64_t members;

    struct Place {
        int number, run;
        int64_t member;
        Points<length> layers;
    };

    int64_t threads() const { return int64_t{step.count} * runs * members; }

    // A thread beyond the last member has no layers, and stays for the shuffles.
    RAPEL_DEVICE_CODE Place place() const {
        Index index = Index::of_thread();
        const int number = index.take(step.count);
        const int run = index.take(runs);
        const bool present = index.rest < members;
        return {number,
                run,
                present ? index.rest : 0,
                {run * length - (layers & 1), 1, present ? layers : 0}};
    }
};

template <typename Real, typename Step>
struct Gather {
    LayerRuns<Step> shape;
    Source<Real> source;
    Bias<Real> bias;
    Field<Complex<Real>> spectrum;

    RAPEL_DEVICE_CODE void operator()() const {
        const auto [number, run, member, layers] = shape.place();
        const auto own = shape.step.at(number);
        const PlanePlace from = own.from();
        const PlanePlace to = own.to();
        const Real taken_off = bias.find(member, number + run == 0 && layers.n > 0);
        Real values[LayerRuns<Step>::length];
        source.template load<2>(from.in(member), from.keep(layers), taken_off, values);
        own.apply(values);
        store_pairs(to.in(member).template along<2>(spectrum), to.keep(layers), values);
    }
};

template <typename Real, typename Step>
struct Scatter {
    LayerRuns<Step> shape;
    Field<Complex<Real>> spectrum;
    Field<Real> target;

    RAPEL_DEVICE_CODE void operator()() const {
        const auto [number, run, member, layers] = shape.place();
        const auto own = shape.step.at(number);
        const PlanePlace from = own.from();
        const PlanePlace to = own.to();
        Real values[LayerRuns<Step>::length];
        load_pairs(from.in(member).template along<2>(spectrum), from.keep(layers), values);
        own.apply(values);
        to.keep(layers).store(to.in(member).template along<2>(target), values);
    }
};

namespace {

// Calls `work` with a zero of the precision's type and the runs of the cheapest kind of step.
template <typename Work>
rapel_status with_runs(const LaunchContext &run, const Spectrum &spectrum,
                       ButterflyTable PrePostProcessing::*step, Work work) {
    return with_real(run.context.precision, [&](auto zero) {
        const auto with_step = [&](auto kind) {
            using Runs = LayerRuns<decltype(kind)>;
            return work(zero, Runs{kind, static_cast<int>(spectrum.layers),
                                   static_cast<int>(rapel_ceil_div(spectrum.layers, Runs::length)),
                                   run.members});
        };
        return (spectrum.axis[0].*step).move_count > 0 && (spectrum.axis[1].*step).move_count > 0
                   ? with_step(Moves(spectrum, step))
                   : with_step(Butterflies<decltype(zero)>(spectrum, step));
    });
}

// cuFFT has one batch index, so all that is not transformed must be evenly spaced.
FftShape lay_out(Spectrum &spectrum, const bool transformed[2], int64_t members) {
    const long long row = spectrum.axis[0].length;
    const long long rows = spectrum.axis[1].length;
    const long long pairs = (spectrum.layers + 1) / 2;
    const bool strided = transformed[1] && !transformed[0];
    spectrum.row_stride = strided ? row * pairs * members : row;
    spectrum.pair_stride = strided ? row : row * rows;
    spectrum.member_stride = pairs * spectrum.pair_stride;
    if (strided) return {1, {rows, 0}, spectrum.row_stride, 1, spectrum.row_stride};
    if (transformed[1]) return {2, {rows, row}, 1, spectrum.pair_stride, pairs * members};
    return {1, {row, 0}, 1, row, rows * pairs * members};
}

} // namespace

rapel_status compile_spectrum(Builder &builder, const rapel_view &view,
                              const rapel_line *const lines[2], Spectrum *spectrum) {
    bool transformed[2];
    for (int axis = 0; axis < 2; axis++) {
        // cuFFT is not known to take a length of one.
        transformed[axis] = lines[axis] != nullptr && lines[axis]->n > 1;
        RAPEL_TRY(transformed[axis]
                      ? plan_dct_dst(builder, *lines[axis], view.n[axis], &spectrum->axis[axis])
                      : plan_identity(builder, view.n[axis], axis == 0, &spectrum->axis[axis]));
    }
    spectrum->both_axes = transformed[1];
    spectrum->layers = view.n[2];
    if ((spectrum->axis[0].length + 2) * (spectrum->axis[1].length + 2) > INT32_MAX / 2)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "n: a plane has too many points for the device");
    const FftShape shape = lay_out(*spectrum, transformed, builder.members);
    spectrum->values_at =
        builder.take(spectrum->axis[0].length * spectrum->axis[1].length * ((view.n[2] + 1) / 2),
                     2 * builder.real_size() * builder.members);
    if (!transformed[0] && !transformed[1]) return RAPEL_OK;
    RAPEL_TRY(find_fft(builder, shape, &spectrum->fft));
    spectrum->work_at = builder.take(spectrum->fft->work_bytes, 1);
    return RAPEL_OK;
}

rapel_status gather(const LaunchContext &run, const Spectrum &spectrum, const rapel_source &source,
                    void *biases, Holding holding) {
    const auto step = holding == Holding::points ? &PrePostProcessing::from_points
                                                 : &PrePostProcessing::from_modes;
    return with_runs(run, spectrum, step, [&](auto zero, auto shape) {
        using Real = decltype(zero);
        const Source<Real> from = source_of<Real>(run, source);
        return launch(run, shape.threads(),
                      Gather<Real, decltype(shape.step)>{shape, from,
                                                         bias_in(from.f, source.view, biases),
                                                         field_of<Real>(run, spectrum)});
    });
}

rapel_status scatter(const LaunchContext &run, const Spectrum &spectrum, const rapel_view &target,
                     Holding holding) {
    const auto step =
        holding == Holding::points ? &PrePostProcessing::to_points : &PrePostProcessing::to_modes;
    return with_runs(run, spectrum, step, [&](auto zero, auto shape) {
        using Real = decltype(zero);
        return launch(run, shape.threads(),
                      Scatter<Real, decltype(shape.step)>{shape, field_of<Real>(run, spectrum),
                                                          field_of<Real>(run, target)});
    });
}

rapel_status compile_axis_transform(Builder &builder, const rapel_axis_transform &spec,
                                    Spectrum *spectrum) {
    const rapel_line *lines[2] = {};
    lines[spec.axis] = &spec.line;
    return compile_spectrum(builder, spec.forward ? spec.source.view : spec.target, lines,
                            spectrum);
}

rapel_status run_axis_transform(const LaunchContext &run, const rapel_axis_transform &spec,
                                const Spectrum &spectrum, void *biases) {
    RAPEL_TRY(gather(run, spectrum, spec.source, biases,
                     spec.forward ? Holding::points : Holding::modes));
    RAPEL_TRY(transform(run, spectrum, spec.forward ? CUFFT_FORWARD : CUFFT_INVERSE));
    return scatter(run, spectrum, spec.target, spec.forward ? Holding::modes : Holding::points);
}

rapel_status transform(const LaunchContext &run, const Spectrum &spectrum, int direction) {
    if (spectrum.fft == nullptr) return RAPEL_OK;
    char *values = run.at<char>(spectrum.values_at);
    return run_fft(run, *spectrum.fft, {values, values, direction, spectrum.work_at});
}

} // namespace rapel
