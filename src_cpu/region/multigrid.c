/* Multigrid as a region's preconditioner. common/multigrid has its mathematics. */
#include "region/state.h"

/* Rounding the correction in float costs an energy of epsilon^2 times the mean link, which must
 * stay well below that of the smoothest mode. Islands of large k and flat cells both raise that
 * ratio. */
static bool needs_double(const rapel_region *region, double weakest, double strongest) {
    const rapel_survey *survey = &region->survey;
    const double epsilon = rapel_real_epsilon(RAPEL_F32);
    const double widest_range = 1e15;
    const double ratio = survey->k * survey->per_k * strongest / rapel_lowest_mode(region);
    const double reaction = fabs(region->domain.lambda) + fmax(survey->most_c, -survey->least_c);
    return ratio * epsilon * epsilon > 1e-3 ||
           !(fmax(survey->most_k * strongest, reaction) < widest_range * survey->least_k * weakest);
}

rapel_multigrid_choices rapel_choose_multigrid(const rapel_region *region) {
    double weakest = 0;
    double strongest = 0;
    rapel_range_of_links(region, &weakest, &strongest);
    rapel_multigrid_choices choices = {needs_double(region, weakest, strongest) ? RAPEL_F64
                                                                                : RAPEL_F32,
                                       .has_jumps = region->survey.jump > 30};
    for (int axis = 0; axis < 3; axis++)
        choices.stiffness[axis] = (int)fmin(100, -log2(region->survey.k_along[axis]) / 2 + 0.25);
    return choices;
}

rapel_status rapel_build_multigrid(rapel_region *region) {
    rapel_store *store = &region->scheme.store;
    const rapel_multigrid_plan *plan = &region->scheme.multigrid;
    rapel_multigrid_job *job = &region->scheme.stored;
    rapel_hierarchy *levels = &job->hierarchy;
    RAPEL_TRY(rapel_plan_multigrid(&region->shape.outline.domain, rapel_choose_multigrid(region),
                                   &store->arena, &region->scheme.multigrid));
    *job = (rapel_multigrid_job){
        .hierarchy = {plan->choices.precision, plan->levels, plan->kept,
                      .vector_pitch =
                          plan->vector_bytes / rapel_real_size(plan->choices.precision)},
        .count = plan->setup_count + plan->cycle_count,
        .steps = plan->steps,
        .host_steps = plan->steps,
        .host_levels = plan->levels};
    RAPEL_TRY(
        rapel_store_share(region, store, plan->level_count, sizeof(rapel_level), &levels->levels));
    RAPEL_TRY(rapel_store_share(region, store, plan->kept_count, sizeof(int), &levels->kept));
    RAPEL_TRY(rapel_store_share(region, store, job->count, sizeof(rapel_level_step), &job->steps));
    return rapel_store_take(region, store, 1, plan->matrix_bytes, &levels->matrices);
}

/* The constant of a floating or loose part is deflated, so the cycle must not blow up what rounding
 * leaves of it. A small sink prevents that. A plain floating box does better without: only its last
 * level holds the constant alone, and that has no equation. */
static bool needs_sink(const rapel_region *region) {
    const rapel_outline *outline = &region->shape.outline;
    return region->shape.parts.any_loose || outline->border_points > 0 || outline->closed;
}

static rapel_status run_steps(rapel_region *region, int first, int count) {
    rapel_multigrid_job job = region->scheme.stored;
    rapel_hierarchy *hierarchy = &job.hierarchy;
    job.steps += first;
    job.host_steps += first;
    job.count = count;
    hierarchy->vectors = region->vectors.cycle;
    hierarchy->outer_precision = region->domain.precision;
    for (int axis = 0; axis < 3; axis++) hierarchy->mass[axis] = region->domain.axis[axis].mass;
    hierarchy->outer = region->assembled;
    hierarchy->lambda = region->domain.lambda;
    if (needs_sink(region))
        hierarchy->least_sink = 1e-3 * region->survey.least_k * rapel_lowest_mode(region);
    hierarchy->root_volume = sqrt(region->shape.parts.volume);
    hierarchy->residual = region->vectors.rhs;
    hierarchy->correction = region->vectors.response;
    hierarchy->group = region->group;
    return region->table->run_multigrid(region->executor, &job);
}

/* The vectors' padding must be zero, and another scheme may have used them. */
rapel_status rapel_set_up_multigrid(rapel_region *region) {
    const rapel_vectors *vectors = &region->vectors;
    RAPEL_TRY(region->table->clear(region->executor, vectors->cycle,
                                   vectors->room.group * vectors->room.cycle_bytes));
    return run_steps(region, 0, region->scheme.multigrid.setup_count);
}

rapel_status rapel_run_multigrid(rapel_region *region) {
    const rapel_multigrid_plan *plan = &region->scheme.multigrid;
    return run_steps(region, plan->setup_count, plan->cycle_count);
}
