// Views and right-hand sides, bound to a call's pointers.
#pragma once

#include "runtime/launch.cuh"

namespace rapel {

template <typename Real>
struct Strided {
    Real *start;
    int64_t step;

    RAPEL_DEVICE_CODE Real &operator[](int64_t i) const { return start[i * step]; }

    // Calls `visit(c, pointer)` for the first few. Adding bytes is the cheapest way there.
    template <int Count, typename Visit>
    RAPEL_DEVICE_CODE void walk(Visit visit) const {
        using Byte = std::conditional_t<std::is_const_v<Real>, const char, char>;
        Byte *place = reinterpret_cast<Byte *>(start);
        RAPEL_UNROLL
        for (int c = 0; c < Count; c++, place += step * static_cast<int64_t>(sizeof(Real)))
            visit(c, reinterpret_cast<Real *>(place));
    }
};

template <typename Real>
struct Field {
    Real *data;
    int64_t stride[3], member_stride;

    RAPEL_DEVICE_CODE Real &at(int64_t i, int64_t j, int64_t k, int64_t member) const {
        return data[i * stride[0] + j * stride[1] + k * stride[2] + member * member_stride];
    }

    // With axis 1 in the place of axis 0.
    __host__ RAPEL_DEVICE_CODE Field transposed() const {
        return {data, {stride[1], stride[0], stride[2]}, member_stride};
    }
};

template <typename Real>
Field<Real> field_of(const LaunchContext &run, const rapel_view &view) {
    return {static_cast<Real *>(run.arrays.array[view.array]) + view.origin,
            {view.stride[0], view.stride[1], view.stride[2]},
            run.strides.array[view.array]};
}

// Its data is null if there is none.
template <typename Real>
Field<const Real> field_of(const LaunchContext &run, const rapel_face &face) {
    const auto *data = static_cast<const Real *>(run.arrays.boundary[face.data]);
    return {data != nullptr && face.weight != 0 ? data + face.origin : nullptr,
            {face.stride[0], face.stride[1], face.stride[2]},
            run.strides.boundary[face.data]};
}

// `Count` points of a line, `spacing` apart. Those outside 0 to n - 1 are not there.
template <int Count>
struct Points {
    int first, spacing, n;

    RAPEL_DEVICE_CODE int operator[](int c) const { return first + c * spacing; }
    RAPEL_DEVICE_CODE bool has(int c) const {
        return static_cast<unsigned>((*this)[c]) < static_cast<unsigned>(n);
    }

    RAPEL_DEVICE_CODE bool has_all() const { return has(0) && has(Count - 1); }

    template <typename Real>
    RAPEL_DEVICE_CODE Strided<Real> of(Strided<Real> line) const {
        return {line.start + first * line.step, spacing * line.step};
    }

    template <typename Stored, typename Real>
    RAPEL_DEVICE_CODE void load_some(Strided<Stored> own, Real (&values)[Count]) const {
        own.template walk<Count>([&](int c, Stored *at) { values[c] = has(c) ? *at : Real{}; });
    }

    template <typename Real>
    RAPEL_DEVICE_CODE void store_some(Strided<Real> own, const Real (&values)[Count]) const {
        own.template walk<Count>([&](int c, Real *at) {
            if (has(c)) *at = values[c];
        });
    }

    // No load depends on another, so that all are on their way together.
    template <typename Stored, typename Real>
    RAPEL_DEVICE_CODE void load(Strided<Stored> line, Real (&values)[Count]) const {
        if (Count == 1 || !has_all()) return load_some(of(line), values);
        of(line).template walk<Count>([&](int c, Stored *at) { values[c] = *at; });
    }

    template <typename Real>
    RAPEL_DEVICE_CODE void store(Strided<Real> line, const Real (&values)[Count]) const {
        if (Count == 1 || !has_all()) return store_some(of(line), values);
        of(line).template walk<Count>([&](int c, Real *at) { *at = values[c]; });
    }
};

// A line of a view, whose coordinate along the line is zero.
struct LinePlace {
    int at[3];
    int64_t member;

    template <int Axis, typename Real>
    RAPEL_DEVICE_CODE Strided<Real> along(const Field<Real> &field) const {
        return {&field.at(at[0], at[1], at[2], member), field.stride[Axis]};
    }
};

template <typename Real>
struct Source {
    Field<Real> f;
    int last[3];
    bool has_faces;
    Field<const Real> face[3][2];
    Real weight[3][2];

    RAPEL_DEVICE_CODE bool is_on(int axis, int side, int coordinate) const {
        return coordinate == side * last[axis] && face[axis][side].data != nullptr;
    }

    RAPEL_DEVICE_CODE Real boundary_terms(int i, int j, int k, int64_t member) const {
        Real terms = 0;
        RAPEL_KEEP_LOOP
        for (int number = 0; number < RAPEL_SIDE_COUNT; number++) {
            const int axis = number / 2;
            const int side = number % 2;
            if (is_on(axis, side, axis == 0 ? i : axis == 1 ? j : k))
                terms += weight[axis][side] * face[axis][side].at(i, j, k, member);
        }
        return terms;
    }

    // A line lies in a face, or has one point on it, or none.
    template <int Axis, int Count>
    RAPEL_DEVICE_CODE void add_boundary_terms(LinePlace line, Points<Count> points,
                                              Real (&values)[Count]) const {
        RAPEL_KEEP_LOOP
        for (int number = 0; number < RAPEL_SIDE_COUNT; number++) {
            const int axis = number / 2;
            const int side = number % 2;
            const int coordinate = axis == 0 ? line.at[0] : axis == 1 ? line.at[1] : line.at[2];
            const int begin = axis == Axis ? side * last[Axis] : 0;
            if (points.n == 0 || !is_on(axis, side, axis == Axis ? begin : coordinate)) continue;
            const Strided<const Real> data = line.along<Axis>(face[axis][side]);
            const Points<Count> on_face = {points.first - begin, points.spacing,
                                           axis == Axis ? 1 : points.n};
            points.of(data).template walk<Count>([&](int c, const Real *at) {
                if (on_face.has(c)) values[c] += weight[axis][side] * *at;
            });
        }
    }

    // f - bias + boundary terms, and zero for the points that are not there.
    template <int Axis, int Count>
    RAPEL_DEVICE_CODE void load(LinePlace line, Points<Count> points, Real bias,
                                Real (&values)[Count]) const {
        points.load(line.along<Axis>(f), values);
        RAPEL_UNROLL
        for (int c = 0; c < Count; c++) values[c] -= points.has(c) ? bias : Real(0);
        if (has_faces) add_boundary_terms<Axis>(line, points, values);
    }
};

template <typename Real>
Source<Real> source_of(const LaunchContext &run, const rapel_source &source) {
    Source<Real> bound{};
    bound.f = field_of<Real>(run, source.view);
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
