/* Masks and varying coefficients. */
#pragma once

#include "support/regions.h"

int run_against_matrix(void);
int run_shapes(void);
int run_iteration(void);
int run_planning(void);
int run_poles(void);
int run_hard_cases(void);
