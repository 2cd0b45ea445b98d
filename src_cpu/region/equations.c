/* The right side of a region, and the box's answer to it. */
#include "region/state.h"

#include <string.h>

static bool has_known_terms(const rapel_region *region, const rapel_member *member) {
    bool found = region->lists[RAPEL_RUNS_FIXED].count > 0;
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) found = found || member->boundary[side];
    return found;
}

rapel_status rapel_load_right_side(rapel_region *region, const rapel_member *member,
                                   rapel_strided f, rapel_strided fixed, bool only_on_walls) {
    RAPEL_TRY(rapel_load_open(region, f, region->right));
    if (!has_known_terms(region, member)) return RAPEL_OK;
    rapel_pass pass = rapel_pass_over(region, RAPEL_RUNS_EDGE, RAPEL_PASS_ADD_KNOWN);
    memcpy(pass.boundary, member->boundary, sizeof pass.boundary);
    pass.to = region->right;
    pass.outer = fixed;
    pass.flag = only_on_walls;
    return rapel_run_pass(region, &pass);
}

rapel_status rapel_load_solvable(rapel_region *region, const rapel_member *member,
                                 bool only_on_walls) {
    RAPEL_TRY(rapel_load_right_side(region, member, member->f, member->f, only_on_walls));
    RAPEL_TRY(
        rapel_sum_parts(region, has_known_terms(region, member) ? region->right : NULL, false));
    return rapel_take_off_means(region, region->right, false, member->offset);
}

static rapel_status run_box(const rapel_region *region, const rapel_member *member, void *to) {
    char *after_last = (char *)region->response + rapel_domain_points(&region->domain) *
                                                      rapel_real_size(region->domain.precision);
    const rapel_call call = {
        {{region->right, to}, .offset = after_last}, member->stream, member->workspace};
    return region->box->backend->solve(region->box->program, &call);
}

/* With `again`, the response already has the latest charges in it. */
static rapel_status find_charges(rapel_region *region, rapel_strided fixed, bool again) {
    const rapel_capacitance *matrix = &region->matrix;
    const int64_t order = matrix->order;
    RAPEL_TRY(rapel_run_pass(
        region,
        &(rapel_pass){RAPEL_PASS_GATHER, order, matrix->term_count, .starts = matrix->starts,
                      .sums = region->failures, .domain = region->domain, .outer = fixed,
                      .from = region->response, .values = again ? region->charges : NULL,
                      .weights = matrix->own_weights, .terms = matrix->terms,
                      .count = region->outline.border_points,
                      .flag = region->outline.mask_kind == RAPEL_FIXED}));
    return rapel_run_pass(region, &(rapel_pass){RAPEL_PASS_MULTIPLY, order, order * order,
                                                .sums = region->charges, .values = region->failures,
                                                .weights = matrix->inverse});
}

static rapel_status place_charges(rapel_region *region, rapel_pass_kind kind) {
    const int64_t count = region->outline.border_points;
    return rapel_run_pass(
        region, &(rapel_pass){kind, count, count, .domain.precision = region->domain.precision,
                              .to = region->right, .also_to = region->covered,
                              .values = region->charges, .terms = region->matrix.charges});
}

rapel_status rapel_solve_box(rapel_region *region, const rapel_member *member,
                             rapel_strided fixed) {
    RAPEL_TRY(run_box(region, member, region->response));
    if (!region->has_matrix) return RAPEL_OK;
    RAPEL_TRY(find_charges(region, fixed, false));
    RAPEL_TRY(place_charges(region, RAPEL_PASS_CHARGE));
    const rapel_status status = run_box(region, member, region->response);
    const rapel_status restored = place_charges(region, RAPEL_PASS_DISCHARGE);
    return status != RAPEL_OK ? status : restored;
}

static rapel_status add_correction(rapel_region *region, const rapel_member *member) {
    RAPEL_TRY(place_charges(region, RAPEL_PASS_CHARGE));
    RAPEL_TRY(run_box(region, member, region->right));
    rapel_pass pass = rapel_pass_over(region, RAPEL_RUNS_OPEN, RAPEL_PASS_ADD);
    pass.to = region->response;
    pass.from = region->right;
    return rapel_run_pass(region, &pass);
}

rapel_status rapel_refine_box(rapel_region *region, const rapel_member *member,
                              rapel_strided fixed) {
    RAPEL_TRY(find_charges(region, fixed, true));
    RAPEL_TRY(rapel_load_open(region, (rapel_strided){0}, region->right));
    rapel_status status = add_correction(region, member);
    for (rapel_run_list list = RAPEL_RUNS_OPEN + 1; list < RAPEL_RUNS_EDGE; list++) {
        rapel_pass pass = rapel_pass_over(region, list, RAPEL_PASS_CLEAR);
        pass.to = region->right;
        const rapel_status cleared = rapel_run_pass(region, &pass);
        if (status == RAPEL_OK) status = cleared;
    }
    return status;
}

const double *rapel_border_constant(const rapel_region *region) {
    const int64_t count = region->outline.border_points;
    return region->has_matrix && region->matrix.order > count ? region->charges + count : NULL;
}
