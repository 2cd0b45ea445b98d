#include "support/device.h"

#include "support/testing.h"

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
