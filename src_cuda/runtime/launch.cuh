// A kernel is a struct of its arguments with a call operator. All launches go through here, and
// use nothing that a C++ compiler cannot follow, so the tests can run the same files on the CPU.
#pragma once

#include "runtime/context.hpp"

#include <cuda_runtime.h>

#include <type_traits>

#ifdef __CUDACC__
#define RAPEL_SHARED_MEMORY(name) extern __shared__ __align__(16) unsigned char name[]
#endif

#ifdef __CUDA_ARCH__
#define RAPEL_PRAGMA(words) _Pragma(#words)
#define RAPEL_UNROLL_IF(condition) RAPEL_PRAGMA(unroll((condition) ? 32 : 1))
#else
#define RAPEL_UNROLL_IF(condition)
#endif

#define RAPEL_KEEP_LOOP RAPEL_UNROLL_IF(false)
// Lets a kernel index its arguments, which would otherwise be copied to local memory.
#if defined(__CUDACC__) && (!defined(__CUDA_ARCH__) || __CUDA_ARCH__ >= 700)
#define RAPEL_IN_CONSTANT_MEMORY __grid_constant__
#else
#define RAPEL_IN_CONSTANT_MEMORY
#endif

#define RAPEL_DEVICE_CODE __device__ __forceinline__

namespace rapel {

constexpr unsigned whole_warp = 0xffffffffU;

// The largest block, and how many of those must fit a multiprocessor's 65536 registers.
struct LaunchBounds {
    int threads, blocks;
};

// 128 registers, unless the kernel has `bounds` of its own.
template <typename Kernel, typename = void>
constexpr LaunchBounds bounds_of = {block_threads, 2};
template <typename Kernel>
constexpr LaunchBounds bounds_of<Kernel, std::void_t<decltype(Kernel::bounds)>> = Kernel::bounds;

// For the emulator, which does not see __launch_bounds__.
template <typename Kernel>
constexpr int most_threads_of(const Kernel * /*kernel*/) {
    return bounds_of<Kernel>.threads;
}

template <typename Kernel>
__global__ void __launch_bounds__(bounds_of<Kernel>.threads, bounds_of<Kernel>.blocks)
    run_kernel(const RAPEL_IN_CONSTANT_MEMORY Kernel kernel) {
    kernel();
}

template <typename Kernel>
inline const KernelEntry kernel_entry{reinterpret_cast<const void *>(&run_kernel<Kernel>)};

struct Blocks {
    int64_t count;
    int threads;
    size_t shared_bytes;
};

// Unlike <<<>>>, this returns its own status and leaves the caller's last error alone.
template <typename Kernel>
rapel_status launch_blocks(const LaunchContext &run, Blocks blocks, Kernel kernel) {
    if (blocks.count == 0) return RAPEL_OK;
    if (blocks.count > INT32_MAX)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "batch: too many points for one launch");
    void *arguments[] = {&kernel};
    static_cast<void>(kernel_entry<Kernel>); // naming it puts the kernel on the list
    RAPEL_CUDA_TRY(cudaLaunchKernel, run_kernel<Kernel>, dim3(static_cast<unsigned>(blocks.count)),
                   dim3(static_cast<unsigned>(blocks.threads)), arguments, blocks.shared_bytes,
                   run.stream);
    return RAPEL_OK;
}

// How a kernel's threads work together.
struct Cooperation {
    int fewest_threads = warp_threads; // in a block
    size_t shared_bytes = 0;
};

// At least `threads` threads, in blocks of block_threads, which are smaller only if there is one.
template <typename Kernel>
rapel_status launch(const LaunchContext &run, int64_t threads, Kernel kernel,
                    Cooperation block = {}) {
    const int64_t count = rapel_ceil_div(threads, block_threads);
    const int64_t size =
        count > 1 ? block_threads
                  : rapel_round_up(threads, rapel_max(block.fewest_threads, warp_threads));
    return launch_blocks(run, {count, static_cast<int>(size), block.shared_bytes}, kernel);
}

RAPEL_DEVICE_CODE int thread_in_block() {
    return static_cast<int>(threadIdx.x);
}

// The same number, which the compiler takes for a new one. It then computes what depends on it
// afresh, and does not keep dozens of addresses in registers throughout a loop.
RAPEL_DEVICE_CODE int afresh(int number) {
#ifdef __CUDA_ARCH__
    asm volatile("" : "+r"(number));
#endif
    return number;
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

// Divides numbers from 0 to INT32_MAX by a product and a shift (Granlund and Montgomery).
struct Divisor {
    int value, shift;
    uint32_t factor;

    struct Split {
        int remainder, quotient;
    };

    __host__ __device__ constexpr explicit Divisor(int64_t divisor)
        : value(static_cast<int>(divisor)), shift(31 + ceil_log2(divisor)),
          factor(static_cast<uint32_t>(((uint64_t{1} << shift) + divisor - 1) / divisor)) {}

    RAPEL_DEVICE_CODE Split split(uint32_t number) const {
        const int quotient = static_cast<int>(uint64_t{number} * factor >> shift);
        const int remainder = static_cast<int>(number) - quotient * value;
#ifdef __CUDA_ARCH__
        __builtin_assume(quotient >= 0 && remainder >= 0); // which shortens their products
#endif
        return {remainder, quotient};
    }
};

// A multiplier from a pivot table is stored as itself, or if near one as itself less one.
template <typename Real>
RAPEL_DEVICE_CODE Real times_multiplier(Real value, Real stored) {
    return stored * value + (RAPEL_IS_DISTANCE_FROM_ONE(stored) ? value : Real(0));
}

template <typename Real>
__host__ RAPEL_DEVICE_CODE Real one_less(Real stored) {
    return RAPEL_IS_DISTANCE_FROM_ONE(stored) ? -stored : 1 - stored;
}

} // namespace rapel
