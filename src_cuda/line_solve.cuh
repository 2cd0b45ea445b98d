// One factored tridiagonal system, solved by a team. Each thread holds a few consecutive points in
// registers; a line too long for that is taken in tiles, and passes through memory once more.
#pragma once

#include "scan.cuh"

namespace rapel {

constexpr int points_per_thread = 8;

template <typename Real>
using Piece = Real[points_per_thread];

// One system's entries of a general pivot table.
template <typename Real>
struct Factors {
    const Real *early, *converged, *last, *closure; // the closure is null unless it is a ring
    int depth, n;

    RAPEL_DEVICE_CODE const Real *at(int64_t i) const {
        return i < depth ? early + i * RAPEL_FACTOR_FIELDS : i == n - 1 ? last : converged;
    }
};

template <typename Real>
RAPEL_DEVICE_CODE Factors<Real> factors_of(const rapel_pivot_table &table, int64_t group,
                                           bool ring) {
    const auto entry = [&](int64_t number) {
        return static_cast<const Real *>(table.values) + number * RAPEL_FACTOR_FIELDS;
    };
    const rapel_pivot_group early = table.groups[group];
    return {entry(early.start),
            entry(group),
            entry(rapel_pivot_entry(&table, group, table.n - 1)),
            ring ? entry(rapel_closure_entry(&table, group)) : nullptr,
            early.depth,
            static_cast<int>(table.n)};
}

template <typename Real>
struct LineSolve {
    Team team;
    Factors<Real> factors;

    RAPEL_DEVICE_CODE int tile_points() const { return team.size * points_per_thread; }

    // Runs one recurrence over this thread's piece of a tile, from `carry`. Returns its map.
    template <bool Upward, bool Keep>
    RAPEL_DEVICE_CODE Affine<Real> run(int64_t tile, Piece<Real> &piece, Real carry) const {
        const int64_t first = tile + team.rank() * points_per_thread;
        Real loss = 0;
        RAPEL_UNROLL
        for (int step = 0; step < points_per_thread; step++) {
            const int i = Upward ? step : points_per_thread - 1 - step;
            if (first + i >= factors.n) continue;
            const Real *row = factors.at(first + i);
            const Real multiplier = row[Upward ? RAPEL_FORWARD : RAPEL_BACKWARD];
            carry = (Upward ? piece[i] : row[RAPEL_INVERSE] * piece[i]) +
                    times_multiplier(carry, multiplier);
            loss += one_less(multiplier) * (1 - loss);
            if (Keep) piece[i] = carry;
        }
        return {loss, carry};
    }

    template <bool Upward>
    RAPEL_DEVICE_CODE Scanned<Real> survey(int64_t tile, Piece<Real> &piece) const {
        return scan<Upward>(team, run<Upward, false>(tile, piece, 0));
    }

    // A line of one tile, from its right side to its solution.
    RAPEL_DEVICE_CODE void solve(Piece<Real> &piece) const {
        const bool ring = factors.closure != nullptr;
        const Scanned<Real> up = survey<true>(0, piece);
        run<true, true>(0, piece,
                        up.before(ring ? factors.closure[RAPEL_FORWARD] * up.whole.offset : 0));
        const Scanned<Real> down = survey<false>(0, piece);
        run<false, true>(
            0, piece, down.before(ring ? factors.closure[RAPEL_BACKWARD] * down.whole.offset : 0));
    }

    // Any line, in place in memory.
    RAPEL_DEVICE_CODE void solve_in_tiles(Real *line) const {
        const bool ring = factors.closure != nullptr;
        Real carry = ring ? factors.closure[RAPEL_FORWARD] * pass<true, false>(line, 0) : 0;
        pass<true, true>(line, carry);
        carry = ring ? factors.closure[RAPEL_BACKWARD] * pass<false, false>(line, 0) : 0;
        pass<false, true>(line, carry);
    }

    // A team without a line keeps the others company at their barriers.
    template <bool Upward, bool Keep>
    RAPEL_DEVICE_CODE Real pass(Real *line, Real carry) const {
        const int64_t tiles = rapel_ceil_div(factors.n, tile_points());
        for (int64_t done = 0; done < tiles; done++) {
            const int64_t tile = (Upward ? done : tiles - 1 - done) * tile_points();
            const int64_t first = tile + team.rank() * points_per_thread;
            const int64_t count = line != nullptr ? factors.n - first : 0;
            Piece<Real> piece;
            RAPEL_UNROLL
            for (int i = 0; i < points_per_thread; i++) piece[i] = i < count ? line[first + i] : 0;
            const Scanned<Real> scanned = survey<Upward>(tile, piece);
            if (Keep) run<Upward, true>(tile, piece, scanned.before(carry));
            RAPEL_UNROLL
            for (int i = 0; i < points_per_thread; i++)
                if (Keep && i < count) line[first + i] = piece[i];
            carry = scanned.whole(carry);
        }
        return carry;
    }
};

} // namespace rapel
