/* A separable problem on a whole grid, compiled for one back end. */
#pragma once

#include "methods/methods.h"

typedef struct {
    const rapel_backend_table *backend;
    rapel_target target;
    const rapel_options *options;
    rapel_program *program;
    rapel_strategy strategy;
    rapel_program_facts facts;
} rapel_box;

/* Replaces the program, or leaves the box as it was. `blocks` is NULL, or replaces the operator. */
rapel_status rapel_box_compile(rapel_box *box, const rapel_grid *grid, const rapel_blocks *blocks);

/* A program of no stages, which can still apply the operator and check arrays. */
rapel_status rapel_box_compile_empty(rapel_box *box, const rapel_grid *grid);

void rapel_box_release(rapel_box *box);
