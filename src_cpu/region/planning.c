/* The life of a region: its creation, and new values of lambda, the coefficients or the layouts. */
#include "grid/packing.h"
#include "region/state.h"

rapel_status rapel_assemble_region(rapel_region *region) {
    rapel_parts *parts = &region->parts;
    if (region->separable->target.estimating || region->lists[RAPEL_RUNS_OPEN].count == 0)
        return RAPEL_OK;
    region->assembled.unit = region->survey.k / pow(region->scheme.box.axis[0].spacing, 2);
    RAPEL_TRY(
        rapel_run_open(region, RAPEL_OPERATION(assemble, .per_unit = 1 / region->assembled.unit,
                                               .mean_k = region->survey.k,
                                               .scales_by_own_k = rapel_scaling_pays(region))));
    RAPEL_TRY(rapel_add_up_parts(region, 3, parts->stored.sums));
    RAPEL_TRY(region->table->copy(region->executor, parts->sums, parts->stored.sums,
                                  3 * region->outline.parts * (int64_t)sizeof(double),
                                  RAPEL_DOWNLOAD));
    region->has_links = region->assembled.scale != NULL;
    if (region->has_links)
        RAPEL_TRY(rapel_run_over_poles(region,
                                       RAPEL_OPERATION(share_scale, .terms = region->poles.terms)));
    rapel_classify_parts(region);
    return rapel_upload_parts(region);
}

static rapel_status take_lambda(rapel_region *region, double lambda) {
    region->domain.lambda = lambda;
    rapel_classify_parts(region);
    if (!region->parts.any_loose || region->assembled.excess) return rapel_upload_parts(region);
    RAPEL_TRY(rapel_region_reserve_grid(region, &region->assembled.excess));
    return rapel_assemble_region(region);
}

static rapel_status change_lambda(rapel_region *region, double lambda) {
    const double old = region->domain.lambda;
    rapel_status status = take_lambda(region, region->domain.gain * lambda);
    if (status == RAPEL_OK) status = rapel_choose_scheme(region);
    if (status != RAPEL_OK && region->separable->program) RAPEL_TRY(take_lambda(region, old));
    RAPEL_TRY(status);
    return region->scheme.iterates && !region->has_links ? rapel_assemble_region(region) : RAPEL_OK;
}

static rapel_status check_coefficients(rapel_region *region, const rapel_domain *domain) {
    RAPEL_TRY(rapel_check_values(region, RAPEL_RUNS_OPEN, domain->k, "k", true));
    RAPEL_TRY(rapel_check_values(region, RAPEL_RUNS_WALL, domain->k, "k", true));
    return rapel_check_values(region, RAPEL_RUNS_OPEN, domain->c, "c", false);
}

static rapel_status change_coefficients(rapel_region *region, const void *k, const void *c) {
    const int64_t bytes =
        rapel_domain_points(&region->domain) * rapel_real_size(region->domain.precision);
    const bool estimating = region->separable->target.estimating;
    rapel_domain given = region->domain;
    void **sources[] = {&given.k.data, &given.c.data};
    void **copies[] = {&region->k, &region->c};
    given.k.data = (void *)k;
    given.c.data = (void *)c;
    for (int i = 0; i < 2; i++) {
        if (!*sources[i]) continue;
        RAPEL_TRY(rapel_region_reserve(region, 1, bytes, copies[i]));
        if (!region->staged) continue;
        RAPEL_TRY(rapel_region_upload(region, region->batch.array[i], *sources[i], bytes));
        *sources[i] = region->batch.array[i];
    }
    rapel_survey survey = region->survey;
    if (!estimating) RAPEL_TRY(check_coefficients(region, &given));
    if (!estimating) RAPEL_TRY(rapel_survey_coefficients(region, &given, &survey));
    const rapel_survey old = region->survey;
    region->survey = survey;
    const rapel_status status = rapel_choose_scheme(region);
    if (status != RAPEL_OK) region->survey = old;
    RAPEL_TRY(status);
    for (int i = 0; i < 2 && !estimating; i++) {
        if (!*sources[i]) continue;
        RAPEL_TRY(region->table->copy(region->executor, *copies[i], *sources[i], bytes,
                                      RAPEL_WITHIN_BACKEND));
        *sources[i] = *copies[i];
    }
    region->domain = given;
    return rapel_assemble_region(region);
}

static rapel_status fill(rapel_region *region, const rapel_problem *problem) {
    RAPEL_TRY(rapel_region_upload_outline(region));
    if (region->callers->has_coefficients)
        RAPEL_TRY(rapel_reserve_batch(region, region->callers->batch, true));
    if (region->staged)
        RAPEL_TRY(rapel_arena_bulk(&region->arena, rapel_grid_points(region->callers),
                                   rapel_real_size(region->domain.precision), &region->bounce));
    region->domain.lambda = region->domain.gain * problem->lambda;
    if (region->callers->has_coefficients) {
        RAPEL_TRY(change_coefficients(region, problem->k, problem->c));
        return rapel_review_preconditioner(region);
    }
    RAPEL_TRY(rapel_assemble_region(region));
    return change_lambda(region, problem->lambda);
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
                             .outer = staged ? rapel_grid_packed(grid, grid->batch) : *grid,
                             .scheme.box = rapel_grid_packed(&scaled, 1),
                             .separable = separable,
                             .staged = staged,
                             .survey = RAPEL_PLAIN_SURVEY,
                             .parts.largest_free = -1,
                             .table = separable->backend->executor};
    RAPEL_TRY(region->table->open(&region->executor, &separable->target, rapel_grid_points(grid)));
    RAPEL_TRY(rapel_trace_outline(problem, &scaled, separable->target.precision, &region->arena,
                                  &region->outline));
    rapel_grid_drop_data(&region->scheme.box);
    if (region->outline.poles.any_cut)
        RAPEL_TRY(rapel_loosen_poles(&region->scheme.box, &region->arena));
    RAPEL_TRY(rapel_advance(grid->progress, 0));
    RAPEL_TRY(region->table->begin(region->executor, NULL));
    return rapel_region_end(region, true, fill(region, problem));
}

void rapel_region_destroy(rapel_region *region) {
    if (!region) return;
    if (region->executor) region->table->close(region->executor);
    if (region->scheme.executor) region->table->close(region->scheme.executor);
    if (region->batch.executor) region->table->close(region->batch.executor);
    rapel_arena_release(&region->arena);
}

static rapel_status begin_change(rapel_region *region, void *stream) {
    region->stream = region->staged ? NULL : stream;
    return region->table->begin(region->executor, region->stream);
}

rapel_status rapel_region_set_lambda(rapel_region *region, double lambda) {
    RAPEL_TRY(begin_change(region, NULL));
    return rapel_region_end(region, true, change_lambda(region, lambda));
}

rapel_status rapel_region_set_coefficients(rapel_region *region, const void *k, const void *c,
                                           void *stream) {
    RAPEL_TRY(begin_change(region, stream));
    return rapel_region_end(region, true, change_coefficients(region, k, c));
}

rapel_status rapel_region_set_layouts(rapel_region *region, const rapel_grid *grid) {
    RAPEL_TRY(region->table->begin(region->executor, NULL));
    RAPEL_TRY(rapel_reserve_batch(region, grid->batch, region->scheme.iterates));
    if (!region->staged) region->outer = *grid;
    return RAPEL_OK;
}

void rapel_region_describe(const rapel_region *region, rapel_plan_info *info) {
    info->approach = region->scheme.iterates ? RAPEL_CONJUGATE_GRADIENTS : RAPEL_CAPACITANCE;
    info->border_points = region->scheme.has_matrix ? (int)region->outline.border_points : 0;
    info->singular = rapel_region_floats(region);
    info->host_bytes += (size_t)region->arena.bytes;
    *(region->table->in_host_memory ? &info->host_bytes : &info->device_bytes) +=
        (size_t)rapel_size_plus(rapel_size_plus(region->executor_bytes, region->scheme.bytes),
                                region->batch.bytes);
}
