// A batch of tridiagonal solves by the Thomas algorithm, one system to a team of threads:
//
//     y[i] = b[i] + forward[i] y[i-1],    x[i] = inverse[i] y[i] + backward[i] x[i+1],
//
// with the stored factors of tridiagonal/pivots.h. Each thread holds a partition of a few points in
// registers, and a scan joins the partitions. A line too long for that is taken in tiles, and
// passes through memory once more. buneman/pq_updates.cu supplies b, by the jobs of
// methods/recurrences.c.
#pragma once

#include "runtime/fields.cuh"
#include "tridiagonal/scan.cuh"

namespace rapel {

template <typename Real>
using Partition = Real[points_per_thread];

using RowPoints = Points<points_per_thread>;

// One system's entries of a general pivot table.
template <typename Real>
struct Factors {
    const Real *early, *converged, *last;
    const Real *closure; // null unless it is a periodic axis
    int depth, n;

    // Beyond the line they are zero, which stands for a multiplier of one.
    RAPEL_DEVICE_CODE void load(int64_t first, int field, Partition<Real> &values) const {
        const int early_points = static_cast<int>(depth - first);
        const int last_point = static_cast<int>(n - 1 - first);
        RAPEL_UNROLL
        for (int i = 0; i < points_per_thread; i++) {
            const Real *entry = i < early_points  ? early + (first + i) * RAPEL_FACTOR_FIELDS
                                : i == last_point ? last
                                                  : converged;
            values[i] = i <= last_point ? entry[field] : 0;
        }
    }
};

template <typename Real>
RAPEL_DEVICE_CODE Factors<Real> factors_of(const rapel_pivot_table &table, int64_t group,
                                           bool periodic) {
    const auto entry = [&](int64_t number) {
        return static_cast<const Real *>(table.values) + number * RAPEL_FACTOR_FIELDS;
    };
    const rapel_pivot_group &early = table.groups[group];
    return {.early = entry(early.start),
            .converged = entry(group),
            .last = entry(table.group_count + group),
            .closure = periodic ? entry(rapel_closure_entry(&table, group)) : nullptr,
            .depth = early.depth,
            .n = static_cast<int>(table.n)};
}

template <typename Real>
struct LineSolve {
    Team team;
    Factors<Real> factors;

    RAPEL_DEVICE_CODE int tile_points() const { return team.size * points_per_thread; }

    // Runs one recurrence over this thread's partition, from `carry`. Returns its map.
    template <bool Upward, bool Keep>
    RAPEL_DEVICE_CODE static Affine<Real> run(const Partition<Real> &multipliers,
                                              Partition<Real> &partition, Real carry) {
        Real loss = 0;
        RAPEL_UNROLL
        for (int step = 0; step < points_per_thread; step++) {
            const int i = Upward ? step : points_per_thread - 1 - step;
            carry = partition[i] + times_multiplier(carry, multipliers[i]);
            loss += one_less(multipliers[i]) * (1 - loss);
            if (Keep) partition[i] = carry;
        }
        return {loss, carry};
    }

    // One recurrence over a tile, which `carry` enters, or if `closes` its periodic value. Returns
    // what leaves it.
    template <bool Upward>
    RAPEL_DEVICE_CODE Real sweep(int64_t tile, Partition<Real> &partition, Real carry,
                                 bool closes) const {
        constexpr int field = Upward ? RAPEL_FORWARD : RAPEL_BACKWARD;
        const int64_t first = tile + afresh(rank_in(team)) * points_per_thread;
        Partition<Real> multipliers;
        factors.load(first, field, multipliers);
        if (!Upward) {
            Partition<Real> inverses;
            factors.load(first, RAPEL_INVERSE, inverses);
            RAPEL_UNROLL
            for (int i = 0; i < points_per_thread; i++) partition[i] *= inverses[i];
        }
        const Scanned<Real> scanned =
            scan<Upward>(team, run<Upward, false>(multipliers, partition, 0));
        if (closes) carry = factors.closure[field] * scanned.whole.offset;
        run<Upward, true>(multipliers, partition, scanned.before(carry));
        return scanned.whole(carry);
    }

    // A line of one tile, from its right-hand side to its solution.
    RAPEL_DEVICE_CODE void solve(Partition<Real> &partition) const {
        sweep<true>(0, partition, 0, factors.closure != nullptr);
        sweep<false>(0, partition, 0, factors.closure != nullptr);
    }

    // Any line, in place in memory.
    RAPEL_DEVICE_CODE void solve_in_tiles(Real *line) const {
        pass<true>(line);
        pass<false>(line);
    }

    // A periodic line takes a first turn, which only finds what enters it.
    template <bool Upward>
    RAPEL_DEVICE_CODE void pass(Real *line) const {
        const int64_t tiles = rapel_ceil_div(factors.n, tile_points());
        Real carry = 0;
        RAPEL_KEEP_LOOP
        for (int turn = factors.closure != nullptr ? 0 : 1; turn < 2; turn++) {
            for (int64_t done = 0; done < tiles; done++) {
                const int64_t tile = (Upward ? done : tiles - 1 - done) * tile_points();
                const RowPoints own = {rank_in(team) * points_per_thread, 1,
                                       static_cast<int>(factors.n - tile)};
                Partition<Real> partition;
                own.load(Strided<Real>{line + tile, 1}, partition);
                carry = sweep<Upward>(tile, partition, carry, false);
                if (turn == 1) own.store(Strided<Real>{line + tile, 1}, partition);
            }
            if (turn == 0) carry *= factors.closure[Upward ? RAPEL_FORWARD : RAPEL_BACKWARD];
        }
    }
};

// Rows are read with threads side by side, but solved with each thread's points side by side. A
// team's tile of shared memory turns one into the other.
template <typename Real>
struct Tile {
    Real *values;
    int first;

    // Those of the block follow the memory of its scans.
    RAPEL_DEVICE_CODE static Tile of_team(int scan_bytes, int first_thread) {
        RAPEL_SHARED_MEMORY(shared);
        return {reinterpret_cast<Real *>(shared + scan_bytes), first_thread * points_per_thread};
    }

    // One value of padding after each row of banks keeps the partitions apart.
    RAPEL_DEVICE_CODE Real &operator[](int point) const {
        const auto place = static_cast<unsigned>(first + point);
        return values[place + place / (bank_row_bytes / sizeof(Real))];
    }

    RAPEL_DEVICE_CODE void put(RowPoints points, const Partition<Real> &from) const {
        RAPEL_UNROLL
        for (int c = 0; c < points_per_thread; c++)
            if (points.has(c)) (*this)[points[c]] = from[c];
    }

    RAPEL_DEVICE_CODE void get(RowPoints points, Partition<Real> &to) const {
        RAPEL_UNROLL
        for (int c = 0; c < points_per_thread; c++) to[c] = points.has(c) ? (*this)[points[c]] : 0;
    }
};

inline size_t tile_bytes(int threads, int64_t real_size) {
    return threads * points_per_thread * real_size * (bank_row_bytes + real_size) / bank_row_bytes;
}

} // namespace rapel
