// U = M U or U M' by cuBLAS, for an axis's eigenvectors. methods/axis_modes.c writes the schedule.
#include "pointwise/matrices.hpp"

#include "pointwise/pointwise.hpp"
#include "runtime/library.hpp"

#include <cublas_v2.h>

namespace rapel {
namespace {

// Without this much from us, cuBLAS would allocate during a solve.
constexpr int64_t library_bytes = int64_t{4} << 20;

struct Cublas {
    decltype(&cublasCreate_v2) create;
    decltype(&cublasDestroy_v2) destroy;
    decltype(&cublasSetStream_v2) set_stream;
    decltype(&cublasSetWorkspace_v2) set_workspace;
    decltype(&cublasSgemmStridedBatched) multiply_floats;
    decltype(&cublasDgemmStridedBatched) multiply_doubles;
    bool loaded;
};

Cublas load_cublas() {
    Library library("cublas", CUBLAS_VER_MAJOR, "cublasCreate_v2");
    Cublas calls{};
    library.find(calls.create, "cublasCreate_v2");
    library.find(calls.destroy, "cublasDestroy_v2");
    library.find(calls.set_stream, "cublasSetStream_v2");
    library.find(calls.set_workspace, "cublasSetWorkspace_v2");
    library.find(calls.multiply_floats, "cublasSgemmStridedBatched");
    library.find(calls.multiply_doubles, "cublasDgemmStridedBatched");
    calls.loaded = library.is_complete();
    return calls;
}

const Cublas &cublas() {
    static const Cublas calls = load_cublas();
    return calls;
}

rapel_status checked(cublasStatus_t result, const char *call) {
    if (result == CUBLAS_STATUS_SUCCESS) return RAPEL_OK;
    return failure(call, result == CUBLAS_STATUS_ALLOC_FAILED, "see cublasStatus_t", result);
}

rapel_status need_cublas(Context &context) {
    if (!cublas().loaded)
        return RAPEL_FAIL(RAPEL_ERROR_NO_DEVICE,
                          "backend: this problem needs cuBLAS, which did not load");
    cublasHandle_t handle = context.blas;
    if (handle == nullptr) RAPEL_TRY(checked(cublas().create(&handle), "cublasCreate"));
    context.blas = handle;
    return RAPEL_OK;
}

// With a matrix for each layer, that is one call for each member.
template <typename Real, typename Multiply>
rapel_status multiply(const LaunchContext &run, const Product &stage, Multiply call) {
    const rapel_product &spec = stage.spec;
    const int rows = static_cast<int>(spec.view.n[0]);
    const int columns = static_cast<int>(spec.view.n[1]);
    const bool left = spec.axis == 0;
    const int n = left ? rows : columns;
    const long long layer = static_cast<long long>(rows) * columns;
    const long long matrix_step = spec.one_per_layer ? static_cast<long long>(n) * n : 0;
    const int64_t layers = spec.view.n[2] * (spec.one_per_layer ? 1 : run.members);
    const Real one = 1;
    const Real zero = 0;
    for (int64_t first = 0; first < spec.view.n[2] * run.members; first += layers) {
        const auto *matrices = static_cast<const Real *>(stage.matrices);
        const Real *values = run.at<Real>(stage.packed_at) + first * layer;
        RAPEL_TRY(checked(call(run.context.blas, CUBLAS_OP_N, left ? CUBLAS_OP_N : CUBLAS_OP_T,
                               rows, columns, n, &one, left ? matrices : values, rows,
                               left ? matrix_step : layer, left ? values : matrices, n,
                               left ? layer : matrix_step, &zero,
                               run.at<Real>(stage.result_at) + first * layer, rows, layer,
                               static_cast<int>(layers)),
                          "cublasGemmStridedBatched"));
    }
    return RAPEL_OK;
}

} // namespace

void release_cublas(Context &context) {
    if (context.blas != nullptr) cublas().destroy(context.blas);
}

rapel_status compile_product(Builder &builder, const rapel_product &spec, Product *stage) {
    const int64_t n = spec.view.n[spec.axis];
    if (spec.view.n[2] * builder.members > INT32_MAX)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "batch: too many layers for one call to cuBLAS");
    RAPEL_TRY(need_cublas(builder.context));
    const int64_t count = rapel_view_points(&spec.view) * builder.members;
    *stage = {spec, nullptr, builder.take(count, builder.real_size()),
              builder.take(count, builder.real_size()), builder.take(library_bytes, 1)};
    return builder.upload_rounded(spec.matrices, n * n * (spec.one_per_layer ? spec.view.n[2] : 1),
                                  &stage->matrices);
}

rapel_status run_product(const LaunchContext &run, const Product &stage) {
    const rapel_view &view = stage.spec.view;
    // The packed array borrows the place of one that the view does not use.
    const auto copy = [&](int64_t packed_at, bool inward) {
        const rapel_array_id other =
            view.array == RAPEL_ARRAY_WORK ? RAPEL_ARRAY_F : RAPEL_ARRAY_WORK;
        const rapel_view packed = {
            other, 0, {view.n[0], view.n[1], view.n[2]}, {1, view.n[0], view.n[0] * view.n[1]}};
        LaunchContext both = run;
        both.arrays.array[other] = run.at<char>(packed_at);
        both.strides.array[other] = rapel_view_points(&view);
        return copy_source(both, {inward ? view : packed, {}}, nullptr, inward ? packed : view);
    };
    RAPEL_TRY(copy(stage.packed_at, true));
    // Setting the stream forgets the workspace, so that comes second.
    RAPEL_TRY(checked(cublas().set_stream(run.context.blas, run.stream), "cublasSetStream"));
    RAPEL_TRY(checked(
        cublas().set_workspace(run.context.blas, run.at<char>(stage.library_at), library_bytes),
        "cublasSetWorkspace"));
    RAPEL_TRY(run.context.precision == RAPEL_F32
                  ? multiply<float>(run, stage, cublas().multiply_floats)
                  : multiply<double>(run, stage, cublas().multiply_doubles));
    return copy(stage.result_at, false);
}

} // namespace rapel
