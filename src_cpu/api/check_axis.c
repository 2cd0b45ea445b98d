#include "api/check.h"
#include "grid/general_axis.h"

#include <inttypes.h>
#include <math.h>

static const int64_t longest_axis = INT32_MAX;

static rapel_status check_boundaries(const rapel_axis *axis, const char *name) {
    for (int side = 0; side < 2; side++) {
        RAPEL_CHECK_ENUM(axis->boundary[side], RAPEL_FREE, name,
                         side == 0 ? ".boundary[0]" : ".boundary[1]");
        if (axis->boundary[side] != RAPEL_ROBIN) continue;
        const rapel_robin_weights robin = axis->robin[side];
        if (!isfinite(robin.alpha) || !isfinite(robin.beta) ||
            (robin.alpha == 0 && robin.beta == 0))
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                              "%s.robin[%d]: alpha and beta must be finite, and not both zero",
                              name, side);
        if (robin.beta == 0 && axis->centering == RAPEL_NODES)
            return RAPEL_FAIL(
                RAPEL_ERROR_ARGUMENT,
                "%s.robin[%d]: on nodes, a beta of zero must be given as RAPEL_DIRICHLET", name,
                side);
    }
    if ((axis->boundary[0] == RAPEL_PERIODIC) != (axis->boundary[1] == RAPEL_PERIODIC))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "%s: a periodic side needs a periodic opposite side in boundary", name);
    return RAPEL_OK;
}

static rapel_status check_extent(const rapel_axis *axis, const char *name) {
    const int64_t count =
        axis->n + (axis->centering == RAPEL_CELLS || axis->boundary[0] == RAPEL_PERIODIC);
    for (int64_t i = 0; i < count && axis->coordinates; i++)
        if (!isfinite(axis->coordinates[i]) ||
            (i > 0 && !(axis->coordinates[i] > axis->coordinates[i - 1])))
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                              "%s.coordinates[%" PRId64
                              "]: is %g, but they must be finite and increasing",
                              name, i, axis->coordinates[i]);
    if (!axis->coordinates && (!isfinite(axis->hi - axis->lo) || axis->hi <= axis->lo))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "%s.hi: must be finite and above lo, but lo is %g and hi is %g", name,
                          axis->lo, axis->hi);
    return RAPEL_OK;
}

static rapel_status check_samples(const double *values, int64_t count, bool positive,
                                  const char *name, const char *field) {
    for (int64_t i = 0; i < count && values; i++)
        if (!isfinite(values[i]) || (positive && values[i] <= 0))
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                              "%s.%s[%" PRId64 "]: is %g, but must be finite%s", name, field, i,
                              values[i], positive ? " and positive" : "");
    return RAPEL_OK;
}

static rapel_status check_coefficients(const rapel_axis *axis, const char *name) {
    if (axis->k && (axis->a || axis->b))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "%s.k: gives the operator as (k u')', so a and b must be NULL", name);
    RAPEL_TRY(check_samples(axis->a, axis->n, true, name, "a"));
    RAPEL_TRY(check_samples(axis->b, axis->n, false, name, "b"));
    RAPEL_TRY(check_samples(axis->c, axis->n, false, name, "c"));
    return check_samples(axis->k, axis->n + (axis->boundary[0] != RAPEL_PERIODIC), true, name, "k");
}

rapel_status rapel_check_axis(const rapel_axis *axis, const char *name) {
    if (axis->n < 1 || axis->n > longest_axis)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "%s.n: is %" PRId64 ", but must be from 1 to %" PRId64, name, axis->n,
                          longest_axis);
    RAPEL_CHECK_ENUM(axis->centering, RAPEL_NODES, name, ".centering");
    RAPEL_TRY(check_boundaries(axis, name));
    if (axis->centering == RAPEL_NODES && axis->boundary[0] != RAPEL_PERIODIC && axis->n < 2)
        return RAPEL_FAIL(
            RAPEL_ERROR_ARGUMENT,
            "%s.n: nodes include both ends, so n must be at least 2; use cells for a single point",
            name);
    RAPEL_TRY(check_extent(axis, name));
    return check_coefficients(axis, name);
}

/* pi in float is taken as pi, since that is what a caller's constant may be. */
static bool is_at_pole(rapel_curvature curvature, int side, double x) {
    if (side == 0) return curvature != RAPEL_FLAT && x == 0;
    return curvature == RAPEL_COLATITUDE && fabs(x - RAPEL_PI) < 1e-6;
}

rapel_status rapel_check_curved_axis(const rapel_axis *axis, rapel_curvature curvature,
                                     const char *name) {
    const double ends[2] = {rapel_face_position(axis, 0), rapel_face_position(axis, axis->n)};
    const char *what =
        curvature == RAPEL_COLATITUDE ? "a colatitude runs from 0 to pi" : "a radius starts at 0";
    if (curvature != RAPEL_FLAT && axis->boundary[0] == RAPEL_PERIODIC)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s.boundary: cannot be periodic: %s", name, what);
    if (curvature != RAPEL_FLAT &&
        (ends[0] < 0 || (curvature == RAPEL_COLATITUDE && ends[1] > RAPEL_PI &&
                         !is_at_pole(curvature, 1, ends[1]))))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: runs from %g to %g, but %s", name, ends[0],
                          ends[1], what);
    for (int side = 0; side < 2; side++) {
        const bool pole = axis->boundary[side] == RAPEL_POLE;
        if (pole != is_at_pole(curvature, side, ends[side]))
            return RAPEL_FAIL(
                RAPEL_ERROR_ARGUMENT, "%s.boundary[%d]: %s", name, side,
                pole ? "RAPEL_POLE belongs only at a radius of 0, or a colatitude of 0 or pi"
                     : "lies on a coordinate singularity, so it must be RAPEL_POLE");
    }
    return RAPEL_OK;
}
