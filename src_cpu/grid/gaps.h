/* Two levels of reduction in one step. Every fourth row is kept, from row 0 on, and the rows
 * between are gaps. In its own three modes across the rows, a gap falls apart into three
 * tridiagonal systems along them. Solved for f, they give what the gap adds to the right sides of
 * the kept rows on either side; solved again once those rows are known, they give u. */
#pragma once

#include "common/grid/line.h"

#include <math.h>

enum { RAPEL_GAP_ROWS = 3, RAPEL_GAP_PITCH = RAPEL_GAP_ROWS + 1 };

typedef struct {
    rapel_line across; /* all rows */
    double ratio;      /* the squared spacing across the rows, over that along them */
    double shift;      /* lambda's, in the spacing across the rows */
} rapel_gaps;

static inline int64_t rapel_kept_rows(const rapel_gaps *gaps) {
    return rapel_ceil_div(gaps->across.n, RAPEL_GAP_PITCH);
}

/* The last gap runs into the wall, or round to row 0, and may be short or empty. */
static inline rapel_line rapel_gap_line(const rapel_gaps *gaps, bool last) {
    const rapel_end known = RAPEL_END_DIRICHLET_NODE;
    if (!last) return (rapel_line){RAPEL_GAP_ROWS, {known, known}};
    return (rapel_line){(gaps->across.n - 1) % RAPEL_GAP_PITCH,
                        {known, rapel_line_is_ring(&gaps->across) ? known : gaps->across.end[1]}};
}

/* A gap's mode q falls off along the rows by exp(-this) a point. */
static inline double rapel_gap_decay(const rapel_gaps *gaps, const rapel_line *gap, int q) {
    return 2 * asinh(sqrt((rapel_line_eigenvalue(gap, q) + gaps->shift) / gaps->ratio) / 2);
}

/* The points after which it is below rounding. */
static inline double rapel_gap_reach(const rapel_gaps *gaps, const rapel_line *gap, int q,
                                     rapel_precision precision) {
    return ceil(-log(rapel_real_epsilon(precision) / 2) / rapel_gap_decay(gaps, gap, q));
}
