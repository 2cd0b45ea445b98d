/* The pressure step: staggered fields, k on faces, level sets and multigrid. */
#pragma once

#include "support/regions.h"
#include "support/velocities.h"

/* The relative error that a solve may have. */
static inline double rounding(void) {
    return variant.precision == RAPEL_F32 ? 2e-5 : 2e-12;
}

int run_projections(void);
int run_multigrid(void);
int run_walls(void);
