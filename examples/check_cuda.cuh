#pragma once

#include <cuda_runtime.h>
#include <rapel.h>

#include <cstdio>
#include <cstdlib>

inline void require(bool success, const char *why) {
    if (success) return;
    (void)std::fprintf(stderr, "%s\n", why);
    std::exit(1); // NOLINT(concurrency-mt-unsafe)
}

inline void require(cudaError_t result) {
    require(result == cudaSuccess, cudaGetErrorString(result));
}

inline void require(rapel_status status) {
    require(status == RAPEL_OK, rapel_last_error());
}

// Says why there is no device, and returns the exit status of a skipped test.
inline int skip() {
    std::printf("skipped: %s\n", rapel_last_error());
    return 77;
}
