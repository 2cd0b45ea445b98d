// Views and right sides, bound to a call's pointers.
#pragma once

#include "runtime/launch.cuh"

namespace rapel {

template <typename Real>
struct Field {
    Real *data;
    int64_t stride[3], member_stride;

    RAPEL_DEVICE_CODE Real &at(int64_t i, int64_t j, int64_t k, int64_t member) const {
        return data[i * stride[0] + j * stride[1] + k * stride[2] + member * member_stride];
    }
};

template <typename Real>
Field<Real> field_of(const Run &run, const rapel_view &view) {
    return {static_cast<Real *>(run.arrays.array[view.array]) + view.origin,
            {view.stride[0], view.stride[1], view.stride[2]},
            run.strides.array[view.array]};
}

// Its data is null if there is none.
template <typename Real>
Field<const Real> field_of(const Run &run, const rapel_face &face) {
    const auto *data = static_cast<const Real *>(run.arrays.boundary[face.data]);
    return {data != nullptr && face.weight != 0 ? data + face.origin : nullptr,
            {face.stride[0], face.stride[1], face.stride[2]},
            run.strides.boundary[face.data]};
}

template <typename Real>
struct Source {
    Field<Real> f;
    int last[3];
    bool has_faces;
    Field<const Real> face[3][2];
    Real weight[3][2];
    const Real *plateaus; // one for each member, or null

    RAPEL_DEVICE_CODE Real plateau(int64_t member) const {
        return plateaus != nullptr ? plateaus[member] : 0;
    }

    RAPEL_DEVICE_CODE Real at(int i, int j, int k, int64_t member, Real taken_off) const {
        Real value = f.at(i, j, k, member) - taken_off;
        if (!has_faces) return value;
        const int place[3] = {i, j, k};
        RAPEL_UNROLL
        for (int axis = 0; axis < 3; axis++) {
            RAPEL_UNROLL
            for (int side = 0; side < 2; side++)
                if (place[axis] == side * last[axis] && face[axis][side].data != nullptr)
                    value += weight[axis][side] * face[axis][side].at(i, j, k, member);
        }
        return value;
    }
};

template <typename Real>
Source<Real> source_of(const Run &run, const rapel_source &source, const void *plateaus) {
    Source<Real> bound{};
    bound.f = field_of<Real>(run, source.view);
    bound.plateaus = static_cast<const Real *>(plateaus);
    for (int axis = 0; axis < 3; axis++) {
        bound.last[axis] = static_cast<int>(source.view.n[axis] - 1);
        for (int side = 0; side < 2; side++) {
            bound.face[axis][side] = field_of<Real>(run, source.face[axis][side]);
            bound.weight[axis][side] = static_cast<Real>(source.face[axis][side].weight);
            bound.has_faces = bound.has_faces || bound.face[axis][side].data != nullptr;
        }
    }
    return bound;
}

} // namespace rapel
