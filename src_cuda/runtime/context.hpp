// What a plan holds on its device for as long as it lives. It outlasts a change of lambda, so that
// only the pivots have to be made again.
#pragma once

#include "errors.hpp"

struct cublasContext;

namespace rapel {

// cuFFT and cuSPARSE want no more than this.
constexpr int64_t device_alignment = 256;

// Makes a device current, and puts the caller's back.
class DeviceScope {
public:
    DeviceScope() = default;
    DeviceScope(const DeviceScope &) = delete;
    DeviceScope &operator=(const DeviceScope &) = delete;
    ~DeviceScope();
    rapel_status enter(int device);

private:
    int previous = -1;
};

struct Buffer {
    char *data;
    int64_t bytes;
};

// An in-place complex transform of `batch` arrays.
struct FftShape {
    int rank;
    long long length[2], stride, distance, batch;
};

struct Fft {
    FftShape shape;
    cufftHandle handle;
    int64_t work_bytes;
    Fft *next;
};

// Host arrays pass through two of these in turn, so that copies overlap the solves.
struct StagingSlot {
    cudaStream_t stream;
    Buffer pinned, device;
};

struct Context {
    rapel_arena arena;
    int users;
    int device;
    rapel_precision precision;
    bool estimating;
    Fft *ffts;
    cusparseHandle_t sparse;
    cublasContext *blas;
    Buffer workspace, results;
    cudaEvent_t workspace_free; // recorded after each solve
    StagingSlot slots[2];
};

// The context's device must be current in all of these but the first.
rapel_status create_context(int device, const rapel_target &target, Context **context);
void release_context(Context *context);
rapel_status find_fft(Context &context, const FftShape &shape, const Fft **fft);
rapel_status need_cusparse(Context &context);

// On failure the buffer is as it was.
rapel_status grow_buffer(const Context &context, Buffer &buffer, int64_t bytes, bool pinned);

// One program's tables on the device.
struct Tables {
    struct Entry {
        void *data;
        bool pinned;
        Entry *next;
    };
    Entry *entries;
    int64_t bytes;
};

// Null while estimating.
rapel_status add_table(const Context &context, rapel_arena *arena, Tables &tables, int64_t bytes,
                       void **device, bool pinned = false);

// Waits for the context's work, frees the tables, and gives up one use of the context.
void retire(Context *context, Tables &tables);

// Orders a stream after the latest solve. A graph cannot depend on an event from outside it, so
// under capture whoever launches it does the ordering.
rapel_status await_workspace(const Context &context, cudaStream_t stream, bool *capturing);

// What compiling a stage needs.
struct Builder {
    Context &context;
    rapel_arena *arena, *scratch;
    Tables &tables;
    int64_t members;
    bool with_cusparse;
    int64_t workspace_bytes = 0;

    rapel_precision precision() const { return context.precision; }
    int64_t real_size() const { return rapel_real_size(context.precision); }

    // Returns the offset of new workspace.
    int64_t take(int64_t count, int64_t size);

    // Host memory for a table that is to be uploaded; null while estimating.
    template <typename Item>
    rapel_status stage(int64_t count, Item **host) {
        return rapel_arena_bulk(scratch, count, sizeof(Item), reinterpret_cast<void **>(host));
    }

    rapel_status upload_bytes(const void *host, int64_t bytes, const void **device);

    template <typename Item>
    rapel_status upload(const Item *host, int64_t count, const Item **device) {
        return upload_bytes(host, rapel_size_times(count, sizeof(Item)),
                            reinterpret_cast<const void **>(device));
    }

    rapel_status upload_rounded(const double *host, int64_t count, const void **device);
    rapel_status upload_pivots(const rapel_pivot_table &host, rapel_pivot_table *device);
};

// What running a stage needs. It serves all members at once.
struct Run {
    Context &context;
    cudaStream_t stream;
    char *workspace;
    rapel_arrays arrays;
    rapel_member_strides strides;
    int64_t members;

    template <typename Item>
    Item *at(int64_t offset) const {
        return reinterpret_cast<Item *>(workspace + offset);
    }
};

// Calls `work` with a zero of the precision's type.
template <typename Work>
rapel_status with_real(rapel_precision precision, Work work) {
    return precision == RAPEL_F32 ? work(0.0F) : work(0.0);
}

} // namespace rapel
