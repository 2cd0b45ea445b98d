#include "runtime/errors.hpp"

namespace rapel {

rapel_status failure(const char *call, bool out_of_memory, const char *reason, int code) {
    if (out_of_memory) return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "device: out of memory in %s", call);
    return RAPEL_FAIL(RAPEL_ERROR_DEVICE, "device: %s failed: %s (code %d)", call, reason, code);
}

rapel_status checked(cudaError_t result, const char *call) {
    if (result == cudaSuccess) return RAPEL_OK;
    return failure(call, result == cudaErrorMemoryAllocation, cudaGetErrorString(result), result);
}

rapel_status checked(cufftResult result, const char *call) {
    if (result == CUFFT_SUCCESS) return RAPEL_OK;
    return failure(call, result == CUFFT_ALLOC_FAILED, "see cufftResult", result);
}

} // namespace rapel
