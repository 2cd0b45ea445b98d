/* A direct solve on a region, with iterative refinement.
 *
 * The charges cancel most of the box's response, and its rounding stays behind: much of it if the
 * region is narrow, its cells flat or the box nearly singular. Solving again for the residual,
 * which is formed in double, multiplies the error by the same factor once more. probes.c measures
 * that factor while planning, so a solve takes a fixed number of steps and never waits for a
 * device. */
#include "region/state.h"

/* From `rhs` to `response`. */
static rapel_status respond(rapel_region *region, const rapel_member *member, rapel_strided fixed) {
    RAPEL_TRY(rapel_solve_box(region, member, fixed));
    if (!region->scheme.corrects_charges) return RAPEL_OK;
    return rapel_correct_charges(region, member, fixed);
}

/* The constants of loose parts stay out until the end, since they may dwarf all the rest. */
static rapel_status load(rapel_region *region, const rapel_member *member, bool has_matrix) {
    RAPEL_TRY(rapel_load_solvable(region, member, has_matrix));
    RAPEL_TRY(rapel_keep_loads(region));
    return region->parts.any_loose ? rapel_deflate(region, false) : RAPEL_OK;
}

/* Into `direction`, with the constants that the response leaves open. */
static rapel_status add_response(rapel_region *region) {
    const double *constant = rapel_border_constant(region);
    if (constant)
        RAPEL_TRY(rapel_run_open(
            region, RAPEL_OPERATION(centre, .x = region->response, .constants.added = constant)));
    RAPEL_TRY(rapel_centre(region, region->response));
    RAPEL_TRY(rapel_balance(region, region->response, true));
    return rapel_run_open(region,
                          RAPEL_OPERATION(add, .to = region->direction, .from = region->response));
}

rapel_status rapel_begin_refinement(rapel_region *region, const rapel_member *member) {
    RAPEL_TRY(load(region, member, true));
    RAPEL_TRY(respond(region, member, member->fixed));
    RAPEL_TRY(rapel_load_open(region, (rapel_strided){0}, region->direction));
    return add_response(region);
}

rapel_status rapel_refine(rapel_region *region, const rapel_member *member) {
    RAPEL_TRY(load(region, member, false));
    RAPEL_TRY(rapel_subtract_operator(region, region->direction));
    RAPEL_TRY(rapel_deflate(region, false));
    RAPEL_TRY(respond(region, member, (rapel_strided){0}));
    return add_response(region);
}

rapel_status rapel_solve_directly(rapel_region *region, const rapel_member *member,
                                  const void **values, const double **constant) {
    const int refinements = region->scheme.refinements;
    *values = refinements > 0 ? region->direction : region->response;
    *constant = refinements > 0 ? NULL : rapel_border_constant(region);
    if (refinements == 0) {
        RAPEL_TRY(load(region, member, true));
        RAPEL_TRY(respond(region, member, member->fixed));
        return rapel_balance(region, region->response, false);
    }
    RAPEL_TRY(rapel_begin_refinement(region, member));
    for (int step = 0; step < refinements; step++) RAPEL_TRY(rapel_refine(region, member));
    return rapel_balance(region, region->direction, false);
}
