#include "classic/call.h"

#include "base/companion.h"
#include "base/float_mode.h"

#include <inttypes.h>
#include <math.h>

rapel_status rapel_classic_check(const rapel_classic_grid *grid, int64_t fewest) {
    RAPEL_TRY(rapel_check_release());
    if (!grid) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "grid: is NULL");
    /* LAPACK counts in ints. */
    if (grid->nx < fewest || grid->ny < fewest ||
        rapel_size_times(grid->nx, grid->ny) > INT32_MAX / 8)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "nx, ny: are %" PRId64 " and %" PRId64 ", but must be at least %" PRId64
                          ", with a product below 2^28",
                          grid->nx, grid->ny, fewest);
    if (!(grid->dx > 1e-50 && grid->dx < 1e50 && grid->dy > 1e-50 && grid->dy < 1e50))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "dx, dy: are %g and %g, but must be between 1e-50 and 1e50", grid->dx,
                          grid->dy);
    return RAPEL_OK;
}

rapel_status rapel_classic_check_arrays(const double *f, const double *u) {
    return f && u ? RAPEL_OK : RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: is NULL", f ? "u" : "f");
}

static rapel_status run_on_copy(rapel_classic_call *call, rapel_classic_method *method,
                                const void *more) {
    const int64_t points = call->grid.nx * call->grid.ny;
    double *callers = call->u;
    RAPEL_KEEP(call->u, &call->arena, points);
    RAPEL_TRY(method(call, more));
    for (int64_t p = 0; p < points; p++)
        if (!isfinite(call->u[p]))
            return RAPEL_FAIL(RAPEL_ERROR_NOT_FINITE,
                              "u: the input holds NaN or infinity, or this method overflows on it");
    memcpy(callers, call->u, (size_t)points * sizeof(double));
    return RAPEL_OK;
}

rapel_status rapel_classic_run(const rapel_classic_grid *grid, int64_t fewest, const double *f,
                               double *u, rapel_classic_method *method, const void *more) {
    RAPEL_TRY(rapel_classic_check(grid, fewest));
    RAPEL_TRY(rapel_classic_check_arrays(f, u));
    rapel_classic_call call = {*grid, f};
    call.u = u;
    const rapel_float_mode mode = rapel_float_mode_enter(false);
    const rapel_status status = run_on_copy(&call, method, more);
    rapel_float_mode_leave(mode);
    for (int i = 0; i < 2; i++) rapel_plan_destroy(call.plans[i]);
    rapel_arena_release(&call.arena);
    return status;
}
