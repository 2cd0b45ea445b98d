/* The solver of a separable problem on a whole box, compiled for one back end. */
#pragma once

#include "planner/planner.h"

typedef struct {
    const rapel_backend_table *backend;
    rapel_target target;
    const rapel_options *options;
    rapel_program *program;
    rapel_strategy strategy;
    rapel_program_facts facts;
} rapel_separable;

/* Replaces the program, or leaves the box as it was. `blocks` is NULL, or replaces the operator. */
rapel_status rapel_separable_compile(rapel_separable *separable, const rapel_grid *grid,
                                     const rapel_blocks *blocks);

/* A program of no stages, which can still apply the operator and check arrays. */
rapel_status rapel_separable_compile_empty(rapel_separable *separable, const rapel_grid *grid);

void rapel_separable_release(rapel_separable *separable);
