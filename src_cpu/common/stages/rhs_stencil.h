/* The stage that forms the right-hand side of a high-order scheme: a weighted sum of nearby values
 * of f and of the boundary data. */
#pragma once

#include "grid/view.h"

enum { RAPEL_ENTRY_OF_F = RAPEL_SIDE_COUNT };

typedef struct {
    int source; /* a side's data, or RAPEL_TAP_F */
    int step[3];
    double weight;
} rapel_stencil_entry;

/* Points of one class share a stencil. Along each axis, the first and last `edge` points are each a
 * class of their own, and all others form one. */
typedef struct {
    rapel_view f;
    rapel_view kept_f; /* what to read instead if u is f */
    rapel_view target;
    rapel_face faces[RAPEL_SIDE_COUNT];
    int edge;
    const rapel_stencil_entry *entries;
    const int *first_entry; /* of each class, and one past the last */
} rapel_rhs_stencil;

RAPEL_INLINE int rapel_class_count(const rapel_rhs_stencil *stage, int axis) {
    return (int)rapel_min(stage->target.n[axis], 2 * stage->edge + 1);
}

RAPEL_INLINE int rapel_class_along(const rapel_rhs_stencil *stage, int axis, int64_t i) {
    const int64_t from_end = stage->target.n[axis] - i;
    if (from_end <= stage->edge) return rapel_class_count(stage, axis) - (int)from_end;
    return (int)rapel_min(i, stage->edge);
}

RAPEL_INLINE int rapel_class_of(const rapel_rhs_stencil *stage, int64_t i, int64_t j, int64_t k) {
    return rapel_class_along(stage, 0, i) +
           rapel_class_count(stage, 0) *
               (rapel_class_along(stage, 1, j) +
                rapel_class_count(stage, 1) * rapel_class_along(stage, 2, k));
}

static inline int rapel_all_classes(const rapel_rhs_stencil *stage) {
    return rapel_class_count(stage, 0) * rapel_class_count(stage, 1) * rapel_class_count(stage, 2);
}
