/* What only cyclic reduction has: levels, every count of rows, and the caller's own matrices. */
#pragma once

#include "support/trial.h"

int run_levels(void);
int run_block_systems(void);
