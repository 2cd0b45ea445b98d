/* A region, as runs of points of one kind. Everything here is in host memory. */
#pragma once

#include "region/cover.h"
#include "region/poles.h"

typedef struct {
    const rapel_run *runs;
    int64_t count, points;
    const int64_t *part_starts; /* in the lists that are sorted by connected part */
} rapel_runs;

typedef enum {
    RAPEL_RUNS_OPEN, /* by part */
    RAPEL_RUNS_WALL,
    RAPEL_RUNS_SOLID,
    RAPEL_RUNS_FIXED,
    RAPEL_RUNS_EDGE,     /* the open points that are cut, or have a neighbour of another kind */
    RAPEL_RUNS_SPANNING, /* by part: the open runs, joined across short gaps */
    RAPEL_RUN_LISTS
} rapel_run_list;

typedef struct {
    rapel_cover cover;
    /* NULL, or for each point a bit for each side whose k is zero. With `seals`, a point whose
     * faces are all closed is solid. */
    const uint8_t *closed;
    bool seals;

    rapel_domain domain; /* without k and c */
    rapel_runs lists[RAPEL_RUN_LISTS];
    rapel_poles poles;
    int64_t parts;
    int64_t border_points;
    int64_t fixed_faces[3]; /* between open points and those that the mask fixes */
} rapel_outline;

/* From the outline's first three fields and the axes of its domain. */
rapel_status rapel_trace_outline(rapel_outline *outline, rapel_arena *arena);

/* The border is the points that a level set cuts, a solid mask's open neighbours, or the fixed
 * points that have an open one. A fixed pole counts once, by its first entry. */
rapel_runs rapel_border_candidates(const rapel_outline *outline);
bool rapel_is_on_border(const rapel_outline *outline, const rapel_point *point);

static inline bool rapel_border_is_fixed(const rapel_outline *outline) {
    return outline->cover.kind == RAPEL_FIXED && !outline->cover.cuts;
}

/* ---- connection.c ---- */

/* Whether nothing passes one face of an open point, although no solid need lie beyond it. */
bool rapel_face_is_closed(const rapel_outline *outline, const rapel_point *point, int side);

/* Numbers the connected parts, in the order of their first points, and gives each run its own. The
 * runs are in the order of memory, and none has a closed face within it. */
rapel_status rapel_label_parts(rapel_outline *outline, rapel_run *runs, int64_t count,
                               rapel_arena *scratch);
