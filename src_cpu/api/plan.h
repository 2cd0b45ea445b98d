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
    rapel_plan_info info;
};

/* Settles the back end and instruction set from the options and the environment. */
rapel_status rapel_choose_backend(rapel_plan *plan);

rapel_status rapel_require_grid(const rapel_plan *plan);

/* Bracket every call that uses a plan. The second passes `status` through. */
rapel_status rapel_begin_turn(rapel_plan *plan);
rapel_status rapel_end_turn(rapel_plan *plan, rapel_status status);
