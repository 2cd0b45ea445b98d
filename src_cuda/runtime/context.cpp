#include "context.hpp"

#include "../pointwise/matrices.hpp"

namespace rapel {

DeviceScope::~DeviceScope() {
    if (previous >= 0) cudaSetDevice(previous);
}

rapel_status DeviceScope::enter(int device) {
    int current = 0;
    RAPEL_CUDA_TRY(cudaGetDevice, &current);
    if (current == device) return RAPEL_OK;
    RAPEL_CUDA_TRY(cudaSetDevice, device);
    previous = current;
    return RAPEL_OK;
}

rapel_status create_context(int device, const rapel_target &target, Context **context) {
    rapel_arena arena{};
    RAPEL_NEW(*context, &arena, 1);
    (*context)->arena = arena;
    (*context)->users = 1;
    (*context)->device = device;
    (*context)->precision = target.precision;
    (*context)->estimating = target.estimating;
    return RAPEL_OK;
}

namespace {

void free_buffer(Buffer &buffer, bool pinned) {
    if (buffer.data != nullptr) (pinned ? cudaFreeHost : cudaFree)(buffer.data);
    buffer = {};
}

bool are_equal(const FftShape &a, const FftShape &b) {
    return a.rank == b.rank && a.length[0] == b.length[0] && a.length[1] == b.length[1] &&
           a.stride == b.stride && a.distance == b.distance && a.batch == b.batch;
}

rapel_status plan_fft(Fft &fft, rapel_precision precision) {
    FftShape &shape = fft.shape;
    size_t work_bytes = 0;
    RAPEL_CUDA_TRY(cufftSetAutoAllocation, fft.handle, 0);
    // Without the embedding lengths, cuFFT would ignore stride and distance.
    RAPEL_CUDA_TRY(cufftMakePlanMany64, fft.handle, shape.rank, shape.length, shape.length,
                   shape.stride, shape.distance, shape.length, shape.stride, shape.distance,
                   precision == RAPEL_F32 ? CUFFT_C2C : CUFFT_Z2Z, shape.batch, &work_bytes);
    fft.work_bytes = static_cast<int64_t>(work_bytes);
    return RAPEL_OK;
}

} // namespace

void release_context(Context *context) {
    if (--context->users > 0) return;
    for (const Fft *fft = context->ffts; fft != nullptr; fft = fft->next) cufftDestroy(fft->handle);
    release_cublas(*context);
    if (context->sparse != nullptr) cusparseDestroy(context->sparse);
    if (context->workspace_free != nullptr) cudaEventDestroy(context->workspace_free);
    for (StagingSlot &slot : context->slots) {
        if (slot.stream != nullptr) cudaStreamDestroy(slot.stream);
        free_buffer(slot.pinned, true);
        free_buffer(slot.device, false);
    }
    free_buffer(context->workspace, false);
    free_buffer(context->results, false);
    rapel_arena_release(&context->arena);
}

rapel_status find_fft(Context &context, const FftShape &shape, const Fft **fft) {
    for (*fft = context.ffts; *fft != nullptr; *fft = (*fft)->next)
        if (are_equal((*fft)->shape, shape)) return RAPEL_OK;
    Fft *made = nullptr;
    context.arena.failed = false;
    RAPEL_NEW(made, &context.arena, 1);
    *made = {shape, 0, 0, context.ffts};
    RAPEL_CUDA_TRY(cufftCreate, &made->handle);
    const rapel_status status = plan_fft(*made, context.precision);
    if (status == RAPEL_OK)
        *fft = context.ffts = made;
    else
        cufftDestroy(made->handle);
    return status;
}

rapel_status need_cusparse(Context &context) {
    cusparseHandle_t handle = context.sparse;
    if (handle == nullptr) RAPEL_CUDA_TRY(cusparseCreate, &handle);
    context.sparse = handle;
    return RAPEL_OK;
}

rapel_status grow_buffer(const Context &context, Buffer &buffer, int64_t bytes, bool pinned) {
    if (bytes <= buffer.bytes) return RAPEL_OK;
    void *data = nullptr;
    if (pinned && !context.estimating) RAPEL_CUDA_TRY(cudaMallocHost, &data, bytes);
    if (!pinned && !context.estimating) RAPEL_CUDA_TRY(cudaMalloc, &data, bytes);
    free_buffer(buffer, pinned);
    buffer = {static_cast<char *>(data), bytes};
    return RAPEL_OK;
}

rapel_status add_table(const Context &context, rapel_arena *arena, Tables &tables, int64_t bytes,
                       void **device, bool pinned) {
    Tables::Entry *entry = nullptr;
    *device = nullptr;
    RAPEL_NEW(entry, arena, 1);
    tables.bytes = rapel_size_plus(tables.bytes, bytes);
    if (context.estimating) return RAPEL_OK;
    if (pinned) RAPEL_CUDA_TRY(cudaMallocHost, &entry->data, bytes);
    if (!pinned) RAPEL_CUDA_TRY(cudaMalloc, &entry->data, bytes);
    entry->pinned = pinned;
    entry->next = tables.entries;
    tables.entries = entry;
    *device = entry->data;
    return RAPEL_OK;
}

void retire(Context *context, Tables &tables) {
    DeviceScope scope;
    scope.enter(context->device);
    if (context->workspace_free != nullptr) cudaEventSynchronize(context->workspace_free);
    for (const Tables::Entry *entry = tables.entries; entry != nullptr; entry = entry->next)
        (entry->pinned ? cudaFreeHost : cudaFree)(entry->data);
    release_context(context);
}

rapel_status await_workspace(const Context &context, cudaStream_t stream, bool *capturing) {
    cudaStreamCaptureStatus capture = cudaStreamCaptureStatusNone;
    RAPEL_CUDA_TRY(cudaStreamIsCapturing, stream, &capture);
    *capturing = capture != cudaStreamCaptureStatusNone;
    if (!*capturing) RAPEL_CUDA_TRY(cudaStreamWaitEvent, stream, context.workspace_free, 0);
    return RAPEL_OK;
}

int64_t Builder::take(int64_t count, int64_t size) {
    const int64_t offset = workspace_bytes;
    const int64_t padded = rapel_size_plus(rapel_size_times(count, size), device_alignment - 1);
    workspace_bytes = rapel_size_plus(workspace_bytes, padded - padded % device_alignment);
    return offset;
}

rapel_status Builder::upload_bytes(const void *host, int64_t bytes, const void **device) {
    *device = nullptr;
    if (bytes == 0) return RAPEL_OK;
    void *table = nullptr;
    RAPEL_TRY(add_table(context, arena, tables, bytes, &table));
    *device = table;
    if (table != nullptr) RAPEL_CUDA_TRY(cudaMemcpy, table, host, bytes, cudaMemcpyHostToDevice);
    return RAPEL_OK;
}

rapel_status Builder::upload_rounded(const double *host, int64_t count, const void **device) {
    char *rounded = nullptr;
    RAPEL_TRY(stage(count * real_size(), &rounded));
    for (int64_t i = 0; i < count && rounded != nullptr; i++)
        rapel_real_set(rounded, i, precision(), host[i]);
    return upload_bytes(rounded, count * real_size(), device);
}

rapel_status Builder::upload_pivots(const rapel_pivot_table &host, rapel_pivot_table *device) {
    *device = host;
    RAPEL_TRY(upload(host.groups, host.group_count, &device->groups));
    return upload_bytes(host.values, host.value_count * real_size(), &device->values);
}

} // namespace rapel
