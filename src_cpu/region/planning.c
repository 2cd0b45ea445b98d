/* The life of a region: its creation, and changes to its lambda, coefficients, shape or layouts. */
#include "grid/packing.h"
#include "region/state.h"

#include <string.h>

/* One change. What is NULL stays as it is. */
typedef struct {
    const double *lambda;
    const rapel_coefficients *coefficients;
    const rapel_given_cover *cover;
} change;

/* What a failure puts back. */
typedef struct {
    rapel_domain domain;
    rapel_survey survey;
    rapel_shape shape;
    bool has_shape;
    rapel_store staged; /* and the new coefficients on their way to a device */
} undoing;

static rapel_strided *coefficient_of(rapel_domain *domain, int copy) {
    return copy == RAPEL_COPY_OF_K   ? &domain->k
           : copy == RAPEL_COPY_OF_C ? &domain->c
                                     : &domain->k_faces[copy];
}

static const void *given_coefficient(const rapel_region *region, const rapel_coefficients *given,
                                     int copy) {
    if (copy >= RAPEL_COPY_OF_K) return copy == RAPEL_COPY_OF_K ? given->k : given->c;
    return region->order.axis[copy] < region->callers->dims
               ? given->k_faces[region->order.axis[copy]]
               : NULL;
}

static int64_t coefficient_bytes(const rapel_region *region, int copy) {
    const int face_axis = copy < RAPEL_COPY_OF_K ? region->order.axis[copy] : RAPEL_NO_FACES;
    return rapel_packed_array(region->callers, region->order, face_axis).member_stride *
           rapel_real_size(region->domain.precision);
}

/* The domain reads the caller's arrays until they have been accepted. */
static rapel_status point_at_coefficients(rapel_region *region, const rapel_coefficients *given,
                                          rapel_store *staged) {
    if (region->staged) RAPEL_TRY(rapel_store_open(region, staged));
    region->domain.k_is_on_faces = given->k_faces[0] != NULL;
    for (int copy = 0; copy < RAPEL_COPIES; copy++) {
        const int64_t bytes = coefficient_bytes(region, copy);
        void *source = (void *)given_coefficient(region, given, copy);
        if (source) RAPEL_TRY(rapel_region_reserve(region, 1, bytes, &region->copies[copy]));
        if (source && region->staged) {
            if (copy != RAPEL_COPY_OF_C && !region->host_copies[copy])
                RAPEL_TRY(rapel_arena_bulk(&region->arena, 1, bytes, &region->host_copies[copy]));
            RAPEL_TRY(rapel_store_copy(region, staged, 1, bytes, &source));
        }
        coefficient_of(&region->domain, copy)->data = source;
    }
    return region->staged ? rapel_store_seal(region, staged) : RAPEL_OK;
}

static rapel_status keep_coefficients(rapel_region *region, const rapel_coefficients *given) {
    rapel_status status = RAPEL_OK;
    for (int copy = 0; copy < RAPEL_COPIES && !rapel_is_estimating(region); copy++) {
        rapel_strided *array = coefficient_of(&region->domain, copy);
        const int64_t bytes = coefficient_bytes(region, copy);
        if (!array->data) continue;
        if (region->host_copies[copy])
            memcpy(region->host_copies[copy], given_coefficient(region, given, copy),
                   (size_t)bytes);
        if (status == RAPEL_OK)
            status = region->table->copy(region->executor, region->copies[copy], array->data, bytes,
                                         RAPEL_WITHIN_BACKEND);
        array->data = region->copies[copy];
    }
    return status;
}

static rapel_status follow_closed_faces(rapel_region *region, const change *wanted, undoing *undo,
                                        rapel_arena *scratch) {
    const uint8_t *closed = region->shape.outline.closed;
    bool differs = false;
    if (wanted->coefficients)
        RAPEL_TRY(rapel_find_closed_faces(region, scratch, &differs, &closed));
    undo->has_shape = wanted->cover || differs ||
                      (closed && rapel_region_seals(region) != region->shape.outline.seals);
    return undo->has_shape ? rapel_replace_shape(region, wanted->cover, closed, &undo->shape)
                           : RAPEL_OK;
}

static void mark_stale(rapel_region *region, const change *wanted) {
    region->is_classified = region->has_levels = false;
    if (wanted->coefficients || region->domain.cuts_volumes)
        region->has_parts = region->has_links = false;
}

static rapel_status try_change(rapel_region *region, const change *wanted, undoing *undo) {
    rapel_arena scratch = {0};
    if (wanted->lambda) region->domain.lambda = region->domain.gain * *wanted->lambda;
    mark_stale(region, wanted);
    if (wanted->coefficients)
        RAPEL_TRY(point_at_coefficients(region, wanted->coefficients, &undo->staged));
    const rapel_status status = follow_closed_faces(region, wanted, undo, &scratch);
    rapel_arena_release(&scratch);
    RAPEL_TRY(status);
    if (region->callers->has_coefficients && (wanted->coefficients || undo->has_shape))
        RAPEL_TRY(rapel_survey_coefficients(region));
    return rapel_choose_scheme(region, undo->has_shape);
}

/* Once the scheme stands, only a failing device can stop the rest. */
static rapel_status make_change(rapel_region *region, const change *wanted) {
    undoing undo = {region->domain, region->survey};
    rapel_status status = try_change(region, wanted, &undo);
    const bool is_refused = status != RAPEL_OK;
    if (!is_refused && wanted->coefficients)
        status = keep_coefficients(region, wanted->coefficients);
    if (status == RAPEL_OK) status = rapel_prepare_region(region);
    status = rapel_region_end(region, true, status);
    rapel_store_close(region, &undo.staged);
    if (!is_refused) {
        rapel_store_close(region, &undo.shape.store);
        return status;
    }
    char message[RAPEL_MESSAGE_SIZE];
    memcpy(message, rapel_message(), sizeof message);
    region->domain = undo.domain;
    region->survey = undo.survey;
    if (undo.has_shape) rapel_restore_shape(region, &undo.shape);
    mark_stale(region, wanted);
    /* If this fails too, the next solve tries again. */
    if (region->separable->program)
        (void)rapel_region_end(region, true, rapel_prepare_region(region));
    rapel_set_message("%s", message);
    return status;
}

static rapel_status share_axes(rapel_region *region) {
    rapel_store own = {region->executor};
    region->domain = region->shape.outline.domain;
    for (rapel_domain_axis *axis = region->domain.axis; axis < region->domain.axis + 3; axis++) {
        const double *tables = axis->mass;
        RAPEL_TRY(
            rapel_store_share(region, &own, RAPEL_AXIS_TABLES * axis->n, sizeof(double), &tables));
        if (tables) rapel_point_at_tables(axis, tables);
        for (rapel_face *face = axis->wall_data; face < axis->wall_data + 2; face++)
            RAPEL_TRY(
                rapel_store_share(region, &own, face->scale_count, sizeof(double), &face->scales));
    }
    region->executor_bytes += own.bytes;
    return RAPEL_OK;
}

static rapel_status fill(rapel_region *region, const rapel_problem *problem) {
    const bool has_coefficients = region->callers->has_coefficients;
    const rapel_coefficients coefficients = rapel_coefficients_of(problem);
    RAPEL_TRY(share_axes(region));
    if (region->callers->has_mask)
        RAPEL_TRY(rapel_describe_cells(problem, region->order, &region->arena, &region->cells));
    if (region->staged)
        RAPEL_TRY(rapel_arena_bulk(&region->arena, rapel_grid_points(region->callers),
                                   rapel_real_size(region->domain.precision), &region->bounce));
    RAPEL_TRY(rapel_reserve_sums(region, 1, 0));
    RAPEL_TRY(make_change(
        region,
        &(change){&problem->lambda, has_coefficients ? &coefficients : NULL,
                  &(rapel_given_cover){problem->mask, problem->level_set, problem->mask_kind}}));
    RAPEL_TRY(rapel_review_preconditioner(region));
    return rapel_prepare_region(region);
}

rapel_status rapel_region_create(rapel_region **result, const rapel_problem *problem,
                                 const rapel_grid *grid, rapel_separable *separable) {
    rapel_arena arena = {.estimating = separable->target.estimating};
    RAPEL_NEW(*result, &arena, 1);
    rapel_region *region = *result;
    const bool staged = separable->target.host_grid != NULL;
    const rapel_grid scaled =
        rapel_grid_in_unit(grid, rapel_choose_unit(grid, separable->target.precision), true);
    separable->target.host_grid = NULL;
    *region = (rapel_region){.arena = arena,
                             .callers = grid,
                             .order = rapel_grid_memory_order(grid),
                             .mask_kind = problem->mask_kind,
                             .outer = staged ? rapel_grid_packed(grid, grid->batch) : *grid,
                             .box = rapel_grid_packed(&scaled, 1),
                             .separable = separable,
                             .staged = staged,
                             .survey = RAPEL_PLAIN_SURVEY,
                             .table = separable->backend->executor};
    RAPEL_TRY(region->table->open(&region->executor, &separable->target,
                                  rapel_grid_points(grid) * grid->batch));
    RAPEL_TRY(rapel_describe_domain(problem, &scaled, separable->target.precision, &region->arena,
                                    &region->shape.outline.domain));
    rapel_grid_drop_data(&region->box);
    region->scheme.box = region->box;
    RAPEL_TRY(rapel_advance(grid->progress, 0));
    RAPEL_TRY(region->table->begin(region->executor, NULL));
    return rapel_region_end(region, true, fill(region, problem));
}

void rapel_region_destroy(rapel_region *region) {
    if (!region) return;
    if (region->executor) region->table->close(region->executor);
    rapel_store_close(region, &region->shape.store);
    rapel_store_close(region, &region->scheme.store);
    rapel_store_close(region, &region->vectors.store);
    rapel_store_close(region, &region->sums.store);
    rapel_arena_release(&region->arena);
}

/* The caller may have sized its workspace for the first scheme. A later one that needs more holds
 * its own. */
static rapel_status begin_change(rapel_region *region, void *stream) {
    rapel_target *target = &region->separable->target;
    if (!target->workspace_is_sized)
        target->sized_workspace_bytes = region->separable->facts.workspace_bytes;
    target->workspace_is_sized = true;
    region->stream = region->staged ? NULL : stream;
    region->arena.failed = false;
    return region->table->begin(region->executor, region->stream);
}

rapel_status rapel_region_set_lambda(rapel_region *region, double lambda) {
    RAPEL_TRY(begin_change(region, NULL));
    return make_change(region, &(change){.lambda = &lambda});
}

rapel_status rapel_region_set_coefficients(rapel_region *region, const rapel_coefficients *given,
                                           void *stream) {
    RAPEL_TRY(begin_change(region, stream));
    return make_change(region, &(change){.coefficients = given});
}

rapel_status rapel_region_set_cover(rapel_region *region, const uint8_t *mask,
                                    const double *level_set) {
    RAPEL_TRY(begin_change(region, NULL));
    region->has_moved = true;
    return make_change(
        region, &(change){.cover = &(rapel_given_cover){mask, level_set, region->mask_kind}});
}

rapel_status rapel_region_set_layouts(rapel_region *region, const rapel_grid *grid) {
    RAPEL_TRY(begin_change(region, NULL));
    RAPEL_TRY(rapel_regroup(region, grid->batch));
    if (!region->staged) region->outer = *grid;
    return RAPEL_OK;
}

rapel_domain rapel_region_callers_domain(const rapel_region *region, rapel_axis_order *order) {
    *order = region->order;
    if (!region->staged) return region->domain;
    rapel_domain domain = region->shape.outline.domain;
    rapel_domain own = region->domain;
    domain.k_is_on_faces = own.k_is_on_faces;
    for (int copy = 0; copy <= RAPEL_COPY_OF_K; copy++)
        if (coefficient_of(&own, copy)->data)
            coefficient_of(&domain, copy)->data = region->host_copies[copy];
    return domain;
}

bool rapel_region_has_c(const rapel_region *region) {
    return region->survey.has_c;
}

bool rapel_region_has_fixed_level_set(const rapel_region *region) {
    return region->domain.cuts && !region->domain.cuts_volumes;
}

void rapel_region_describe(const rapel_region *region, rapel_plan_info *info) {
    const rapel_scheme *scheme = &region->scheme;
    const rapel_store *stores[] = {&region->shape.store, &scheme->store, &region->vectors.store,
                                   &region->sums.store};
    int64_t bytes = region->executor_bytes;
    info->approach = scheme->iterates ? RAPEL_CONJUGATE_GRADIENTS : RAPEL_CAPACITANCE;
    if (scheme->iterates) info->preconditioner = RAPEL_FAST_SOLVER;
    if (scheme->has_multigrid) {
        info->preconditioner = RAPEL_MULTIGRID;
        info->multigrid_levels = scheme->multigrid.smoothed_count;
        info->method = RAPEL_METHOD_AUTO;
        info->sweep_axis = -1;
        info->levels = 0;
    }
    info->border_points = scheme->has_matrix ? (int)region->shape.outline.border_points : 0;
    info->singular = rapel_region_floats(region);
    info->host_bytes += (size_t)region->arena.bytes;
    for (size_t i = 0; i < sizeof stores / sizeof(const rapel_store *); i++) {
        info->host_bytes += (size_t)stores[i]->arena.bytes;
        bytes = rapel_size_plus(bytes, stores[i]->bytes);
    }
    *(region->table->in_host_memory ? &info->host_bytes : &info->device_bytes) += (size_t)bytes;
}
