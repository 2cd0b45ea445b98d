#include "backend/runtime/stages.h"
#include "backend/runtime/threads.h"

#include <string.h>

struct rapel_store {
    rapel_arena arena;
    const rapel_kernels *kernels;
    int threads;
    bool estimating;
};

static rapel_status open_store(rapel_store **store, const rapel_target *target, int64_t points) {
    rapel_arena arena = {0};
    RAPEL_NEW(*store, &arena, 1);
    **store = (rapel_store){arena, rapel_kernels_for(target->isa, target->precision),
                            rapel_choose_threads(points, target->threads), target->estimating};
    return RAPEL_OK;
}

static void close_store(rapel_store *store) {
    rapel_arena_release(&store->arena);
}

static rapel_status begin(rapel_store *store, void *stream) {
    (void)stream;
    store->arena.failed = false;
    return RAPEL_OK;
}

static rapel_status end(rapel_store *store, bool wait) {
    (void)store, (void)wait;
    return RAPEL_OK;
}

static rapel_status allocate(rapel_store *store, int64_t bytes, void **memory) {
    *memory = store->estimating ? NULL : rapel_arena_allocate(&store->arena, bytes, 1);
    return rapel_arena_status(&store->arena);
}

static rapel_status copy(rapel_store *store, void *to, const void *from, int64_t bytes,
                         rapel_direction direction) {
    (void)store, (void)direction;
    memcpy(to, from, (size_t)bytes);
    return RAPEL_OK;
}

typedef struct {
    const rapel_kernels *kernels;
    const rapel_pass *pass;
} job;

static void run_share(const void *context, int rank, int size) {
    const job *work = context;
    work->kernels->run_pass(work->pass, rapel_part_of(work->pass->segments, rank, size));
}

/* A smaller team would make OpenMP end threads, and then allocate to start them again. */
static rapel_status run(rapel_store *store, const rapel_pass *pass) {
    rapel_in_parallel(pass->items < RAPEL_POINTS_PER_THREAD ? 1 : store->threads, run_share,
                      &(job){store->kernels, pass});
    return RAPEL_OK;
}

const rapel_store_table rapel_cpu_store = {true,     open_store, close_store, begin, end,
                                           allocate, NULL,       copy,        run};
