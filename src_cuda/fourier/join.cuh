// Joins the tiles of long columns, or the parts that MPI ranks hold. A tile that y and x enter has
//
//     last y = Y + (1 - loss) y,    first x = X + head y + (1 - loss) x,
//
// where Y and X come from sweeps.cu's first launch. Two scans give the y and x of every tile.
#pragma once

#include "fourier/thomas.cuh"
#include "tridiagonal/fallback.cuh"

namespace rapel {

// Two values for each tile and column.
template <typename Real>
struct TileValues {
    Real *values;
    int64_t pitch, tiles;

    RAPEL_DEVICE_CODE Real &at(int which, int64_t column, int tile, int64_t member) const {
        return values[((member * tiles + tile) * 2 + which) * pitch + column];
    }
};

template <typename Real>
TileValues<Real> carries_of(const LaunchContext &run, const Columns &columns) {
    return {columns.joined ? run.at<Real>(columns.carries_at) : nullptr, columns.pitch,
            columns.tiles};
}

// A team for each column, in which each thread has a run of tiles. It replaces Y and X by y and x.
// The launch begins with a block for each fallback line.
template <typename Real>
struct JoinTiles {
    SolveFallbackLines fallback;
    unsigned fallback_blocks;
    TileValues<Real> carries;
    TileValues<const Real> responses;
    ColumnTables tables;
    Team team;
    int columns;
    int64_t members;
    Real *planes; // that MPI ranks exchange, or null
    bool probing; // then they are written, and nothing enters

    RAPEL_DEVICE_CODE Real constant(int column, ColumnConstant which) const {
        return constants_of<Real>(tables, column)[which * group_columns<Real>];
    }

    // The x beyond the last row that has the effect of that row's y, if the join must supply it.
    RAPEL_DEVICE_CODE Real carry_for_last_row(int column, Real y) const {
        const Real multiplier = constant(column, last_multiplier);
        const auto *gains = static_cast<const RowGains<Real> *>(tables.row_gains);
        const Real gain = gains[2 * tables.partitions].of_row[partition_rows<Real> - 1];
        return amplifies(multiplier) ? gain * (y / multiplier) : 0;
    }

    // Adds `extra` to what enters the system, and returns what leaves it.
    template <bool Upward>
    RAPEL_DEVICE_CODE Real join(int column, int64_t member, bool present, Real extra) const {
        constexpr int which = Upward ? 0 : 1;
        const int each = static_cast<int>(rapel_ceil_div(carries.tiles, team.size));
        const int first = rank_in(team) * each;
        const int count = present ? static_cast<int>(rapel_min(each, carries.tiles - first)) : 0;
        const auto tile_at = [&](int step) { return first + (Upward ? step : count - 1 - step); };
        const auto map_of = [&](int tile) {
            return Affine<Real>{responses.at(0, column, tile, 0),
                                carries.at(which, column, tile, member)};
        };
        Affine<Real> own = {0, 0};
        for (int step = 0; step < count; step++) own = own.then(map_of(tile_at(step)));
        const Scanned<Real> scanned = scan<Upward>(team, own);
        Real carry = tables.periodic && present
                         ? constant(column, closure_factor) * scanned.whole(extra)
                         : 0;
        if (planes != nullptr && present) {
            Real &plane = planes[2 * int64_t{column} + which];
            if (!probing) carry = plane;
            if (probing && rank_in(team) == 0) plane = scanned.whole(extra);
        }
        const Real leaving = scanned.whole(carry + extra);
        carry = scanned.before(carry + extra);
        for (int step = 0; step < count; step++) {
            const int tile = tile_at(step);
            const Affine<Real> map = map_of(tile);
            carries.at(which, column, tile, member) = carry;
            if (Upward)
                carries.at(1, column, tile, member) += responses.at(1, column, tile, 0) * carry;
            carry = map(carry);
        }
        return leaving;
    }

    RAPEL_DEVICE_CODE void operator()() const {
        if (blockIdx.x < fallback_blocks) return fallback();
        Index index = {(int64_t{blockIdx.x - fallback_blocks} << team.log_stride) + lane_of(team)};
        const int column = index.take(columns);
        const bool present = index.rest < members;
        const Real last_y = join<true>(column, index.rest, present, 0);
        join<false>(column, index.rest, present, carry_for_last_row(column, last_y));
    }
};

template <typename Real>
JoinTiles<Real> join_of(const LaunchContext &run, const rapel_decomposition &spec,
                        const Columns &columns) {
    // At least a sector of neighbouring columns to a warp.
    const int size = team_for(columns.tiles, 2, block_threads / group_columns<Real>).size;
    return {
        .carries = carries_of<Real>(run, columns),
        .responses = {static_cast<const Real *>(columns.responses), columns.pitch, columns.tiles},
        .tables = columns.tables,
        .team = team_of(size, block_threads / size),
        .columns = static_cast<int>(columns.count),
        .members = run.members,
        .planes = spec.across_ranks != nullptr ? static_cast<Real *>(spec.across_ranks->planes)
                                               : nullptr};
}

template <typename Real>
rapel_status launch_join(const LaunchContext &run, const JoinTiles<Real> &kernel) {
    const int64_t joining = rapel_ceil_div(kernel.columns * run.members, kernel.team.stride);
    return launch_blocks(run,
                         {kernel.fallback_blocks + joining, block_threads,
                          std::max(scanning<Real>(kernel.team).shared_bytes,
                                   scanning<double>(team_of(block_threads)).shared_bytes)},
                         kernel);
}

// For the ranks' exchange. The join overwrites what it reads, so this works on a copy.
template <typename Real>
rapel_status probe_tiles(const LaunchContext &run, const rapel_decomposition &spec,
                         const Columns &columns) {
    JoinTiles<Real> kernel = join_of<Real>(run, spec, columns);
    const int64_t count = 2 * columns.pitch * columns.tiles;
    RAPEL_CUDA_TRY(cudaMemcpyAsync, kernel.carries.values + count, kernel.carries.values,
                   count * sizeof(Real), cudaMemcpyDeviceToDevice, run.stream);
    kernel.carries.values += count;
    kernel.probing = true;
    return launch_join(run, kernel);
}

// Over MPI, the exchange has solved the fallback lines.
template <typename Real>
rapel_status join_tiles_and_solve_fallback(const LaunchContext &run,
                                           const rapel_decomposition &spec, const Columns &columns,
                                           const void *biases) {
    const FallbackLines &lines = columns.fallback;
    const bool has_lines = lines.count > 0 && spec.across_ranks == nullptr;
    if (!columns.joined) return has_lines ? solve_fallback_lines(run, lines, {biases}) : RAPEL_OK;
    JoinTiles<Real> kernel = join_of<Real>(run, spec, columns);
    if (!has_lines) return launch_join(run, kernel);
    kernel.fallback = first_fallback_pass(run, lines, {biases}, team_of(block_threads));
    kernel.fallback_blocks = static_cast<unsigned>(lines.count * run.members);
    RAPEL_TRY(launch_join(run, kernel));
    return finish_fallback_lines(run, lines);
}

} // namespace rapel
