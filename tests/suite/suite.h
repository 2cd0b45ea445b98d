/* The common suite. Every method, back end, precision and instruction set runs all of it. */
#pragma once

#include "support/trial.h"

int run_small_grids(void);
int run_large_grids(void);
int run_fused_paths(void);
int run_cpu_transforms(void);
int run_known_answers(void);
int run_plan_use(void);
