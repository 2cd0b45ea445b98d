#include "api/check.h"
#include "methods/methods.h"

#include <inttypes.h>
#include <math.h>

static const int64_t longest_axis = INT32_MAX;

static rapel_status check_boundaries(const rapel_axis *axis, const char *name) {
    static const char *const kinds[] = {
        [RAPEL_ROBIN] = "RAPEL_ROBIN", [RAPEL_POLE] = "RAPEL_POLE", [RAPEL_FREE] = "RAPEL_FREE"};
    for (int side = 0; side < 2; side++) {
        const rapel_boundary kind = axis->boundary[side];
        RAPEL_CHECK_ENUM(kind, RAPEL_FREE, name, side == 0 ? ".boundary[0]" : ".boundary[1]");
        if (kind > RAPEL_PERIODIC)
            return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                              "%s.boundary[%d]: %s is not supported; use Dirichlet, Neumann or "
                              "periodic sides",
                              name, side, kinds[kind]);
    }
    if ((axis->boundary[0] == RAPEL_PERIODIC) != (axis->boundary[1] == RAPEL_PERIODIC))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "%s: a periodic side needs a periodic opposite side in boundary", name);
    return RAPEL_OK;
}

rapel_status rapel_check_axis(const rapel_axis *axis, const char *name) {
    if (axis->n < 1 || axis->n > longest_axis)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "%s.n: is %" PRId64 ", but must be from 1 to %" PRId64, name, axis->n,
                          longest_axis);
    RAPEL_CHECK_ENUM(axis->centering, RAPEL_NODES, name, ".centering");
    RAPEL_TRY(check_boundaries(axis, name));
    if (axis->centering == RAPEL_NODES && axis->boundary[0] != RAPEL_PERIODIC && axis->n < 2)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "%s.n: nodes include both ends, so n must be at least 2; use cells for a "
                          "single point",
                          name);
    if (axis->coordinates)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                          "%s.coordinates: stretched axes are not supported; give lo and hi", name);
    if (!isfinite(axis->hi - axis->lo) || axis->hi <= axis->lo)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "%s.hi: must be finite and above lo, but lo is %g and hi is %g", name,
                          axis->lo, axis->hi);
    return RAPEL_OK;
}

/* Squares of spacings and of their ratios must leave room for the data. */
static double widest_scale(rapel_precision precision) {
    return precision == RAPEL_F32 ? 1e15 : 1e100;
}

static const char *precision_name(rapel_precision precision) {
    return precision == RAPEL_F32 ? "float" : "double";
}

static rapel_status check_spacings(const rapel_grid *grid, rapel_precision precision) {
    const double widest = widest_scale(precision);
    for (int axis = 0; axis < grid->dims; axis++) {
        const double h = grid->axis[axis].spacing;
        bool fits = h <= widest * 1e3 && h >= 1e-3 / widest;
        for (int other = 0; other < grid->dims; other++)
            fits = fits && h <= widest * grid->axis[other].spacing;
        if (!fits)
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                              "axis[%d]: lo and hi give a spacing of %g, out of range for %s; "
                              "choose units nearer to one",
                              axis, h, precision_name(precision));
    }
    return RAPEL_OK;
}

static rapel_status check_features(const rapel_problem *problem) {
    RAPEL_CHECK_ENUM(problem->geometry, RAPEL_SPHERE, "", "geometry");
    if (problem->order < 0 || problem->order % 2 == 1)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "order: is %d, but must be even and positive",
                          problem->order);
    if (problem->order > 2)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "order: %d is not supported; use 2",
                          problem->order);
    if (problem->geometry != RAPEL_CARTESIAN)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "geometry: only RAPEL_CARTESIAN is supported");
    if (problem->mask)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "mask: irregular regions are not supported");
    return RAPEL_OK;
}

rapel_status rapel_check_problem(const rapel_problem *problem, rapel_precision precision,
                                 rapel_grid *grid) {
    static const char *const names[] = {"axis[0]", "axis[1]", "axis[2]"};
    static const rapel_axis absent = {
        .n = 1, .hi = 1, .boundary = {RAPEL_PERIODIC, RAPEL_PERIODIC}};
    if (problem->dims < 1 || problem->dims > 3)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "dims: is %d, but must be 1, 2 or 3",
                          problem->dims);
    grid->dims = problem->dims;
    for (int axis = 0; axis < 3; axis++) {
        const rapel_axis *given = axis < problem->dims ? &problem->axis[axis] : &absent;
        RAPEL_TRY(rapel_check_axis(given, names[axis]));
        grid->axis[axis] = rapel_grid_axis_of(given);
        if (given == &absent) grid->axis[axis].spacing = grid->axis[0].spacing;
    }
    RAPEL_TRY(check_features(problem));
    return check_spacings(grid, precision);
}

rapel_status rapel_check_lambda(double lambda, rapel_precision precision, rapel_grid *grid) {
    const double widest = widest_scale(precision);
    if (!isfinite(lambda))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "lambda: is %g, but must be finite", lambda);
    for (int axis = 0; axis < grid->dims; axis++)
        if (sqrt(fabs(lambda)) * grid->axis[axis].spacing > widest)
            return RAPEL_FAIL(
                RAPEL_ERROR_ARGUMENT,
                "lambda: %g times the squared spacing of axis[%d] is out of range for %s", lambda,
                axis, precision_name(precision));
    grid->lambda = lambda;
    return rapel_grid_check_resonance(grid);
}

rapel_status rapel_check_options(const rapel_options *options) {
    const int most_threads = 4096;
    RAPEL_CHECK_ENUM(options->precision, RAPEL_F32, "", "precision");
    RAPEL_CHECK_ENUM(options->method, RAPEL_FACR, "", "method");
    RAPEL_CHECK_ENUM(options->backend, RAPEL_CUDA, "", "backend");
    RAPEL_CHECK_ENUM(options->memory, RAPEL_DEVICE, "", "memory");
    RAPEL_CHECK_ENUM(options->isa, RAPEL_ISA_AVX512, "", "isa");
    if (options->threads < 0 || options->threads > most_threads)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "threads: is %d, but must be from 0 (automatic) to %d", options->threads,
                          most_threads);
    if (options->levels < 0 || options->levels > RAPEL_MOST_FACR_LEVELS)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "levels: is %d, but must be from 0 (automatic) to %d", options->levels,
                          RAPEL_MOST_FACR_LEVELS);
    if (options->levels > 0 && options->method != RAPEL_FACR)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "levels: applies only if method is RAPEL_FACR");
    RAPEL_CHECK_ENUM(options->tridiagonal, RAPEL_CUSPARSE, "", "tridiagonal");
    if (options->device < 0)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "device: is %d; use RAPEL_DEVICE_NUMBER(i), or 0 for the current one",
                          options->device);
    if (options->batch < 0)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "batch: is %" PRId64 ", but must not be negative",
                          options->batch);
    return RAPEL_OK;
}
