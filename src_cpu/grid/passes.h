/* Stages that make one simple pass over a box. Methods that the fused stages do not cover are
 * composed of these. Their tables are in double, and a back end rounds what it keeps. */
#pragma once

#include "common/grid/line.h"
#include "common/grid/view.h"

/* target = source, with its boundary terms. */
typedef struct {
    rapel_source source;
    rapel_view target;
    bool only_in_place; /* skipped unless u is f */
} rapel_load;

/* A fast transform along axis 0 or 1. The view that holds points may be shorter than the line: the
 * other points are zero on the way in, and dropped on the way out. The way back is the inverse, and
 * mode 0 is the weighted mean where no end is Dirichlet. */
typedef struct {
    rapel_source source;
    rapel_view target;
    rapel_line line;
    int axis;
    bool forward;
} rapel_axis_transform;

/* Every line along axis 0 or 1 times a square matrix, in place. */
typedef struct {
    rapel_view view;
    int axis;
    const double *matrices; /* by columns */
    bool one_per_layer;     /* of axis 2; otherwise one for all */
} rapel_product;

/* Each value times its factor, in place. */
typedef struct {
    rapel_view view;
    const double *factors; /* axis 0 fastest */
    bool paired;           /* modes 2k - 1 and 2k share factor k, on every axis */
    bool reports_offset;   /* the first value, before it is scaled */
} rapel_scaling;

RAPEL_INLINE int64_t rapel_factor_place(const rapel_scaling *scaling, int64_t i, int64_t j,
                                        int64_t k) {
    const int64_t *n = scaling->view.n;
    if (scaling->paired)
        return (i + 1) / 2 + (n[0] / 2 + 1) * ((j + 1) / 2 + (n[1] / 2 + 1) * ((k + 1) / 2));
    return i + n[0] * (j + n[1] * k);
}

static inline int64_t rapel_factor_count(const rapel_scaling *scaling) {
    return rapel_factor_place(scaling, scaling->view.n[0] - 1, scaling->view.n[1] - 1,
                              scaling->view.n[2] - 1) +
           1;
}

enum { RAPEL_TAP_F = RAPEL_SIDE_COUNT };

typedef struct {
    int source; /* a side's data, or RAPEL_TAP_F */
    int step[3];
    double weight;
} rapel_tap;

/* target = a weighted sum of nearby values of f and the boundary data. Along each axis, the first
 * and last `edge` points are each a class of their own, and all others form one. */
typedef struct {
    rapel_view f;
    rapel_view kept_f; /* what to read instead if u is f */
    rapel_view target;
    rapel_face faces[RAPEL_SIDE_COUNT];
    int edge;
    const rapel_tap *taps;
    const int *first_tap; /* of each class, and one past the last */
} rapel_taps;

RAPEL_INLINE int rapel_class_count(const rapel_taps *stage, int axis) {
    return (int)rapel_min(stage->target.n[axis], 2 * stage->edge + 1);
}

RAPEL_INLINE int rapel_class_along(const rapel_taps *stage, int axis, int64_t i) {
    const int64_t from_end = stage->target.n[axis] - i;
    if (from_end <= stage->edge) return rapel_class_count(stage, axis) - (int)from_end;
    return (int)rapel_min(i, stage->edge);
}

RAPEL_INLINE int rapel_class_of(const rapel_taps *stage, int64_t i, int64_t j, int64_t k) {
    return rapel_class_along(stage, 0, i) +
           rapel_class_count(stage, 0) *
               (rapel_class_along(stage, 1, j) +
                rapel_class_count(stage, 1) * rapel_class_along(stage, 2, k));
}

static inline int rapel_all_classes(const rapel_taps *stage) {
    return rapel_class_count(stage, 0) * rapel_class_count(stage, 1) * rapel_class_count(stage, 2);
}

/* X A + A Y' = G, with G in the view's first two axes and A replacing it. With `steps` zero, the
 * matrices are Schur vectors and then triangular factors. Otherwise they are the inverses for each
 * step of G = alpha G + beta X^-1 G Y'^-1, which tends to -2 A. */
typedef struct {
    rapel_view view;
    int steps;
    const double *matrices[2];
    const double *weights; /* alpha and beta of each step */
} rapel_sylvester;
