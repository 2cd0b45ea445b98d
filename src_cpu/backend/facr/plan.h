/* The tables of the fused FACR(2), whose kernels take a block of subdomains at a time, one to a
 * lane.
 *
 * Each mode's system along the rows is factored with one multiplier m for the whole row,
 *     y[i] = r[i] + m y[i-1],    t[i] = y[i] + m t[i+1],
 * and its boundary conditions only decide y[-1] and t[n]. */
#pragma once

#include "backend/runtime/tuning.h"
#include "stages/facr2.h"
#include "tridiagonal/family.h"

/* y[-1] and t[n] are sums of these, as they are if nothing enters: t[0], y[0], y[n-2], y[n-1]. */
enum { RAPEL_SUBDOMAIN_END_TERMS = 4 };

/* The vectors of one mode. */
enum {
    RAPEL_SUBDOMAIN_MULTIPLIER,
    RAPEL_SUBDOMAIN_SCALE,    /* from t to the rows' sums and differences */
    RAPEL_SUBDOMAIN_TO_BELOW, /* from t to the right-hand sides of the kept rows */
    RAPEL_SUBDOMAIN_TO_ABOVE,
    RAPEL_SUBDOMAIN_TO_TOTAL, /* from t to the sum over the subdomain's rows */
    RAPEL_SUBDOMAIN_ENDS,
    RAPEL_SUBDOMAIN_FIELDS = RAPEL_SUBDOMAIN_ENDS + 2 * RAPEL_SUBDOMAIN_END_TERMS
};

typedef struct {
    const void *vectors;                 /* the fields of each mode in turn */
    int64_t reach[RAPEL_SUBDOMAIN_ROWS]; /* in multiples of four; the first is the longest */
} rapel_facr2_block;

/* A periodic axis starts with the block that has its last subdomain in the last lane. */
enum { RAPEL_INNER_BLOCK, RAPEL_LAST_BLOCK, RAPEL_WRAPPING_BLOCK, RAPEL_FACR2_BLOCK_KINDS };

typedef struct {
    rapel_facr2_block blocks[RAPEL_FACR2_BLOCK_KINDS];
    /* Takes the last subdomain's rows to those of a whole subdomain with the same modes. It is
     * orthogonal. */
    double last_to_whole[RAPEL_SUBDOMAIN_ROWS][RAPEL_SUBDOMAIN_ROWS];
    int64_t window; /* the y's that are held, a power of two */

    /* For a singular problem: the rows that each kept one stands for, and the sum of the
     * subdomains' solutions for a right-hand side of ones. */
    rapel_family shares;
    double total_of_ones;

    int64_t totals_at;                      /* in the team's workspace */
    int64_t window_at, above_at, staged_at; /* in the thread's own */
} rapel_cpu_facr2;
