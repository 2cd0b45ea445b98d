// Stand-ins for the CUDA runtime's devices, memory and launches.
#include "emulator.hpp"

#include <cstdio>
#include <memory>

using namespace emulator;

cudaError_t emulator::launch(const Kernel &kernel, dim3 grid, dim3 block, size_t shared_bytes,
                             cudaStream_t stream) {
    const Lock lock(state().lock);
    const uint64_t threads = uint64_t{block.x} * block.y * block.z;
    if (injected_failure()) return cudaErrorLaunchOutOfResources;
    if (threads == 0 || threads > 1024 || grid.x == 0 || grid.y == 0 || grid.z == 0 ||
        grid.x > INT32_MAX || grid.y > 65535 || grid.z > 65535)
        return cudaErrorInvalidConfiguration;
    // More than this needs an opt-in, and not every device has it.
    if (shared_bytes > size_t{48} << 10) return cudaErrorInvalidValue;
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
    case cudaErrorLaunchFailure: return "the emulator found a fault";
    default: return "emulated error";
    }
}

cudaError_t cudaGetDeviceCount(int *count) {
    if (!state().has_driver) return cudaErrorInsufficientDriver;
    *count = state().devices;
    return *count > 0 ? cudaSuccess : cudaErrorNoDevice;
}

cudaError_t cudaGetDevice(int *device) {
    *device = current_device();
    return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
    if (device < 0 || device >= state().devices) return cudaErrorInvalidDevice;
    current_device() = device;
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
