#include "tridiagonal/gtsv.hpp"

#include "runtime/library.hpp"

#include <cusparse.h>

namespace rapel {
namespace {

struct Cusparse {
    decltype(&cusparseCreate) create;
    decltype(&cusparseDestroy) destroy;
    decltype(&cusparseGetErrorString) describe;
    decltype(&cusparseSetStream) set_stream;
    decltype(&cusparseDgtsv2_bufferSizeExt) size_joined;
    decltype(&cusparseDgtsv2) solve_joined;
    decltype(&cusparseDgtsv2StridedBatch_bufferSizeExt) size_batch;
    decltype(&cusparseDgtsv2StridedBatch) solve_batch;
    bool loaded;
};

Cusparse load_cusparse() {
    Library library("cusparse", CUSPARSE_VER_MAJOR, "cusparseCreate");
    Cusparse calls{};
    library.find(calls.create, "cusparseCreate");
    library.find(calls.destroy, "cusparseDestroy");
    library.find(calls.describe, "cusparseGetErrorString");
    library.find(calls.set_stream, "cusparseSetStream");
    library.find(calls.size_joined, "cusparseDgtsv2_bufferSizeExt");
    library.find(calls.solve_joined, "cusparseDgtsv2");
    library.find(calls.size_batch, "cusparseDgtsv2StridedBatch_bufferSizeExt");
    library.find(calls.solve_batch, "cusparseDgtsv2StridedBatch");
    calls.loaded = library.is_complete();
    return calls;
}

const Cusparse &cusparse() {
    static const Cusparse calls = load_cusparse();
    return calls;
}

rapel_status checked(cusparseStatus_t result, const char *call) {
    if (result == CUSPARSE_STATUS_SUCCESS) return RAPEL_OK;
    return failure(call, result == CUSPARSE_STATUS_ALLOC_FAILED, cusparse().describe(result),
                   result);
}

rapel_status need_cusparse(Context &context) {
    if (!cusparse().loaded)
        return RAPEL_FAIL(RAPEL_ERROR_NO_DEVICE,
                          "tridiagonal_solver: RAPEL_CUSPARSE needs cuSPARSE, which did not load");
    cusparseHandle_t handle = context.sparse;
    if (handle == nullptr) RAPEL_TRY(checked(cusparse().create(&handle), "cusparseCreate"));
    context.sparse = handle;
    return RAPEL_OK;
}

// The arguments of one call: a gtsv2 with `count` right-hand sides, or a batch of `count` systems.
struct Slice {
    int rows, count, pitch;
    const double *lower, *diagonal, *upper;
    double *values;
};

// Slices are of nearly equal size, so none is too short.
template <typename Call>
rapel_status for_each_slice(const SparseSystems &systems, Call call) {
    const int64_t slices = rapel_ceil_div(systems.count, most_sparse_rows / systems.length);
    for (int64_t number = 0; number < slices; number++) {
        const int64_t first = systems.count * number / slices;
        const int64_t count = systems.count * (number + 1) / slices - first;
        const auto from = [&](auto *array) {
            return array != nullptr ? array + first * systems.length : nullptr;
        };
        const bool joined = systems.rhs_count > 0;
        RAPEL_TRY(
            call(Slice{.rows = static_cast<int>(joined ? count * systems.length + systems.padding
                                                       : systems.length),
                       .count = static_cast<int>(joined ? systems.rhs_count : count),
                       .pitch = static_cast<int>(joined ? systems.pitch : systems.length),
                       .lower = from(systems.bands[0]),
                       .diagonal = from(systems.bands[1]),
                       .upper = from(systems.bands[2]),
                       .values = from(systems.values)}));
    }
    return RAPEL_OK;
}

rapel_status check_buffer(size_t bytes, int64_t rows) {
    const size_t plausible = (size_t{64} << 20) + 64 * sizeof(double) * static_cast<size_t>(rows);
    if (bytes > 0 && bytes <= plausible) return RAPEL_OK;
    return RAPEL_FAIL(RAPEL_ERROR_DEVICE,
                      "device: cuSPARSE asks for a buffer of %lld bytes for %lld rows, which "
                      "cannot be right; use RAPEL_TRIDIAGONAL_AUTO",
                      static_cast<long long>(bytes), static_cast<long long>(rows));
}

} // namespace

rapel_status plan_sparse(Context &context, const SparseSystems &systems, int64_t *bytes) {
    if (systems.length > most_sparse_rows)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                          "tridiagonal_solver: cuSPARSE takes lines of at most 2^24 points");
    if (rapel_size_times(systems.pitch, systems.rhs_count) > INT32_MAX)
        return RAPEL_FAIL(
            RAPEL_ERROR_UNSUPPORTED,
            "batch: cuSPARSE takes at most 2^31 - 1 points in a call; solve fewer at once");
    RAPEL_TRY(need_cusparse(context));
    return for_each_slice(systems, [&](const Slice &s) {
        const bool joined = systems.rhs_count > 0;
        size_t needed = 0;
        RAPEL_TRY(
            checked(joined ? cusparse().size_joined(context.sparse, s.rows, s.count, s.lower,
                                                    s.diagonal, s.upper, s.values, s.pitch, &needed)
                           : cusparse().size_batch(context.sparse, s.rows, s.lower, s.diagonal,
                                                   s.upper, s.values, s.count, s.pitch, &needed),
                    "cuSPARSE's query for its buffer"));
        RAPEL_TRY(check_buffer(needed, int64_t{s.rows} * s.count));
        *bytes = rapel_max(*bytes, static_cast<int64_t>(needed));
        return RAPEL_OK;
    });
}

rapel_status solve_sparse(const LaunchContext &run, const SparseSystems &systems, void *buffer) {
    cusparseHandle_t handle = run.context.sparse;
    RAPEL_TRY(checked(cusparse().set_stream(handle, run.stream), "cusparseSetStream"));
    return for_each_slice(systems, [&](const Slice &s) {
        if (systems.rhs_count > 0)
            return checked(cusparse().solve_joined(handle, s.rows, s.count, s.lower, s.diagonal,
                                                   s.upper, s.values, s.pitch, buffer),
                           "cusparseDgtsv2");
        return checked(cusparse().solve_batch(handle, s.rows, s.lower, s.diagonal, s.upper,
                                              s.values, s.count, s.pitch, buffer),
                       "cusparseDgtsv2StridedBatch");
    });
}

void release_cusparse(Context &context) {
    if (context.sparse != nullptr) cusparse().destroy(context.sparse);
}

} // namespace rapel
