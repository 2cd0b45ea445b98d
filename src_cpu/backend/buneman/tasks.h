/* A reduction as the kernels run it: tasks small enough for the cache, in an order that reuses it.
 */
#pragma once

#include "common/stages/reduction.h"

/* Tasks walk along their rows in chunks of this many vectors. */
enum { RAPEL_CHUNK_VECTORS = 8 };

/* Vectors of coming rows that are fetched along with each chunk of a sum's term. */
enum { RAPEL_FETCHES_PER_TERM = 2 };

typedef enum {
    RAPEL_IN_GRID,
    RAPEL_IN_SPARE,
    RAPEL_IN_LANE /* the present chunk of one of the task's systems */
} rapel_row_home;

typedef struct {
    int32_t row;
    rapel_row_home home;
} rapel_row_ref;

typedef struct {
    rapel_row_ref from;
    double weight;
} rapel_task_term;

typedef struct {
    rapel_row_ref to;
    int32_t term_count;
    int64_t first_term;
} rapel_task_sum;

typedef enum {
    RAPEL_TASK_LOAD,    /* rows from the source, less their means if singular */
    RAPEL_TASK_RESTORE, /* rows get their means */
    RAPEL_TASK_SUM,
    RAPEL_TASK_WEIGH, /* a spare row times the mass matrix, in place */
    RAPEL_TASK_SOLVE
} rapel_task_kind;

typedef struct {
    rapel_task_kind kind;
    int32_t sources, targets;         /* sums, one after the other */
    int32_t lanes_per_source;         /* systems that share each right side */
    int32_t group;                    /* of the pivots, within a plane */
    int32_t thread, phase;            /* threads wait for each other between phases */
    int32_t fetch_first, fetch_count; /* rows of the grid that coming tasks are the first to use */
    int64_t first, count;             /* of the rows, or the first sum */
} rapel_task;

typedef struct {
    const rapel_task *tasks;
    int64_t count;
} rapel_task_list;
