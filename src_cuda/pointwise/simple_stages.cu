#include "../passes.hpp"

#include "../runtime/index_space.cuh"
#include "../fields.cuh"

namespace rapel {

// Curved grids weigh their boundary data point by point, which the fused loads do not.
struct LoadSource {
    Box box;
    rapel_load stage;
    rapel_arrays arrays;
    rapel_member_strides strides;
    rapel_precision precision;

    RAPEL_DEVICE_CODE void operator()() const {
        const auto [i, j, k, member] = box.point(Index::of_thread());
        if (member >= box.members) return;
        rapel_arrays own = rapel_member_arrays(&arrays, &strides, member, precision);
        // Unlike on the CPU, members run together, so each has a work array of its own.
        own.array[RAPEL_ARRAY_WORK] =
            static_cast<char *>(own.array[RAPEL_ARRAY_WORK]) +
            member * strides.array[RAPEL_ARRAY_WORK] * rapel_real_size(precision);
        const int64_t at[3] = {i, j, k};
        rapel_load_point(&stage, &own, precision, at);
    }
};

template <typename Real>
struct SumTaps {
    Box box;
    rapel_taps stage;
    const Real *weights;
    Field<Real> f, target;
    Field<const Real> data[RAPEL_SIDE_COUNT];

    RAPEL_DEVICE_CODE void operator()() const {
        const auto [i, j, k, member] = box.point(Index::of_thread());
        if (member >= box.members) return;
        const int own = rapel_class_of(&stage, i, j, k);
        Real sum = 0;
        for (int t = stage.first_tap[own]; t < stage.first_tap[own + 1]; t++) {
            const int source = stage.taps[t].source;
            const int *step = stage.taps[t].step;
            if (source == RAPEL_TAP_F)
                sum += weights[t] * f.at(i + step[0], j + step[1], k + step[2], member);
            else if (data[source].data != nullptr)
                sum += weights[t] * data[source].at(i + step[0], j + step[1], k + step[2], member);
        }
        target.at(i, j, k, member) = sum;
    }
};

template <typename Real>
struct Scale {
    Box box;
    rapel_scaling stage;
    const Real *factors;
    Field<Real> values;
    Real *offsets;

    RAPEL_DEVICE_CODE void operator()() const {
        const auto [i, j, k, member] = box.point(Index::of_thread());
        if (member >= box.members) return;
        Real &value = values.at(i, j, k, member);
        if (offsets != nullptr && i == 0 && j == 0 && k == 0) offsets[member] = value;
        value *= factors[rapel_factor_place(&stage, i, j, k)];
    }
};

rapel_status compile_taps(Builder &builder, const rapel_taps &spec, Taps *stage) {
    const int count = spec.first_tap[rapel_all_classes(&spec)];
    double *weights = nullptr;
    RAPEL_NEW(weights, builder.scratch, count);
    for (int i = 0; i < count; i++) weights[i] = spec.taps[i].weight;
    stage->spec = spec;
    RAPEL_TRY(builder.upload(spec.taps, count, &stage->spec.taps));
    RAPEL_TRY(builder.upload(spec.first_tap, rapel_all_classes(&spec) + 1, &stage->spec.first_tap));
    return builder.upload_rounded(weights, count, &stage->weights);
}

rapel_status sum_taps(const Run &run, const Taps &stage) {
    const rapel_taps &spec = stage.spec;
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        SumTaps<Real> kernel = {
            {spec.target, run.members},
            spec,
            static_cast<const Real *>(stage.weights),
            field_of<Real>(run, rapel_is_in_place(&run.arrays) ? spec.kept_f : spec.f),
            field_of<Real>(run, spec.target),
            {}};
        for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
            kernel.data[side] = field_of<Real>(run, spec.faces[side]);
        return launch(run, kernel.box.points(), kernel);
    });
}

rapel_status load(const Run &run, const rapel_load &stage) {
    const Box box(stage.target,
                  stage.only_in_place && !rapel_is_in_place(&run.arrays) ? 0 : run.members);
    return launch(run, box.points(),
                  LoadSource{box, stage, run.arrays, run.strides, run.context.precision});
}

rapel_status scale(const Run &run, const rapel_scaling &stage, const void *factors) {
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        const Scale<Real> kernel = {
            {stage.view, run.members},
            stage,
            static_cast<const Real *>(factors),
            field_of<Real>(run, stage.view),
            static_cast<Real *>(stage.reports_offset ? run.arrays.offset : nullptr)};
        return launch(run, kernel.box.points(), kernel);
    });
}

} // namespace rapel
