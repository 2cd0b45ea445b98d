// NVIDIA's results as statuses with a message.
#pragma once

#include "runtime/common.hpp"

#include <cuda_runtime_api.h>
#include <cufft.h>

namespace rapel {

rapel_status failure(const char *call, bool out_of_memory, const char *reason, int code);

rapel_status checked(cudaError_t result, const char *call);
rapel_status checked(cufftResult result, const char *call);

} // namespace rapel

#define RAPEL_CUDA_TRY(call, ...) RAPEL_TRY(::rapel::checked(call(__VA_ARGS__), #call))
