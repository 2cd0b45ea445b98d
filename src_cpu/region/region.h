/* Problems with a mask, a level set or varying coefficients, solved around a box that is separable.
 */
#pragma once

#include "planner/separable.h"

typedef struct rapel_region rapel_region;

/* As in a problem. Either all axes have k on their faces, or none has. */
typedef struct {
    const void *k, *k_faces[3], *c;
} rapel_coefficients;

static inline rapel_coefficients rapel_coefficients_of(const rapel_problem *problem) {
    return (rapel_coefficients){
        problem->k, {problem->k_faces[0], problem->k_faces[1], problem->k_faces[2]}, problem->c};
}

/* Compiles the separable solver, whose back end, target and options are set. It and the grid must
 * outlast the region, which is to be destroyed even if this fails. */
rapel_status rapel_region_create(rapel_region **result, const rapel_problem *problem,
                                 const rapel_grid *grid, rapel_separable *separable);
void rapel_region_destroy(rapel_region *region);

/* Adds to what the separable solver has filled in. */
void rapel_region_describe(const rapel_region *region, rapel_plan_info *info);

/* Its points, cuts and k, in the memory of the caller's arrays, and the order of its axes. */
rapel_domain rapel_region_callers_domain(const rapel_region *region, rapel_axis_order *order);
bool rapel_region_has_c(const rapel_region *region);
bool rapel_region_has_fixed_level_set(const rapel_region *region);

/* On failure the region is as it was. */
rapel_status rapel_region_set_lambda(rapel_region *region, double lambda);
rapel_status rapel_region_set_coefficients(rapel_region *region, const rapel_coefficients *given,
                                           void *stream);
rapel_status rapel_region_set_cover(rapel_region *region, const uint8_t *mask,
                                    const double *level_set);

/* To those of this grid, which then replaces the plan's. */
rapel_status rapel_region_set_layouts(rapel_region *region, const rapel_grid *grid);

/* The sides' data has been checked by then, if it is to be. */
rapel_status rapel_region_solve(rapel_region *region, const rapel_call *call);
rapel_status rapel_region_apply(rapel_region *region, const rapel_call *call);
rapel_status rapel_region_residual(rapel_region *region, const rapel_call *call, double *norms);
