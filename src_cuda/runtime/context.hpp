// What a plan holds on its device for as long as it lives. It outlasts a change of lambda, so that
// only the pivots have to be made again.
#pragma once

#include "runtime/device.hpp"

struct cublasContext;
struct cusparseContext;

namespace rapel {

// cuFFT and cuSPARSE want no more than this.
constexpr int64_t device_alignment = 256;

// For an index that has nothing to point to.
constexpr int absent = -1;

struct Buffer {
    char *data;
    int64_t bytes;
};

struct Fft;

// Host arrays pass through two of these in turn, so that copies overlap the solves.
struct StagingSlot {
    cudaStream_t stream;
    Buffer pinned, device;
};

// What the on-chip engine was last tried on.
struct OnChipTrial {
    rapel_line line[3];
    bool singular, in_one_block, passed;
};

struct Context {
    rapel_arena arena;
    int users;
    int device, shared_bytes;
    rapel_precision precision;
    bool estimating;
    Fft *ffts;
    cusparseContext *sparse;
    cublasContext *blas;
    Buffer workspace, results;
    cudaEvent_t workspace_free; // recorded after each solve
    bool is_idle;               // the host has waited for that since
    StagingSlot slots[2];
    OnChipTrial trial;
};

// The context's device must be current in all of these but the first.
rapel_status create_context(int device, const rapel_target &target, Context **context);
void release_context(Context *context);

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

void free_tables(Tables &tables);

// Waits for the context's work, frees the tables, and gives up one use of the context.
void retire(Context *context, Tables &tables);

// Orders a stream after the latest solve. A graph cannot depend on an event from outside it, so
// under capture whoever launches it does the ordering.
rapel_status await_workspace(Context &context, cudaStream_t stream, bool *capturing);

// What compiling a stage needs.
struct Builder {
    Context &context;
    rapel_arena *arena, *scratch;
    Tables &tables;
    int64_t members;
    rapel_member_strides strides;
    bool with_cusparse;
    rapel_transform_engine wanted_engine;
    int64_t workspace_bytes = 0;
    rapel_transform_engine used_engine = RAPEL_TRANSFORM_AUTO;
    bool on_chip_failed = false;

    rapel_precision precision() const { return context.precision; }
    int64_t real_size() const { return rapel_real_size(context.precision); }

    // Returns the offset of new workspace.
    int64_t take(int64_t count, int64_t size);

    // Host memory for a table that is to be uploaded; null while estimating.
    template <typename Item>
    rapel_status stage(int64_t count, Item **host) {
        return rapel_arena_bulk(scratch, count, sizeof(Item), reinterpret_cast<void **>(host));
    }

    // Without `host`, the table's memory is taken and left as it is.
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
struct LaunchContext {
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
