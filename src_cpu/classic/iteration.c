/* The entry points of the iterations, and the choice of their parameters. */
#include "classic/iteration.h"

#include "base/float_mode.h"

#include <inttypes.h>
#include <math.h>

static bool is_simultaneous(rapel_classic_iteration_method method) {
    return method <= RAPEL_CHEBYSHEV && method != RAPEL_GAUSS_SEIDEL;
}

static rapel_status check_parameters(const rapel_classic_parameters *given) {
    if (!given) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "parameters: is NULL");
    if ((unsigned)given->method > RAPEL_ADI)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "method: %d is not one of its values",
                          (int)given->method);
    if (given->cycle != 0 &&
        (!rapel_is_power_of_two(given->cycle) || (given->method == RAPEL_ADI && given->cycle > 64)))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "cycle: must be a power of two, for ADI up to 64");
    if (!(given->radius >= 0 && given->radius < 1))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "radius: is %g, but must be from 0 to below 1",
                          given->radius);
    if (!(given->omega >= 0 && given->omega < 2))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "omega: is %g, but must be from 0 to below 2",
                          given->omega);
    return RAPEL_OK;
}

static rapel_status write_equations(rapel_classic_iteration *it, const uint8_t *mask,
                                    const double *c) {
    RAPEL_NEW(it->diagonal, &it->arena, it->nx * it->ny);
    RAPEL_NEW(it->per_diagonal, &it->arena, it->nx * it->ny);
    for (int i = 0; i < 3; i++) RAPEL_NEW(it->work[i], &it->arena, it->nx * it->ny);
    RAPEL_FOR_INNER (it, p) {
        if (mask && !mask[p]) continue;
        if (c && !(c[p] <= 0 && c[p] > -1e200))
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                              "c[%" PRId64 "]: is %g, but must be finite and not positive", p,
                              c[p]);
        it->diagonal[p] = 2 * (it->link[0] + it->link[1]) - (c ? c[p] : 0);
        it->per_diagonal[p] = 1 / it->diagonal[p];
    }
    return RAPEL_OK;
}

static rapel_status complete_parameters(rapel_classic_iteration *it) {
    rapel_classic_parameters *own = &it->parameters;
    const rapel_classic_iteration_method method = own->method;
    if (method == RAPEL_ADI) return rapel_prepare_adi(it);
    if (method >= RAPEL_TWO_LINE_SOR)
        RAPEL_TRY(rapel_prepare_lines(it, method == RAPEL_REDUCED_SOR));
    if (method == RAPEL_GAUSS_SEIDEL || (method == RAPEL_JACOBI && own->omega == 0)) own->omega = 1;
    const bool takes_omega = method != RAPEL_RICHARDSON && method != RAPEL_CHEBYSHEV &&
                             method != RAPEL_CYCLIC_CHEBYSHEV && method != RAPEL_TWO_LINE_CHEBYSHEV;
    if (takes_omega && own->omega != 0) return RAPEL_OK;
    if (own->radius == 0) RAPEL_TRY(rapel_estimate_radius(it));
    if (takes_omega) own->omega = 2 / (1 + sqrt(1 - own->radius * own->radius));
    /* A cycle this long gains a digit or more. */
    if (method == RAPEL_RICHARDSON && own->cycle == 0)
        own->cycle = 1 << (int)ceil(log2(2 / sqrt(1 - own->radius)));
    return RAPEL_OK;
}

rapel_status rapel_classic_iteration_create(rapel_classic_iteration **iteration,
                                            const rapel_classic_grid *grid, const uint8_t *mask,
                                            const double *c, rapel_classic_parameters *parameters) {
    if (!iteration) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "iteration: is NULL");
    *iteration = NULL;
    RAPEL_TRY(rapel_classic_check(grid, 3));
    RAPEL_TRY(check_parameters(parameters));
    rapel_arena arena = {0};
    rapel_classic_iteration *it = NULL;
    RAPEL_NEW(it, &arena, 1);
    const rapel_float_mode mode = rapel_float_mode_enter(false);
    *it = (rapel_classic_iteration){arena,
                                    *parameters,
                                    grid->nx,
                                    grid->ny,
                                    {1 / (grid->dx * grid->dx), 1 / (grid->dy * grid->dy)},
                                    .relax = rapel_relax_points};
    rapel_status status = write_equations(it, mask, c);
    if (status == RAPEL_OK) status = complete_parameters(it);
    rapel_float_mode_leave(mode);
    if (status != RAPEL_OK) {
        rapel_classic_iteration_destroy(it);
        return status;
    }
    *parameters = it->parameters;
    *iteration = it;
    return RAPEL_OK;
}

void rapel_classic_iteration_destroy(rapel_classic_iteration *iteration) {
    if (iteration) rapel_arena_release(&iteration->arena);
}

static rapel_status check_call(const rapel_classic_iteration *it, int step, const double *f,
                               const double *u) {
    if (!it) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "iteration: is NULL");
    if (step < 0) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "step, limit: must not be negative");
    if (f && f == u)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "u: is f, which an iteration reads at every step");
    return rapel_classic_check_arrays(f, u);
}

rapel_status rapel_classic_iteration_step(rapel_classic_iteration *iteration, int step,
                                          const double *f, double *u) {
    RAPEL_TRY(check_call(iteration, step, f, u));
    const rapel_classic_iteration_method method = iteration->parameters.method;
    const rapel_float_mode mode = rapel_float_mode_enter(true);
    (method == RAPEL_ADI       ? rapel_step_adi
     : is_simultaneous(method) ? rapel_step_simultaneously
                               : rapel_step_successively)(iteration, step, f, u);
    rapel_float_mode_leave(mode);
    return RAPEL_OK;
}

static double residual_norm(const rapel_classic_iteration *it, const double *f, const double *u) {
    double squares = 0;
    RAPEL_FOR_INNER (it, p) squares += pow(rapel_defect(it, f, u, p), 2);
    return sqrt(squares);
}

rapel_status rapel_classic_iteration_solve(rapel_classic_iteration *iteration, const double *f,
                                           double *u, double tolerance, int limit, int *steps) {
    RAPEL_TRY(check_call(iteration, limit, f, u));
    if (!(tolerance > 0)) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "tolerance: must be positive");
    double *given = iteration->work[2];
    for (int64_t p = 0; p < iteration->nx * iteration->ny; p++)
        given[p] = rapel_is_unknown(iteration, p) ? 0 : u[p];
    double scale = residual_norm(iteration, f, given);
    if (scale == 0) scale = 1;
    for (int step = 0;; step++) {
        const double residual = residual_norm(iteration, f, u) / scale;
        if (steps) *steps = step;
        if (residual <= tolerance) return RAPEL_OK;
        if (step == 0 && !isfinite(residual))
            return RAPEL_FAIL(RAPEL_ERROR_NOT_FINITE, "f, u: hold NaN or infinity");
        if (step == limit || !isfinite(residual))
            return RAPEL_FAIL(RAPEL_ERROR_NOT_CONVERGED,
                              "limit: after %d steps the residual is %.2g, not %.2g", step,
                              residual, tolerance);
        RAPEL_TRY(rapel_classic_iteration_step(iteration, step, f, u));
    }
}
