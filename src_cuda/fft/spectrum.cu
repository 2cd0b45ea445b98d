#include "../fields.cuh"
#include "../spectrum.cuh"

namespace rapel {

// Each thread takes several pairs of layers, so that it reads its mixes once.
struct PairRuns {
    static constexpr int pairs = 4;
    MixTables tables;
    int layers, runs;
    int64_t members;

    struct Place {
        int first, second, first_pair;
        int64_t member;
    };

    int64_t threads() const { return tables.count() * runs * members; }

    RAPEL_DEVICE_CODE Place place() const {
        Index index = Index::of_thread();
        const int first = index.take(tables.axis[0].count);
        const int second = index.take(tables.axis[1].count);
        const int first_pair = index.take(runs) * pairs;
        return {first, second, first_pair, index.rest};
    }
};

template <typename Real, bool Both>
struct Gather {
    PairRuns shape;
    Source<Real> source;
    SpectrumField<Real> spectrum;

    RAPEL_DEVICE_CODE void operator()() const {
        const PairRuns::Place place = shape.place();
        const int64_t member = place.member;
        if (member >= shape.members) return;
        const Mixer<Real, Both> mixer(shape.tables, place.first, place.second);
        const Real plateau = source.plateau(member);
        for (int pair = place.first_pair;
             pair < place.first_pair + PairRuns::pairs && 2 * pair < shape.layers; pair++) {
            Complex<Real> values[Mixer<Real, Both>::size];
            mixer.read(values, [&](int i, int j) {
                return Complex<Real>{source.at(i, j, 2 * pair, member, plateau),
                                     2 * pair + 1 < shape.layers
                                         ? source.at(i, j, 2 * pair + 1, member, plateau)
                                         : Real(0)};
            });
            mixer.write(values, [&](int i, int j, Complex<Real> value) {
                spectrum.at(i, j, pair, member) = value;
            });
        }
    }
};

template <typename Real, bool Both>
struct Scatter {
    PairRuns shape;
    SpectrumField<Real> spectrum;
    Field<Real> target;

    RAPEL_DEVICE_CODE void operator()() const {
        const PairRuns::Place place = shape.place();
        const int64_t member = place.member;
        if (member >= shape.members) return;
        const Mixer<Real, Both> mixer(shape.tables, place.first, place.second);
        for (int pair = place.first_pair;
             pair < place.first_pair + PairRuns::pairs && 2 * pair < shape.layers; pair++) {
            Complex<Real> values[Mixer<Real, Both>::size];
            mixer.read(values, [&](int i, int j) { return spectrum.at(i, j, pair, member); });
            mixer.write(values, [&](int i, int j, Complex<Real> value) {
                target.at(i, j, 2 * pair, member) = value.re;
                if (2 * pair + 1 < shape.layers) target.at(i, j, 2 * pair + 1, member) = value.im;
            });
        }
    }
};

namespace {

PairRuns runs_of(const Run &run, const Spectrum &spectrum, MixTable AxisMixes::*step) {
    return {tables_of(spectrum, step), static_cast<int>(spectrum.layers),
            static_cast<int>(rapel_ceil_div(spectrum.layers, 2 * PairRuns::pairs)), run.members};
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
        RAPEL_TRY(
            transformed[axis]
                ? transforming_mixes(builder, *lines[axis], view.n[axis], &spectrum->axis[axis])
                : passing_mixes(builder, view.n[axis], axis == 0, &spectrum->axis[axis]));
    }
    spectrum->mixes_both = transformed[1];
    spectrum->layers = view.n[2];
    const FftShape shape = lay_out(*spectrum, transformed, builder.members);
    spectrum->values_at =
        builder.take(spectrum->axis[0].length * spectrum->axis[1].length * ((view.n[2] + 1) / 2),
                     2 * builder.real_size() * builder.members);
    if (!transformed[0] && !transformed[1]) return RAPEL_OK;
    RAPEL_TRY(find_fft(builder.context, shape, &spectrum->fft));
    spectrum->work_at = builder.take(spectrum->fft->work_bytes, 1);
    return RAPEL_OK;
}

rapel_status gather(const Run &run, const Spectrum &spectrum, const rapel_source &source,
                    const void *plateaus, Holding holding) {
    const PairRuns shape =
        runs_of(run, spectrum,
                holding == Holding::points ? &AxisMixes::from_points : &AxisMixes::from_modes);
    return with_mixer(run, spectrum, [&](auto zero, auto both) {
        using Real = decltype(zero);
        return launch(run, shape.threads(),
                      Gather<Real, decltype(both)::value>{shape,
                                                          source_of<Real>(run, source, plateaus),
                                                          field_of<Real>(run, spectrum)});
    });
}

rapel_status scatter(const Run &run, const Spectrum &spectrum, const rapel_view &target,
                     Holding holding) {
    const PairRuns shape = runs_of(
        run, spectrum, holding == Holding::points ? &AxisMixes::to_points : &AxisMixes::to_modes);
    return with_mixer(run, spectrum, [&](auto zero, auto both) {
        using Real = decltype(zero);
        return launch(run, shape.threads(),
                      Scatter<Real, decltype(both)::value>{shape, field_of<Real>(run, spectrum),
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

rapel_status run_axis_transform(const Run &run, const rapel_axis_transform &spec,
                                const Spectrum &spectrum, const void *plateaus) {
    RAPEL_TRY(gather(run, spectrum, spec.source, plateaus,
                     spec.forward ? Holding::points : Holding::modes));
    RAPEL_TRY(transform(run, spectrum, spec.forward ? CUFFT_FORWARD : CUFFT_INVERSE));
    return scatter(run, spectrum, spec.target, spec.forward ? Holding::modes : Holding::points);
}

rapel_status transform(const Run &run, const Spectrum &spectrum, int direction) {
    if (spectrum.fft == nullptr) return RAPEL_OK;
    const cufftHandle plan = spectrum.fft->handle;
    // Both stick to the plan, and either may differ from the last call's.
    RAPEL_CUDA_TRY(cufftSetStream, plan, run.stream);
    if (spectrum.fft->work_bytes > 0)
        RAPEL_CUDA_TRY(cufftSetWorkArea, plan, run.at<char>(spectrum.work_at));
    if (run.context.precision == RAPEL_F32) {
        auto *values = run.at<cufftComplex>(spectrum.values_at);
        RAPEL_CUDA_TRY(cufftExecC2C, plan, values, values, direction);
    } else {
        auto *values = run.at<cufftDoubleComplex>(spectrum.values_at);
        RAPEL_CUDA_TRY(cufftExecZ2Z, plan, values, values, direction);
    }
    return RAPEL_OK;
}

} // namespace rapel
