/* Chooses how a region is solved: directly or by iteration, with the dense matrix or without.
 *
 * The description only says in what order to try these. A scheme that has an alternative is kept
 * once its probes have shown that it works. */
#include "base/lapack.h"
#include "region/state.h"

#include <inttypes.h>
#include <string.h>

typedef enum { DIRECT, ITERATION_WITH_MATRIX, ITERATION, SCHEME_KINDS } scheme_kind;

typedef enum { WORKS, SLOW, INACCURATE } verdict;

/* Beyond this the matrix is worth its cost, and the caller's right-hand side may need more still.
 */
static const int brisk_iterations = 300;

static void release(rapel_region *region, rapel_scheme *scheme, rapel_separable *separable) {
    if (scheme->executor) region->table->close(scheme->executor);
    scheme->executor = NULL;
    rapel_separable_release(separable);
}

static rapel_grid box_at(const rapel_region *region, double lambda) {
    rapel_grid box = region->scheme.box;
    box.lambda = lambda;
    return box;
}

static rapel_status build_with(rapel_region *region, rapel_arena *scratch) {
    const rapel_scheme *scheme = &region->scheme;
    const bool inverts = scheme->has_matrix && !region->separable->target.estimating;
    const bool grounds = !scheme->iterates && scheme->box.lambda == 0;
    rapel_capacitance matrix;
    if (scheme->iterates) RAPEL_TRY(rapel_region_reserve_vectors(region));
    RAPEL_TRY(rapel_reserve_batch(region, region->callers->batch, scheme->iterates));
    if (scheme->has_matrix) RAPEL_TRY(rapel_region_reserve_matrix(region));
    RAPEL_TRY(rapel_separable_compile(region->separable, &scheme->box, NULL));
    if (inverts)
        RAPEL_TRY(
            rapel_invert_capacitance(&region->outline, &scheme->box, &region->separable->target,
                                     grounds ? region->parts.per_volume : NULL, scratch, &matrix));
    return inverts ? rapel_region_keep_matrix(region, &matrix) : RAPEL_OK;
}

/* In place of the candidate before it. */
static rapel_status build(rapel_region *region, scheme_kind kind) {
    const bool has_matrix = kind != ITERATION && region->outline.border_points > 0;
    const double lambda =
        kind == DIRECT ? region->domain.lambda : rapel_preconditioner_lambda(region, has_matrix);
    const rapel_grid box = box_at(region, lambda);
    if (kind == DIRECT) RAPEL_TRY(rapel_grid_check_resonance(&box));
    release(region, &region->scheme, region->separable);
    region->scheme = (rapel_scheme){kind != DIRECT, has_matrix, .box = box};
    rapel_arena scratch = {0};
    const rapel_status status = build_with(region, &scratch);
    rapel_arena_release(&scratch);
    return status;
}

static rapel_status try_directly(rapel_region *region) {
    const int64_t border = region->outline.border_points;
    bool is_accurate = false;
    if (region->outline.poles.any_cut)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                          "approach: the mask makes only some nodes of a pole solid, which "
                          "RAPEL_CAPACITANCE cannot represent; RAPEL_CONJUGATE_GRADIENTS does");
    if (border > 0) RAPEL_TRY(rapel_require_lapack());
    if (border >= RAPEL_LARGEST_MATRIX)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY,
                          "approach: a border of %" PRId64 " points is too large for "
                          "RAPEL_CAPACITANCE; RAPEL_CONJUGATE_GRADIENTS takes it",
                          border);
    RAPEL_TRY(build(region, DIRECT));
    if (border == 0 || region->separable->target.estimating) return RAPEL_OK;
    RAPEL_TRY(rapel_probe_direct_solve(region, &is_accurate));
    if (is_accurate) return RAPEL_OK;
    return RAPEL_FAIL(RAPEL_ERROR_SINGULAR,
                      "approach: RAPEL_CAPACITANCE loses digits here that refinement does not "
                      "restore: the cells are too flat, or lambda is too near a resonance; "
                      "RAPEL_CONJUGATE_GRADIENTS may do");
}

/* With a `limit` of zero the iteration is taken on trust. */
static rapel_status try_iterating(rapel_region *region, scheme_kind kind, int limit,
                                  verdict *found) {
    bool serves = true;
    RAPEL_TRY(build(region, kind));
    if (region->separable->target.estimating) return RAPEL_OK;
    if (region->scheme.has_matrix) RAPEL_TRY(rapel_probe_preconditioner(region, &serves));
    if (!serves) *found = INACCURATE;
    if (!serves || limit == 0) return RAPEL_OK;
    if (!region->has_links) RAPEL_TRY(rapel_assemble_region(region));
    RAPEL_TRY(rapel_probe_iteration(region, limit, &serves));
    *found = serves ? WORKS : SLOW;
    return RAPEL_OK;
}

/* A matrix that is singular is a verdict on the scheme, and no failure. */
static rapel_status try_scheme(rapel_region *region, scheme_kind kind, int limit, verdict *found) {
    *found = WORKS;
    const rapel_status status =
        kind == DIRECT ? try_directly(region) : try_iterating(region, kind, limit, found);
    if (status != RAPEL_OK) *found = INACCURATE;
    return status == RAPEL_ERROR_SINGULAR ? RAPEL_OK : status;
}

/* A direct solve loses as many digits as the box is close to singular, though the region may be far
 * from it. */
static bool box_is_nearly_singular(const rapel_region *region) {
    const double lambda = region->domain.lambda;
    const rapel_grid box = box_at(region, lambda);
    const rapel_grid plain = box_at(region, 0);
    const bool floats = rapel_grid_is_singular(&plain) || region->parts.largest_free >= 0;
    return (floats && lambda != 0 && fabs(lambda) * pow(rapel_grid_extent(&box), 2) < 0.1) ||
           rapel_grid_is_near_resonance(&box, 1e-6);
}

static bool preconditioning_matrix_pays(const rapel_region *region) {
    const rapel_grid box = box_at(region, -1);
    return region->outline.border_points > 0 && !region->matrix_hinders &&
           region->separable->options->approach == RAPEL_APPROACH_AUTO &&
           rapel_capacitance_pays(&region->outline, &box);
}

static rapel_status choose_iteration(rapel_region *region) {
    verdict found = INACCURATE;
    if (preconditioning_matrix_pays(region))
        RAPEL_TRY(try_scheme(region, ITERATION_WITH_MATRIX, 0, &found));
    return found == WORKS ? RAPEL_OK : build(region, ITERATION);
}

/* No scheme converged quickly on the probes. An iteration may still serve the caller's right-hand
 * sides, and says so if it does not. But if the matrix is sound at a negative lambda, a positive
 * one that defeats every scheme is at a resonance. */
static rapel_status choose_last_resort(rapel_region *region) {
    const double lambda = region->domain.lambda;
    const int limit =
        (int)rapel_max(region->separable->options->max_iterations, RAPEL_DEFAULT_ITERATIONS);
    verdict found = INACCURATE;
    RAPEL_TRY(try_scheme(region, ITERATION_WITH_MATRIX, limit, &found));
    if (found == WORKS) return RAPEL_OK;
    const bool may_resonate = found == SLOW && lambda > rapel_lowest_mode(region);
    RAPEL_TRY(try_scheme(region, ITERATION, may_resonate ? limit : 0, &found));
    if (found == WORKS) return RAPEL_OK;
    return RAPEL_FAIL(RAPEL_ERROR_SINGULAR,
                      "lambda: %g is at a resonance of the region, or so near one that neither the "
                      "capacitance matrix nor an iteration is accurate",
                      lambda / region->domain.gain);
}

static rapel_status choose_for_mask(rapel_region *region) {
    const rapel_grid box = box_at(region, region->domain.lambda);
    const bool has_border = region->outline.border_points > 0;
    if (has_border && !rapel_capacitance_is_feasible(&region->outline, &box))
        return choose_iteration(region);
    /* An indefinite iteration may converge on the probes, and not on the caller's problem. */
    const bool pays =
        !has_border ||
        ((rapel_capacitance_pays(&region->outline, &box) || rapel_grid_may_be_indefinite(&box)) &&
         !box_is_nearly_singular(region));
    static const scheme_kind orders[][SCHEME_KINDS] = {{DIRECT, ITERATION_WITH_MATRIX, ITERATION},
                                                       {ITERATION_WITH_MATRIX, ITERATION, DIRECT},
                                                       {ITERATION, DIRECT, ITERATION_WITH_MATRIX}};
    const scheme_kind *order = orders[pays ? 0 : preconditioning_matrix_pays(region) ? 1 : 2];
    verdict found = INACCURATE;
    for (int i = 0; i < SCHEME_KINDS && found != WORKS; i++)
        RAPEL_TRY(try_scheme(region, order[i], brisk_iterations, &found));
    return found == WORKS ? RAPEL_OK : choose_last_resort(region);
}

rapel_status rapel_choose_scheme(rapel_region *region) {
    const rapel_approach named = region->separable->options->approach;
    const bool iterates = named == RAPEL_CONJUGATE_GRADIENTS || region->callers->has_coefficients;
    if (iterates && rapel_preconditioner_serves(region)) return RAPEL_OK;
    char message[RAPEL_MESSAGE_SIZE];
    memcpy(message, rapel_message(), sizeof message);
    rapel_scheme old_scheme = region->scheme;
    rapel_separable old_separable = *region->separable;
    region->scheme.executor = NULL;
    region->separable->program = NULL;
    rapel_status status = iterates                     ? choose_iteration(region)
                          : named == RAPEL_CAPACITANCE ? try_directly(region)
                                                       : choose_for_mask(region);
    /* Earlier solves may still be using the old scheme. */
    status = rapel_region_end(region, true, status);
    if (status == RAPEL_OK) {
        release(region, &old_scheme, &old_separable);
        rapel_set_message("%s", message);
        return RAPEL_OK;
    }
    release(region, &region->scheme, region->separable);
    region->scheme = old_scheme;
    *region->separable = old_separable;
    return status;
}

rapel_status rapel_review_preconditioner(rapel_region *region) {
    char message[RAPEL_MESSAGE_SIZE];
    bool converges = true;
    verdict found = SLOW;
    memcpy(message, rapel_message(), sizeof message);
    if (region->scheme.has_matrix && !region->separable->target.estimating)
        RAPEL_TRY(rapel_probe_iteration(region, 2 * brisk_iterations, &converges));
    if (converges) return RAPEL_OK;
    RAPEL_TRY(try_scheme(region, ITERATION, RAPEL_DEFAULT_ITERATIONS, &found));
    region->matrix_hinders = found == WORKS;
    if (!region->matrix_hinders) {
        /* If neither converges, the plan is what the caller would get by naming the iteration. */
        RAPEL_TRY(try_scheme(region, ITERATION_WITH_MATRIX, RAPEL_DEFAULT_ITERATIONS, &found));
        region->matrix_hinders = found != WORKS;
        if (region->matrix_hinders) RAPEL_TRY(build(region, ITERATION));
    }
    rapel_set_message("%s", message);
    return RAPEL_OK;
}
