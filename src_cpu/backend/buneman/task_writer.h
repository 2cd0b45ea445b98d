/* From a row program to the kernels' tasks. */
#pragma once

#include "backend/buneman/tasks.h"
#include "base/arena.h"

typedef struct {
    const rapel_reduction *spec;
    int task_lanes, threads;
    int64_t pitch[3]; /* of the rows of each home */
    rapel_arena *scratch;
    const int32_t *first_group, *first_weight; /* of each fraction */
    rapel_list sums, terms;
    int32_t shift_groups; /* the most in any task */
    int64_t spare_rows;   /* the program's, and those that long jobs need between their tasks */
} rapel_task_writer;

/* Cuts one half of the reduction into tasks, in the order of its steps and each with its thread. A
 * task's phase is set to the number of steps before it that all threads must have finished. */
rapel_status rapel_write_tasks(rapel_task_writer *writer, int half, rapel_list *tasks);

/* Reorders them so that rows are used again while they are in cache, and sets the real phases. */
rapel_status rapel_order_tasks(const rapel_task_writer *writer, const rapel_list *tasks,
                               rapel_arena *arena, rapel_task_list *ordered);
