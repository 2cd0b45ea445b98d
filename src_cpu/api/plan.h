#pragma once

#include "backend/backend.h"
#include "base/float_mode.h"

#include <pthread.h>

struct rapel_plan {
    rapel_arena arena;
    pthread_mutex_t turn; /* the workspace serves one call at a time */
    rapel_float_mode caller_mode;
    rapel_grid grid;
    bool has_blocks; /* then the grid gives only the arrays' shape */
    rapel_options options;
    rapel_target target;
    const rapel_backend_table *backend;
    rapel_program *program;
    /* What applies the operator to the caller's arrays, and checks them: the same, unless host
     * arrays are staged to a device. Then it is the CPU, with a program of no stages. */
    const rapel_backend_table *inspector;
    rapel_program *inspector_program;
    rapel_plan_info info;
};

/* The back end that the options and the environment ask for, which may be left automatic. Also
 * settles the instruction set. */
rapel_status rapel_wanted_backend(rapel_plan *plan, rapel_backend *wanted);

/* Whether a device could solve host arrays sooner than the CPU, copies included. */
bool rapel_repays_copies(const rapel_plan *plan);

rapel_status rapel_use_backend(rapel_plan *plan, rapel_backend backend);

rapel_status rapel_require_grid(const rapel_plan *plan);

/* Bracket every call that uses a plan. The second passes `status` through. */
rapel_status rapel_begin_turn(rapel_plan *plan);
rapel_status rapel_end_turn(rapel_plan *plan, rapel_status status);
