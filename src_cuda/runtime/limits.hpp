// Sizes that fit every architecture from sm_75 on.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>

namespace rapel {

constexpr int warp_threads = 32;
constexpr int block_threads = 256;
constexpr int most_block_threads = 512;
constexpr int most_shared_bytes = 64 << 10;

constexpr int sector_bytes = 32;    // the unit in which global memory moves
constexpr int bank_row_bytes = 128; // shared memory serves this much at a time

__host__ __device__ constexpr int ceil_log2(int64_t number) {
    int log = 0;
    while (int64_t{1} << log < number) log++;
    return log;
}

__host__ __device__ constexpr int64_t ceil_power_of_two(int64_t number) {
    return int64_t{1} << ceil_log2(number);
}

} // namespace rapel
