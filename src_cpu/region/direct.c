/* A direct solve on a region, with iterative refinement.
 *
 * The charges cancel most of the box's response, and its rounding stays behind: much of it if the
 * region is narrow, its cells flat or the box nearly singular. Solving again for the residual,
 * which is formed in double, multiplies the error by the same factor once more. probes.c measures
 * that factor while planning, so a solve takes a fixed number of steps and never waits for a
 * device. */
#include "region/state.h"

/* From `rhs` to `response`. */
static rapel_status respond(rapel_region *region, const rapel_member *member, bool holds) {
    RAPEL_TRY(rapel_solve_box(region, member, holds));
    if (!region->scheme.corrects_charges) return RAPEL_OK;
    return rapel_correct_charges(region, member, holds);
}

/* The constants of loose parts stay out until the end, since they may dwarf all the rest. */
static rapel_status load(rapel_region *region, const rapel_member *member, bool has_matrix) {
    RAPEL_TRY(rapel_load_solvable(region, member, has_matrix));
    RAPEL_TRY(rapel_keep_loads(region));
    return region->shape.parts.any_loose ? rapel_deflate(region, false) : RAPEL_OK;
}

/* Into `direction`, with the constants that the response leaves open. */
static rapel_status add_response(rapel_region *region) {
    const rapel_part_constants constant = rapel_border_constant(region);
    if (constant.added)
        RAPEL_TRY(rapel_run_open(
            region, RAPEL_OPERATION(centre, .x = region->vectors.response, .constants = constant)));
    RAPEL_TRY(rapel_centre(region, region->vectors.response));
    RAPEL_TRY(rapel_balance(region, region->vectors.response, true));
    return rapel_run_open(region, RAPEL_OPERATION(add, .to = region->vectors.direction,
                                                  .from = region->vectors.response));
}

rapel_status rapel_begin_refinement(rapel_region *region, const rapel_member *member) {
    RAPEL_TRY(load(region, member, true));
    RAPEL_TRY(respond(region, member, true));
    RAPEL_TRY(rapel_load_open(region, (rapel_strided){0}, region->vectors.direction));
    return add_response(region);
}

rapel_status rapel_refine(rapel_region *region, const rapel_member *member) {
    RAPEL_TRY(load(region, member, false));
    RAPEL_TRY(rapel_subtract_operator(region, region->vectors.direction));
    RAPEL_TRY(rapel_deflate(region, false));
    RAPEL_TRY(respond(region, member, false));
    return add_response(region);
}

rapel_status rapel_solve_directly(rapel_region *region, const rapel_member *member,
                                  const void **values, rapel_part_constants *constant) {
    const int refinements = region->scheme.refinements;
    *values = refinements > 0 ? region->vectors.direction : region->vectors.response;
    *constant = refinements > 0 ? (rapel_part_constants){0} : rapel_border_constant(region);
    if (refinements == 0) {
        RAPEL_TRY(load(region, member, true));
        RAPEL_TRY(respond(region, member, true));
        return rapel_balance(region, region->vectors.response, false);
    }
    RAPEL_TRY(rapel_begin_refinement(region, member));
    for (int step = 0; step < refinements; step++) RAPEL_TRY(rapel_refine(region, member));
    return rapel_balance(region, region->vectors.direction, false);
}
