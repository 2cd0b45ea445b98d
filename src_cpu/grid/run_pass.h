/* The passes that surround the box in problems with a mask, varying coefficients or many ranks.
 *
 * Each has one shape: independent segments, whose items may be visited in any order and add to the
 * segment's sums. Most segments are runs, which are stretches of a row with points of one kind, so
 * no loop tests a mask. grid/run_steps.h says what each pass does, once for all back ends. */
#pragma once

#include "common/grid/domain.h"

typedef struct {
    int64_t first; /* the number of a point */
    int32_t length;
    int32_t part; /* of the open points: its connected part */
} rapel_run;

/* A point and what its value is multiplied by. */
typedef struct {
    int64_t point;
    double weight;
} rapel_weighted_point;

/* The name of each pass, and how many sums it makes. */
// clang-format off
#define RAPEL_EACH_PASS(each)                                                                      \
    each(CLEAR, 0) each(LOAD, 1) each(STORE, 0) each(COPY, 0)                                      \
    /* from the equations of points: */                                                            \
    each(STORE_WALLS, 0) each(ADD_KNOWN, 0) each(COUNT_BAD, 1) each(SURVEY_K, 4) each(SURVEY_C, 3) \
    each(ASSEMBLE, 2) each(SUBTRACT_ROWS, 0)                                                       \
    /* of vectors: */                                                                              \
    each(MEASURE, 3) each(CENTRE, 0) each(DOT, 1) each(SCALE, 0) each(STEP, 0) each(TURN, 0)       \
    each(PRODUCT_2D, 1) each(PRODUCT_3D, 1) each(UPDATE, 1) each(SIZE_TERMS, 1) each(ADD, 0)       \
    /* over lists, and not runs: */                                                                \
    each(ADD_UP, 4) each(REPORT_MEAN, 0) each(GATHER, 1) each(MULTIPLY, 1) each(CHARGE, 0)         \
    each(DISCHARGE, 0) each(COPY_BOX, 0) each(JOIN, 0)
// clang-format on

#define RAPEL_PASS_NAME(name, sums) RAPEL_PASS_##name,
typedef enum { RAPEL_EACH_PASS(RAPEL_PASS_NAME) RAPEL_PASS_COUNT } rapel_pass_kind;

enum { RAPEL_MOST_SUMS = 4 };

/* The operator of the open points, as arrays. */
typedef struct {
    void *upper[3]; /* the conductance to the next point, over `unit` */
    void *excess;   /* over `unit` */
    float *scale;   /* of the preconditioner, on both sides. It need not be exact */
    double unit;
} rapel_assembled;

/* All pointers are in the back end's memory. Arrays without a type have the domain's precision. */
typedef struct {
    rapel_pass_kind kind;
    int64_t segments;
    int64_t items; /* in all segments together */
    const rapel_run *runs;
    const int64_t *starts; /* of each segment's items, if it is no run. NULL: equal shares */
    double *sums;          /* the first of all segments, then the second, and so on */

    rapel_domain domain;
    rapel_assembled matrix;
    rapel_strided outer, other;             /* arrays of the caller's */
    const void *boundary[RAPEL_SIDE_COUNT]; /* in the domain's order of axes */
    void *to, *also_to;
    const void *from;
    const double *values, *weights;
    const rapel_weighted_point *terms;
    double a, b;
    int64_t count;
    bool flag;
} rapel_pass;
