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

static rapel_status run_box(const rapel_region *region, const rapel_member *member) {
    char *after_last = (char *)region->response + rapel_domain_points(&region->domain) *
                                                      rapel_real_size(region->domain.precision);
    const rapel_call call = {{{region->right, region->response}, .offset = after_last},
                             member->stream,
                             member->workspace};
    return region->box->backend->solve(region->box->program, &call);
}

static rapel_status find_charges(rapel_region *region, rapel_strided fixed) {
    const rapel_capacitance *matrix = &region->matrix;
    const int64_t order = matrix->order;
    RAPEL_TRY(rapel_run_pass(
        region, &(rapel_pass){RAPEL_PASS_GATHER, order, matrix->term_count,
                              .starts = matrix->starts, .sums = region->failures,
                              .domain = region->domain, .outer = fixed, .from = region->response,
                              .terms = matrix->terms, .count = region->outline.border_points,
                              .flag = region->outline.mask_kind == RAPEL_FIXED}));
    return rapel_run_pass(region, &(rapel_pass){RAPEL_PASS_MULTIPLY, order, order * order,
                                                .sums = region->charges, .values = region->failures,
                                                .weights = matrix->inverse});
}

rapel_status rapel_solve_box(rapel_region *region, const rapel_member *member,
                             rapel_strided fixed) {
    RAPEL_TRY(run_box(region, member));
    if (!region->has_matrix) return RAPEL_OK;
    RAPEL_TRY(find_charges(region, fixed));
    const int64_t count = region->outline.border_points;
    rapel_pass pass = {RAPEL_PASS_CHARGE,
                       count,
                       count,
                       .domain.precision = region->domain.precision,
                       .to = region->right,
                       .also_to = region->covered,
                       .values = region->charges,
                       .terms = region->matrix.charges};
    RAPEL_TRY(rapel_run_pass(region, &pass));
    const rapel_status status = run_box(region, member);
    pass.kind = RAPEL_PASS_DISCHARGE;
    const rapel_status restored = rapel_run_pass(region, &pass);
    return status != RAPEL_OK ? status : restored;
}

const double *rapel_border_constant(const rapel_region *region) {
    const int64_t count = region->outline.border_points;
    return region->has_matrix && region->matrix.order > count ? region->charges + count : NULL;
}
