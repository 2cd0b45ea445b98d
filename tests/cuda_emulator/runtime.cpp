// Stand-ins for the CUDA runtime's devices, memory and launches.
#include "emulator.hpp"

#include <cuda.h>

#include <cstdio>
#include <memory>

using namespace emulator;

namespace {

// Kernels load lazily, which allocates.
cudaError_t load_kernel(const void *kernel) {
    if (state().kernel_error != cudaSuccess) return state().kernel_error;
    if (state().loaded_kernels.count({current_device(), kernel}) > 0) return cudaSuccess;
    if (is_capturing()) return cudaErrorStreamCaptureUnsupported;
    if (injected_failure()) return cudaErrorMemoryAllocation;
    state().loaded_kernels.insert({current_device(), kernel});
    state().statistics.allocations++;
    return cudaSuccess;
}

int shared_bytes_of(const void *kernel) {
    const auto found = state().opted_shared_bytes.find({current_device(), kernel});
    return found != state().opted_shared_bytes.end() ? found->second : default_shared_bytes;
}

// A device's context is this much beyond the null pointer, for each of its number plus one.
constexpr uintptr_t context_step = 64;

CUresult get_context(CUcontext *context) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    *context = reinterpret_cast<CUcontext>((context_device() + 1) * context_step);
    return state().unloading ? CUDA_ERROR_DEINITIALIZED : CUDA_SUCCESS;
}

CUresult set_context(CUcontext context) {
    context_device() = static_cast<int>(reinterpret_cast<uintptr_t>(context) / context_step) - 1;
    return CUDA_SUCCESS;
}

cudaError_t find_driver_call(const std::string &name, void **call) {
    *call = name == "cuCtxGetCurrent"   ? reinterpret_cast<void *>(get_context)
            : name == "cuCtxSetCurrent" ? reinterpret_cast<void *>(set_context)
                                        : nullptr;
    return cudaSuccess;
}

} // namespace

cudaError_t emulator::launch(const Kernel &kernel, dim3 grid, dim3 block, size_t shared_bytes,
                             cudaStream_t stream) {
    const Lock lock(state().lock);
    const uint64_t threads = uint64_t{block.x} * block.y * block.z;
    if (injected_failure()) return cudaErrorLaunchOutOfResources;
    const cudaError_t loaded = load_kernel(reinterpret_cast<const void *>(kernel.function));
    if (loaded != cudaSuccess) return loaded;
    if (threads == 0 || threads > 1024 || grid.x == 0 || grid.y == 0 || grid.z == 0 ||
        grid.x > INT32_MAX || grid.y > 65535 || grid.z > 65535)
        return cudaErrorInvalidConfiguration;
    if (threads > kernel.most_threads ||
        shared_bytes >
            static_cast<size_t>(shared_bytes_of(reinterpret_cast<const void *>(kernel.function))))
        return cudaErrorInvalidValue;
    state().launched_kernels.insert(reinterpret_cast<const void *>(kernel.function));
    auto argument =
        std::make_shared<std::vector<max_align_t>>(kernel.argument_bytes / sizeof(max_align_t) + 1);
    std::memcpy(argument->data(), kernel.argument, kernel.argument_bytes);
    return enqueue(stream, [=] {
        Kernel with_copy = kernel;
        with_copy.argument = argument->data();
        run_grid(with_copy, grid, block, shared_bytes);
    });
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

const char *cudaGetErrorString(cudaError_t error) {
    switch (error) {
    case cudaErrorInsufficientDriver:
        return "CUDA driver version is insufficient for CUDA runtime version";
    case cudaErrorNoDevice: return "no CUDA-capable device is detected";
    case cudaErrorNoKernelImageForDevice:
        return "no kernel image is available for execution on the device";
    case cudaErrorUnsupportedPtxVersion:
        return "the provided PTX was compiled with an unsupported toolchain";
    case cudaErrorLaunchFailure: return "the emulator found a fault";
    default: return "emulated error";
    }
}

cudaError_t cudaGetDeviceCount(int *count) {
    if (state().unloading) return cudaErrorCudartUnloading;
    if (!state().has_driver) return cudaErrorInsufficientDriver;
    *count = state().devices;
    return *count > 0 ? cudaSuccess : cudaErrorNoDevice;
}

cudaError_t cudaDriverGetVersion(int *version) {
    *version = state().has_driver ? CUDART_VERSION : 0;
    return cudaSuccess;
}

cudaError_t cudaGetDevice(int *device) {
    *device = std::max(context_device(), 0);
    return state().unloading ? cudaErrorCudartUnloading : cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
    const Lock lock(state().lock);
    if (device < 0 || device >= state().devices) return cudaErrorInvalidDevice;
    context_device() = device;
    state().contexts |= 1U << device;
    return cudaSuccess;
}

#if CUDART_VERSION >= 12050
cudaError_t cudaGetDriverEntryPointByVersion(const char *name, void **call, unsigned /*version*/,
                                             unsigned long long /*flags*/,
                                             cudaDriverEntryPointQueryResult * /*found*/) {
    return find_driver_call(name, call);
}
#else
cudaError_t cudaGetDriverEntryPoint(const char *name, void **call, unsigned long long /*flags*/,
                                    cudaDriverEntryPointQueryResult * /*found*/) {
    return find_driver_call(name, call);
}
#endif

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes *attributes, const void *kernel) {
    const Lock lock(state().lock);
    *attributes = {};
    attributes->maxDynamicSharedSizeBytes = shared_bytes_of(kernel);
    return load_kernel(kernel);
}

cudaError_t cudaFuncSetAttribute(const void *kernel, cudaFuncAttribute attribute, int value) {
    const Lock lock(state().lock);
    if (attribute != cudaFuncAttributeMaxDynamicSharedMemorySize || value > state().shared_limit)
        return cudaErrorInvalidValue;
    state().opted_shared_bytes[{current_device(), kernel}] = value;
    return load_kernel(kernel);
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int device) {
    if (device < 0 || device >= state().devices) return cudaErrorInvalidDevice;
    if (attribute != cudaDevAttrMaxSharedMemoryPerBlockOptin) return cudaErrorInvalidValue;
    *value = state().shared_limit;
    return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device) {
    if (device < 0 || device >= state().devices) return cudaErrorInvalidDevice;
    *properties = {};
    (void)std::snprintf(properties->name, sizeof properties->name, "Emulated device %d", device);
    properties->totalGlobalMem = state().memory_bytes;
    properties->major = 7;
    properties->minor = 5;
    return cudaSuccess;
}

cudaError_t cudaMalloc(void **pointer, size_t bytes) {
    return allocate(pointer, bytes, cudaMemoryTypeDevice);
}

cudaError_t cudaMallocHost(void **pointer, size_t bytes) {
    return allocate(pointer, bytes, cudaMemoryTypeHost);
}

cudaError_t cudaMallocManaged(void **pointer, size_t bytes, unsigned /*flags*/) {
    return allocate(pointer, bytes, cudaMemoryTypeManaged);
}

cudaError_t cudaFree(void *pointer) {
    return release(pointer, false);
}

cudaError_t cudaFreeHost(void *pointer) {
    return release(pointer, true);
}

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes *attributes, const void *pointer) {
    const Lock lock(state().lock);
    if (injected_failure()) return cudaErrorUnknown;
    current_device(); // it too needs a context
    const Allocation *allocation = find_allocation(pointer);
    *attributes = {};
    attributes->type = allocation != nullptr ? allocation->type : cudaMemoryTypeUnregistered;
    attributes->device = allocation != nullptr ? allocation->device : cudaInvalidDeviceId;
    return cudaSuccess;
}

// A pageable source is read at once, and a pinned one only when the copy runs.
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
    const Lock lock(state().lock);
    if (injected_failure()) return cudaErrorUnknown;
    if ((kind != cudaMemcpyDeviceToHost ? !is_on_device(to, bytes) : is_in_device_range(to)) ||
        (kind != cudaMemcpyHostToDevice ? !is_on_device(from, bytes) : is_in_device_range(from)))
        return cudaErrorInvalidValue;
    const bool pageable = find_allocation(from, bytes) == nullptr;
    std::vector<char> kept(pageable ? bytes : 0);
    if (pageable) std::memcpy(kept.data(), from, bytes);
    state().statistics.copies++;
    state().statistics.overlapping_copies += !pageable && has_other_work(stream) ? 1 : 0;
    return enqueue(stream, [=, kept = std::move(kept)] {
        std::memcpy(to, pageable ? kept.data() : from, bytes);
        mark_initialised(to, bytes, true);
        if (kind == cudaMemcpyDeviceToDevice) record_launch("cudaMemcpy", {});
    });
}

// Only a copy to the host has finished when this returns.
cudaError_t cudaMemcpy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind) {
    const Lock lock(state().lock);
    if (is_capturing()) return cudaErrorStreamCaptureImplicit;
    const cudaError_t result = cudaMemcpyAsync(to, from, bytes, kind, nullptr);
    return result == cudaSuccess && kind == cudaMemcpyDeviceToHost ? cudaStreamSynchronize(nullptr)
                                                                   : result;
}

cudaError_t cudaMemsetAsync(void *to, int value, size_t bytes, cudaStream_t stream) {
    const Lock lock(state().lock);
    if (injected_failure()) return cudaErrorUnknown;
    if (!is_on_device(to, bytes)) return cudaErrorInvalidValue;
    return enqueue(stream, [=] {
        std::memset(to, value, bytes);
        mark_initialised(to, bytes, true);
    });
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
