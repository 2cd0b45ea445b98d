/* A candidate method on a grid, in enough detail for a back end to estimate its time. */
#pragma once

#include "grid/line.h"
#include "grid/view.h"

/* Axes are in the order of the stage. */
typedef struct {
    rapel_view f, u;
    rapel_line line[3];
    int64_t batch;
    bool singular;
    double matrix_products; /* multiplications, on axes without a fast transform */
    bool reduces;           /* otherwise a decomposition, and the rest is unused */
    int levels;             /* of FACR, or zero */
    bool fused_facr2;       /* a back end may decline this, at an infinite cost */
    int64_t analysed_rows;
    double steps, solves, terms; /* in one plane */
} rapel_workload;
