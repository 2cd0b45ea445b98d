// Threads of a block that solve one tridiagonal system together.
#pragma once

#include "runtime/limits.hpp"

#include <algorithm>
#include <cstddef>

namespace rapel {

// Of a row that a team solves, in the registers of each thread.
constexpr int points_per_thread = 8;

// `size` threads, a power of two apart. Teams of neighbours have a power of two of threads, and
// other teams span the block. The part of a team in one warp is a segment.
struct Team {
    int size, stride, segment, segments;
    int log_stride, log_segment, rank_mask;
};

inline Team team_of(int size, int stride = 1) {
    const int segment = std::clamp(warp_threads / stride, 1, size);
    return {.size = size,
            .stride = stride,
            .segment = segment,
            .segments = size / segment,
            .log_stride = ceil_log2(stride),
            .log_segment = ceil_log2(segment),
            .rank_mask = static_cast<int>(ceil_power_of_two(size)) - 1};
}

// The smallest team of neighbours in which no thread has more than `each` of n items.
inline Team team_for(int64_t n, int each, int most = block_threads) {
    return team_of(
        static_cast<int>(std::min<int64_t>(most, ceil_power_of_two((n + each - 1) / each))));
}

// The shared memory that scan.cuh needs in a block of `threads`: three maps for each segment.
inline size_t scan_bytes(Team team, int threads, int64_t real_size) {
    return team.segments == 1 ? 0 : 3 * (threads / team.segment) * 2 * real_size;
}

} // namespace rapel
