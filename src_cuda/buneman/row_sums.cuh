// The sums in Buneman's recurrences, target = sum of weight[t] row[t], over the rows of one plane
// of one batch member. src_cpu/methods/recurrences.c writes their terms.
#pragma once

#include "buneman/plan.hpp"
#include "runtime/fields.cuh"

namespace rapel {

template <typename Real>
struct Rows {
    Field<Real> grid, spare;
    int n, rows, planes;
    int64_t members;
    const Sum *sums;
    const Term<Real> *terms;
    const Real *weights, *mass_band;

    struct Plane {
        int number;
        int64_t member;
    };

    // Takes what is left of a thread's number.
    RAPEL_DEVICE_CODE Plane plane_of(Index index) const {
        const int number = index.take(planes);
        return {number, index.rest};
    }

    RAPEL_DEVICE_CODE Strided<Real> row(Plane plane, int number) const {
        if (number < rows) return {&grid.at(0, plane.number, number, plane.member), grid.stride[0]};
        return {&spare.at(0, plane.number, number - rows, plane.member), 1};
    }

    // Of the spare rows from `first` on.
    RAPEL_DEVICE_CODE Strided<Real> column(Plane plane, int first, int i) const {
        return {&spare.at(i, plane.number, first - rows, plane.member), spare.stride[2]};
    }

    RAPEL_DEVICE_CODE Real weight(int first, int offset) const {
        return first != absent ? weights[first + offset] : Real(1);
    }

    // totals += scale * sum, with `result` for the job's own.
    template <int Count>
    RAPEL_DEVICE_CODE void add(Plane plane, Sum sum, Real scale, Points<Count> points,
                               const Real (&result)[Count], Real (&totals)[Count]) const {
        RAPEL_KEEP_LOOP
        for (int t = 0; t < sum.term_count; t++) {
            const Term<Real> term = terms[sum.first_term + t];
            const bool is_result = term.row < 0;
            Real values[Count];
            Points<Count>{points.first, points.spacing, is_result ? 0 : points.n}.load(
                row(plane, is_result ? 0 : term.row), values);
            RAPEL_UNROLL
            for (int c = 0; c < Count; c++)
                totals[c] += scale * term.weight * (is_result ? result[c] : values[c]);
        }
    }

    // For the task's shift k.
    template <int Count>
    RAPEL_DEVICE_CODE void add_sources(Plane plane, const SolveTask &task, int k,
                                       Points<Count> points, Real (&totals)[Count]) const {
        RAPEL_KEEP_LOOP
        for (int i = 0; i < task.sources; i++)
            add(plane, sums[task.first_source + i], weight(task.in_weights, k * task.sources + i),
                points, totals, totals);
    }

    RAPEL_DEVICE_CODE Real weighed_source(Plane plane, const SolveTask &task, int k, int i) const {
        Real total = 0;
        RAPEL_KEEP_LOOP
        for (int band = 0; band < 3; band++) {
            const int beside = i + band - 1;
            Real value[1] = {0};
            add_sources(plane, task, k,
                        Points<1>{beside < 0    ? n - 1
                                  : beside == n ? 0
                                                : beside,
                                  1, n},
                        value);
            total += mass_band[3 * int64_t{i} + band] * value[0];
        }
        return total;
    }

    template <int Count>
    RAPEL_DEVICE_CODE void weighed_rhs(Plane plane, const SolveTask &task, int k,
                                       Points<Count> points, Real (&values)[Count]) const {
        RAPEL_KEEP_LOOP
        for (int point = 0; point < Count && points.has(point); point++) {
            const Real value = weighed_source(plane, task, k, points[point]);
            RAPEL_UNROLL
            for (int c = 0; c < Count; c++) values[c] = c == point ? value : values[c];
        }
    }

    template <int Count>
    RAPEL_DEVICE_CODE void rhs(Plane plane, const SolveTask &task, int k, Points<Count> points,
                               Real (&values)[Count]) const {
        RAPEL_UNROLL
        for (Real &value : values) value = 0;
        if (task.weighed)
            weighed_rhs(plane, task, k, points, values);
        else
            add_sources(plane, task, k, points, values);
    }

    template <int Count>
    RAPEL_DEVICE_CODE void store_targets(Plane plane, int first, int count, Points<Count> points,
                                         const Real (&result)[Count]) const {
        RAPEL_KEEP_LOOP
        for (int t = first; t < first + count; t++) {
            const Sum sum = sums[t];
            Real totals[Count] = {};
            add(plane, sum, Real(1), points, result, totals);
            points.store(row(plane, sum.target), totals);
        }
    }
};

template <typename Real>
Rows<Real> rows_of(const LaunchContext &run, const Reduction &stage) {
    const rapel_view &view = stage.spec.rows;
    const rapel_view spare = {
        RAPEL_ARRAY_WORK, 0, {}, {1, stage.spare_rows * stage.spare_pitch, stage.spare_pitch}};
    return {.grid = field_of<Real>(run, view),
            .spare = field_of<Real>(run, spare),
            .n = static_cast<int>(view.n[0]),
            .rows = static_cast<int>(view.n[2]),
            .planes = static_cast<int>(view.n[1]),
            .members = run.members,
            .sums = stage.sums,
            .terms = static_cast<const Term<Real> *>(stage.terms),
            .weights = static_cast<const Real *>(stage.weights),
            .mass_band = static_cast<const Real *>(stage.mass_band)};
}

} // namespace rapel
