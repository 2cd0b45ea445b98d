/* The passes that surround the separable solver in problems with a mask, varying coefficients or
 * many ranks.
 *
 * A pass is a segmented reduction: it applies one operation to every item of some independent
 * segments, in any order, and keeps up to four sums for each segment. Most segments are runs, which
 * are stretches of a row whose points are of one kind, so no loop tests a mask. Each operation is
 * written once for all back ends, which supply only the loop around visit.h. */
#pragma once

#include "passes/operations.h"

typedef struct {
    int64_t first; /* the number of a point */
    int32_t length;
    int32_t part; /* of the open points: its connected part */
} rapel_run;

/* The operator A of the open points, as arrays. */
typedef struct {
    void *upper[3]; /* the conductance to the next point, over `unit` */
    void *excess;   /* over `unit` */
    /* D, which multiplies the preconditioner on both sides. It need not be exact, and is zero where
     * points are not open. */
    float *scale;
    double unit;
} rapel_assembled;

/* All pointers are in the back end's memory. */
typedef struct {
    rapel_operation op;
    int64_t segments; /* of one member */
    int64_t items;    /* in all of those together */
    const rapel_run *runs;
    const int64_t *starts; /* of each segment's items, if it is no run. NULL: equal shares */
    /* The first of all segments, then the second, and so on. A member has room for all four. */
    double *sums;
    rapel_group group;
    rapel_domain domain;
    rapel_assembled matrix;
} rapel_pass;

/* Passes over boxes of indices. Each value is written by one, so they may run in any order. */
typedef struct {
    int count;
    rapel_pass passes[6];
} rapel_box_passes;

/* For an operation whose arguments have this box. */
static inline void rapel_take_rows_of(rapel_pass *pass, const rapel_index_box *box) {
    pass->segments = box->n[0] > 0 ? box->n[1] * box->n[2] : 0;
    pass->items = pass->segments * box->n[0];
}
