// A kernel is a struct of its arguments with a call operator. All launches go through here, and
// use nothing that a C++ compiler cannot follow, so the tests can run the same files on the CPU.
#pragma once

#include "context.hpp"

#include <cuda_runtime.h>

#ifdef __CUDACC__
#define RAPEL_SHARED_MEMORY(name) extern __shared__ __align__(16) unsigned char name[]
#endif

#define RAPEL_DEVICE_CODE __device__ __forceinline__

namespace rapel {

constexpr int block_threads = 256;
constexpr int warp_threads = 32;

// Asking for just one resident block stops ptxas from spilling registers to fit more.
template <typename Kernel>
__global__ void __launch_bounds__(block_threads, 1) run_kernel(const Kernel kernel) {
    kernel();
}

// How a kernel's threads work together.
struct Cooperation {
    int fewest_threads = warp_threads; // in a block
    size_t shared_bytes = 0;
};

// At least `threads` threads, in whole blocks, which are smaller only if there is just one. Unlike
// <<<>>>, this returns its own status and leaves the caller's last error alone.
template <typename Kernel>
rapel_status launch(const Run &run, int64_t threads, Kernel kernel, Cooperation block = {}) {
    const int64_t blocks = rapel_ceil_div(threads, block_threads);
    if (blocks == 0) return RAPEL_OK;
    if (blocks > INT32_MAX)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "batch: too many points for one launch");
    const int64_t size =
        blocks > 1 ? block_threads
                   : rapel_round_up(threads, rapel_max(block.fewest_threads, warp_threads));
    void *arguments[] = {&kernel};
    RAPEL_CUDA_TRY(cudaLaunchKernel, run_kernel<Kernel>, dim3(static_cast<unsigned>(blocks)),
                   dim3(static_cast<unsigned>(size)), arguments, block.shared_bytes, run.stream);
    return RAPEL_OK;
}

// Peels coordinates off a thread's number, the fastest first.
struct Index {
    int64_t rest;

    RAPEL_DEVICE_CODE static Index of_thread() {
        return {static_cast<int64_t>(blockIdx.x) * block_threads + threadIdx.x};
    }

    RAPEL_DEVICE_CODE int take(int count) {
        // Division in 32 bits is several times cheaper.
        const int64_t above = rest >> 32 == 0
                                  ? static_cast<unsigned>(rest) / static_cast<unsigned>(count)
                                  : rest / count;
        const int coordinate = static_cast<int>(rest - above * count);
        rest = above;
        return coordinate;
    }
};

// Multipliers from a pivot table.
template <typename Real>
RAPEL_DEVICE_CODE Real times_multiplier(Real value, Real stored) {
    return stored * value + (RAPEL_IS_DISTANCE_FROM_ONE(stored) ? value : Real(0));
}

template <typename Real>
__host__ RAPEL_DEVICE_CODE Real one_less(Real stored) {
    return RAPEL_IS_DISTANCE_FROM_ONE(stored) ? -stored : 1 - stored;
}

} // namespace rapel
