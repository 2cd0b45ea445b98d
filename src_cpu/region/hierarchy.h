/* The levels of multigrid and the order of its steps, in host memory. They follow from the geometry
 * alone, so new coefficients or a new mask only repeat the set-up. */
#pragma once

#include "multigrid/levels.h"

typedef struct {
    rapel_precision precision;
    int stiffness[3]; /* log4 of how much weaker k is along each axis than along the strongest */
    int has_jumps;    /* in k */
} rapel_multigrid_choices;

typedef struct {
    rapel_multigrid_choices choices;
    int level_count, smoothed_count;
    const rapel_level *levels;
    const int *kept;
    int64_t kept_count;
    int setup_count, cycle_count;
    const rapel_level_step *steps;      /* the set-up's, and then the cycle's */
    int64_t matrix_bytes, vector_bytes; /* the latter of one member */
} rapel_multigrid_plan;

bool rapel_multigrid_is_feasible(const rapel_domain *domain);

rapel_status rapel_plan_multigrid(const rapel_domain *domain, rapel_multigrid_choices choices,
                                  rapel_arena *arena, rapel_multigrid_plan *plan);

/* Writes the two lists of steps, for a plan that has its levels. */
rapel_status rapel_schedule_multigrid(rapel_multigrid_plan *plan, rapel_arena *arena,
                                      rapel_arena *scratch);
