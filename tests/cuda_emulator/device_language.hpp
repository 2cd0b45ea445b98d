// Included before each CUDA source file, so that a C++ compiler can build it unchanged.
#pragma once

#include <cuda_runtime.h>

#include <cstdint>
#include <cstring>
#include <functional>

#pragma GCC visibility push(default)
extern uint3 threadIdx, blockIdx;
extern dim3 blockDim, gridDim;

namespace emulator {

struct Kernel {
    const char *signature;
    void (*call)(void (*function)(), const void *argument);
    void (*function)();
    const void *argument;
    size_t argument_bytes;
    unsigned most_threads;
};

cudaError_t launch(const Kernel &kernel, dim3 grid, dim3 block, size_t shared_bytes,
                   cudaStream_t stream);
unsigned char *shared_memory();
void barrier();

// The value of the lane `offset` away, or the thread's own if there is none.
uint64_t shuffle(unsigned mask, uint64_t bits, int offset);

// Blocks of one launch can be ordered by a counter: a fence and an addition release what a block
// has done, and a poll and a fence acquire it.
unsigned add_atomically(unsigned *counter, unsigned value);
unsigned poll(const unsigned *counter);
void fence();

} // namespace emulator
#pragma GCC visibility pop

namespace emulator {

// A kernel's launch bounds are found through its argument, by a function of this name.
template <typename... Any>
constexpr int most_threads_of(Any... /*argument*/) {
    return 1024;
}

template <typename Argument>
cudaError_t launch_kernel(void (*function)(Argument), dim3 grid, dim3 block, void **arguments,
                          size_t shared_bytes, cudaStream_t stream) {
    static_assert(std::is_trivially_copyable_v<Argument> && sizeof(Argument) <= 4096);
    const auto call = [](void (*erased)(), const void *argument) {
        reinterpret_cast<void (*)(Argument)>(erased)(*static_cast<const Argument *>(argument));
    };
    return launch({__PRETTY_FUNCTION__, call, reinterpret_cast<void (*)()>(function), arguments[0],
                   sizeof(Argument),
                   static_cast<unsigned>(most_threads_of(static_cast<const Argument *>(nullptr)))},
                  grid, block, shared_bytes, stream);
}

inline int offset_to_partner(int lanes) {
    const int lane = static_cast<int>(threadIdx.x % 32);
    return (lane ^ lanes) - lane;
}

template <typename Value>
Value shuffle_value(unsigned mask, Value value, int offset) {
    uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof value);
    bits = shuffle(mask, bits, offset);
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

} // namespace emulator

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
#undef __launch_bounds__
#define __launch_bounds__(...)
#define __syncthreads() emulator::barrier()
#define __shfl_up_sync(mask, value, lanes) emulator::shuffle_value(mask, value, -(lanes))
#define __shfl_down_sync(mask, value, lanes) emulator::shuffle_value(mask, value, lanes)
#define __shfl_xor_sync(mask, value, lanes)                                                        \
    emulator::shuffle_value(mask, value, emulator::offset_to_partner(lanes))
#define __threadfence() emulator::fence()
#define atomicAdd emulator::add_atomically
// NVIDIA's headers define this as nothing, which would give each thread its own.
#undef __shared__
#define __shared__ static_assert(false, "use RAPEL_SHARED_MEMORY");
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

#define RAPEL_POLL emulator::poll
#define cudaLaunchKernel emulator::launch_kernel
#define RAPEL_SHARED_MEMORY(name)                                                                  \
    unsigned char *const name = emulator::shared_memory() // NOLINT(bugprone-macro-parentheses)
