/* A reduction as the kernels run it: tasks small enough for the cache, in an order that reuses it.
 */
#pragma once

#include "stages/reduction.h"

/* Vectors of coming rows that are fetched along with each chunk of a sum. */
enum { RAPEL_FETCHES_PER_SUM = 8 };

enum { RAPEL_MOST_SHIFT_GROUPS = 4 };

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
    int64_t offset; /* of the row from the first of its home, in reals */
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
    RAPEL_TASK_SOLVE,
    /* Its sums only name spare rows: each an output, and the first one's terms the inputs. */
    RAPEL_TASK_FRACTIONS
} rapel_task_kind;

typedef struct {
    rapel_task_kind kind;
    int32_t sources, targets;         /* sums, one after the other */
    int32_t lanes_per_source;         /* systems that share each right-hand side */
    int32_t group;                    /* of the pivots, within a plane */
    int32_t thread, phase;            /* threads wait for each other between phases */
    int32_t fetch_first, fetch_count; /* rows of the grid that coming tasks are the first to use */
    int64_t first, count;             /* of the rows, or the first sum */
    struct {
        int32_t groups, inputs;
        int32_t weights; /* their first vector */
        bool accumulates;
    } fractions;
} rapel_task;

typedef struct {
    const rapel_task *tasks;
    int64_t count;
} rapel_task_list;
