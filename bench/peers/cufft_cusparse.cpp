#include "peers/cufft_cusparse.hpp"

#include <cmath>

DeviceMemory to_device(const void *values, size_t bytes) {
    void *memory = nullptr;
    require_success(cudaMalloc(&memory, bytes));
    DeviceMemory owned(memory, cudaFree);
    if (values != nullptr)
        require_success(cudaMemcpy(memory, values, bytes, cudaMemcpyHostToDevice));
    return owned;
}

namespace {

double eigenvalue(int64_t k, int64_t n) {
    return 2 - 2 * std::cos(2 * M_PI * static_cast<double>(k) / static_cast<double>(n));
}

// The matrix carries the transforms' gain, which spares a scaling kernel.
std::vector<cuDoubleComplex> band_of(const Shape &shape, int band, int layers, int modes) {
    const int64_t bins = shape.n(0) / 2 + 1;
    const double gain = static_cast<double>(shape.points()) / layers;
    std::vector<cuDoubleComplex> values;
    for (int mode = 0; mode < modes; mode++) {
        const double shift =
            eigenvalue(mode % bins, shape.n(0)) + eigenvalue(mode / bins, shape.n(1));
        for (int j = 0; j < layers; j++) {
            const bool first = j == 0;
            const bool last = j == layers - 1;
            const double entries[] = {first ? 0.0 : 1.0, (first || last ? -3 : -2) - shift,
                                      last ? 0.0 : 1.0};
            values.push_back({gain * entries[band], 0});
        }
    }
    return values;
}

} // namespace

CufftCusparse::CufftCusparse(const Shape &shape)
    : layers(static_cast<int>(shape.n(shape.dims() - 1))),
      modes(static_cast<int>((shape.n(0) / 2 + 1) * (shape.dims() == 3 ? shape.n(1) : 1))) {
    size_t bytes = sizeof(cuDoubleComplex) * layers * modes;
    for (int band = 0; band < 3; band++)
        parts.push_back(to_device(band_of(shape, band, layers, modes).data(), bytes));
    parts.push_back(to_device(nullptr, bytes));
    require_success(cusparseCreate(&sparse));
    require_success(cusparseZgtsv2StridedBatch_bufferSizeExt(
        sparse, layers, part(0), part(1), part(2), part(3), modes, layers, &bytes));
    parts.push_back(to_device(nullptr, bytes));

    const int rank = shape.dims() - 1;
    long long lengths[] = {shape.n(1), shape.n(0)};
    long long bins[] = {shape.n(1), shape.n(0) / 2 + 1};
    long long *real = lengths + 2 - rank;
    long long *complex = bins + 2 - rank;
    const long long plane = shape.points() / layers;
    require_success(cufftCreate(&forward));
    require_success(cufftCreate(&backward));
    require_success(cufftMakePlanMany64(forward, rank, real, real, 1, plane, complex, layers, 1,
                                        CUFFT_D2Z, layers, &bytes));
    require_success(cufftMakePlanMany64(backward, rank, real, complex, layers, 1, real, 1, plane,
                                        CUFFT_Z2D, layers, &bytes));
}

CufftCusparse::~CufftCusparse() {
    cufftDestroy(forward);
    cufftDestroy(backward);
    cusparseDestroy(sparse);
}

void CufftCusparse::solve(double *f, double *u) const {
    require_success(cufftExecD2Z(forward, f, part(3)));
    require_success(cusparseZgtsv2StridedBatch(sparse, layers, part(0), part(1), part(2), part(3),
                                               modes, layers, part(4)));
    require_success(cufftExecZ2D(backward, part(3), u));
}
