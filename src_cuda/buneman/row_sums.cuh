// The rows of one plane of one member, and sums of them.
#pragma once

#include "../fields.cuh"
#include "plan.hpp"

namespace rapel {

// `Count` columns of a row, `spacing` apart, so that neighbouring threads read neighbours.
template <int Count>
struct Columns {
    int64_t first;
    int spacing, n;

    RAPEL_DEVICE_CODE int64_t operator[](int c) const { return first + c * spacing; }
    RAPEL_DEVICE_CODE bool has(int c) const { return (*this)[c] < n; }
};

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

    struct Row {
        Real *start;
        int64_t step;

        RAPEL_DEVICE_CODE Real &operator[](int64_t i) const { return start[i * step]; }
    };

    // Takes what is left of a thread's number.
    RAPEL_DEVICE_CODE Plane plane_of(Index index) const {
        const int number = index.take(planes);
        return {number, index.rest};
    }

    RAPEL_DEVICE_CODE Row row(Plane plane, int number) const {
        if (number < rows) return {&grid.at(0, plane.number, number, plane.member), grid.stride[0]};
        return {&spare.at(0, plane.number, number - rows, plane.member), 1};
    }

    RAPEL_DEVICE_CODE Real weight(int first, int offset) const {
        return first != absent ? weights[first + offset] : Real(1);
    }

    // totals += scale * sum, with `result` for the job's own.
    template <int Count>
    RAPEL_DEVICE_CODE void add(Plane plane, Sum sum, Real scale, Columns<Count> columns,
                               const Real (&result)[Count], Real (&totals)[Count]) const {
        for (int t = 0; t < sum.term_count; t++) {
            const Term<Real> term = terms[sum.first_term + t];
            const Row from = row(plane, term.row < 0 ? 0 : term.row);
            RAPEL_UNROLL
            for (int c = 0; c < Count; c++)
                if (columns.has(c))
                    totals[c] +=
                        scale * term.weight * (term.row < 0 ? result[c] : from[columns[c]]);
        }
    }

    template <int Count>
    RAPEL_DEVICE_CODE void add_sources(Plane plane, const RootWork &work, Real scale,
                                       Columns<Count> columns, Real (&totals)[Count]) const {
        for (int i = 0; i < work.sources; i++)
            add(plane, sums[work.first_source + i], scale * weight(work.in_weights, i), columns,
                totals, totals);
    }

    RAPEL_DEVICE_CODE Real weighed_source(Plane plane, const RootWork &work, int64_t column) const {
        Real total[1] = {0};
        for (int band = 0; band < 3; band++)
            add_sources(plane, work, mass_band[3 * column + band],
                        Columns<1>{(column + n + band - 1) % n, 1, n}, total);
        return total[0];
    }

    template <int Count>
    RAPEL_DEVICE_CODE void right_side(Plane plane, const RootWork &work, Columns<Count> columns,
                                      Real (&values)[Count]) const {
        RAPEL_UNROLL
        for (int c = 0; c < Count; c++)
            values[c] =
                work.weighed && columns.has(c) ? weighed_source(plane, work, columns[c]) : 0;
        if (!work.weighed) add_sources(plane, work, Real(1), columns, values);
    }

    template <int Count>
    RAPEL_DEVICE_CODE void store(Plane plane, int number, Columns<Count> columns,
                                 const Real (&values)[Count]) const {
        const Row to = row(plane, number);
        RAPEL_UNROLL
        for (int c = 0; c < Count; c++)
            if (columns.has(c)) to[columns[c]] = values[c];
    }

    template <int Count>
    RAPEL_DEVICE_CODE void store_targets(Plane plane, int first, int count, Columns<Count> columns,
                                         const Real (&result)[Count]) const {
        for (int t = first; t < first + count; t++) {
            Real totals[Count] = {};
            add(plane, sums[t], Real(1), columns, result, totals);
            store(plane, sums[t].target, columns, totals);
        }
    }
};

template <typename Real>
Rows<Real> rows_of(const Run &run, const Reduction &stage) {
    const rapel_view &view = stage.spec.rows;
    const rapel_view spare = {
        RAPEL_ARRAY_WORK, 0, {}, {1, stage.spare_rows * stage.spare_pitch, stage.spare_pitch}};
    return {field_of<Real>(run, view),
            field_of<Real>(run, spare),
            static_cast<int>(view.n[0]),
            static_cast<int>(view.n[2]),
            static_cast<int>(view.n[1]),
            run.members,
            stage.sums,
            static_cast<const Term<Real> *>(stage.terms),
            static_cast<const Real *>(stage.weights),
            static_cast<const Real *>(stage.mass_band)};
}

} // namespace rapel
