// The back-end table of the device.
#include "runtime/program.hpp"

#include "pointwise/pointwise.hpp"
#include "runtime/executor.hpp"
#include "runtime/module.hpp"

namespace rapel {
namespace {

Program &unwrap(rapel_program *handle) {
    return *reinterpret_cast<Program *>(handle);
}

rapel_status compile_stages(Program &program, const rapel_schedule &schedule,
                            const rapel_target &target, rapel_arena *scratch) {
    Builder builder = {.context = *program.context,
                       .arena = &program.arena,
                       .scratch = scratch,
                       .tables = program.tables,
                       .members = schedule.batch,
                       .with_cusparse = target.with_cusparse,
                       .wanted_engine = target.transform_engine};
    RAPEL_NEW(program.stages, &program.arena, schedule.count);
    // The work array comes first, and the stages take turns with the rest.
    builder.take(schedule.member_strides.array[RAPEL_ARRAY_WORK],
                 builder.real_size() * schedule.batch);
    const int64_t work_bytes = program.workspace_bytes = builder.workspace_bytes;
    for (const rapel_stage *spec = schedule.stages; spec < schedule.stages + schedule.count;
         spec++) {
        Stage *stage = program.stages + program.stage_count;
        if (program.stage_count > 0 && absorb(stage[-1], *spec)) continue;
        builder.workspace_bytes = work_bytes;
        builder.strides = schedule.member_strides;
        RAPEL_TRY(compile_stage(builder, *spec, stage));
        program.stage_count++;
        program.workspace_bytes = rapel_max(program.workspace_bytes, builder.workspace_bytes);
    }
    program.engine = builder.used_engine;
    program.on_chip_failed = builder.on_chip_failed;
    if (target.transform_engine == RAPEL_ON_CHIP && program.engine == RAPEL_CUFFT &&
        !program.on_chip_failed)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                          "transform_engine: RAPEL_ON_CHIP takes grids of up to 32 KB, and uniform "
                          "axes of 2^k or 3*2^k intervals from 32 to 4096, in RAPEL_FOURIER or 2-D "
                          "RAPEL_FACR; RAPEL_TRANSFORM_AUTO takes this problem");
    program.stencil = schedule.stencil;
    return program.staged ? RAPEL_OK : upload_stencil(builder, program.stencil);
}

rapel_status acquire_resources(Program &program, const rapel_target &target) {
    Context &context = *program.context;
    if (context.workspace_free == nullptr)
        RAPEL_CUDA_TRY(cudaEventCreateWithFlags, &context.workspace_free, cudaEventDisableTiming);
    // An upload from pageable memory may still be on its way, and a caller's stream need not wait
    // for it.
    RAPEL_CUDA_TRY(cudaStreamSynchronize, nullptr);
    // Solves of the program that this one replaces may still be running.
    RAPEL_CUDA_TRY(cudaEventSynchronize, context.workspace_free);
    context.is_idle = true;
    if (target.host_grid != nullptr) RAPEL_TRY(prepare_staging(program, *target.host_grid));
    if (!program.staged) RAPEL_TRY(grow_buffer(context, context.results, result_bytes, false));
    return grow_buffer(context, context.workspace,
                       program.callers_workspace ? 0 : program.workspace_bytes, false);
}

void destroy(rapel_program *handle) {
    Program &program = unwrap(handle);
    if (program.context != nullptr) retire(program.context, program.tables);
    rapel_arena_release(&program.arena);
}

rapel_status fill(Program &program, const rapel_schedule &schedule, const rapel_target &target,
                  rapel_program *retiring) {
    if (retiring != nullptr) {
        program.context = unwrap(retiring).context;
        program.context->users++;
    } else {
        int device = 0;
        RAPEL_TRY(choose_device(target.device, &device));
        RAPEL_TRY(create_context(device, target, &program.context));
    }
    DeviceScope scope;
    RAPEL_TRY(scope.enter(program.context->device));
    program.members = schedule.batch;
    program.strides = schedule.member_strides;
    program.reports_offset = schedule.reports_offset;
    program.staged = target.host_grid != nullptr;
    rapel_arena scratch{};
    scratch.estimating = target.estimating;
    const rapel_status status = compile_stages(program, schedule, target, &scratch);
    rapel_arena_release(&scratch);
    program.callers_workspace =
        target.callers_workspace &&
        (!target.workspace_is_sized || program.workspace_bytes <= target.sized_workspace_bytes);
    return status == RAPEL_OK ? acquire_resources(program, target) : status;
}

const char *path_of(const Program &program) {
    static const char *const routes[] = {"paired_cufft", "real_cufft", "on_chip", "one_block"};
    for (const Stage *stage = program.stages; stage < program.stages + program.stage_count; stage++)
        if (stage->spec.kind == RAPEL_STAGE_DECOMPOSE)
            return stage->spec.decomposition.is_facr2
                       ? "facr2"
                       : routes[static_cast<int>(stage->decomposition.route)];
    return nullptr;
}

rapel_program_facts facts_of(const Program &program) {
    const Context &context = *program.context;
    rapel_program_facts facts{};
    facts.threads = 1;
    facts.device = context.device;
    facts.host_bytes = program.arena.bytes + context.arena.bytes + context.slots[0].pinned.bytes +
                       context.slots[1].pinned.bytes;
    facts.device_bytes = program.tables.bytes + context.workspace.bytes + context.results.bytes +
                         context.slots[0].device.bytes + context.slots[1].device.bytes;
    facts.workspace_bytes = program.workspace_bytes;
    facts.transform_engine = program.engine;
    facts.on_chip_failed = program.on_chip_failed;
    facts.path = path_of(program);
    return facts;
}

rapel_status compile(rapel_program **result, const rapel_schedule *schedule,
                     const rapel_target *target, rapel_program *retiring,
                     rapel_program_facts *facts) {
    rapel_arena arena{};
    Program *program = nullptr;
    RAPEL_NEW(program, &arena, 1);
    program->arena = arena;
    auto *handle = reinterpret_cast<rapel_program *>(program);
    const rapel_status status = fill(*program, *schedule, *target, retiring);
    if (status != RAPEL_OK) {
        destroy(handle);
        return status;
    }
    *facts = facts_of(*program);
    *result = handle;
    return RAPEL_OK;
}

rapel_status check_pointer(int device, const void *pointer, const char *name, bool on_device) {
    cudaPointerAttributes attributes{};
    DeviceScope scope;
    RAPEL_TRY(scope.enter(device));
    RAPEL_CUDA_TRY(cudaPointerGetAttributes, &attributes, pointer);
    const bool is_device = attributes.type == cudaMemoryTypeDevice;
    if (attributes.type == cudaMemoryTypeManaged || (!is_device && !on_device)) return RAPEL_OK;
    if (is_device != on_device)
        return RAPEL_FAIL(
            RAPEL_ERROR_ARGUMENT,
            "%s: is %s memory, but the plan wants %s memory there; see options.memory", name,
            is_device ? "device" : "host", on_device ? "device or managed" : "host");
    if (attributes.device != device)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: is on device %d, but the plan is on device %d",
                          name, attributes.device, device);
    return RAPEL_OK;
}

rapel_status solve(rapel_program *handle, const rapel_call *call) {
    const Program &program = unwrap(handle);
    if (program.callers_workspace && program.workspace_bytes > 0 &&
        (call->workspace == nullptr ||
         reinterpret_cast<uintptr_t>(call->workspace) % device_alignment != 0))
        return RAPEL_FAIL(
            RAPEL_ERROR_ARGUMENT,
            "workspace: must be %lld bytes of device memory, aligned as by cudaMalloc",
            static_cast<long long>(program.workspace_bytes));
    DeviceScope scope;
    RAPEL_TRY(scope.enter(program.context->device));
    if (program.staged) return solve_staged(program, *call);
    return enqueue_solve(program, call->arrays, static_cast<cudaStream_t>(call->stream),
                         call->workspace);
}

// Runs `work` on the plan's device, for a call that needs no workspace.
template <typename Work>
rapel_status inspect(rapel_program *handle, const rapel_call *call, Work work) {
    const Program &program = unwrap(handle);
    DeviceScope scope;
    RAPEL_TRY(scope.enter(program.context->device));
    return work(LaunchContext{.context = *program.context,
                              .stream = static_cast<cudaStream_t>(call->stream),
                              .arrays = call->arrays,
                              .strides = program.strides,
                              .members = program.members});
}

rapel_status apply(rapel_program *handle, double lambda, const rapel_walls *walls,
                   const rapel_call *call) {
    unwrap(handle).stencil.lambda = lambda;
    return inspect(handle, call, [&](LaunchContext run) {
        RAPEL_TRY(apply_stencil(run, unwrap(handle).stencil));
        for (const void *&data : run.arrays.boundary) data = nullptr;
        return write_walls(run, *walls);
    });
}

rapel_status measure(rapel_program *handle, double lambda, const rapel_call *call, int64_t member,
                     rapel_residual_scale scale, rapel_residual_sums *sums) {
    unwrap(handle).stencil.lambda = lambda;
    return inspect(handle, call, [&](LaunchContext run) {
        run.arrays = rapel_member_arrays(&run.arrays, &run.strides, member, run.context.precision);
        return measure_residual(run, unwrap(handle).stencil, scale, sums);
    });
}

rapel_status find_first_not_finite(rapel_program *handle, const rapel_view *view, const void *data,
                                   const rapel_call *call, int64_t *found) {
    return inspect(handle, call, [&](const LaunchContext &run) {
        return find_not_finite(run, *view, data, found);
    });
}

rapel_status wait(int device, void *stream) {
    DeviceScope scope;
    RAPEL_TRY(scope.enter(device));
    RAPEL_CUDA_TRY(cudaStreamSynchronize, static_cast<cudaStream_t>(stream));
    return RAPEL_OK;
}

rapel_status enqueue_stages(const Program &program, const LaunchContext &run) {
    if (run.arrays.offset != nullptr && !program.reports_offset)
        RAPEL_CUDA_TRY(cudaMemsetAsync, run.arrays.offset, 0,
                       run.members * rapel_real_size(run.context.precision), run.stream);
    for (int i = 0; i < program.stage_count; i++) RAPEL_TRY(run_stage(run, program.stages[i]));
    return RAPEL_OK;
}

} // namespace

rapel_status enqueue_solve(const Program &program, const rapel_arrays &arrays, cudaStream_t stream,
                           void *workspace) {
    Context &context = *program.context;
    LaunchContext run = {.context = context,
                         .stream = stream,
                         .workspace = program.callers_workspace ? static_cast<char *>(workspace)
                                                                : context.workspace.data,
                         .arrays = arrays,
                         .strides = program.strides,
                         .members = program.members};
    run.arrays.array[RAPEL_ARRAY_WORK] = run.workspace;
    bool capturing = false;
    RAPEL_TRY(await_workspace(context, stream, &capturing));
    if (capturing) return enqueue_stages(program, run);
    const rapel_status status = enqueue_stages(program, run);
    const cudaError_t recorded = cudaEventRecord(context.workspace_free, stream);
    return status != RAPEL_OK ? status : checked(recorded, "cudaEventRecord");
}

const rapel_backend_table backend_table = {.cost = estimate_cost,
                                           .compile = compile,
                                           .check_pointer = check_pointer,
                                           .solve = solve,
                                           .destroy = destroy,
                                           .apply = apply,
                                           .measure = measure,
                                           .find_not_finite = find_first_not_finite,
                                           .wait = wait,
                                           .executor = &executor_table};

} // namespace rapel
