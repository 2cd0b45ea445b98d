/* Where values live. Stages see every grid as three-dimensional, in an axis order of their own. */
#pragma once

#include "base/numbers.h"

typedef enum { RAPEL_ARRAY_F, RAPEL_ARRAY_U, RAPEL_ARRAY_WORK, RAPEL_ARRAY_COUNT } rapel_array_id;

/* A box of one batch member's array. Offsets are in elements. */
typedef struct {
    rapel_array_id array;
    int64_t origin;
    int64_t n[3], stride[3];
} rapel_view;

/* One side's boundary data, indexed like the view that it borders. */
typedef struct {
    int data; /* 2 axis + side, in the caller's axes */
    double weight;
    int64_t origin, stride[3];
    /* More weights, laid out like one member's data, or NULL. Only rapel_boundary_term has them. */
    const double *scales;
    int64_t scale_count;
} rapel_face;

/* A right-hand side: the view's values, plus weight times data on each of its outermost layers. */
typedef struct {
    rapel_view view;
    rapel_face face[3][2]; /* weight zero: none */
} rapel_source;

enum { RAPEL_SIDE_COUNT = 6 };

/* The pointers of one call. */
typedef struct {
    void *array[RAPEL_ARRAY_COUNT];
    const void *boundary[RAPEL_SIDE_COUNT];
    void *offset;
} rapel_arrays;

/* Elements from one batch member to the next. */
typedef struct {
    int64_t array[RAPEL_ARRAY_COUNT];
    int64_t boundary[RAPEL_SIDE_COUNT];
} rapel_member_strides;

RAPEL_INLINE bool rapel_is_in_place(const rapel_arrays *arrays) {
    return arrays->array[RAPEL_ARRAY_F] == arrays->array[RAPEL_ARRAY_U];
}

RAPEL_INLINE int64_t rapel_view_offset(const rapel_view *view, const int64_t at[3]) {
    return view->origin + at[0] * view->stride[0] + at[1] * view->stride[1] +
           at[2] * view->stride[2];
}

RAPEL_INLINE int64_t rapel_face_offset(const rapel_face *face, const int64_t at[3]) {
    return face->origin + at[0] * face->stride[0] + at[1] * face->stride[1] +
           at[2] * face->stride[2];
}

RAPEL_INLINE int64_t rapel_view_points(const rapel_view *view) {
    return view->n[0] * view->n[1] * view->n[2];
}

/* Of the point with this number, counted with axis 0 fastest. */
RAPEL_INLINE void rapel_view_coordinates(const rapel_view *view, int64_t point, int64_t at[3]) {
    for (int place = 0; place < 3; point /= view->n[place++]) at[place] = point % view->n[place];
}

/* The index of the outermost layer on one side. */
RAPEL_INLINE int64_t rapel_view_edge(const rapel_view *view, int axis, int side) {
    return side == 0 ? 0 : view->n[axis] - 1;
}

/* The pointers of one batch member. The work array is left to the back end. */
RAPEL_INLINE rapel_arrays rapel_member_arrays(const rapel_arrays *arrays,
                                              const rapel_member_strides *strides, int64_t member,
                                              rapel_precision precision) {
    const int64_t bytes = member * rapel_real_size(precision);
    rapel_arrays moved = *arrays;
    for (int id = RAPEL_ARRAY_F; id <= RAPEL_ARRAY_U; id++)
        moved.array[id] = (char *)arrays->array[id] + strides->array[id] * bytes;
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++)
        if (arrays->boundary[data])
            moved.boundary[data] =
                (const char *)arrays->boundary[data] + strides->boundary[data] * bytes;
    if (arrays->offset) moved.offset = (char *)arrays->offset + bytes;
    return moved;
}
