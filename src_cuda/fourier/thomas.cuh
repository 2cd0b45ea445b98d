// The Thomas algorithm of matrix decomposition. Each mode has a tridiagonal system along axis 2,
// which two sweeps solve:
//
//     y[j] = m[j] (gain b[j] + y[j-1]),    x[j] = m[j] x[j+1] + gain' y[j],
//
// with the multipliers m of columns.hpp. A thread runs each sweep over its partition twice: from
// zero, and after a scan from what enters it.
//
// The singular mode has m = 1, so that y is a flux and x its sum. b loses its mean before, x after,
// and on a periodic axis y gains the constant that closes x. src_cpu/methods/fourier.c writes the
// schedule.
#pragma once

#include "fourier/columns.hpp"
#include "runtime/fields.cuh"
#include "tridiagonal/scan.cuh"

namespace rapel {

template <typename Real>
using ColumnValues = Real[partition_rows<Real>];

template <typename Real>
struct alignas(16) RowGains {
    ColumnValues<Real> of_row;
};

template <typename Real>
struct SingularColumn {
    bool is_swept;
    Real per_volume, per_resistance, scale;
    Real *offsets;
};

template <typename Real>
SingularColumn<Real> singular_column_of(const LaunchContext &run, const Columns &columns) {
    return {columns.sweeps_singular, static_cast<Real>(columns.per_volume),
            static_cast<Real>(columns.per_resistance), static_cast<Real>(columns.scale),
            static_cast<Real *>(run.arrays.offset)};
}

// A tile's last y and first x if nothing enters it, or the y and the x that do.
template <typename Real>
struct Carries {
    enum Use { none, to_find, given } use;
    Strided<Real> pair; // its start is null if the thread has no column
};

template <typename Real>
RAPEL_DEVICE_CODE const Real *constants_of(const ColumnTables &tables, int column) {
    constexpr unsigned group = group_columns<Real>;
    return static_cast<const Real *>(tables.constants) +
           int64_t{column / group} * (column_constants * group) + column % group;
}

// One thread's part in the solve of a column. Every thread of the block must have one.
template <typename Real>
struct ColumnSolve {
    static constexpr int rows = partition_rows<Real>;
    static constexpr int group = group_columns<Real>;

    const ColumnTables &tables;
    const SingularColumn<Real> &singular;
    Team team;
    int column, partition;
    bool beside_singular, is_singular;

    struct Multipliers {
        ColumnValues<Real> m;
        Real loss;

        RAPEL_DEVICE_CODE bool are_near_one() const { return RAPEL_IS_DISTANCE_FROM_ONE(m[0]); }
    };

    RAPEL_DEVICE_CODE const RowGains<Real> &gains(int of_y) const {
        const int held = partition < tables.partitions ? partition : tables.partitions;
        return static_cast<const RowGains<Real> *>(
            tables.row_gains)[held + of_y * (tables.partitions + 1)];
    }

    // Only the pointers depend on the kind of partition, so all loads are on their way together.
    RAPEL_DEVICE_CODE Multipliers load_multipliers() const {
        const EarlyPartitions early = tables.early[static_cast<unsigned>(column) / group];
        const Real *first = constants_of<Real>(tables, column);
        const Real *last =
            first + (partition + 1 == tables.partitions ? last_multiplier * group : 0);
        const int step = partition < early.count ? group : 0;
        if (partition < early.count) {
            first = static_cast<const Real *>(tables.pieces) +
                    int64_t{early.first + partition} * ((rows + 1) * group) +
                    (column & (group - 1));
            last = first + (rows - 1) * group;
        }
        if (partition >= tables.partitions) first = last = gains(0).of_row; // zeros, for m = 1
        Multipliers loaded;
        RAPEL_UNROLL
        for (int r = 0; r < rows - 1; r++) loaded.m[r] = first[r * step];
        loaded.m[rows - 1] = last[0];
        loaded.loss = last[group];
        return loaded;
    }

    template <bool NearOne>
    RAPEL_DEVICE_CODE static Real times(Real value, const Multipliers &pivots, int r) {
        if (r == rows - 1) return times_multiplier(value, pivots.m[r]);
        return NearOne ? pivots.m[r] * value + value : pivots.m[r] * value;
    }

    template <bool Upward, bool Keep, bool NearOne>
    RAPEL_DEVICE_CODE static Real recur(const Multipliers &pivots, Real gain, Real carry,
                                        ColumnValues<Real> &values) {
        RAPEL_UNROLL
        for (int step = 0; step < rows; step++) {
            const int r = Upward ? step : rows - 1 - step;
            carry = Upward ? times<NearOne>(gain * values[r] + carry, pivots, r)
                           : times<NearOne>(carry, pivots, r) + values[r];
            if (Keep) values[r] = carry;
        }
        return carry;
    }

    template <bool Upward, bool Keep>
    RAPEL_DEVICE_CODE static Real sweep_far_from_one(const Multipliers &pivots, Real gain,
                                                     Real carry, ColumnValues<Real> &values) {
        return recur<Upward, Keep, false>(pivots, gain, carry, values);
    }

    template <bool Upward, bool Keep>
    RAPEL_DEVICE_CODE static Real sweep(const Multipliers &pivots, Real gain, Real carry,
                                        ColumnValues<Real> &values) {
        if (pivots.are_near_one()) return recur<Upward, Keep, true>(pivots, gain, carry, values);
        return sweep_far_from_one<Upward, Keep>(pivots, gain, carry, values);
    }

    RAPEL_DEVICE_CODE static void scale_rows(const RowGains<Real> &by, ColumnValues<Real> &values) {
        RAPEL_UNROLL
        for (int r = 0; r < rows; r++) values[r] *= by.of_row[r];
    }

    // Of the singular column alone. The weights are the gains times `scale`.
    RAPEL_DEVICE_CODE Real remove_mean(const RowGains<Real> &weights, Real scale,
                                       ColumnValues<Real> &values) const {
        Real sum = 0;
        RAPEL_UNROLL
        for (int r = 0; r < rows; r++) sum += weights.of_row[r] * scale * values[r];
        const Real mean = team_sum(team, sum);
        RAPEL_UNROLL
        for (Real &value : values) value -= is_singular ? mean : Real(0);
        return mean;
    }

    // The second pass takes off the rounding of the first, which would grow as n^2.
    RAPEL_DEVICE_CODE void make_solvable(Real bias, int64_t member,
                                         ColumnValues<Real> &values) const {
        Real mean = 0;
        RAPEL_KEEP_LOOP
        for (int pass = 0; pass < 2; pass++)
            mean += remove_mean(gains(0), singular.per_volume, values);
        if (is_singular && partition == 0 && singular.offsets != nullptr)
            singular.offsets[member] = singular.scale * mean + bias;
    }

    RAPEL_DEVICE_CODE Real exchange(Carries<Real> carries, int which, Real found) const {
        if (carries.pair.start == nullptr) return 0;
        if (carries.use == carries.given) return carries.pair[which];
        if (rank_in(team) == 0) carries.pair[which] = found;
        return 0;
    }

    RAPEL_DEVICE_CODE Real close_periodically(Real leaving) const {
        return constants_of<Real>(tables, column)[closure_factor * group] * leaving;
    }

    template <bool Upward>
    RAPEL_DEVICE_CODE void run(const Multipliers &pivots, Real gain, Carries<Real> carries,
                               ColumnValues<Real> &values) const {
        const Scanned<Real> scanned = scan<Upward>(
            team, Affine<Real>{pivots.loss, sweep<Upward, false>(pivots, gain, 0, values)});
        Real entering = 0;
        if (carries.use != carries.none)
            entering = exchange(carries, Upward ? 0 : 1, scanned.whole.offset);
        else if (tables.periodic)
            entering = close_periodically(scanned.whole.offset);
        sweep<Upward, true>(pivots, gain, scanned.before(entering), values);
    }

    // From b to x, in place.
    RAPEL_DEVICE_CODE void solve(Carries<Real> carries, ColumnValues<Real> &values) const {
        scale_rows(gains(0), values);
        const Real gain = constants_of<Real>(tables, column)[column_gain * group];
        const Multipliers pivots = load_multipliers();
        run<true>(pivots, gain, carries, values);
        if (beside_singular && tables.periodic)
            remove_mean(gains(1), singular.per_resistance, values);
        scale_rows(gains(1), values);
        if (carries.use != carries.none && partition + 1 == tables.partitions &&
            amplifies(pivots.m[rows - 1]))
            values[rows - 1] = 0;
        run<false>(pivots, gain, carries, values);
        if (beside_singular) remove_mean(gains(0), singular.per_volume, values);
    }
};

} // namespace rapel
