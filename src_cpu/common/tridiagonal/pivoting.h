/* One step of Gaussian elimination with partial pivoting, for the indefinite systems of a family.
 *
 * The step finishes row j as
 *
 *     x[j] - x[j+1] = y[j] - sum x[j+1] + beyond (x[j+1] - x[j+2]).
 *
 * Rows carry their sums in place of their leading entries, so that a small shift survives as it
 * does in the pivot tables. */
#pragma once

#include "tridiagonal/family.h"

/* The row that is still to be finished: its sum, and its entry for the next unknown. */
typedef struct {
    double sum, next;
} rapel_open_row;

typedef struct {
    double inverse, factor; /* of the pivot, and the multiple of its row that the other loses */
    double sum, beyond;
    bool swaps; /* the row below is the pivot's */
} rapel_pivot_step;

RAPEL_ALWAYS_INLINE rapel_open_row rapel_first_open_row(rapel_equation first) {
    const rapel_open_row row = {-first.excess, first.upper};
    return row;
}

RAPEL_ALWAYS_INLINE rapel_pivot_step rapel_eliminate(rapel_open_row *row, rapel_equation below) {
    const double lead = row->sum - row->next;
    const bool swaps = fabs(below.lower) > fabs(lead);
    const double inverse = 1 / (swaps ? below.lower : lead);
    const double pivot_sum = swaps ? -below.excess : row->sum;
    const rapel_pivot_step step = {inverse, (swaps ? lead : below.lower) * inverse,
                                   pivot_sum * inverse, swaps ? below.upper * inverse : 0, swaps};
    row->sum = (swaps ? row->sum : -below.excess) - step.factor * pivot_sum;
    row->next = swaps ? -step.factor * below.upper : below.upper;
    return step;
}

/* The same step on the right-hand sides of the open row and the row below. Returns y[j]. */
RAPEL_ALWAYS_INLINE double rapel_eliminate_rhs(const rapel_pivot_step *step, double *open,
                                               double below) {
    const double pivot = step->swaps ? below : *open;
    *open = (step->swaps ? *open : below) - step->factor * pivot;
    return pivot * step->inverse;
}

/* x[j] - x[j+1], from x[j+1] and the difference before. */
RAPEL_ALWAYS_INLINE double rapel_back_difference(double y, double sum, double beyond, double x,
                                                 double difference) {
    return y + beyond * difference - sum * x;
}
