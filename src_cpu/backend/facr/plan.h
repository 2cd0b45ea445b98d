/* A decomposition's gaps as the kernels run them: one gap to a lane, and a block of them at a time.
 *
 * Each mode's system is factored with one multiplier m for the whole row,
 *     y[i] = r[i] + m y[i-1],    t[i] = y[i] + m t[i+1],
 * and its ends only decide y[-1] and t[n]. */
#pragma once

#include "grid/chain.h"
#include "grid/gaps.h"

/* Points that go back through the second recurrence at a time. */
enum { RAPEL_GAP_CHUNK = 256 };

/* y[-1] and t[n] are sums of these, as they are if nothing enters: t[0], y[0], y[n-2], y[n-1]. */
enum { RAPEL_GAP_END_TERMS = 4 };

/* The vectors of one mode. */
enum {
    RAPEL_GAP_MULTIPLIER,
    RAPEL_GAP_SCALE,    /* from t to the rows' sums and differences */
    RAPEL_GAP_TO_BELOW, /* from t to the right sides of the kept rows */
    RAPEL_GAP_TO_ABOVE,
    RAPEL_GAP_TO_TOTAL, /* from t to the sum over the gap's rows */
    RAPEL_GAP_ENDS,
    RAPEL_GAP_FIELDS = RAPEL_GAP_ENDS + 2 * RAPEL_GAP_END_TERMS
};

typedef struct {
    const void *vectors;           /* the fields of each mode in turn */
    int64_t reach[RAPEL_GAP_ROWS]; /* in multiples of four; the first is the longest */
} rapel_gap_block;

/* A ring starts with the block that has its last gap in the last lane. */
enum { RAPEL_INNER_GAPS, RAPEL_LAST_GAPS, RAPEL_WRAPPING_GAPS, RAPEL_GAP_BLOCK_KINDS };

typedef struct {
    rapel_gap_block blocks[RAPEL_GAP_BLOCK_KINDS];
    /* Takes the last gap's rows to those of a whole gap with the same modes. It is orthogonal. */
    double last_to_whole[RAPEL_GAP_ROWS][RAPEL_GAP_ROWS];
    int64_t window; /* the y's that are held, a power of two */

    /* For a singular problem: the rows that each kept one stands for, and the sum of the gaps'
     * solutions for a right side of ones. */
    rapel_chain shares;
    double total_of_ones;

    int64_t totals_at;                      /* in the team's workspace */
    int64_t window_at, above_at, staged_at; /* in the thread's own */
} rapel_cpu_gaps;
