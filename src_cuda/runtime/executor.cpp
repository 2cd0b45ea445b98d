// The device's memory for the solvers that surround the box.
#include "executor.hpp"

#include "module.hpp"

namespace rapel {
namespace {

struct Store {
    Context *context;
    Tables tables;
    cudaStream_t stream;
    bool capturing;
};

// Runs `work` on the store's device.
template <typename Work>
rapel_status with(rapel_store *handle, Work work) {
    Store &store = *reinterpret_cast<Store *>(handle);
    DeviceScope scope;
    RAPEL_TRY(scope.enter(store.context->device));
    return work(store);
}

rapel_status open_store(rapel_store **handle, const rapel_target *target, int64_t /*points*/) {
    int device = 0;
    Context *context = nullptr;
    RAPEL_TRY(choose_device(target->device, &device));
    RAPEL_TRY(create_context(device, *target, &context));
    auto *store = static_cast<Store *>(rapel_arena_allocate(&context->arena, 1, sizeof(Store)));
    if (store == nullptr) {
        release_context(context);
        return RAPEL_ERROR_MEMORY;
    }
    store->context = context;
    *handle = reinterpret_cast<rapel_store *>(store);
    return with(*handle, [&](Store &) {
        RAPEL_CUDA_TRY(cudaEventCreateWithFlags, &context->workspace_free, cudaEventDisableTiming);
        return RAPEL_OK;
    });
}

void close_store(rapel_store *handle) {
    Store &store = *reinterpret_cast<Store *>(handle);
    retire(store.context, store.tables);
}

rapel_status refuse_capture() {
    return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                      "stream: iterations, new coefficients, MPI, check_finite and rapel_residual "
                      "wait for the device, so they cannot be captured");
}

rapel_status begin(rapel_store *handle, void *stream) {
    return with(handle, [&](Store &store) {
        store.stream = static_cast<cudaStream_t>(stream);
        store.context->arena.failed = false;
        return await_workspace(*store.context, store.stream, &store.capturing);
    });
}

rapel_status end(rapel_store *handle, bool wait) {
    return with(handle, [&](const Store &store) {
        if (store.capturing) return wait ? refuse_capture() : RAPEL_OK;
        RAPEL_CUDA_TRY(cudaEventRecord, store.context->workspace_free, store.stream);
        if (wait) RAPEL_CUDA_TRY(cudaStreamSynchronize, store.stream);
        return RAPEL_OK;
    });
}

rapel_status allocate(rapel_store *handle, int64_t bytes, void **memory) {
    return with(handle, [&](Store &store) {
        if (store.capturing) return refuse_capture();
        RAPEL_TRY(add_table(*store.context, &store.context->arena, store.tables, bytes, memory));
        if (*memory != nullptr) RAPEL_CUDA_TRY(cudaMemsetAsync, *memory, 0, bytes, store.stream);
        return RAPEL_OK;
    });
}

rapel_status allocate_pinned(rapel_store *handle, int64_t bytes, void **memory) {
    return with(handle, [&](Store &store) {
        return add_table(*store.context, &store.context->arena, store.tables, bytes, memory, true);
    });
}

rapel_status copy(rapel_store *handle, void *to, const void *from, int64_t bytes,
                  rapel_direction direction) {
    static const cudaMemcpyKind kinds[] = {cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost,
                                           cudaMemcpyDeviceToDevice};
    return with(handle, [&](const Store &store) {
        const bool waits = direction != RAPEL_WITHIN_STORE;
        if (waits && store.capturing) return refuse_capture();
        RAPEL_CUDA_TRY(cudaMemcpyAsync, to, from, bytes, kinds[direction], store.stream);
        if (waits) RAPEL_CUDA_TRY(cudaStreamSynchronize, store.stream);
        return RAPEL_OK;
    });
}

rapel_status run(rapel_store *handle, const rapel_pass *pass) {
    return with(handle, [&](const Store &store) {
        return run_pass(Run{*store.context, store.stream, nullptr, {}, {}, 1}, *pass);
    });
}

} // namespace

const rapel_store_table store_table = {false,    open_store,      close_store, begin, end,
                                       allocate, allocate_pinned, copy,        run};

} // namespace rapel
