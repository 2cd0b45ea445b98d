/* A caller's array: any layout and precision, with a marker in every element that is not a point.
 */
#pragma once

#include "support/fields.h"

typedef enum {
    PACKED,
    C_ORDER,
    GHOSTS,   /* a layer of unused cells all round */
    SPREAD,   /* no stride is one */
    REVERSED, /* negative strides */
    MIDDLE_FIRST,
    BATCH_FIRST, /* the members are interleaved */
    LAYOUT_KINDS
} layout_kind;

typedef struct {
    rapel_precision precision;
    rapel_layout layout;
    int64_t n[4], stride[4]; /* the batch is the last axis */
    int64_t origin, elements;
    void *storage;
    void *on_device; /* a copy, which is then the array that the library sees */
} array;

array new_grid_array(const rapel_problem *problem, int64_t batch, layout_kind kind,
                     const rapel_options *options);
/* With the defaults that the manual gives for strides of zero. */
array new_strided_array(const rapel_problem *problem, int64_t batch, rapel_layout layout,
                        const rapel_options *options);
array new_packed_array(int64_t count, const rapel_options *options);
void free_array(array *values);

/* The first point. */
void *array_pointer(const array *values);

void fill_array(array *values, const double *packed);

/* Also requires the markers to be intact. */
void read_array(const array *values, double *packed);
