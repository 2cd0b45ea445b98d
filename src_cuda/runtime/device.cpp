#include "runtime/device.hpp"

#include <cuda.h>

namespace rapel {
namespace {

const KernelEntry *kernels = nullptr;

// Through the runtime, so that the module loads on a machine without the driver.
template <typename Call>
Call driver_call(const char *name) {
    void *found = nullptr;
#if CUDART_VERSION >= 12050
    cudaGetDriverEntryPointByVersion(name, &found, 12000, cudaEnableDefault, nullptr);
#else
    cudaGetDriverEntryPoint(name, &found, cudaEnableDefault, nullptr);
#endif
    return reinterpret_cast<Call>(found);
}

struct Driver {
    decltype(&cuCtxGetCurrent) get_context = driver_call<decltype(get_context)>("cuCtxGetCurrent");
    decltype(&cuCtxSetCurrent) set_context = driver_call<decltype(set_context)>("cuCtxSetCurrent");
};

const Driver &driver() {
    static const Driver calls;
    return calls;
}

// Without a context that is device 0, whichever one this module's runtime used last.
rapel_status find_current(CUcontext *context, int *device) {
    if (driver().get_context == nullptr || driver().set_context == nullptr)
        return RAPEL_FAIL(RAPEL_ERROR_NO_DEVICE, "backend: the driver lacks cuCtxGetCurrent");
    const CUresult result = driver().get_context(context);
    if (result != CUDA_SUCCESS) return failure("cuCtxGetCurrent", false, "see CUresult", result);
    *device = 0;
    return *context == nullptr ? RAPEL_OK : checked(cudaGetDevice(device), "cudaGetDevice");
}

rapel_status refuse_device(int device, cudaError_t result) {
    cudaDeviceProp properties{};
    RAPEL_CUDA_TRY(cudaGetDeviceProperties, &properties, device);
    if (result == cudaErrorNoKernelImageForDevice || result == cudaErrorInvalidDeviceFunction)
        return RAPEL_FAIL(RAPEL_ERROR_NO_DEVICE,
                          "backend: device %d (%.60s) cannot run the kernels: %s; build rapel with "
                          "CUDAARCHS=%d%d and a CUDA toolkit that knows that architecture",
                          device, properties.name, cudaGetErrorString(result), properties.major,
                          properties.minor);
    return RAPEL_FAIL(RAPEL_ERROR_NO_DEVICE,
                      "backend: device %d (%.60s) cannot run the kernels: %s; update the driver to "
                      "CUDA %d.%d, or build rapel with CUDAARCHS=%d%d",
                      device, properties.name, cudaGetErrorString(result), CUDART_VERSION / 1000,
                      CUDART_VERSION % 1000 / 10, properties.major, properties.minor);
}

bool is_mismatch(cudaError_t result) {
    return result == cudaErrorNoKernelImageForDevice || result == cudaErrorInvalidDeviceFunction ||
           result == cudaErrorUnsupportedPtxVersion || result == cudaErrorInvalidPtx ||
           result == cudaErrorInvalidKernelImage || result == cudaErrorJitCompilerNotFound ||
           result == cudaErrorJitCompilationDisabled;
}

} // namespace

KernelEntry::KernelEntry(const void *function) noexcept : kernel(function), next(kernels) {
    kernels = this;
}

// Without a driver this fails and leaves the count unwritten. It must come before any use of
// cuSPARSE, which would print to the terminal.
rapel_status count_devices(int *count) {
    *count = 0;
    const cudaError_t result = cudaGetDeviceCount(count);
    if (result == cudaSuccess && *count > 0) return RAPEL_OK;
    *count = 0;
    return RAPEL_FAIL(RAPEL_ERROR_NO_DEVICE, "backend: no CUDA device can be used: %s",
                      cudaGetErrorString(result == cudaSuccess ? cudaErrorNoDevice : result));
}

rapel_status choose_device(int wanted, int *device) {
    int count = 0;
    CUcontext context = nullptr;
    RAPEL_TRY(count_devices(&count));
    if (wanted > count)
        return RAPEL_FAIL(RAPEL_ERROR_NO_DEVICE,
                          "device: there is no device %d; this machine has %d, numbered from 0",
                          wanted - 1, count);
    *device = wanted - 1;
    return wanted == 0 ? find_current(&context, device) : RAPEL_OK;
}

rapel_status find_shared_bytes(int device, int *bytes) {
    RAPEL_CUDA_TRY(cudaDeviceGetAttribute, bytes, cudaDevAttrMaxSharedMemoryPerBlockOptin, device);
    *bytes = static_cast<int>(rapel_min(*bytes, most_shared_bytes));
    return RAPEL_OK;
}

rapel_status open_device(int wanted, int *device) {
    DeviceScope scope;
    int shared_bytes = 0;
    RAPEL_TRY(choose_device(wanted, device));
    RAPEL_TRY(scope.enter(*device));
    RAPEL_TRY(find_shared_bytes(*device, &shared_bytes));
    for (const KernelEntry *entry = kernels; entry != nullptr; entry = entry->next) {
        cudaFuncAttributes attributes{};
        const cudaError_t result = cudaFuncGetAttributes(&attributes, entry->kernel);
        if (is_mismatch(result)) return refuse_device(*device, result);
        RAPEL_TRY(checked(result, "cudaFuncGetAttributes"));
        if (attributes.maxDynamicSharedSizeBytes < shared_bytes)
            RAPEL_CUDA_TRY(cudaFuncSetAttribute, entry->kernel,
                           cudaFuncAttributeMaxDynamicSharedMemorySize, shared_bytes);
    }
    return RAPEL_OK;
}

DeviceScope::~DeviceScope() {
    if (has_switched) driver().set_context(previous);
}

rapel_status DeviceScope::enter(int device) {
    int current = 0;
    RAPEL_TRY(find_current(&previous, &current));
    if (previous != nullptr && current == device) return RAPEL_OK;
    has_switched = true;
    return checked(cudaSetDevice(device), "cudaSetDevice");
}

bool runtime_has_unloaded() {
    int count = 0;
    return cudaGetDeviceCount(&count) == cudaErrorCudartUnloading;
}

} // namespace rapel
