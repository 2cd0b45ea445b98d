#include "support/device.h"

#include "support/testing.h"

#ifdef RAPEL_EMULATED
#include <control.h>
#endif

#ifdef WITH_CUDA
#include <cuda_runtime_api.h>
#define ON_DEVICE(call) require((call) == cudaSuccess, "%s failed", #call)
#else
#define ON_DEVICE(call) require(false, "this test program was built without CUDA")
#endif

void *device_allocate(size_t bytes) {
    void *memory = NULL;
    (void)bytes;
    ON_DEVICE(cudaMalloc(&memory, bytes));
    return memory;
}

void device_free(void *memory) {
    if (memory) ON_DEVICE(cudaFree(memory));
}

void device_upload(void *to, const void *from, size_t bytes) {
    (void)to, (void)from, (void)bytes;
    ON_DEVICE(cudaMemcpy(to, from, bytes, cudaMemcpyHostToDevice));
    ON_DEVICE(cudaStreamSynchronize(NULL));
}

void device_download(void *to, const void *from, size_t bytes) {
    (void)to, (void)from, (void)bytes;
    ON_DEVICE(cudaMemcpy(to, from, bytes, cudaMemcpyDeviceToHost));
}

bool is_device_memory(const void *memory) {
#ifdef WITH_CUDA
    struct cudaPointerAttributes attributes;
    return cudaPointerGetAttributes(&attributes, memory) == cudaSuccess &&
           attributes.type == cudaMemoryTypeDevice;
#else
    (void)memory;
    return false;
#endif
}

void device_copy_apart(void *to, const void *from, size_t bytes, bool upward) {
    (void)to, (void)from, (void)bytes, (void)upward;
#ifdef WITH_CUDA
    cudaStream_t stream = NULL;
    require(
        cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking) == cudaSuccess &&
            (bytes == 0 || cudaMemcpyAsync(to, from, bytes,
                                           upward ? cudaMemcpyHostToDevice : cudaMemcpyDeviceToHost,
                                           stream) == cudaSuccess) &&
            cudaStreamSynchronize(stream) == cudaSuccess &&
            cudaStreamDestroy(stream) == cudaSuccess,
        "the copy failed");
#endif
}

void device_fail_call(int64_t n) {
    (void)n;
#ifdef RAPEL_EMULATED
    emulator_fail_call(n);
#endif
}

bool device_has_failed_call(void) {
#ifdef RAPEL_EMULATED
    return emulator_has_failed_call();
#else
    return false;
#endif
}
