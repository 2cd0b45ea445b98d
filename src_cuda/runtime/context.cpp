// A plan's resources on its device: buffers, tables, cuFFT plans and library handles.
#include "runtime/context.hpp"

#include "fft/cufft_plans.hpp"
#include "pointwise/matrices.hpp"
#include "tridiagonal/gtsv.hpp"

namespace rapel {

rapel_status create_context(int device, const rapel_target &target, Context **context) {
    rapel_arena arena{};
    int shared_bytes = 0;
    RAPEL_TRY(find_shared_bytes(device, &shared_bytes));
    RAPEL_NEW(*context, &arena, 1);
    (*context)->arena = arena;
    (*context)->users = 1;
    (*context)->device = device;
    (*context)->precision = target.precision;
    (*context)->estimating = target.estimating;
    (*context)->shared_bytes = shared_bytes;
    return RAPEL_OK;
}

namespace {

void free_buffer(Buffer &buffer, bool pinned) {
    if (buffer.data != nullptr) (pinned ? cudaFreeHost : cudaFree)(buffer.data);
    buffer = {};
}

} // namespace

void release_context(Context *context) {
    if (--context->users > 0) return;
    release_ffts(*context);
    release_cublas(*context);
    release_cusparse(*context);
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

void free_tables(Tables &tables) {
    for (; tables.entries != nullptr; tables.entries = tables.entries->next)
        (tables.entries->pinned ? cudaFreeHost : cudaFree)(tables.entries->data);
}

void retire(Context *context, Tables &tables) {
    // The process is ending, and NVIDIA's libraries may be gone. The device's memory goes with it.
    if (runtime_has_unloaded()) {
        if (--context->users == 0) rapel_arena_release(&context->arena);
        return;
    }
    DeviceScope scope;
    scope.enter(context->device);
    if (context->workspace_free != nullptr && !context->is_idle)
        cudaEventSynchronize(context->workspace_free);
    free_tables(tables);
    release_context(context);
}

rapel_status await_workspace(Context &context, cudaStream_t stream, bool *capturing) {
    context.is_idle = false;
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
    if (table != nullptr && host != nullptr)
        RAPEL_CUDA_TRY(cudaMemcpy, table, host, bytes, cudaMemcpyHostToDevice);
    return RAPEL_OK;
}

rapel_status Builder::upload_rounded(const double *host, int64_t count, const void **device) {
    char *rounded = nullptr;
    if (host != nullptr) RAPEL_TRY(stage(count * real_size(), &rounded));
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
