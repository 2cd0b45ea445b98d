/* Chooses how a region is solved: directly by the dense matrix, or by an iteration that has the
 * fast solver, with that matrix or without, or multigrid for its preconditioner.
 *
 * The description only says in what order to try these. A doubtful scheme that has an alternative
 * is kept once its probes have shown that it works. */
#include "base/lapack.h"
#include "region/state.h"

#include <inttypes.h>
#include <string.h>

typedef enum { DIRECT, ITERATION_WITH_MATRIX, ITERATION, MULTIGRID, SCHEME_KINDS } scheme_kind;

typedef enum { WORKS, SLOW, INACCURATE } verdict;

/* Beyond this the matrix is worth its cost, and the caller's right-hand side may need more still.
 */
static const int brisk_iterations = 300;

static void release(rapel_region *region, rapel_scheme *scheme, rapel_separable *separable) {
    rapel_store_close(region, &scheme->store);
    rapel_separable_release(separable);
}

static rapel_grid box_at(const rapel_region *region, double lambda) {
    rapel_grid box = region->box;
    box.lambda = lambda;
    return box;
}

static rapel_status compile_box(rapel_region *region, int64_t group) {
    rapel_grid box = region->scheme.box;
    box.batch = group;
    box.batch_stride[RAPEL_ARRAY_F] = box.batch_stride[RAPEL_ARRAY_U] = rapel_grid_pitch(region);
    return region->scheme.has_multigrid ? rapel_separable_compile_empty(region->separable, &box)
                                        : rapel_separable_compile(region->separable, &box, NULL);
}

/* The memory comes first, so that a lack of it shows before the long wait. */
static rapel_status reserve_matrix(rapel_region *region) {
    const int64_t most = region->shape.outline.border_points + 1;
    rapel_capacitance *kept = &region->scheme.matrix;
    const struct {
        int64_t count, size;
        void *pointer;
    } arrays[] = {
        {most, sizeof(rapel_weighted_point), &kept->charges},
        {most + 1, sizeof(int64_t), &kept->starts},
        {rapel_most_terms(&region->shape.outline), sizeof(rapel_weighted_point), &kept->terms},
        {most, sizeof(double), &kept->own_weights},
        {most, sizeof(double), &kept->rhs_weights},
        {most * most, sizeof(double), &kept->inverse}};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        RAPEL_TRY(rapel_store_take(region, &region->scheme.store, arrays[i].count, arrays[i].size,
                                   arrays[i].pointer));
    return RAPEL_OK;
}

static rapel_status keep_matrix(rapel_region *region, const rapel_capacitance *matrix) {
    rapel_capacitance *kept = &region->scheme.matrix;
    const int64_t order = kept->order = matrix->order;
    const int64_t term_size = sizeof(rapel_weighted_point);
    kept->term_count = matrix->term_count;
    RAPEL_TRY(rapel_region_upload(region, kept->own_weights, matrix->own_weights,
                                  order * sizeof(double)));
    RAPEL_TRY(rapel_region_upload(region, kept->rhs_weights, matrix->rhs_weights,
                                  order * sizeof(double)));
    RAPEL_TRY(rapel_region_upload(region, kept->charges, matrix->charges, order * term_size));
    RAPEL_TRY(
        rapel_region_upload(region, kept->starts, matrix->starts, (order + 1) * sizeof(int64_t)));
    RAPEL_TRY(
        rapel_region_upload(region, kept->terms, matrix->terms, matrix->term_count * term_size));
    return rapel_region_upload(region, kept->inverse, matrix->inverse,
                               order * order * sizeof(double));
}

static rapel_status build_with(rapel_region *region, rapel_arena *scratch) {
    rapel_scheme *scheme = &region->scheme;
    const bool grounds = !scheme->iterates && scheme->box.lambda == 0;
    rapel_capacitance matrix;
    if (region->shape.outline.poles.any_cut)
        RAPEL_TRY(rapel_loosen_poles(&scheme->box, &scheme->store.arena));
    RAPEL_TRY(rapel_store_open(region, &scheme->store));
    if (scheme->has_matrix) RAPEL_TRY(reserve_matrix(region));
    if (scheme->has_multigrid) RAPEL_TRY(rapel_build_multigrid(region));
    RAPEL_TRY(rapel_store_seal(region, &scheme->store));
    if (scheme->iterates) RAPEL_TRY(rapel_region_reserve_links(region));
    RAPEL_TRY(rapel_reserve_workspace(region, scheme, region->callers->batch));
    RAPEL_TRY(compile_box(region, scheme->group));
    if (!scheme->has_matrix || rapel_is_estimating(region)) return RAPEL_OK;
    RAPEL_TRY(rapel_prepare_parts(region));
    RAPEL_TRY(rapel_invert_capacitance(
        &region->shape.outline, &scheme->box, &region->separable->target,
        grounds ? region->shape.parts.per_volume : NULL, scratch, &matrix));
    return keep_matrix(region, &matrix);
}

/* In place of the candidate before it. */
static rapel_status build(rapel_region *region, scheme_kind kind) {
    const bool has_matrix =
        kind <= ITERATION_WITH_MATRIX && region->shape.outline.border_points > 0;
    const double lambda =
        kind == DIRECT ? region->domain.lambda : rapel_preconditioner_lambda(region, has_matrix);
    const rapel_grid box = box_at(region, lambda);
    if (kind == DIRECT) RAPEL_TRY(rapel_grid_check_resonance(&box));
    RAPEL_TRY(rapel_region_end(region, true, RAPEL_OK));
    release(region, &region->scheme, region->separable);
    region->scheme = (rapel_scheme){
        kind != DIRECT, has_matrix, kind == MULTIGRID,
        .group = kind == DIRECT ? 1 : rapel_group_for(region, region->callers->batch), .box = box};
    region->has_levels = false;
    rapel_arena scratch = {0};
    const rapel_status status = build_with(region, &scratch);
    rapel_arena_release(&scratch);
    return status;
}

rapel_status rapel_regroup(rapel_region *region, int64_t batch) {
    rapel_scheme wanted = region->scheme;
    if (wanted.iterates) wanted.group = rapel_group_for(region, batch);
    RAPEL_TRY(rapel_reserve_workspace(region, &wanted, batch));
    if (wanted.group != region->scheme.group) RAPEL_TRY(compile_box(region, wanted.group));
    region->scheme.group = wanted.group;
    return RAPEL_OK;
}

static rapel_status try_directly(rapel_region *region) {
    const int64_t border = region->shape.outline.border_points;
    bool is_accurate = false;
    if (region->shape.outline.poles.any_cut)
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
    if (border == 0 || rapel_is_estimating(region)) return RAPEL_OK;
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
    if (rapel_is_estimating(region)) return RAPEL_OK;
    if (region->scheme.has_matrix) RAPEL_TRY(rapel_probe_preconditioner(region, &serves));
    if (!serves) *found = INACCURATE;
    if (!serves || limit == 0) return RAPEL_OK;
    RAPEL_TRY(rapel_probe_iteration(region, limit, &serves));
    *found = serves ? WORKS : SLOW;
    region->scheme.is_proven = serves;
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
    const bool floats = rapel_grid_is_singular(&plain) || region->shape.parts.largest_free >= 0;
    return (floats && lambda != 0 && fabs(lambda) * pow(rapel_grid_extent(&box), 2) < 0.1) ||
           rapel_grid_is_near_resonance(&box, 1e-6);
}

/* A caller who names a method or an engine wants the fast solver. */
static bool may_use_multigrid(const rapel_region *region) {
    const rapel_options *options = region->separable->options;
    if (options->preconditioner != RAPEL_PRECONDITIONER_AUTO)
        return options->preconditioner == RAPEL_MULTIGRID;
    return options->method == RAPEL_METHOD_AUTO &&
           options->transform_engine == RAPEL_TRANSFORM_AUTO &&
           options->tridiagonal_solver == RAPEL_TRIDIAGONAL_AUTO && !region->multigrid_hinders &&
           rapel_multigrid_is_feasible(&region->domain);
}

/* A body that has moved once is expected to move before each solve. */
static bool matrix_repays_planning(const rapel_region *region, const rapel_grid *box) {
    const int64_t expected = region->separable->options->expected_solves;
    const double solves = expected > 0 ? (double)expected : region->has_moved ? 1 : HUGE_VAL;
    const double saved = 200 * (double)rapel_grid_points(box) + 2e5; /* nanoseconds, by each */
    return rapel_capacitance_nanoseconds(&region->shape.outline, box) <
           solves * (double)region->callers->batch * saved;
}

static bool preconditioning_matrix_pays(const rapel_region *region) {
    const rapel_options *options = region->separable->options;
    const rapel_grid box = box_at(region, -1);
    return region->shape.outline.border_points > 0 && !region->matrix_hinders &&
           options->approach == RAPEL_APPROACH_AUTO &&
           options->preconditioner == RAPEL_PRECONDITIONER_AUTO &&
           rapel_capacitance_pays(&region->shape.outline, &box) &&
           matrix_repays_planning(region, &box);
}

static scheme_kind best_iteration(const rapel_region *region) {
    const bool with_matrix = preconditioning_matrix_pays(region);
    if (may_use_multigrid(region) &&
        (region->separable->options->preconditioner == RAPEL_MULTIGRID ||
         rapel_multigrid_pays(region, with_matrix)))
        return MULTIGRID;
    return with_matrix ? ITERATION_WITH_MATRIX : ITERATION;
}

static rapel_status choose_iteration(rapel_region *region) {
    const scheme_kind best = best_iteration(region);
    verdict found = INACCURATE;
    RAPEL_TRY(try_scheme(region, best, 0, &found));
    if (found == WORKS) return RAPEL_OK;
    return build(region, may_use_multigrid(region) && rapel_multigrid_pays(region, false)
                             ? MULTIGRID
                             : ITERATION);
}

/* Tries `first`, and then the others of `order`, until one works. */
static rapel_status try_in_order(rapel_region *region, scheme_kind first, const scheme_kind *order,
                                 int count, int limit, verdict *found) {
    RAPEL_TRY(try_scheme(region, first, limit, found));
    for (int i = 0; i < count && *found != WORKS; i++)
        if (order[i] != first && (order[i] != MULTIGRID || may_use_multigrid(region)))
            RAPEL_TRY(try_scheme(region, order[i], limit, found));
    return RAPEL_OK;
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
    if (may_use_multigrid(region)) RAPEL_TRY(try_scheme(region, MULTIGRID, limit, &found));
    if (found != WORKS) RAPEL_TRY(try_scheme(region, ITERATION, limit, &found));
    if (found == WORKS) return RAPEL_OK;
    if (!may_resonate) return build(region, may_use_multigrid(region) ? MULTIGRID : ITERATION);
    return RAPEL_FAIL(RAPEL_ERROR_SINGULAR,
                      "lambda: %g is at a resonance of the region, or so near one that neither the "
                      "capacitance matrix nor an iteration is accurate",
                      lambda / region->domain.gain);
}

static bool is_trusted(const rapel_region *region, scheme_kind kind) {
    return kind == MULTIGRID && rapel_multigrid_is_trusted(region);
}

static rapel_status choose_for_mask(rapel_region *region) {
    static const scheme_kind after_direct[] = {ITERATION_WITH_MATRIX, MULTIGRID, ITERATION};
    static const scheme_kind after_iteration[] = {MULTIGRID, ITERATION, DIRECT,
                                                  ITERATION_WITH_MATRIX};
    const rapel_grid box = box_at(region, region->domain.lambda);
    const bool has_border = region->shape.outline.border_points > 0;
    if (has_border && !rapel_capacitance_is_feasible(&region->shape.outline, &box))
        return choose_iteration(region);
    /* An indefinite iteration may converge on the probes, and not on the caller's problem. */
    bool pays = !has_border || rapel_grid_may_be_indefinite(&box) ||
                (rapel_capacitance_pays(&region->shape.outline, &box) &&
                 matrix_repays_planning(region, &box));
    if (pays) RAPEL_TRY(rapel_prepare_parts(region));
    pays = pays && !(has_border && box_is_nearly_singular(region));
    const scheme_kind first = pays ? DIRECT : best_iteration(region);
    verdict found = INACCURATE;
    if (is_trusted(region, first)) return build(region, first);
    RAPEL_TRY(try_in_order(region, first, pays ? after_direct : after_iteration, pays ? 3 : 4,
                           brisk_iterations, &found));
    return found == WORKS ? RAPEL_OK : choose_last_resort(region);
}

static bool must_iterate(const rapel_region *region) {
    const rapel_options *options = region->separable->options;
    return options->approach == RAPEL_CONJUGATE_GRADIENTS ||
           options->preconditioner != RAPEL_PRECONDITIONER_AUTO ||
           region->callers->has_coefficients;
}

/* The levels of multigrid, and a box without a matrix, do not depend on the shape. */
static bool scheme_serves(const rapel_region *region, bool has_new_shape) {
    const rapel_scheme *scheme = &region->scheme;
    if (!scheme->iterates ||
        (has_new_shape && (scheme->has_matrix || rapel_has_pole_nodes(&region->domain))))
        return false;
    const scheme_kind best = best_iteration(region);
    if (!must_iterate(region) && !(region->has_moved && is_trusted(region, best))) return false;
    if (best != MULTIGRID) return rapel_preconditioner_serves(region);
    const rapel_multigrid_choices wanted = rapel_choose_multigrid(region);
    return scheme->has_multigrid && memcmp(&wanted, &scheme->multigrid.choices, sizeof wanted) == 0;
}

rapel_status rapel_choose_scheme(rapel_region *region, bool has_new_shape) {
    if (scheme_serves(region, has_new_shape))
        return rapel_reserve_workspace(region, &region->scheme, region->callers->batch);
    char message[RAPEL_MESSAGE_SIZE];
    memcpy(message, rapel_message(), sizeof message);
    rapel_scheme old_scheme = region->scheme;
    rapel_separable old_separable = *region->separable;
    region->scheme = (rapel_scheme){.box = region->box};
    region->separable->program = NULL;
    rapel_status status = must_iterate(region) ? choose_iteration(region)
                          : region->separable->options->approach == RAPEL_CAPACITANCE
                              ? try_directly(region)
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
    region->has_levels = false;
    return status;
}

/* If none converges, the plan is what the caller would get by naming the iteration. */
static rapel_status replace_preconditioner(rapel_region *region) {
    static const scheme_kind others[] = {MULTIGRID, ITERATION, ITERATION_WITH_MATRIX};
    const scheme_kind doubted = region->scheme.has_multigrid ? MULTIGRID : ITERATION_WITH_MATRIX;
    const int count = preconditioning_matrix_pays(region) ? 3 : 2;
    verdict found = SLOW;
    RAPEL_TRY(try_in_order(
        region, doubted == MULTIGRID || !may_use_multigrid(region) ? ITERATION : MULTIGRID, others,
        count, RAPEL_DEFAULT_ITERATIONS, &found));
    region->matrix_hinders = found != WORKS || !region->scheme.has_matrix;
    region->multigrid_hinders = found == WORKS && !region->scheme.has_multigrid;
    return found == WORKS ? RAPEL_OK : choose_iteration(region);
}

rapel_status rapel_review_preconditioner(rapel_region *region) {
    const rapel_scheme *scheme = &region->scheme;
    const bool is_named = region->separable->options->preconditioner != RAPEL_PRECONDITIONER_AUTO;
    const bool is_doubtful = scheme->has_multigrid ? !rapel_multigrid_is_trusted(region)
                                                   : scheme->has_matrix && must_iterate(region);
    char message[RAPEL_MESSAGE_SIZE];
    bool converges = true;
    if (is_named || !is_doubtful || scheme->is_proven || rapel_is_estimating(region))
        return RAPEL_OK;
    memcpy(message, rapel_message(), sizeof message);
    RAPEL_TRY(rapel_probe_iteration(region, 2 * brisk_iterations, &converges));
    if (!converges) RAPEL_TRY(replace_preconditioner(region));
    rapel_set_message("%s", message);
    return RAPEL_OK;
}
