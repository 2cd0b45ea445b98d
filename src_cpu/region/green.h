/* The box's response to a unit right-hand side at one point, on the host and in double. */
#pragma once

#include "grid/domain.h"
#include "planner/separable.h"

typedef struct {
    const rapel_domain *domain;
    rapel_separable separable;
    double *source, *response;
    rapel_point from;
    bool by_images; /* the rest is for that */
    rapel_line line[3];
    int64_t stride[3];
} rapel_green;

/* Then one solve serves all points; otherwise each takes its own. */
bool rapel_green_has_images(const rapel_grid *grid);

/* The grid is packed. The function is to be released even if this fails. */
rapel_status rapel_green_prepare(rapel_green *green, const rapel_grid *grid,
                                 const rapel_domain *domain, const rapel_target *target,
                                 rapel_arena *scratch);
void rapel_green_release(rapel_green *green);

/* Puts the unit at this point. */
void rapel_green_move(rapel_green *green, const rapel_point *source);
double rapel_green_at(const rapel_green *green, const rapel_point *point);
