// Host arrays go through pinned buffers, a few members at a time. With two slots, each on a stream
// of its own, one slot's copies run while the other's members are being solved.
#include "runtime/program.hpp"

#include <cstring>

namespace rapel {
namespace {

rapel_status send(const Program &program, const rapel_call &call, const StagingSlot &slot,
                  int64_t first) {
    const Staging &staging = program.staging;
    const int64_t size = rapel_real_size(program.context->precision);
    for (int64_t i = 0; i < program.members; i++) {
        const rapel_packing which = {&staging.host, rapel_grid_memory_order(&staging.host),
                                     program.context->precision, RAPEL_ARRAY_F, first + i};
        rapel_pack(&which, call.arrays.array[RAPEL_ARRAY_F],
                   slot.pinned.data + i * rapel_grid_points(&staging.host) * size);
    }
    RAPEL_CUDA_TRY(cudaMemcpyAsync, slot.device.data, slot.pinned.data, staging.offset_at,
                   cudaMemcpyHostToDevice, slot.stream);
    rapel_arrays arrays = {
        {slot.device.data, slot.device.data, nullptr}, {}, slot.device.data + staging.offset_at};
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++) {
        if (call.arrays.boundary[data] == nullptr) continue;
        const int64_t at = staging.side_at[data];
        const int64_t member_bytes = program.strides.boundary[data] * size;
        std::memcpy(slot.pinned.data + at,
                    static_cast<const char *>(call.arrays.boundary[data]) + first * member_bytes,
                    program.members * member_bytes);
        RAPEL_CUDA_TRY(cudaMemcpyAsync, slot.device.data + at, slot.pinned.data + at,
                       program.members * member_bytes, cudaMemcpyHostToDevice, slot.stream);
        arrays.boundary[data] = slot.device.data + at;
    }
    RAPEL_TRY(enqueue_solve(program, arrays, slot.stream, call.workspace));
    RAPEL_CUDA_TRY(cudaMemcpyAsync, slot.pinned.data, slot.device.data, staging.side_at[0],
                   cudaMemcpyDeviceToHost, slot.stream);
    return RAPEL_OK;
}

rapel_status receive(const Program &program, const rapel_call &call, const StagingSlot &slot,
                     int64_t first) {
    const int64_t size = rapel_real_size(program.context->precision);
    RAPEL_CUDA_TRY(cudaStreamSynchronize, slot.stream);
    const rapel_grid &host = program.staging.host;
    for (int64_t i = 0; i < program.members; i++) {
        const rapel_packing which = {&host, rapel_grid_memory_order(&host),
                                     program.context->precision, RAPEL_ARRAY_U, first + i};
        rapel_unpack(&which, slot.pinned.data + i * rapel_grid_points(&host) * size,
                     call.arrays.array[RAPEL_ARRAY_U]);
    }
    if (call.arrays.offset != nullptr)
        std::memcpy(static_cast<char *>(call.arrays.offset) + first * size,
                    slot.pinned.data + program.staging.offset_at, program.members * size);
    return RAPEL_OK;
}

// The last pass may repeat members of the one before, which in place is safe: it has read them by
// the time that one is written back.
rapel_status run_passes(const Program &program, const rapel_call &call) {
    const int64_t batch = program.staging.host.batch;
    const int64_t passes = rapel_ceil_div(batch, program.members);
    const auto first_of = [&](int64_t pass) {
        return rapel_min(pass * program.members, batch - program.members);
    };
    for (int64_t pass = 0; pass <= passes; pass++) {
        if (pass < passes)
            RAPEL_TRY(send(program, call, program.context->slots[pass % 2], first_of(pass)));
        if (pass > 0)
            RAPEL_TRY(
                receive(program, call, program.context->slots[(pass - 1) % 2], first_of(pass - 1)));
    }
    return RAPEL_OK;
}

} // namespace

rapel_status prepare_staging(Program &program, const rapel_grid &host) {
    Context &context = *program.context;
    Staging &staging = program.staging;
    const int64_t member_bytes = program.members * rapel_real_size(context.precision);
    staging.host = host;
    staging.offset_at = rapel_grid_points(&host) * member_bytes;
    staging.bytes = staging.offset_at + member_bytes;
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++) {
        staging.side_at[data] = staging.bytes;
        if (!rapel_line_is_periodic(&host.axis[data / 2].line))
            staging.bytes += program.strides.boundary[data] * member_bytes;
    }
    for (int i = 0; i < (host.batch > program.members ? 2 : 1); i++) {
        StagingSlot &slot = context.slots[i];
        if (slot.stream == nullptr)
            RAPEL_CUDA_TRY(cudaStreamCreateWithFlags, &slot.stream, cudaStreamNonBlocking);
        RAPEL_TRY(grow_buffer(context, slot.pinned, staging.bytes, true));
        RAPEL_TRY(grow_buffer(context, slot.device, staging.bytes, false));
    }
    return RAPEL_OK;
}

rapel_status solve_staged(const Program &program, const rapel_call &call) {
    const rapel_status status = run_passes(program, call);
    // Nothing may still be using the buffers when the next solve fills them.
    for (const StagingSlot &slot : program.context->slots)
        if (status != RAPEL_OK && slot.stream != nullptr) cudaStreamSynchronize(slot.stream);
    return status;
}

} // namespace rapel
