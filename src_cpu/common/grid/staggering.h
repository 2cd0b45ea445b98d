/* The metric of fields on faces. Along one axis, with face i below point i,
 *
 *     divergence[i] = ahead[i] v[i+1] - behind[i] v[i],
 *     gradient[i] = (u[i] - u[i-1]) per_distance[i].
 *
 * Along an angle, the first is multiplied by the side ratio of each radius before it, and the
 * second divided by those radii. The divergence of k times the gradient is then the solver's
 * operator. */
#pragma once

#include "base/numbers.h"

typedef enum {
    RAPEL_AHEAD,
    RAPEL_BEHIND,
    RAPEL_PER_DISTANCE, /* at an end, from the wall; zero if a node lies on it */
    RAPEL_AXIS_K,
    RAPEL_PER_RADIUS,
    RAPEL_SIDE_RATIO,
    RAPEL_METRIC_TABLES
} rapel_metric_table;

/* The outward gradient on a side is `data` times its value, less `own` times the last point's. */
typedef struct {
    double data, own;
    double reach; /* from that point to the wall */
    bool is_flux; /* the data is a derivative by length, even along an angle */
    /* Where no condition gives the gradient, it is that of the next face, plus this times its
     * difference from the face after that. */
    bool extrapolates[2]; /* on the face, and for the point */
    double extrapolation;
} rapel_side_gradient;

typedef struct {
    const double *tables; /* of n + 1 values each. NULL on a uniform axis */
    int64_t n;
    double per_spacing;
    rapel_side_gradient side[2];
} rapel_staggered_axis;

typedef struct {
    rapel_staggered_axis axis[3];
} rapel_staggering;

RAPEL_ALWAYS_INLINE double rapel_metric(const rapel_staggered_axis *axis, rapel_metric_table table,
                                        int64_t i) {
    if (axis->tables) return axis->tables[table * (axis->n + 1) + i];
    return table <= RAPEL_PER_DISTANCE ? axis->per_spacing : 1;
}
