// cuSPARSE's tridiagonal solvers. gtsv2 is the SPIKE method, which pivots only within partitions;
// the batched one is a plain sweep. Neither reports a singular system.
#include "emulator.hpp"

#include <cusparse.h>

#include <algorithm>
#include <cmath>
#include <complex>

extern "C" void dgtsv_(const int *n, const int *columns, double *lower, double *diagonal,
                       double *upper, double *values, const int *pitch, int *info);

using namespace emulator;

struct cusparseContext {
    int device;
    cudaStream_t stream;
};

namespace {

template <typename Number>
struct Systems {
    int rows, count;
    long long pitch;
    const Number *lower, *diagonal, *upper;
    Number *values;
    bool share_matrix;

    // As much as the real library's most, in releases 12.9 and 13.0.
    size_t buffer_bytes() const {
        return sizeof(Number) * rows * (share_matrix ? 6 + std::min(count, 8) : size_t{11} * count);
    }

    bool overflows_query() const {
        const long long all_rows = share_matrix ? rows : static_cast<long long>(rows) * count;
        return all_rows >= 89500000 ||
               (share_matrix && static_cast<long long>(rows) * std::min(count, 8) >= 1 << 28);
    }

    size_t value_bytes() const { return sizeof(Number) * ((count - 1) * pitch + rows); }
    bool has_valid_sizes() const { return rows >= 3 && count >= 1 && pitch >= rows; }

    void solve(long long system) const;
};

// Each partition is solved for its right-hand side and for its two neighbours' nearest unknowns, as
// x = own - before * (the last x below) - after * (the first x above). Those are then eliminated.
void solve_by_partitions(int rows, double *lower, double *diagonal, double *upper, double *x) {
    constexpr int partition = 32;
    std::vector<double> after(rows);
    for (int first = 0; first < rows; first += partition) {
        const int n = std::min(partition, rows - first);
        const int three = 3;
        double sides[3][partition] = {};
        int info = 0;
        std::copy_n(x + first, n, sides[0]);
        sides[1][0] = lower[first];
        sides[2][n - 1] = upper[first + n - 1];
        dgtsv_(&n, &three, lower + first + 1, diagonal + first, upper + first, sides[0], &partition,
               &info);
        // The last x below is last_own - last_after * (this partition's first).
        const double last_own = first > 0 ? x[first - 1] : 0;
        const double last_after = first > 0 ? after[first - 1] : 0;
        const double pivot = info == 0 ? 1 - sides[1][0] * last_after : NAN;
        const double below_own =
            last_own - last_after * (sides[0][0] - sides[1][0] * last_own) / pivot;
        const double below_after = last_after * sides[2][0] / pivot;
        for (int i = 0; i < n; i++) {
            x[first + i] = sides[0][i] - sides[1][i] * below_own;
            after[first + i] = sides[2][i] + sides[1][i] * below_after;
        }
    }
    for (int i = (rows - 1) / partition * partition - 1; i >= 0; i--)
        x[i] -= after[i] * x[(i / partition + 1) * partition];
}

template <typename Number>
void Systems<Number>::solve(long long system) const {
    const long long first = share_matrix ? 0 : system * pitch;
    std::vector<Number> below(lower + first, lower + first + rows);
    std::vector<Number> middle(diagonal + first, diagonal + first + rows);
    std::vector<Number> above(upper + first, upper + first + rows);
    Number *x = values + system * pitch;
    require_initialised(x, rows * sizeof(Number), "cuSPARSE");
    if (below[0] != 0.0 || above[rows - 1] != 0.0) fault("cuSPARSE was given a cyclic system");
    if constexpr (std::is_same_v<Number, double>)
        if (share_matrix)
            return solve_by_partitions(rows, below.data(), middle.data(), above.data(), x);
    for (int i = 1; i < rows; i++) {
        const Number factor = below[i] / middle[i - 1];
        middle[i] -= factor * above[i - 1];
        x[i] -= factor * x[i - 1];
    }
    for (int i = rows - 1; i >= 0; i--)
        x[i] = (x[i] - (i + 1 < rows ? above[i] * x[i + 1] : 0.0)) / middle[i];
}

template <typename Number>
cusparseStatus_t buffer_size(cusparseHandle_t handle, Systems<Number> systems, size_t *bytes) {
    const Lock lock(state().lock);
    if (handle == nullptr) return CUSPARSE_STATUS_NOT_INITIALIZED;
    if (injected_failure()) return CUSPARSE_STATUS_INTERNAL_ERROR;
    *bytes = systems.overflows_query() ? static_cast<size_t>(-938463232) : systems.buffer_bytes();
    if (state().sparse_buffer != 0) *bytes = static_cast<size_t>(state().sparse_buffer);
    return systems.has_valid_sizes() ? CUSPARSE_STATUS_SUCCESS : CUSPARSE_STATUS_INVALID_VALUE;
}

template <typename Number>
cusparseStatus_t solve(cusparseHandle_t handle, Systems<Number> systems, void *buffer) {
    const Lock lock(state().lock);
    if (handle == nullptr || handle->device != current_device())
        return CUSPARSE_STATUS_NOT_INITIALIZED;
    if (injected_failure()) return CUSPARSE_STATUS_EXECUTION_FAILED;
    bool valid = systems.has_valid_sizes() && reinterpret_cast<uintptr_t>(buffer) % 128 == 0 &&
                 is_on_device(buffer, systems.buffer_bytes()) &&
                 is_on_device(systems.values, systems.value_bytes());
    for (const Number *band : {systems.lower, systems.diagonal, systems.upper})
        valid = valid && is_on_device(band, systems.share_matrix ? systems.rows * sizeof(Number)
                                                                 : systems.value_bytes());
    if (!valid) return CUSPARSE_STATUS_INVALID_VALUE;
    const auto work = [=] {
        spoil(buffer, systems.buffer_bytes());
        for (int system = 0; system < systems.count; system++) systems.solve(system);
        record_launch("cuSPARSE", {});
        state().statistics.sparse_calls++;
    };
    return enqueue(handle->stream, work) == cudaSuccess ? CUSPARSE_STATUS_SUCCESS
                                                        : CUSPARSE_STATUS_EXECUTION_FAILED;
}

using Complex = std::complex<double>;

const Complex *as_complex(const cuDoubleComplex *values) {
    return reinterpret_cast<const Complex *>(values);
}

} // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

const char *cusparseGetErrorString(cusparseStatus_t /*status*/) {
    return "emulated error";
}

cusparseStatus_t cusparseCreate(cusparseHandle_t *handle) {
    const Lock lock(state().lock);
    if (!state().has_driver) fault("cusparseCreate without a driver prints to the terminal");
    if (injected_failure()) return CUSPARSE_STATUS_ALLOC_FAILED;
    *handle = new cusparseContext{current_device(), nullptr};
    state().statistics.resources++;
    state().statistics.allocations++;
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDestroy(cusparseHandle_t handle) {
    const Lock lock(state().lock);
    require_runtime("cusparseDestroy");
    delete handle;
    state().statistics.resources--;
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseSetStream(cusparseHandle_t handle, cudaStream_t stream) {
    handle->stream = stream;
    return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDgtsv2_bufferSizeExt(cusparseHandle_t handle, int rows, int count,
                                              const double * /*lower*/, const double * /*diagonal*/,
                                              const double * /*upper*/, const double * /*values*/,
                                              int pitch, size_t *bytes) {
    return buffer_size<double>(
        handle, {rows, count, pitch, nullptr, nullptr, nullptr, nullptr, true}, bytes);
}

cusparseStatus_t cusparseDgtsv2(cusparseHandle_t handle, int rows, int count, const double *lower,
                                const double *diagonal, const double *upper, double *values,
                                int pitch, void *buffer) {
    return solve<double>(handle, {rows, count, pitch, lower, diagonal, upper, values, true},
                         buffer);
}

cusparseStatus_t cusparseDgtsv2StridedBatch_bufferSizeExt(
    cusparseHandle_t handle, int rows, const double * /*lower*/, const double * /*diagonal*/,
    const double * /*upper*/, const double * /*values*/, int count, int pitch, size_t *bytes) {
    return buffer_size<double>(
        handle, {rows, count, pitch, nullptr, nullptr, nullptr, nullptr, false}, bytes);
}

cusparseStatus_t cusparseDgtsv2StridedBatch(cusparseHandle_t handle, int rows, const double *lower,
                                            const double *diagonal, const double *upper,
                                            double *values, int count, int pitch, void *buffer) {
    return solve<double>(handle, {rows, count, pitch, lower, diagonal, upper, values, false},
                         buffer);
}

cusparseStatus_t cusparseZgtsv2StridedBatch_bufferSizeExt(cusparseHandle_t handle, int rows,
                                                          const cuDoubleComplex * /*lower*/,
                                                          const cuDoubleComplex * /*diagonal*/,
                                                          const cuDoubleComplex * /*upper*/,
                                                          const cuDoubleComplex * /*values*/,
                                                          int count, int pitch, size_t *bytes) {
    return buffer_size<Complex>(
        handle, {rows, count, pitch, nullptr, nullptr, nullptr, nullptr, false}, bytes);
}

cusparseStatus_t cusparseZgtsv2StridedBatch(cusparseHandle_t handle, int rows,
                                            const cuDoubleComplex *lower,
                                            const cuDoubleComplex *diagonal,
                                            const cuDoubleComplex *upper, cuDoubleComplex *values,
                                            int count, int pitch, void *buffer) {
    return solve<Complex>(handle,
                          {rows, count, pitch, as_complex(lower), as_complex(diagonal),
                           as_complex(upper), reinterpret_cast<Complex *>(values), false},
                          buffer);
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
