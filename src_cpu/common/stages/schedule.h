/* A method, written as stages that any back end can run. Each stage acts on every batch member. */
#pragma once

#include "grid/stencil.h"
#include "stages/load.h"
#include "stages/product.h"
#include "stages/reduction.h"
#include "stages/rhs_stencil.h"
#include "stages/scaling.h"
#include "stages/sylvester.h"

typedef enum {
    RAPEL_STAGE_DECOMPOSE,
    RAPEL_STAGE_REDUCE,
    RAPEL_STAGE_LOAD,
    RAPEL_STAGE_TRANSFORM,
    RAPEL_STAGE_PRODUCT,
    RAPEL_STAGE_SCALE,
    RAPEL_STAGE_RHS_STENCIL,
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
        rapel_rhs_stencil rhs_stencil;
        rapel_sylvester sylvester;
        rapel_walls walls;
    };
} rapel_stage;

enum { RAPEL_MOST_STAGES = 11 };

typedef struct {
    int count;
    rapel_stage stages[RAPEL_MOST_STAGES];
    int64_t batch;
    int64_t points;        /* of one member, as a measure of the work */
    rapel_stencil stencil; /* for applying the operator; its tables last as long as the plan */
    rapel_member_strides member_strides; /* that of the work array is also its size */
    bool reports_offset;                 /* otherwise the back end writes zeros */
} rapel_schedule;

static inline rapel_stage *rapel_add_stage(rapel_schedule *schedule, rapel_stage_kind kind) {
    schedule->stages[schedule->count].kind = kind;
    return &schedule->stages[schedule->count++];
}
