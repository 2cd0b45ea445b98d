// Each kernel here is bad in one way, and its twin is not. The emulator's counters must tell them
// apart, and so must those of tools/cuda_kernels.py, which reads this file's machine code.
#include "runtime/launch.cuh"

namespace rapel {

constexpr int values_per_thread = 16;

template <bool Bad>
struct Instructions {
    double *data;

    RAPEL_DEVICE_CODE void operator()() const {
        double value = data[threadIdx.x];
        RAPEL_UNROLL
        for (int i = 0; i < (Bad ? 200 : 1); i++) value = value * value + 1;
        data[threadIdx.x] = value;
    }
};

// The bad one cannot start a load until the store before it is done.
template <bool Bad>
struct LoadWaits {
    const double *from;
    double *to;

    RAPEL_DEVICE_CODE void operator()() const {
        double values[values_per_thread];
        RAPEL_UNROLL
        for (int i = 0; i < values_per_thread; i++) {
            values[i] = from[threadIdx.x + i * block_threads];
            if (Bad) to[threadIdx.x + i * block_threads] = values[i];
        }
        RAPEL_UNROLL
        for (int i = 0; i < values_per_thread && !Bad; i++)
            to[threadIdx.x + i * block_threads] = values[i];
    }
};

template <bool Bad>
struct Registers {
    static constexpr LaunchBounds bounds = {block_threads, 1};
    double *data;

    RAPEL_DEVICE_CODE void operator()() const {
        constexpr int count = Bad ? 80 : 8;
        double values[count];
        RAPEL_UNROLL
        for (int i = 0; i < count; i++) values[i] = data[threadIdx.x + i * block_threads];
        __syncthreads();
        RAPEL_UNROLL
        for (int i = 0; i < count; i++) data[threadIdx.x * count + i] = values[i];
    }
};

template <bool Bad>
struct BankConflicts {
    double *data;

    RAPEL_DEVICE_CODE void operator()() const {
        RAPEL_SHARED_MEMORY(shared);
        auto *values = reinterpret_cast<double *>(shared);
        const int pitch = Bad ? 16 : 17;
        values[thread_in_block() * pitch] = 1;
        __syncthreads();
        data[threadIdx.x] = values[(block_threads - 1 - thread_in_block()) * pitch];
    }
};

// All do the same work, which the bad ones leave to one block, or to one thread of each.
struct Fill {
    double *data;
    int count, workers; // in a block

    RAPEL_DEVICE_CODE void operator()() const {
        const int all = workers * static_cast<int>(gridDim.x);
        for (int i = static_cast<int>(blockIdx.x) * workers + thread_in_block();
             i < count && thread_in_block() < workers; i += all)
            data[i] = i;
    }
};

#ifndef RAPEL_EMULATED
template const KernelEntry kernel_entry<Instructions<false>>;
template const KernelEntry kernel_entry<Instructions<true>>;
template const KernelEntry kernel_entry<LoadWaits<false>>;
template const KernelEntry kernel_entry<LoadWaits<true>>;
template const KernelEntry kernel_entry<Registers<false>>;
template const KernelEntry kernel_entry<Registers<true>>;
#endif

} // namespace rapel

#ifdef RAPEL_EMULATED
#include <control.h>

#include <cstdio>

namespace {

constexpr int fill_count = 1 << 15;

template <typename Kernel>
emulator_launch count_launch(unsigned blocks, Kernel kernel) {
    void *arguments[] = {&kernel};
    const emulator_launch *launches = nullptr;
    emulator_start_counting();
    cudaLaunchKernel(rapel::run_kernel<Kernel>, dim3(blocks), dim3(rapel::block_threads), arguments,
                     17 * sizeof(double) * rapel::block_threads, nullptr);
    const bool ran = cudaDeviceSynchronize() == cudaSuccess;
    return emulator_get_launches(&launches) == 1 && ran ? launches[0] : emulator_launch{};
}

int expect(const char *counter, int64_t got, int64_t right) {
    std::printf("%s: %lld, and should be %lld\n", counter, static_cast<long long>(got),
                static_cast<long long>(right));
    return got == right ? 0 : 1;
}

} // namespace

int main() {
    double *data = nullptr;
    cudaMalloc(&data, fill_count * sizeof(double));
    const emulator_launch spread = count_launch(1, rapel::BankConflicts<false>{data});
    const emulator_launch crowded = count_launch(1, rapel::BankConflicts<true>{data});
    const emulator_launch parallel = count_launch(128, rapel::Fill{data, fill_count, 256});
    const emulator_launch one_block = count_launch(1, rapel::Fill{data, fill_count, 256});
    const emulator_launch one_thread = count_launch(128, rapel::Fill{data, fill_count, 1});
    cudaFree(data);
    // Eight warps, two accesses, and two halves of a warp for doubles.
    return expect("ideal wavefronts", crowded.ideal_wavefronts, 32) +
           expect("wavefronts without conflicts", spread.wavefronts, 32) +
           expect("wavefronts in one bank", crowded.wavefronts, 32 * 16) +
           expect("blocks", parallel.blocks, 128) + expect("too few blocks", one_block.blocks, 1) +
           expect("chain", parallel.chain, 2) + expect("chain of one block", one_block.chain, 129) +
           expect("chain of one thread", one_thread.chain, 257);
}
#endif
