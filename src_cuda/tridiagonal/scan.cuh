// First-order recurrences in parallel. Each thread of a team sums up its partition as an affine
// map, and a scan of those maps tells it what enters the partition.
#pragma once

#include "runtime/launch.cuh"
#include "tridiagonal/team.hpp"

namespace rapel {

// x -> (1 - loss) x + offset. Keeping the loss, not the factor, preserves a small shift.
template <typename Real>
struct alignas(2 * sizeof(Real)) Affine {
    Real loss, offset;

    RAPEL_DEVICE_CODE Real operator()(Real x) const { return offset - loss * x + x; }
    RAPEL_DEVICE_CODE Affine then(Affine next) const {
        return {next.loss - next.loss * loss + loss, next(offset)};
    }
};

RAPEL_DEVICE_CODE int rank_in(Team team) {
    return thread_in_block() >> team.log_stride & team.rank_mask;
}

// Of the thread's team among those that span the block.
RAPEL_DEVICE_CODE int lane_of(Team team) {
    return thread_in_block() & (team.stride - 1);
}

template <typename Real>
struct Scanned {
    Affine<Real> before, whole;
};

template <bool Upward, typename Real>
RAPEL_DEVICE_CODE Affine<Real> from_earlier(Affine<Real> own, int lanes) {
    if (Upward)
        return {__shfl_up_sync(whole_warp, own.loss, lanes),
                __shfl_up_sync(whole_warp, own.offset, lanes)};
    return {__shfl_down_sync(whole_warp, own.loss, lanes),
            __shfl_down_sync(whole_warp, own.offset, lanes)};
}

// `earlier_lanes` counts those of the warp from the segment's first thread up to this one.
template <bool Upward, typename Real>
RAPEL_DEVICE_CODE Affine<Real> scan_segment(Team team, int earlier_lanes, Affine<Real> own) {
    RAPEL_KEEP_LOOP
    for (int lanes = team.stride; lanes < team.segment * team.stride; lanes *= 2) {
        const Affine<Real> earlier = from_earlier<Upward>(own, lanes);
        if (earlier_lanes >= lanes) own = earlier.then(own);
    }
    return own;
}

// A segment's map, what comes before it in its team, and at a team's first segment the whole.
template <typename Real>
struct SegmentMaps {
    Affine<Real> own, before, whole;
};

// One thread of the team goes through its segments.
template <bool Upward, typename Real>
RAPEL_DEVICE_CODE void join_segments(Team team, SegmentMaps<Real> *first) {
    SegmentMaps<Real> *next = Upward ? first : first + (team.segments - 1) * team.stride;
    Affine<Real> whole = {0, 0};
    int left = team.segments;
    RAPEL_KEEP_LOOP
    do {
        next->before = whole;
        whole = whole.then(next->own);
        next += Upward ? team.stride : -team.stride;
    } while (--left > 0);
    first->whole = whole;
}

template <bool Upward, typename Real>
RAPEL_DEVICE_CODE Affine<Real> last_of_segment(int later_lanes, Affine<Real> own) {
    return from_earlier<!Upward>(own, later_lanes);
}

// Every thread of the block must call this. It uses the first scan_bytes of shared memory, which
// only another scan by the same teams may touch before the next barrier.
template <bool Upward, typename Real>
RAPEL_DEVICE_CODE Scanned<Real> scan(Team team, Affine<Real> own) {
    const int in_segment = (team.segment - 1) * team.stride; // the bits of a thread's number
    const int earlier_lanes = (Upward ? thread_in_block() : ~thread_in_block()) & in_segment;
    own = scan_segment<Upward>(team, earlier_lanes, own);
    const Affine<Real> earlier = from_earlier<Upward>(own, team.stride & (warp_threads - 1));
    const Affine<Real> within = earlier_lanes > 0 ? earlier : Affine<Real>{0, 0};
    if (team.segments == 1)
        return {within, last_of_segment<Upward>(in_segment - earlier_lanes, own)};

    RAPEL_SHARED_MEMORY(shared);
    const int segment = thread_in_block() >> (team.log_segment + team.log_stride);
    auto *maps =
        reinterpret_cast<SegmentMaps<Real> *>(shared) + segment * team.stride + lane_of(team);
    if (earlier_lanes == in_segment) maps->own = own;
    __syncthreads();
    if (rank_in(team) == 0) join_segments<Upward>(team, maps);
    __syncthreads();
    return {maps->before.then(within),
            maps[-(rank_in(team) >> team.log_segment) * team.stride].whole};
}

template <typename Real>
RAPEL_DEVICE_CODE Real team_sum(Team team, Real own) {
    return scan<true>(team, Affine<Real>{0, own}).whole.offset;
}

// For the first thread of a team of neighbours. It involves the whole block, and one value of
// shared memory for each thread.
template <typename Real>
RAPEL_DEVICE_CODE Real team_maximum(Team team, Real own) {
    RAPEL_SHARED_MEMORY(shared);
    Real *values = reinterpret_cast<Real *>(shared) + threadIdx.x;
    for (int half = team.size / 2; half > 0; half /= 2) {
        *values = own;
        __syncthreads();
        if (rank_in(team) < half && values[half] > own) own = values[half];
        __syncthreads();
    }
    return own;
}

// For the sums, scans and maxima of teams in blocks of block_threads.
template <typename Real>
Cooperation scanning(Team team) {
    return {team.size * team.stride,
            std::max(scan_bytes(team, block_threads, sizeof(Real)), block_threads * sizeof(Real))};
}

} // namespace rapel
