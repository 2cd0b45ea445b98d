// The stages that are one kernel each:
//
//     load:                      b[p] = gain (f[p] + boundary terms),
//     right-hand-side stencil:   b[p] = sum of weight[e] source[e][p + step[e]],
//     scaling:                   mode[k] *= factor[k].
//
// compact.c, diagonal.c and free_space.c in src_cpu/methods write their schedules.
#include "pointwise/simple_stages.hpp"

#include "runtime/fields.cuh"
#include "runtime/index_space.cuh"

namespace rapel {

// Curved grids weigh their boundary data point by point, which the fused loads do not.
struct LoadSource {
    IndexSpace space;
    rapel_load stage;
    rapel_arrays arrays;
    rapel_member_strides strides;
    rapel_precision precision;

    RAPEL_DEVICE_CODE void operator()() const {
        const auto [i, j, k, member] = space.point(Index::of_thread());
        if (member >= space.members) return;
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
struct ApplyRhsStencil {
    IndexSpace space;
    rapel_rhs_stencil stage;
    const Real *weights;
    Field<Real> f, target;
    Field<const Real> data[RAPEL_SIDE_COUNT];

    RAPEL_DEVICE_CODE void operator()() const {
        const auto [i, j, k, member] = space.point(Index::of_thread());
        if (member >= space.members) return;
        const int own = rapel_class_of(&stage, i, j, k);
        Real sum = 0;
        for (int t = stage.first_entry[own]; t < stage.first_entry[own + 1]; t++) {
            const int source = stage.entries[t].source;
            const int *step = stage.entries[t].step;
            if (source == RAPEL_ENTRY_OF_F)
                sum += weights[t] * f.at(i + step[0], j + step[1], k + step[2], member);
            else if (data[source].data != nullptr)
                sum += weights[t] * data[source].at(i + step[0], j + step[1], k + step[2], member);
        }
        target.at(i, j, k, member) = sum;
    }
};

template <typename Real>
struct Scale {
    IndexSpace space;
    rapel_scaling stage;
    const Real *factors;
    Field<Real> values;
    Real *offsets;

    RAPEL_DEVICE_CODE void operator()() const {
        const auto [i, j, k, member] = space.point(Index::of_thread());
        if (member >= space.members) return;
        Real &value = values.at(i, j, k, member);
        if (offsets != nullptr && i == 0 && j == 0 && k == 0) offsets[member] = value;
        value *= factors[rapel_factor_place(&stage, i, j, k)];
    }
};

rapel_status compile_rhs_stencil(Builder &builder, const rapel_rhs_stencil &spec,
                                 RhsStencil *stage) {
    const int count = spec.first_entry[rapel_all_classes(&spec)];
    double *weights = nullptr;
    RAPEL_NEW(weights, builder.scratch, count);
    for (int i = 0; i < count; i++) weights[i] = spec.entries[i].weight;
    stage->spec = spec;
    RAPEL_TRY(builder.upload(spec.entries, count, &stage->spec.entries));
    RAPEL_TRY(
        builder.upload(spec.first_entry, rapel_all_classes(&spec) + 1, &stage->spec.first_entry));
    return builder.upload_rounded(weights, count, &stage->weights);
}

rapel_status apply_rhs_stencil(const LaunchContext &run, const RhsStencil &stage) {
    const rapel_rhs_stencil &spec = stage.spec;
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        ApplyRhsStencil<Real> kernel = {
            .space = {spec.target, run.members},
            .stage = spec,
            .weights = static_cast<const Real *>(stage.weights),
            .f = field_of<Real>(run, rapel_is_in_place(&run.arrays) ? spec.kept_f : spec.f),
            .target = field_of<Real>(run, spec.target)};
        for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
            kernel.data[side] = field_of<Real>(run, spec.faces[side]);
        return launch(run, kernel.space.points(), kernel);
    });
}

rapel_status load(const LaunchContext &run, const rapel_load &stage) {
    const IndexSpace space(
        stage.target, stage.only_in_place && !rapel_is_in_place(&run.arrays) ? 0 : run.members);
    return launch(run, space.points(),
                  LoadSource{space, stage, run.arrays, run.strides, run.context.precision});
}

rapel_status scale(const LaunchContext &run, const rapel_scaling &stage, const void *factors) {
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        const Scale<Real> kernel = {
            {stage.view, run.members},
            stage,
            static_cast<const Real *>(factors),
            field_of<Real>(run, stage.view),
            static_cast<Real *>(stage.reports_offset ? run.arrays.offset : nullptr)};
        return launch(run, kernel.space.points(), kernel);
    });
}

} // namespace rapel
