// First-order recurrences in parallel. Each thread of a team sums up its piece as an affine map,
// and a scan of those maps tells it what enters the piece.
#pragma once

#include "runtime/launch.cuh"

namespace rapel {

// x -> (1 - loss) x + offset. Keeping the loss, not the factor, preserves a small shift.
template <typename Real>
struct Affine {
    Real loss, offset;

    RAPEL_DEVICE_CODE Real operator()(Real x) const { return offset - loss * x + x; }
    RAPEL_DEVICE_CODE Affine then(Affine next) const {
        return {next.loss - next.loss * loss + loss, next(offset)};
    }
};

// A power of two of a block's threads, `stride` apart. Either that is one, or teams span the block.
struct Team {
    int size, stride;

    RAPEL_DEVICE_CODE int rank() const { return static_cast<int>(threadIdx.x) / stride % size; }
};

template <typename Real>
struct Scanned {
    Affine<Real> before, whole;
};

template <typename Real>
constexpr size_t scan_bytes = block_threads * sizeof(Affine<Real>);

template <bool Upward, typename Real>
RAPEL_DEVICE_CODE Affine<Real> from_earlier(Affine<Real> own, int lanes) {
    const unsigned all = 0xffffffffU;
    if (Upward)
        return {__shfl_up_sync(all, own.loss, lanes), __shfl_up_sync(all, own.offset, lanes)};
    return {__shfl_down_sync(all, own.loss, lanes), __shfl_down_sync(all, own.offset, lanes)};
}

// Every thread of the block must call this. It uses the first scan_bytes of shared memory.
template <bool Upward, typename Real>
RAPEL_DEVICE_CODE Scanned<Real> scan(Team team, Affine<Real> own) {
    RAPEL_SHARED_MEMORY(shared);
    auto *totals = reinterpret_cast<Affine<Real> *>(shared);
    const int turn = Upward ? team.rank() : team.size - 1 - team.rank();
    const int in_warp =
        team.size * team.stride < warp_threads ? team.size : warp_threads / team.stride;
    for (int distance = 1; distance < in_warp; distance *= 2) {
        const Affine<Real> earlier = from_earlier<Upward>(own, distance * team.stride);
        if (turn % in_warp >= distance) own = earlier.then(own);
    }
    Affine<Real> within = {0, 0};
    if (in_warp > 1) within = from_earlier<Upward>(own, team.stride);
    if (turn % in_warp == 0) within = {0, 0};

    totals[threadIdx.x] = own;
    __syncthreads();
    Scanned<Real> result = {{0, 0}, {0, 0}};
    for (int last = in_warp - 1; last < team.size; last += in_warp) {
        if (last / in_warp == turn / in_warp) result.before = result.whole.then(within);
        result.whole =
            result.whole.then(totals[static_cast<int>(threadIdx.x) +
                                     (Upward ? last - turn : turn - last) * team.stride]);
    }
    __syncthreads();
    return result;
}

template <typename Real>
RAPEL_DEVICE_CODE Real team_sum(Team team, Real own) {
    return scan<true>(team, Affine<Real>{0, own}).whole.offset;
}

template <typename Real>
Cooperation scanning(Team team, size_t more_shared_bytes = 0) {
    return {team.size > 1 ? team.size * team.stride : 1, scan_bytes<Real> + more_shared_bytes};
}

// The smallest team in which no thread has more than `each` of n items, or else a whole block.
inline Team team_for(int64_t n, int each) {
    int size = 1;
    while (size < block_threads && int64_t{size} * each < n) size *= 2;
    return {size, 1};
}

} // namespace rapel
