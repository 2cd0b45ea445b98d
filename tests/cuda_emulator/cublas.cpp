// cuBLAS's batched matrix product, by plain loops.
#include "emulator.hpp"

#include <cublas_v2.h>

using namespace emulator;

struct cublasContext {
    int device;
    cudaStream_t stream;
    void *workspace;
    size_t workspace_bytes;
};

namespace {

template <typename Real>
struct Operand {
    const Real *values;
    bool transposed;
    int pitch;
    long long step;

    Real at(int batch, int row, int column) const {
        return values[batch * step + (transposed ? column + row * static_cast<long long>(pitch)
                                                 : row + column * static_cast<long long>(pitch))];
    }

    bool is_valid(int rows, int columns, int count) const {
        if (transposed) std::swap(rows, columns);
        return pitch >= rows &&
               is_on_device(values,
                            sizeof(Real) * ((count - 1) * step +
                                            (columns - 1) * static_cast<long long>(pitch) + rows));
    }
};

template <typename Real>
cublasStatus_t multiply(cublasHandle_t handle, int rows, int columns, int inner, Real scale,
                        Operand<Real> a, Operand<Real> b, Real keep, Operand<Real> c, int count) {
    const Lock lock(state().lock);
    if (injected_failure()) return CUBLAS_STATUS_EXECUTION_FAILED;
    if (handle->device != current_device() || !a.is_valid(rows, inner, count) ||
        !b.is_valid(inner, columns, count) || !c.is_valid(rows, columns, count) ||
        c.values == a.values || c.values == b.values)
        return CUBLAS_STATUS_INVALID_VALUE;
    // Without a workspace it would allocate one.
    if (handle->workspace == nullptr) state().statistics.allocations++;
    const auto work = [=, context = *handle] {
        if (context.workspace != nullptr)
            spoil(context.workspace, std::min<size_t>(context.workspace_bytes, 4096));
        for (int batch = 0; batch < count; batch++)
            for (int j = 0; j < columns; j++)
                for (int i = 0; i < rows; i++) {
                    Real sum = 0;
                    for (int k = 0; k < inner; k++) sum += a.at(batch, i, k) * b.at(batch, k, j);
                    Real &result = const_cast<Real *>(
                        c.values)[batch * c.step + i + j * static_cast<long long>(c.pitch)];
                    result = scale * sum + (keep == 0 ? 0 : keep * result);
                }
        mark_initialised(c.values, sizeof(Real) * count * c.step, true);
        record_launch("cuBLAS", {});
    };
    return enqueue(handle->stream, work) == cudaSuccess ? CUBLAS_STATUS_SUCCESS
                                                        : CUBLAS_STATUS_EXECUTION_FAILED;
}

} // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)

cublasStatus_t cublasCreate(cublasHandle_t *handle) {
    const Lock lock(state().lock);
    if (injected_failure()) return CUBLAS_STATUS_ALLOC_FAILED;
    *handle = new cublasContext{current_device(), nullptr, nullptr, 0};
    state().statistics.resources++;
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDestroy(cublasHandle_t handle) {
    require_runtime("cublasDestroy");
    const Lock lock(state().lock);
    delete handle;
    state().statistics.resources--;
    return CUBLAS_STATUS_SUCCESS;
}

// This also forgets the workspace.
cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream) {
    *handle = {handle->device, stream, nullptr, 0};
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetWorkspace(cublasHandle_t handle, void *workspace, size_t bytes) {
    const Lock lock(state().lock);
    if (reinterpret_cast<uintptr_t>(workspace) % 256 != 0 || !is_on_device(workspace, bytes))
        return CUBLAS_STATUS_INVALID_VALUE;
    *handle = {handle->device, handle->stream, workspace, bytes};
    return CUBLAS_STATUS_SUCCESS;
}

#define STRIDED_BATCHED(name, Real)                                                                \
    cublasStatus_t name(cublasHandle_t handle, cublasOperation_t op_a, cublasOperation_t op_b,     \
                        int rows, int columns, int inner, const Real *scale, const Real *a,        \
                        int a_pitch, long long a_step, const Real *b, int b_pitch,                 \
                        long long b_step, const Real *keep, std::add_pointer_t<Real> c,            \
                        int c_pitch, long long c_step, int count) {                                \
        return multiply<Real>(                                                                     \
            handle, rows, columns, inner, *scale, {a, op_a != CUBLAS_OP_N, a_pitch, a_step},       \
            {b, op_b != CUBLAS_OP_N, b_pitch, b_step}, *keep, {c, false, c_pitch, c_step}, count); \
    }

STRIDED_BATCHED(cublasSgemmStridedBatched, float)
STRIDED_BATCHED(cublasDgemmStridedBatched, double)

// NOLINTEND(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)
