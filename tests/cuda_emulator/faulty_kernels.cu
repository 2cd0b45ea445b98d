// Deliberately wrong kernels and calls: the emulator must catch each class of fault.
#include "control.h"

#include <cufft.h>
#include <cusparse.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <string>
#include <vector>

namespace {

constexpr int count = 64;

struct Arguments {
    double *data;
    const double *other;
};

using Kernel = void (*)(Arguments);

int thread() {
    return static_cast<int>(threadIdx.x);
}

double *shared_values() {
    RAPEL_SHARED_MEMORY(shared);
    return reinterpret_cast<double *>(shared);
}

template <bool Waits>
__global__ void reverse_values(Arguments in) {
    shared_values()[thread()] = in.data[blockIdx.x * count + thread()];
    if (Waits) __syncthreads();
    in.data[blockIdx.x * count + thread()] = shared_values()[count - 1 - thread()];
}

__global__ void all_write_one_place(Arguments in) {
    in.data[0] = thread();
}

__global__ void read_another_block(Arguments in) {
    const double value = in.data[(1 - blockIdx.x) * count + thread()];
    __syncthreads();
    in.data[blockIdx.x * count + thread()] = value;
}

__global__ void copy_other(Arguments in) {
    in.data[blockIdx.x * count + thread()] = in.other[thread()];
}

__global__ void read_unwritten_shared(Arguments in) {
    in.data[blockIdx.x * count + thread()] = shared_values()[thread()];
}

__global__ void write_past_the_end(Arguments in) {
    in.data[blockIdx.x * count + thread() + 1] = 0;
}

__global__ void write_past_shared(Arguments /*in*/) {
    shared_values()[thread() + 1] = 0;
}

__global__ void barrier_in_a_branch(Arguments /*in*/) {
    if (thread() < count / 2) __syncthreads();
}

__global__ void shuffle_in_a_branch(Arguments /*in*/) {
    if (thread() % 2 == 0) __shfl_up_sync(0xffffffffU, 1.0, 1);
}

enum class Flaw { none, no_wait, no_barrier, no_fence, waits_for_later };

// The second block to start reads what the first has written. `other` holds the two counters.
template <Flaw Which>
__global__ void pass_between_blocks(Arguments in) {
    auto *counters = reinterpret_cast<unsigned *>(const_cast<double *>(in.other));
    if (thread() == 0) shared_values()[0] = atomicAdd(counters, 1U);
    __syncthreads();
    const auto ticket = static_cast<unsigned>(shared_values()[0]);
    const unsigned awaited = Which == Flaw::waits_for_later ? 1
                             : Which == Flaw::no_wait       ? 0
                                                            : ticket;
    if (thread() == 0) {
        while (RAPEL_POLL(counters + 1) < awaited) {
        }
        __threadfence();
    }
    __syncthreads();
    in.data[thread()] += 1;
    if (Which != Flaw::no_barrier) __syncthreads();
    if (thread() == 0 && Which != Flaw::no_fence) __threadfence();
    if (thread() == 0) atomicAdd(counters + 1, 1U);
}

int passed = 0;
int failed = 0;

void expect(bool right, const std::string &what) {
    (right ? passed : failed)++;
    if (!right) std::printf("not caught: %s\n", what.c_str());
}

double *device_array(bool initialised) {
    double *data = nullptr;
    cudaMalloc(&data, 2 * count * sizeof(double));
    if (initialised) cudaMemsetAsync(data, 0, 2 * count * sizeof(double), nullptr);
    return data;
}

// An empty `words` means that the kernel is right.
void expect_fault(Kernel kernel, const std::string &words, const double *other = nullptr) {
    Arguments in = {device_array(true), other};
    void *arguments[] = {&in};
    cudaLaunchKernel(kernel, dim3(2), dim3(count), arguments, count * sizeof(double), nullptr);
    const bool reported = cudaDeviceSynchronize() != cudaSuccess;
    cudaFree(in.data);
    const std::string fault = emulator_take_fault();
    expect(words.empty() ? fault.empty() : reported && fault.find(words) != std::string::npos,
           words + ", in place of: " + fault);
}

template <Flaw Which>
void check_order_of_blocks(const std::string &words) {
    double *counters = device_array(true);
    expect_fault(pass_between_blocks<Which>, words, counters);
    cudaFree(counters);
}

void check_kernels() {
    check_order_of_blocks<Flaw::none>("");
    check_order_of_blocks<Flaw::no_wait>("race");
    check_order_of_blocks<Flaw::no_barrier>("race");
    check_order_of_blocks<Flaw::no_fence>("race");
    check_order_of_blocks<Flaw::waits_for_later>("deadlock");
    const std::string host_values(count * sizeof(double) + 1, 0);
    double *unwritten = device_array(false);
    double *written = device_array(true);
    expect_fault(reverse_values<true>, "");
    expect_fault(all_write_one_place, "race");
    expect_fault(read_another_block, "race");
    expect_fault(reverse_values<false>, "uninitialised");
    expect_fault(read_unwritten_shared, "uninitialised");
    expect_fault(copy_other, "uninitialised", unwritten);
    expect_fault(copy_other, "host pointer", reinterpret_cast<const double *>(host_values.data()));
    expect_fault(copy_other, "misaligned",
                 reinterpret_cast<const double *>(reinterpret_cast<const char *>(written) + 4));
    expect_fault(write_past_the_end, "out of bounds");
    expect_fault(write_past_shared, "out of bounds in shared");
    expect_fault(barrier_in_a_branch, "divergence");
    expect_fault(shuffle_in_a_branch, "divergence");
    cudaFree(unwritten);
    cudaFree(written);
}

void check_host_access() {
    double *data = device_array(true);
    const pid_t child = fork();
    if (child == 0) _exit(*static_cast<volatile double *>(data) == 0 ? 0 : 1);
    int status = 0;
    waitpid(child, &status, 0);
    expect(WIFSIGNALED(status) && WTERMSIG(status) == SIGSEGV, "the host reading device memory");
    cudaFree(data);
}

void check_streams() {
    double *data = device_array(false);
    double value = 0;
    cudaStream_t stream = nullptr;
    cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking);
    cudaMemsetAsync(data, 0, sizeof value, stream);
    cudaMemcpy(&value, data, sizeof value, cudaMemcpyDeviceToHost);
    expect(value != 0, "a missing wait for a stream");

    void *more = nullptr;
    cudaGraph_t graph = nullptr;
    cudaStreamBeginCapture(stream, cudaStreamCaptureModeGlobal);
    expect(cudaMalloc(&more, 8) != cudaSuccess && cudaStreamSynchronize(stream) != cudaSuccess,
           "allocating or waiting in a capture");
    Arguments in = {data, nullptr};
    void *arguments[] = {&in};
    emulator_reset_contexts();
    expect(cudaLaunchKernel(copy_other, dim3(1), dim3(1), arguments, 0, stream) != cudaSuccess,
           "loading a kernel in a capture");
    cudaStreamEndCapture(stream, &graph);
    cudaGraphDestroy(graph);

    expect(cudaLaunchKernel(copy_other, dim3(1, 65536), dim3(1), arguments, 0, stream) !=
               cudaSuccess,
           "too tall a grid");
    expect(cudaLaunchKernel(copy_other, dim3(0), dim3(1), arguments, 0, stream) != cudaSuccess,
           "an empty grid");
    expect(cudaLaunchKernel(copy_other, dim3(1), dim3(1), arguments, 50000, stream) != cudaSuccess,
           "too much shared memory");
    cudaStreamDestroy(stream);
    cudaFree(data);
}

void check_libraries() {
    double *data = device_array(true);
    cufftHandle plan = 0;
    long long length = 1;
    size_t bytes = 0;
    cufftCreate(&plan);
    cufftSetAutoAllocation(plan, 0);
    const auto make = [&] {
        return cufftMakePlanMany64(plan, 1, &length, nullptr, 1, 0, nullptr, 1, 0, CUFFT_Z2Z, 1,
                                   &bytes);
    };
    expect(make() != CUFFT_SUCCESS, "a transform of one point");
    length = 8;
    make();
    auto *values = reinterpret_cast<cufftDoubleComplex *>(data);
    auto *interior = reinterpret_cast<cufftDoubleComplex *>(data + 1);
    expect(cufftExecZ2Z(plan, values, values, CUFFT_FORWARD) == CUFFT_NO_WORKSPACE,
           "a missing work area");
    expect(cufftExecZ2Z(plan, interior, interior, CUFFT_FORWARD) == CUFFT_INVALID_VALUE,
           "an interior pointer");
    cufftDestroy(plan);
    cusparseHandle_t sparse = nullptr;
    cusparseCreate(&sparse);
    expect(cusparseDgtsv2(sparse, 2, 1, data, data, data, data, 2, data) != CUSPARSE_STATUS_SUCCESS,
           "a system of two rows");
    expect(cusparseDgtsv2StridedBatch(sparse, 4, data, data, data, data, 2, 0, data) !=
               CUSPARSE_STATUS_SUCCESS,
           "a batch stride of zero");
    cusparseDestroy(sparse);
    cudaFree(data);
}

// Rows of (1, -1, 1) with Dirichlet ends are singular if their count is 2 modulo 3.
void check_partitions() {
    constexpr int rows = 64;
    for (const double diagonal : {-1.0, -1.5}) {
        std::vector<double> host(4 * rows, 1);
        std::fill_n(host.begin() + rows, rows, diagonal);
        host[0] = host[3 * rows - 1] = 0;
        double *data = nullptr;
        cudaMalloc(&data, 11 * rows * sizeof(double));
        cudaMemcpy(data, host.data(), 4 * rows * sizeof(double), cudaMemcpyHostToDevice);
        cusparseHandle_t sparse = nullptr;
        cusparseCreate(&sparse);
        const bool succeeds = cusparseDgtsv2(sparse, rows, 1, data, data + rows, data + 2 * rows,
                                             data + 3 * rows, rows, data + 4 * rows) == 0;
        cudaMemcpy(host.data(), data + 3 * rows, rows * sizeof(double), cudaMemcpyDeviceToHost);
        const double residual = host[31] + diagonal * host[32] + host[33] - 1;
        expect(succeeds && (std::fabs(residual) < 1e-12) == (diagonal != -1),
               "pivoting within partitions alone");
        size_t bytes = 0;
        cusparseDgtsv2_bufferSizeExt(sparse, 1 << 27, 1, data, data, data, data, 1 << 27, &bytes);
        expect(static_cast<int64_t>(bytes) < 0, "a buffer's size that overflows");
        cusparseDestroy(sparse);
        cudaFree(data);
    }
}

// 1 + 2^-24 - 1 is zero in float.
void check_float_transform() {
    cufftComplex host[4] = {{1, 0}, {-1, 0}, {0x1p-24F, 0}, {0, 0}};
    cufftComplex *data = nullptr;
    cufftHandle plan = 0;
    long long length = 4;
    size_t bytes = 0;
    cudaMalloc(&data, sizeof host);
    cudaMemcpy(data, host, sizeof host, cudaMemcpyHostToDevice);
    cufftCreate(&plan);
    cufftMakePlanMany64(plan, 1, &length, nullptr, 1, 0, nullptr, 1, 0, CUFFT_C2C, 1, &bytes);
    cufftExecC2C(plan, data, data, CUFFT_FORWARD);
    cudaMemcpy(host, data, sizeof host, cudaMemcpyDeviceToHost);
    expect(host[0].x == 0 && host[2].x == 2, "a float transform's rounding");
    cufftDestroy(plan);
    cudaFree(data);
}

} // namespace

int main() {
    for (const bool reverse : {false, true}) {
        emulator_set_reverse(reverse);
        check_kernels();
    }
    check_host_access();
    check_streams();
    check_libraries();
    check_partitions();
    check_float_transform();
    expect(emulator_get_statistics().resources == 0, "the count of resources");
    std::printf("%d passed, %d failed\n", passed, failed);
    return failed > 0 ? 1 : 0;
}
