/* Brings up to date what a solve reads: the parts' constants, the operator as arrays, and the
 * levels of multigrid. A change to the region only marks these as stale. */
#include "region/state.h"

static rapel_status assemble(rapel_region *region) {
    const bool for_multigrid = region->scheme.has_multigrid;
    region->has_parts = region->has_links = region->has_levels = false;
    if (!region->has_zeros) RAPEL_TRY(rapel_clear_workspace(region));
    region->has_zeros = true;
    region->assembled.unit = region->survey.k / pow(region->scheme.box.axis[0].spacing, 2);
    RAPEL_TRY(rapel_run_open(
        region, RAPEL_OPERATION(assemble, .per_unit = 1 / region->assembled.unit,
                                .scale = for_multigrid ? 1 : sqrt(1 / region->survey.k),
                                .scales_by_own_k = !for_multigrid && rapel_scaling_pays(region))));
    RAPEL_TRY(rapel_add_up_parts(region, RAPEL_RUNS_OPEN, 3, region->sums.parts));
    RAPEL_TRY(region->table->copy(region->executor, region->shape.parts.sums, region->sums.parts,
                                  3 * region->shape.outline.parts * (int64_t)sizeof(double),
                                  RAPEL_DOWNLOAD));
    if (region->assembled.scale)
        RAPEL_TRY(rapel_run_over_poles(
            region, RAPEL_OPERATION(share_scale, .terms = region->shape.poles.terms)));
    region->has_parts = true;
    region->has_links = region->assembled.scale != NULL;
    region->links_are_for_multigrid = for_multigrid;
    region->is_classified = false;
    return RAPEL_OK;
}

static bool has_equations(const rapel_region *region) {
    return !rapel_is_estimating(region) && region->shape.lists[RAPEL_RUNS_OPEN].count > 0;
}

rapel_status rapel_prepare_parts(rapel_region *region) {
    if (!has_equations(region)) return RAPEL_OK;
    if (!region->has_parts) RAPEL_TRY(assemble(region));
    if (region->is_classified) return RAPEL_OK;
    rapel_classify_parts(region);
    if (region->shape.parts.any_loose && !region->assembled.excess) {
        RAPEL_TRY(rapel_region_reserve_grid(region, &region->assembled.excess));
        RAPEL_TRY(assemble(region));
    }
    RAPEL_TRY(rapel_upload_parts(region));
    region->is_classified = true;
    return RAPEL_OK;
}

rapel_status rapel_prepare_region(rapel_region *region) {
    const rapel_scheme *scheme = &region->scheme;
    if (!has_equations(region)) return RAPEL_OK;
    if (scheme->iterates &&
        (!region->has_links || region->links_are_for_multigrid != scheme->has_multigrid))
        RAPEL_TRY(assemble(region));
    RAPEL_TRY(rapel_prepare_parts(region));
    if (!scheme->has_multigrid || region->has_levels) return RAPEL_OK;
    RAPEL_TRY(rapel_set_up_multigrid(region));
    region->has_levels = true;
    return RAPEL_OK;
}
