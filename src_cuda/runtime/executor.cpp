// The device's executor: its memory, copies and passes, in the order of one stream.
#include "runtime/executor.hpp"

#include "runtime/module.hpp"

namespace rapel {
namespace {

struct Executor {
    Context *context;
    Tables tables;
    cudaStream_t stream;
    bool capturing;
};

// Runs `work` on the executor's device.
template <typename Work>
rapel_status with(rapel_executor *handle, Work work) {
    Executor &executor = *reinterpret_cast<Executor *>(handle);
    DeviceScope scope;
    RAPEL_TRY(scope.enter(executor.context->device));
    return work(executor);
}

rapel_status open_executor(rapel_executor **handle, const rapel_target *target,
                           int64_t /*points*/) {
    int device = 0;
    Context *context = nullptr;
    RAPEL_TRY(choose_device(target->device, &device));
    RAPEL_TRY(create_context(device, *target, &context));
    auto *executor =
        static_cast<Executor *>(rapel_arena_allocate(&context->arena, 1, sizeof(Executor)));
    if (executor == nullptr) {
        release_context(context);
        return RAPEL_ERROR_MEMORY;
    }
    executor->context = context;
    *handle = reinterpret_cast<rapel_executor *>(executor);
    return with(*handle, [&](Executor &) {
        RAPEL_CUDA_TRY(cudaEventCreateWithFlags, &context->workspace_free, cudaEventDisableTiming);
        return RAPEL_OK;
    });
}

void close_executor(rapel_executor *handle) {
    Executor &executor = *reinterpret_cast<Executor *>(handle);
    retire(executor.context, executor.tables);
}

rapel_status refuse_capture() {
    return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                      "stream: iterations, new coefficients, MPI, check_finite and rapel_residual "
                      "wait for the device, so they cannot be captured");
}

rapel_status begin(rapel_executor *handle, void *stream) {
    return with(handle, [&](Executor &executor) {
        executor.stream = static_cast<cudaStream_t>(stream);
        executor.context->arena.failed = false;
        return await_workspace(*executor.context, executor.stream, &executor.capturing);
    });
}

rapel_status end(rapel_executor *handle, bool wait) {
    return with(handle, [&](const Executor &executor) {
        if (executor.capturing) return wait ? refuse_capture() : RAPEL_OK;
        RAPEL_CUDA_TRY(cudaEventRecord, executor.context->workspace_free, executor.stream);
        if (wait) RAPEL_CUDA_TRY(cudaStreamSynchronize, executor.stream);
        executor.context->is_idle = wait;
        return RAPEL_OK;
    });
}

rapel_status allocate(rapel_executor *handle, int64_t bytes, void **memory) {
    return with(handle, [&](Executor &executor) {
        if (executor.capturing) return refuse_capture();
        RAPEL_TRY(
            add_table(*executor.context, &executor.context->arena, executor.tables, bytes, memory));
        if (*memory != nullptr) RAPEL_CUDA_TRY(cudaMemsetAsync, *memory, 0, bytes, executor.stream);
        return RAPEL_OK;
    });
}

rapel_status allocate_pinned(rapel_executor *handle, int64_t bytes, void **memory) {
    return with(handle, [&](Executor &executor) {
        return add_table(*executor.context, &executor.context->arena, executor.tables, bytes,
                         memory, true);
    });
}

rapel_status copy(rapel_executor *handle, void *to, const void *from, int64_t bytes,
                  rapel_direction direction) {
    static const cudaMemcpyKind kinds[] = {cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost,
                                           cudaMemcpyDeviceToDevice};
    return with(handle, [&](const Executor &executor) {
        const bool waits = direction != RAPEL_WITHIN_BACKEND;
        if (waits && executor.capturing) return refuse_capture();
        RAPEL_CUDA_TRY(cudaMemcpyAsync, to, from, bytes, kinds[direction], executor.stream);
        if (waits) RAPEL_CUDA_TRY(cudaStreamSynchronize, executor.stream);
        return RAPEL_OK;
    });
}

rapel_status clear(rapel_executor *handle, void *memory, int64_t bytes) {
    return with(handle, [&](const Executor &executor) {
        RAPEL_CUDA_TRY(cudaMemsetAsync, memory, 0, bytes, executor.stream);
        return RAPEL_OK;
    });
}

LaunchContext launches_of(const Executor &executor) {
    return {.context = *executor.context, .stream = executor.stream, .members = 1};
}

rapel_status run(rapel_executor *handle, const rapel_pass *pass) {
    return with(handle,
                [&](const Executor &executor) { return run_pass(launches_of(executor), *pass); });
}

rapel_status run_steps(rapel_executor *handle, const rapel_multigrid_job *job) {
    return with(handle, [&](const Executor &executor) {
        return run_multigrid(launches_of(executor), *job);
    });
}

} // namespace

const rapel_executor_table executor_table = {.in_host_memory = false,
                                             .open = open_executor,
                                             .close = close_executor,
                                             .begin = begin,
                                             .end = end,
                                             .allocate = allocate,
                                             .allocate_pinned = allocate_pinned,
                                             .copy = copy,
                                             .clear = clear,
                                             .run = run,
                                             .run_multigrid = run_steps};

} // namespace rapel
