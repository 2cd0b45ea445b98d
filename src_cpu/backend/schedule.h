/* A method, written as stages that any back end can run. Each stage acts on every batch member. */
#pragma once

#include "grid/grid.h"
#include "grid/rows.h"

typedef enum {
    RAPEL_STAGE_DECOMPOSE,
    RAPEL_STAGE_REDUCE,
    RAPEL_STAGE_WALLS, /* write the Dirichlet nodes */
} rapel_stage_kind;

typedef struct {
    rapel_stage_kind kind;
    union {
        rapel_decomposition decomposition;
        rapel_reduction reduction;
        rapel_walls walls;
    };
} rapel_stage;

enum { RAPEL_MOST_STAGES = 2 };

typedef struct {
    int count;
    rapel_stage stages[RAPEL_MOST_STAGES];
    int64_t batch;
    int64_t points; /* of one member, as a measure of the work */
    rapel_member_strides member_strides;
    bool reports_offset; /* otherwise the back end writes zeros */
} rapel_schedule;
