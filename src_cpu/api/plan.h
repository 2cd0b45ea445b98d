#pragma once

#include "base/float_mode.h"
#include "region/region.h"

#include <pthread.h>

struct rapel_plan {
    rapel_arena arena;
    pthread_mutex_t turn; /* the workspace serves one call at a time */
    rapel_float_mode caller_mode;
    rapel_grid grid;
    bool has_blocks; /* then the grid gives only the arrays' shape */
    rapel_options options;
    rapel_progress progress;
    rapel_backend backend;
    rapel_box box;
    rapel_region *region; /* NULL if the problem is separable */
    /* Applies the operator to host arrays that are staged to a device, and checks them. */
    rapel_box host_inspector;
};

/* The back end that the options and the environment ask for, which may be left automatic. Also
 * settles the instruction set. */
rapel_status rapel_wanted_backend(rapel_plan *plan, rapel_backend *wanted);

/* Whether a device could solve host arrays sooner than the CPU, copies included. */
bool rapel_repays_copies(const rapel_plan *plan);

rapel_status rapel_use_backend(rapel_plan *plan, rapel_backend backend);

static inline bool rapel_plan_is_staged(const rapel_plan *plan) {
    return plan->backend == RAPEL_CUDA && plan->options.memory == RAPEL_HOST;
}

/* Refuses a pointer that is misaligned, or not in the memory that the options name. */
rapel_status rapel_check_pointer(const rapel_plan *plan, const void *pointer, const char *name);

/* Of a separable problem. `blocks` is NULL, or replaces the grid's operator. */
rapel_status rapel_compile_box(rapel_plan *plan, const rapel_grid *grid,
                               const rapel_blocks *blocks);

rapel_status rapel_check_fits(const rapel_plan *plan);
rapel_status rapel_require_grid(const rapel_plan *plan);

/* Bracket every call that uses a plan. The second passes `status` through. */
rapel_status rapel_begin_turn(rapel_plan *plan);
rapel_status rapel_end_turn(rapel_plan *plan, rapel_status status);
