/* The main library's solver on a rectangle of a grid's nodes, with the frame of u as its data. */
#pragma once

#include "classic/call.h"

typedef struct {
    rapel_plan *plan;
    int64_t nx, ny, pitch;
    double *sides;
} rapel_rectangle;

/* The plan is kept in the call's `slot`. */
rapel_status rapel_plan_rectangle(rapel_classic_call *call, int slot, int64_t nx, int64_t ny,
                                  rapel_rectangle *rectangle);

/* Both point at the rectangle's first node. */
rapel_status rapel_solve_rectangle(const rapel_rectangle *rectangle, const double *f, double *u);
