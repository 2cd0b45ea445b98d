/* The right-hand side of a region, and the box's answer to it. */
#include "region/state.h"

#include <string.h>

static bool has_known_terms(const rapel_region *region, const rapel_member *member) {
    bool found = region->lists[RAPEL_RUNS_FIXED].count > 0;
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) found = found || member->boundary[side];
    return found;
}

rapel_status rapel_load_rhs(rapel_region *region, const rapel_member *member, rapel_strided f,
                            rapel_strided fixed, bool has_matrix) {
    RAPEL_TRY(rapel_load_times(region, region->domain.gain, f, region->rhs));
    rapel_operation op =
        RAPEL_OPERATION(add_known, .rhs = region->rhs, .fixed = fixed, .has_matrix = has_matrix);
    memcpy(op.add_known.boundary, member->boundary, sizeof member->boundary);
    if (has_known_terms(region, member)) RAPEL_TRY(rapel_run_over(region, RAPEL_RUNS_EDGE, op));
    return rapel_join_poles(region, region->rhs);
}

rapel_status rapel_load_solvable(rapel_region *region, const rapel_member *member,
                                 bool has_matrix) {
    RAPEL_TRY(rapel_load_rhs(region, member, member->f, member->fixed, has_matrix));
    RAPEL_TRY(rapel_sum_parts(region, has_known_terms(region, member) ? region->rhs : NULL));
    return rapel_take_off_means(region, region->rhs, member->offset);
}

static rapel_status run_separable(const rapel_region *region, const rapel_member *member,
                                  void *to) {
    char *after_last = (char *)region->response + rapel_domain_points(&region->domain) *
                                                      rapel_real_size(region->domain.precision);
    const rapel_call call = {
        {{region->rhs, to}, .offset = after_last}, member->stream, member->workspace};
    return region->separable->backend->solve(region->separable->program, &call);
}

/* With `again`, the response already has the latest charges in it. */
static rapel_status find_charges(rapel_region *region, rapel_strided fixed, bool again) {
    const rapel_scheme *scheme = &region->scheme;
    const rapel_capacitance *matrix = &scheme->matrix;
    const bool is_fixed = region->outline.mask_kind == RAPEL_FIXED;
    const rapel_pass gather = {
        .op = RAPEL_OPERATION(gather, .values = region->response, .terms = matrix->terms,
                              .charges = again ? scheme->charges : NULL,
                              .own_weights = matrix->own_weights, .fixed = fixed,
                              .fixed_count = is_fixed ? region->outline.border_points : 0),
        .segments = matrix->order,
        .items = matrix->term_count,
        .starts = matrix->starts,
        .sums = scheme->failures,
        .domain = region->domain};
    const rapel_pass multiply = {
        .op = RAPEL_OPERATION(multiply, .matrix = matrix->inverse, .vector = scheme->failures),
        .segments = matrix->order,
        .items = matrix->order * matrix->order,
        .sums = scheme->charges};
    RAPEL_TRY(rapel_run_pass(region, &gather));
    return rapel_run_pass(region, &multiply);
}

static rapel_status place_charges(rapel_region *region, bool removes) {
    const rapel_charge_args args = {.rhs = region->rhs,
                                    .covered = region->scheme.covered,
                                    .terms = region->scheme.matrix.charges,
                                    .charges = region->scheme.charges};
    const rapel_operation charge = {RAPEL_KIND(charge), .charge = args};
    const rapel_operation discharge = {RAPEL_KIND(discharge), .discharge = args};
    const int64_t count = region->outline.border_points;
    return rapel_run_pass(
        region, &(rapel_pass){removes ? discharge : charge, .segments = count, .items = count});
}

rapel_status rapel_solve_box(rapel_region *region, const rapel_member *member,
                             rapel_strided fixed) {
    RAPEL_TRY(run_separable(region, member, region->response));
    if (!region->scheme.has_matrix) return RAPEL_OK;
    RAPEL_TRY(find_charges(region, fixed, false));
    RAPEL_TRY(place_charges(region, false));
    const rapel_status status = run_separable(region, member, region->response);
    const rapel_status restored = place_charges(region, true);
    return status != RAPEL_OK ? status : restored;
}

static rapel_status add_correction(rapel_region *region, const rapel_member *member) {
    RAPEL_TRY(place_charges(region, false));
    RAPEL_TRY(run_separable(region, member, region->rhs));
    return rapel_run_open(region,
                          RAPEL_OPERATION(add, .to = region->response, .from = region->rhs));
}

rapel_status rapel_correct_charges(rapel_region *region, const rapel_member *member,
                                   rapel_strided fixed) {
    RAPEL_TRY(find_charges(region, fixed, true));
    RAPEL_TRY(rapel_load_open(region, (rapel_strided){0}, region->rhs));
    rapel_status status = add_correction(region, member);
    for (rapel_run_list list = RAPEL_RUNS_OPEN + 1; list < RAPEL_RUNS_EDGE; list++) {
        const rapel_status cleared =
            rapel_run_over(region, list, RAPEL_OPERATION(clear, .to = region->rhs));
        if (status == RAPEL_OK) status = cleared;
    }
    return status;
}

const double *rapel_border_constant(const rapel_region *region) {
    const int64_t count = region->outline.border_points;
    return region->scheme.has_matrix && region->scheme.matrix.order > count
               ? region->scheme.charges + count
               : NULL;
}

rapel_status rapel_subtract_operator(rapel_region *region, const void *values) {
    RAPEL_TRY(
        rapel_run_open(region, RAPEL_OPERATION(subtract_rows, .rhs = region->rhs, .x = values)));
    return rapel_join_poles(region, region->rhs);
}
