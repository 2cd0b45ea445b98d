/* The right-hand side of a region, and the box's answer to it. */
#include "region/state.h"

#include <string.h>

static bool has_known_terms(const rapel_region *region, const rapel_member *member) {
    bool found = region->shape.lists[RAPEL_RUNS_FIXED].count > 0;
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) found = found || member->boundary[side];
    return found;
}

rapel_pass rapel_divergence_pass(const rapel_velocity *velocity, const rapel_domain *domain,
                                 int64_t first, void *to, int64_t pitch) {
    rapel_pass pass = {{RAPEL_KIND(divergence), .divergence = velocity->divergence},
                       .domain = *domain};
    rapel_divergence_args *args = &pass.op.divergence;
    args->to = (rapel_strided){to, {1, domain->axis[1].stride, domain->axis[2].stride}, pitch};
    for (rapel_strided *v = args->v; v < args->v + 3; v++)
        *v = rapel_strided_member(*v, first, domain->precision);
    rapel_take_rows_of(&pass, &args->box);
    return pass;
}

static rapel_status load_source(rapel_region *region, const rapel_member *member) {
    if (!member->velocity && !member->f.data)
        return rapel_load_open(region, member->f, region->vectors.rhs);
    if (!member->velocity)
        return rapel_run_open(region,
                              RAPEL_OPERATION(load, .to = region->vectors.rhs, .from = member->f,
                                              .factor = region->domain.gain, .is_rhs = true));
    rapel_pass pass = rapel_divergence_pass(member->velocity, &region->domain, member->number,
                                            region->vectors.rhs, rapel_grid_pitch(region));
    pass.group = region->group;
    pass.op.divergence.factor = region->domain.gain;
    pass.op.divergence.is_rhs = true;
    return rapel_run_pass(region, &pass);
}

rapel_status rapel_load_rhs(rapel_region *region, const rapel_member *member, bool has_matrix) {
    RAPEL_TRY(load_source(region, member));
    rapel_operation op = RAPEL_OPERATION(add_known, .rhs = region->vectors.rhs,
                                         .held = member->held, .has_matrix = has_matrix);
    memcpy(op.add_known.boundary, member->boundary, sizeof member->boundary);
    if (has_known_terms(region, member)) RAPEL_TRY(rapel_run_over(region, RAPEL_RUNS_EDGE, op));
    return rapel_join_poles(region, region->vectors.rhs);
}

rapel_status rapel_load_solvable(rapel_region *region, const rapel_member *member,
                                 bool has_matrix) {
    const bool load_has_summed = member->f.data && !has_known_terms(region, member);
    RAPEL_TRY(rapel_load_rhs(region, member, has_matrix));
    RAPEL_TRY(rapel_sum_parts(region, load_has_summed ? NULL : region->vectors.rhs));
    return rapel_take_off_means(region, region->vectors.rhs, member->offset);
}

static rapel_status run_separable(const rapel_region *region, const rapel_member *member,
                                  void *to) {
    const rapel_call call = {{{region->vectors.rhs, to}, .offset = region->vectors.box_offsets},
                             member->stream,
                             member->workspace};
    return region->separable->backend->solve(region->separable->program, &call);
}

/* With `again`, the response already has the latest charges in it. */
static rapel_status find_charges(rapel_region *region, const rapel_member *member, bool holds,
                                 bool again) {
    const rapel_capacitance *matrix = &region->scheme.matrix;
    const bool is_cut = region->domain.cuts != NULL;
    const rapel_held_values zeros = {{0}};
    const bool wants = is_cut || rapel_border_is_fixed(&region->shape.outline);
    const rapel_pass gather = {
        .op = RAPEL_OPERATION(gather, .values = region->vectors.response,
                              .offsets = region->vectors.box_offsets, .terms = matrix->terms,
                              .charges = again ? region->sums.charges : NULL,
                              .own_weights = matrix->own_weights,
                              .wanting = wants ? region->shape.outline.border_points : 0,
                              .held = holds ? member->held : zeros, .rhs = region->vectors.rhs,
                              .rhs_weights = is_cut ? matrix->rhs_weights : NULL),
        .segments = matrix->order,
        .items = matrix->term_count,
        .starts = matrix->starts,
        .sums = region->sums.failures,
        .group = region->group,
        .domain = region->domain};
    const rapel_pass multiply = {
        .op = RAPEL_OPERATION(multiply, .matrix = matrix->inverse, .vector = region->sums.failures),
        .segments = matrix->order,
        .items = matrix->order * matrix->order,
        .sums = region->sums.charges,
        .group = region->group};
    RAPEL_TRY(rapel_run_pass(region, &gather));
    return rapel_run_pass(region, &multiply);
}

static rapel_status place_charges(rapel_region *region, bool removes) {
    const rapel_charge_args args = {.rhs = region->vectors.rhs,
                                    .covered = region->sums.covered,
                                    .terms = region->scheme.matrix.charges,
                                    .charges = region->sums.charges,
                                    .order = region->scheme.matrix.order};
    const int64_t count = region->shape.outline.border_points;
    return rapel_run_pass(
        region,
        &(rapel_pass){{removes ? RAPEL_KIND(discharge) : RAPEL_KIND(charge), .charge = args},
                      .segments = count,
                      .items = count,
                      .group = region->group});
}

rapel_status rapel_solve_box(rapel_region *region, const rapel_member *member, bool holds) {
    RAPEL_TRY(run_separable(region, member, region->vectors.response));
    if (!region->scheme.has_matrix) return RAPEL_OK;
    RAPEL_TRY(find_charges(region, member, holds, false));
    RAPEL_TRY(place_charges(region, false));
    const rapel_status status = run_separable(region, member, region->vectors.response);
    const rapel_status restored = place_charges(region, true);
    return status != RAPEL_OK ? status : restored;
}

static rapel_status add_correction(rapel_region *region, const rapel_member *member) {
    RAPEL_TRY(place_charges(region, false));
    RAPEL_TRY(run_separable(region, member, region->vectors.rhs));
    return rapel_run_open(
        region, RAPEL_OPERATION(add, .to = region->vectors.response, .from = region->vectors.rhs));
}

rapel_status rapel_correct_charges(rapel_region *region, const rapel_member *member, bool holds) {
    RAPEL_TRY(find_charges(region, member, holds, true));
    RAPEL_TRY(rapel_load_open(region, (rapel_strided){0}, region->vectors.rhs));
    rapel_status status = add_correction(region, member);
    for (rapel_run_list list = RAPEL_RUNS_OPEN + 1; list < RAPEL_RUNS_EDGE; list++) {
        const rapel_status cleared =
            rapel_run_over(region, list, RAPEL_OPERATION(clear, .to = region->vectors.rhs));
        if (status == RAPEL_OK) status = cleared;
    }
    return status;
}

rapel_part_constants rapel_border_constant(const rapel_region *region) {
    const int64_t count = region->shape.outline.border_points;
    const int64_t order = region->scheme.has_matrix ? region->scheme.matrix.order : 0;
    return (rapel_part_constants){.added = order > count ? region->sums.charges + count : NULL,
                                  .segments = order};
}

rapel_status rapel_subtract_operator(rapel_region *region, const void *values) {
    RAPEL_TRY(rapel_run_open(
        region, RAPEL_OPERATION(subtract_rows, .rhs = region->vectors.rhs, .x = values)));
    return rapel_join_poles(region, region->vectors.rhs);
}
