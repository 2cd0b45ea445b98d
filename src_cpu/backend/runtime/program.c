/* The CPU's table: compiles the stages, and runs them in one parallel region. */
#include "backend/runtime/cost.h"
#include "backend/runtime/layer_work.h"
#include "backend/runtime/stages.h"
#include "backend/runtime/threads.h"

#include <string.h>

struct rapel_program {
    rapel_arena tables;
    rapel_arena workspace_arena; /* apart, so that a new program can take it over */
    char *workspace;
    const rapel_kernels *kernels;
    rapel_precision precision;
    int threads;
    bool across_batch; /* each thread takes whole members; otherwise all share each member */
    int64_t batch;
    rapel_member_strides member_strides;
    bool reports_offset;
    int stage_count;
    rapel_cpu_stage *stages;
    rapel_stencil stencil;
    int64_t work_at; /* the work array, in the shared part */
    int64_t shared_bytes, own_bytes;
};

static void divide_threads(rapel_program *program, const rapel_schedule *schedule, int requested) {
    const int threads = rapel_choose_threads(schedule->points * schedule->batch, requested);
    const int64_t batch = schedule->batch;
    const bool balanced = batch % threads == 0 || batch >= 8 * (int64_t)threads;
    const bool small = schedule->points < (int64_t)threads * RAPEL_POINTS_PER_THREAD;
    program->across_batch = balanced || (small && batch >= threads);
    program->threads = threads;
}

static rapel_status compile_stages(rapel_program *program, const rapel_schedule *schedule,
                                   rapel_steering steering, rapel_arena *scratch) {
    const bool decomposes =
        schedule->count > 0 && schedule->stages[0].kind == RAPEL_STAGE_DECOMPOSE;
    const int64_t members =
        program->across_batch && decomposes ? schedule->batch / program->threads : 1;
    const rapel_cpu_compiler compiler = {.kernels = program->kernels,
                                         .precision = program->precision,
                                         .team_size = program->across_batch ? 1 : program->threads,
                                         .points = schedule->points * schedule->batch,
                                         .members = members,
                                         .modes = steering.modes,
                                         .arena = &program->tables,
                                         .scratch = scratch};
    RAPEL_NEW(program->stages, &program->tables, schedule->count);
    for (int i = 0; i < schedule->count; i++) {
        rapel_workspace_size size = {0};
        RAPEL_TRY(
            rapel_cpu_compile_stage(&compiler, &schedule->stages[i], &program->stages[i], &size));
        program->shared_bytes = rapel_max(program->shared_bytes, size.shared);
        program->own_bytes = rapel_max(program->own_bytes, size.own);
    }
    program->work_at = rapel_workspace_take(
        &program->shared_bytes, rapel_size_times(schedule->member_strides.array[RAPEL_ARRAY_WORK],
                                                 rapel_real_size(program->precision)));
    return RAPEL_OK;
}

/* The workspace holds every thread's own part, then each team's shared part. */
static rapel_status acquire_workspace(rapel_program *program, rapel_program *retiring) {
    const int64_t bytes = rapel_size_plus(
        rapel_size_times(program->threads, program->own_bytes),
        rapel_size_times(program->across_batch ? program->threads : 1, program->shared_bytes));
    if (retiring && retiring->workspace_arena.bytes >= bytes) {
        program->workspace_arena = retiring->workspace_arena;
        program->workspace = retiring->workspace;
        retiring->workspace_arena = (rapel_arena){0};
        return RAPEL_OK;
    }
    return rapel_arena_bulk(&program->workspace_arena, bytes, 1, (void **)&program->workspace);
}

static void destroy(rapel_program *program) {
    rapel_arena_release(&program->workspace_arena);
    rapel_arena_release(&program->tables);
}

static const char *path_of(const rapel_program *program) {
    static const char *const names[] = {
        [RAPEL_PATH_LINE] = "line",     [RAPEL_PATH_ROWS] = "rows",
        [RAPEL_PATH_FACR2] = "facr2",   [RAPEL_PATH_SHORT_ROWS] = "short rows",
        [RAPEL_PATH_PLANES] = "planes", [RAPEL_PATH_INTERLEAVED] = "interleaved"};
    for (int i = 0; i < program->stage_count; i++)
        if (program->stages[i].spec.kind == RAPEL_STAGE_DECOMPOSE)
            return names[program->stages[i].decomposition.path];
    return NULL;
}

static rapel_status compile(rapel_program **result, const rapel_schedule *schedule,
                            const rapel_target *target, rapel_program *retiring,
                            rapel_program_facts *facts) {
    rapel_arena tables = {.estimating = target->estimating};
    rapel_program *program = NULL;
    RAPEL_NEW(program, &tables, 1);
    *program = (rapel_program){.tables = tables,
                               .workspace_arena.estimating = target->estimating,
                               .kernels = rapel_kernels_for(target->isa, target->precision),
                               .precision = target->precision,
                               .batch = schedule->batch,
                               .member_strides = schedule->member_strides,
                               .reports_offset = schedule->reports_offset,
                               .stage_count = schedule->count,
                               .stencil = schedule->stencil};
    divide_threads(program, schedule, retiring ? retiring->threads : target->threads);
    rapel_arena scratch = {0};
    rapel_status status = compile_stages(program, schedule, target->steering, &scratch);
    rapel_arena_release(&scratch);
    if (status == RAPEL_OK) status = acquire_workspace(program, retiring);
    if (status != RAPEL_OK) {
        destroy(program);
        return status;
    }
    if (!target->estimating && !retiring) rapel_start_threads(program->threads);
    *facts = (rapel_program_facts){
        .isa = program->kernels->isa,
        .threads = program->threads,
        .device = -1,
        .path = path_of(program),
        .takes_layer_passes = program->stage_count == 1 &&
                              program->stages->spec.kind == RAPEL_STAGE_DECOMPOSE &&
                              program->stages->decomposition.path == RAPEL_PATH_PLANES,
        .host_bytes = rapel_size_plus(program->tables.bytes, program->workspace_arena.bytes)};
    *result = program;
    return RAPEL_OK;
}

typedef void member_task(const rapel_program *program, const void *context,
                         const rapel_arrays *arrays, const rapel_team *team);

typedef struct {
    const rapel_program *program;
    const rapel_cpu_decomposition *interleaved; /* comes before the task, or NULL */
    const rapel_arrays *arrays;
    member_task *task;
    const void *context;
    const rapel_layer_passes *around;
} job;

static void run_thread(const void *context, int rank, int size) {
    const job *work = context;
    const rapel_program *program = work->program;
    const bool alone = program->across_batch;
    char *shared = program->workspace + program->threads * program->own_bytes +
                   (alone ? rank : 0) * program->shared_bytes;
    rapel_layer_work around = {work->around, program->kernels->run_pass};
    const rapel_team team = {.rank = alone ? 0 : rank,
                             .size = alone ? 1 : size,
                             .shared = shared,
                             .own = program->workspace + rank * program->own_bytes,
                             .around = work->around ? &around : NULL};
    const rapel_range members = rapel_part_of(program->batch, alone ? rank : 0, alone ? size : 1);
    for (int64_t member = members.begin; member < members.end; member++) {
        rapel_arrays moved =
            rapel_member_arrays(work->arrays, &program->member_strides, member, program->precision);
        moved.array[RAPEL_ARRAY_WORK] = shared + program->work_at;
        around.member = member;
        if (member > members.begin) rapel_team_wait(&team);
        if (work->interleaved && (member - members.begin) % program->kernels->lanes == 0)
            program->kernels->decompose_interleaved(
                work->interleaved, &moved, &program->member_strides, members.end - member, &team);
        work->task(program, work->context, &moved, &team);
    }
}

static void for_each_member(const job *work) {
    rapel_in_parallel(work->program->threads, run_thread, work);
}

static const rapel_cpu_decomposition *interleaved_stage(const rapel_program *program) {
    const rapel_cpu_stage *first = program->stages;
    return program->stage_count > 0 && first->spec.kind == RAPEL_STAGE_DECOMPOSE &&
                   first->decomposition.path == RAPEL_PATH_INTERLEAVED
               ? &first->decomposition
               : NULL;
}

static void solve_member(const rapel_program *program, const void *context,
                         const rapel_arrays *arrays, const rapel_team *team) {
    (void)context;
    for (int i = interleaved_stage(program) ? 1 : 0; i < program->stage_count; i++) {
        if (i > 0) rapel_team_wait(team);
        rapel_cpu_run_stage(&program->stages[i], program->kernels, program->precision, arrays,
                            team);
    }
}

static rapel_status solve(rapel_program *program, const rapel_call *call) {
    if (call->arrays.offset && !program->reports_offset)
        memset(call->arrays.offset, 0,
               (size_t)(program->batch * rapel_real_size(program->precision)));
    for_each_member(&(job){program, interleaved_stage(program), &call->arrays, solve_member, NULL,
                           call->around});
    return RAPEL_OK;
}

static void apply_member(const rapel_program *program, const void *context,
                         const rapel_arrays *arrays, const rapel_team *team) {
    const rapel_arrays no_data = {.array[RAPEL_ARRAY_F] = arrays->array[RAPEL_ARRAY_F]};
    rapel_cpu_apply(&program->stencil, arrays, program->precision, team);
    rapel_cpu_write_walls(context, &no_data, program->precision, team);
}

static rapel_status apply(rapel_program *program, double lambda, const rapel_walls *walls,
                          const rapel_call *call) {
    program->stencil.lambda = lambda;
    for_each_member(&(job){program, NULL, &call->arrays, apply_member, walls});
    return RAPEL_OK;
}

static rapel_status measure(rapel_program *program, double lambda, const rapel_call *call,
                            int64_t member, rapel_residual_scale scale, rapel_residual_sums *sums) {
    const rapel_arrays arrays =
        rapel_member_arrays(&call->arrays, &program->member_strides, member, program->precision);
    program->stencil.lambda = lambda;
    *sums = rapel_cpu_measure(&program->stencil, &arrays, program->precision, scale);
    return RAPEL_OK;
}

static rapel_status find_not_finite(rapel_program *program, const rapel_view *view,
                                    const void *data, const rapel_call *call, int64_t *found) {
    (void)call;
    *found = rapel_cpu_find_not_finite(view, data, program->precision);
    return RAPEL_OK;
}

const rapel_backend_table rapel_cpu_backend = {.cost = rapel_cpu_cost,
                                               .compile = compile,
                                               .solve = solve,
                                               .destroy = destroy,
                                               .apply = apply,
                                               .measure = measure,
                                               .find_not_finite = find_not_finite,
                                               .executor = &rapel_cpu_executor};
