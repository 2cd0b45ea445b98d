/* A method, written as stages that any back end can run. Each stage acts on every batch member. */
#pragma once

#include "common/stages/reduction.h"
#include "common/grid/stencil.h"

typedef enum {
    RAPEL_STAGE_DECOMPOSE,
    RAPEL_STAGE_REDUCE,
    RAPEL_STAGE_LOAD,
    RAPEL_STAGE_TRANSFORM,
    RAPEL_STAGE_PRODUCT,
    RAPEL_STAGE_SCALE,
    RAPEL_STAGE_TAPS,
    RAPEL_STAGE_SYLVESTER,
    RAPEL_STAGE_WALLS, /* write the Dirichlet nodes */
} rapel_stage_kind;

typedef struct {
    rapel_stage_kind kind;
    union {
        rapel_decomposition decomposition;
        rapel_reduction reduction;
        rapel_load load;
        rapel_axis_transform transform;
        rapel_product product;
        rapel_scaling scaling;
        rapel_taps taps;
        rapel_sylvester sylvester;
        rapel_walls walls;
    };
} rapel_stage;

enum { RAPEL_MOST_STAGES = 10 };

typedef struct {
    int count;
    rapel_stage stages[RAPEL_MOST_STAGES];
    int64_t batch;
    int64_t points;        /* of one member, as a measure of the work */
    rapel_stencil stencil; /* for applying the operator; its tables last as long as the plan */
    rapel_member_strides member_strides; /* that of the work array is also its size */
    bool reports_offset;                 /* otherwise the back end writes zeros */
} rapel_schedule;
