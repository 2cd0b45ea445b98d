/* Problems with a mask or varying coefficients, solved around a box that is separable. */
#pragma once

#include "planner/separable.h"

typedef struct rapel_region rapel_region;

/* Compiles the separable solver, whose back end, target and options are set. It and the grid must
 * outlast the region, which is to be destroyed even if this fails. */
rapel_status rapel_region_create(rapel_region **result, const rapel_problem *problem,
                                 const rapel_grid *grid, rapel_separable *separable);
void rapel_region_destroy(rapel_region *region);

/* Adds to what the separable solver has filled in. */
void rapel_region_describe(const rapel_region *region, rapel_plan_info *info);

/* On failure the region is as it was. */
rapel_status rapel_region_set_lambda(rapel_region *region, double lambda);
rapel_status rapel_region_set_coefficients(rapel_region *region, const void *k, const void *c,
                                           void *stream);

/* To those of this grid, which then replaces the plan's. */
rapel_status rapel_region_set_layouts(rapel_region *region, const rapel_grid *grid);

/* The sides' data has been checked by then, if it is to be. */
rapel_status rapel_region_solve(rapel_region *region, const rapel_call *call);
rapel_status rapel_region_apply(rapel_region *region, const rapel_call *call);
rapel_status rapel_region_residual(rapel_region *region, const rapel_call *call, double *norms);
