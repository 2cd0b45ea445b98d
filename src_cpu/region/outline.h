/* A mask, as runs of points of one kind. Everything here is in host memory. */
#pragma once

#include "region/poles.h"

typedef struct {
    const rapel_run *runs;
    int64_t count, points;
} rapel_runs;

typedef enum {
    RAPEL_RUNS_OPEN, /* by connected part */
    RAPEL_RUNS_WALL,
    RAPEL_RUNS_SOLID,
    RAPEL_RUNS_FIXED,
    RAPEL_RUNS_EDGE, /* the open points that have a neighbour of another kind */
    RAPEL_RUN_LISTS
} rapel_run_list;

typedef struct {
    rapel_domain domain; /* without k and c */
    rapel_mask_kind mask_kind;
    rapel_runs lists[RAPEL_RUN_LISTS];
    rapel_poles poles;
    int64_t parts;
    int64_t *part_starts; /* in the open runs */
    int64_t border_points;
    int64_t fixed_faces[3]; /* between open points and those that the mask fixes */
} rapel_outline;

rapel_status rapel_trace_outline(const rapel_problem *problem, const rapel_grid *grid,
                                 rapel_precision precision, rapel_arena *arena,
                                 rapel_outline *outline);

/* The border is the solid mask's open neighbours, or the fixed points that have an open one.
 * A fixed pole counts once, by its first entry. */
rapel_runs rapel_border_candidates(const rapel_outline *outline);
bool rapel_is_on_border(const rapel_outline *outline, const rapel_point *point);
