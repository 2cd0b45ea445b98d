/* The capacitance matrix of a mask, inverted on the host (Detyna, section 3).
 *
 * A charge on each point of the border is added to the box's right-hand side. One solve without
 * them shows by how much each point's condition fails, and the matrix turns that into the charges.
 */
#pragma once

#include "region/outline.h"
#include "stages/backend.h"

typedef struct {
    /* Of the border, and in a singular box one more: a constant that is added to u, so that the
     * right-hand side can be made compatible. Its condition reads the box's offset. */
    int64_t order;
    rapel_weighted_point *charges;
    int64_t *starts; /* of each condition's terms */
    rapel_weighted_point *terms;
    int64_t term_count;
    double *own_weights; /* of each charge in its own condition */
    double *rhs_weights; /* of a cut point's right-hand side in its condition */
    double *inverse;     /* by rows */
} rapel_capacitance;

/* Whether the matrix would be ready within seconds. */
bool rapel_capacitance_is_feasible(const rapel_outline *outline, const rapel_grid *box);

/* And whether it should also cost less than an iteration that converges well. */
bool rapel_capacitance_pays(const rapel_outline *outline, const rapel_grid *box);

/* About what planning it takes on one core. */
double rapel_capacitance_nanoseconds(const rapel_outline *outline, const rapel_grid *box);

/* The most terms that the conditions can have. */
int64_t rapel_most_terms(const rapel_outline *outline);

/* `box` is packed. Parts with a nonzero `floating` have u held at zero in one point; it may be
 * NULL. The result lives in `scratch`. */
rapel_status rapel_invert_capacitance(const rapel_outline *outline, const rapel_grid *box,
                                      const rapel_target *target, const double *floating,
                                      rapel_arena *scratch, rapel_capacitance *matrix);
