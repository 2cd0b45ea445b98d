#pragma once

#include "api/held_poles.h"
#include "base/float_mode.h"
#include "region/region.h"
#include "staggered/staggered.h"

#include <pthread.h>

/* What rapel_mpi adds to a plan. The calls are collective, so they are made even if this rank has
 * already failed. */
typedef struct {
    rapel_status (*solve)(void *distribution, const rapel_call *call, rapel_status so_far);
    /* To this grid's lambda and layouts. */
    rapel_status (*change)(void *distribution, const rapel_grid *wanted, bool differs,
                           rapel_status so_far);
    void (*describe)(const void *distribution, rapel_plan_info *info);
    void (*destroy)(void *distribution);
} rapel_collective_table;

struct rapel_plan {
    rapel_arena arena;
    pthread_mutex_t turn; /* the workspace serves one call at a time */
    rapel_float_mode caller_mode;
    rapel_grid grid;
    bool has_blocks; /* then the grid gives only the arrays' shape */
    rapel_options options;
    rapel_progress progress;
    rapel_backend backend;
    rapel_separable separable;
    rapel_region *region; /* NULL if the problem is separable */
    rapel_held_poles poles;
    rapel_staggered staggered;
    /* Applies the operator to host arrays that are staged to a device, and checks them. */
    rapel_separable host_inspector;
    /* Over MPI, the grid's arrays are this rank's, and the solver only checks them. */
    const rapel_collective_table *collective;
    void *distribution;
    bool holds_nothing;
};

typedef struct {
    const rapel_problem *problem;
    size_t problem_size, axis_size;
    const rapel_options *options;
    size_t options_size;
    bool estimating;
    const rapel_block_system *system; /* in place of the problem */
    size_t system_size;
} rapel_description;

/* For rapel_mpi: a plan that has only checked the global problem, and which is to be destroyed even
 * if that fails; and then its narrowing to one rank's box, which may be empty. */
RAPEL_INTERNAL rapel_status rapel_plan_read(rapel_plan **plan, const rapel_description *given);
RAPEL_INTERNAL rapel_status rapel_plan_hold_part(rapel_plan *plan, const int64_t first[3],
                                                 const int64_t n[3]);

/* The back end that the options and the environment ask for. Also settles the instruction set. */
rapel_status rapel_wanted_backend(rapel_plan *plan, rapel_backend *wanted);

rapel_status rapel_use_backend(rapel_plan *plan, rapel_backend backend);

static inline bool rapel_plan_is_staged(const rapel_plan *plan) {
    return plan->backend == RAPEL_CUDA && plan->options.memory == RAPEL_HOST;
}

/* Whose back end can read the caller's arrays. */
static inline const rapel_separable *rapel_inspector_of(const rapel_plan *plan) {
    return rapel_plan_is_staged(plan) ? &plan->host_inspector : &plan->separable;
}

/* The steps of a solve. The first leaves out f and u. */
rapel_status rapel_read_args(const rapel_plan *plan, const rapel_solve_args *given, size_t size,
                             bool solves, rapel_call *call);
rapel_status rapel_check_finite_data(const rapel_plan *plan, const rapel_call *call);
rapel_status rapel_run_solve(rapel_plan *plan, rapel_call *call);

/* Refuses a pointer that is misaligned, or not in the memory that the options name. */
rapel_status rapel_check_pointer(const rapel_plan *plan, const void *pointer, const char *name);

rapel_status rapel_check_coefficient_pointers(const rapel_plan *plan,
                                              const rapel_coefficients *given);

/* Of a separable problem. `blocks` is NULL, or replaces the grid's operator. */
rapel_status rapel_compile_separable(rapel_plan *plan, const rapel_grid *grid,
                                     const rapel_blocks *blocks);

/* For the grid's batch. The former memory is the caller's to release. */
rapel_status rapel_reserve_poles(rapel_plan *plan);

rapel_status rapel_check_fits(const rapel_plan *plan);
rapel_status rapel_require_grid(const rapel_plan *plan);

/* Bracket every call that uses a plan. The second passes `status` through. */
rapel_status rapel_begin_turn(rapel_plan *plan);
rapel_status rapel_end_turn(rapel_plan *plan, rapel_status status);
