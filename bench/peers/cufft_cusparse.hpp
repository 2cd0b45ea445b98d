// The baseline on the device, for a channel: cuFFT's real transforms along the periodic axes,
// written so that each mode's line is contiguous, and one batched cuSPARSE solve. Double, unit
// spacing.
#pragma once

#include "problem.hpp"

#include <cufft.h>
#include <cusparse.h>

#include <stdexcept>
#include <vector>

// Every one of NVIDIA's calls returns zero for success.
template <typename Status>
void require_success(Status status) {
    if (status != 0)
        throw std::runtime_error("a CUDA call failed with code " + std::to_string(status));
}

using DeviceMemory = std::unique_ptr<void, decltype(&cudaFree)>;

// `values` may be null.
DeviceMemory to_device(const void *values, size_t bytes);

class CufftCusparse {
public:
    explicit CufftCusparse(const Shape &shape);
    CufftCusparse(const CufftCusparse &) = delete;
    CufftCusparse &operator=(const CufftCusparse &) = delete;
    ~CufftCusparse();

    // On the legacy stream.
    void solve(double *f, double *u) const;

private:
    cuDoubleComplex *part(int number) const {
        return static_cast<cuDoubleComplex *>(parts[number].get());
    }

    int layers, modes;
    std::vector<DeviceMemory> parts; // three diagonals, the spectrum, and cuSPARSE's buffer
    cufftHandle forward = 0, backward = 0;
    cusparseHandle_t sparse = nullptr;
};
