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
};

cudaError_t launch(const Kernel &kernel, dim3 grid, dim3 block, size_t shared_bytes,
                   cudaStream_t stream);
unsigned char *shared_memory();
void barrier();

// The value of the lane `offset` away, or the thread's own if there is none.
uint64_t shuffle(unsigned mask, uint64_t bits, int offset);

} // namespace emulator
#pragma GCC visibility pop

namespace emulator {

template <typename Argument>
cudaError_t launch_kernel(void (*function)(Argument), dim3 grid, dim3 block, void **arguments,
                          size_t shared_bytes, cudaStream_t stream) {
    static_assert(std::is_trivially_copyable_v<Argument> && sizeof(Argument) <= 4096);
    const auto call = [](void (*erased)(), const void *argument) {
        reinterpret_cast<void (*)(Argument)>(erased)(*static_cast<const Argument *>(argument));
    };
    return launch({__PRETTY_FUNCTION__, call, reinterpret_cast<void (*)()>(function), arguments[0],
                   sizeof(Argument)},
                  grid, block, shared_bytes, stream);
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
// NVIDIA's headers define this as nothing, which would give each thread its own.
#undef __shared__
#define __shared__ static_assert(false, "use RAPEL_SHARED_MEMORY");
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

#define cudaLaunchKernel emulator::launch_kernel
#define RAPEL_SHARED_MEMORY(name)                                                                  \
    unsigned char *const name = emulator::shared_memory() // NOLINT(bugprone-macro-parentheses)
