/* FACR(2) with both levels of reduction in one step. Every fourth row is kept, from row 0 on, and
 * the three rows between two kept ones are a subdomain. A DST across those three leaves three
 * tridiagonal systems along them. Solved for f, they give what the subdomain adds to the right-hand
 * sides of the kept rows on either side. Solved again once those rows are known, they give u. */
#pragma once

#include "grid/line.h"

#include <math.h>

enum { RAPEL_SUBDOMAIN_ROWS = 3, RAPEL_FACR2_STRIDE = RAPEL_SUBDOMAIN_ROWS + 1 };

typedef struct {
    rapel_line across; /* all rows */
    double ratio;      /* the squared spacing across the rows, over that along them */
    double shift;      /* lambda's, in the spacing across the rows */
} rapel_facr2;

static inline int64_t rapel_kept_rows(const rapel_facr2 *facr2) {
    return rapel_ceil_div(facr2->across.n, RAPEL_FACR2_STRIDE);
}

/* The last subdomain runs into the wall, or round to row 0, and may be short or empty. */
static inline rapel_line rapel_subdomain_line(const rapel_facr2 *facr2, bool last) {
    const rapel_end known = RAPEL_END_DIRICHLET_NODE;
    if (!last) return (rapel_line){RAPEL_SUBDOMAIN_ROWS, {known, known}};
    return (rapel_line){
        (facr2->across.n - 1) % RAPEL_FACR2_STRIDE,
        {known, rapel_line_is_periodic(&facr2->across) ? known : facr2->across.end[1]}};
}

/* A subdomain's mode q falls off along the rows by exp(-this) a point. */
static inline double rapel_subdomain_decay(const rapel_facr2 *facr2, const rapel_line *subdomain,
                                           int q) {
    return 2 * asinh(sqrt((rapel_line_eigenvalue(subdomain, q) + facr2->shift) / facr2->ratio) / 2);
}

/* The points after which it is below rounding. */
static inline double rapel_subdomain_reach(const rapel_facr2 *facr2, const rapel_line *subdomain,
                                           int q, rapel_precision precision) {
    return ceil(-log(rapel_real_epsilon(precision) / 2) /
                rapel_subdomain_decay(facr2, subdomain, q));
}
