/* The CPU's executor: host memory from an arena, and passes on the plan's threads. */
#include "backend/runtime/stages.h"
#include "backend/runtime/threads.h"

#include <string.h>

struct rapel_executor {
    rapel_arena arena;
    const rapel_kernels *kernels;
    int threads;
    bool estimating;
};

static rapel_status open_executor(rapel_executor **executor, const rapel_target *target,
                                  int64_t points) {
    rapel_arena arena = {0};
    RAPEL_NEW(*executor, &arena, 1);
    **executor =
        (rapel_executor){arena, rapel_kernels_for(target->isa, target->precision),
                         rapel_choose_threads(points, target->threads), target->estimating};
    return RAPEL_OK;
}

static void close_executor(rapel_executor *executor) {
    rapel_arena_release(&executor->arena);
}

static rapel_status begin(rapel_executor *executor, void *stream) {
    (void)stream;
    executor->arena.failed = false;
    return RAPEL_OK;
}

static rapel_status end(rapel_executor *executor, bool wait) {
    (void)executor, (void)wait;
    return RAPEL_OK;
}

static rapel_status allocate(rapel_executor *executor, int64_t bytes, void **memory) {
    *memory = executor->estimating ? NULL : rapel_arena_allocate(&executor->arena, bytes, 1);
    return rapel_arena_status(&executor->arena);
}

static rapel_status copy(rapel_executor *executor, void *to, const void *from, int64_t bytes,
                         rapel_direction direction) {
    (void)executor, (void)direction;
    memcpy(to, from, (size_t)bytes);
    return RAPEL_OK;
}

static rapel_status clear(rapel_executor *executor, void *memory, int64_t bytes) {
    (void)executor;
    memset(memory, 0, (size_t)bytes);
    return RAPEL_OK;
}

typedef struct {
    const rapel_kernels *kernels;
    const rapel_pass *pass;
} job;

static void run_share(const void *context, int rank, int size) {
    const job *work = context;
    const int64_t segments = work->pass->segments * rapel_group_size(&work->pass->group);
    work->kernels->run_pass(work->pass, rapel_part_of(segments, rank, size));
}

/* A smaller team would make OpenMP end threads, and then allocate to start them again. */
static int threads_for(const rapel_executor *executor, int64_t items, const rapel_group *group) {
    return items * rapel_group_size(group) < RAPEL_POINTS_PER_THREAD ? 1 : executor->threads;
}

static rapel_status run(rapel_executor *executor, const rapel_pass *pass) {
    rapel_in_parallel(threads_for(executor, pass->items, &pass->group), run_share,
                      &(job){executor->kernels, pass});
    return RAPEL_OK;
}

typedef struct {
    const rapel_kernels *kernels;
    const rapel_multigrid_job *steps;
} multigrid_job;

static void run_multigrid_share(const void *context, int rank, int size) {
    const multigrid_job *work = context;
    work->kernels->run_multigrid(work->steps, &(rapel_team){rank, size});
}

static rapel_status run_multigrid(rapel_executor *executor, const rapel_multigrid_job *steps) {
    const rapel_hierarchy *hierarchy = &steps->hierarchy;
    rapel_in_parallel(
        threads_for(executor, rapel_level_points(hierarchy->levels), &hierarchy->group),
        run_multigrid_share,
        &(multigrid_job){rapel_kernels_for(executor->kernels->isa, hierarchy->precision), steps});
    return RAPEL_OK;
}

const rapel_executor_table rapel_cpu_executor = {.in_host_memory = true,
                                                 .open = open_executor,
                                                 .close = close_executor,
                                                 .begin = begin,
                                                 .end = end,
                                                 .allocate = allocate,
                                                 .copy = copy,
                                                 .clear = clear,
                                                 .run = run,
                                                 .run_multigrid = run_multigrid};
