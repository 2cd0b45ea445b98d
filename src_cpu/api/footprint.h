/* The addresses that a strided array touches. */
#pragma once

#include "common/base/numbers.h"

/* Three axes and the batch; twice that for the difference of two arrays. */
enum { RAPEL_LATTICE_AXES = 8 };

/* Offsets lowest + sum of i * stride, for i below n. Strides are positive and descending. */
typedef struct {
    int axes;
    int64_t n[RAPEL_LATTICE_AXES], stride[RAPEL_LATTICE_AXES];
    int64_t lowest, extent; /* extent: from the lowest offset to the highest, saturating */
} rapel_lattice;

void rapel_lattice_add_axis(rapel_lattice *lattice, int64_t n, int64_t stride);

/* Whether two arrays of elements of one size share one. When a bounded search cannot tell, which
 * takes interleaved arrays with unrelated strides, the answer is yes. */
bool rapel_lattices_meet(const rapel_lattice *a, const void *a_start, const rapel_lattice *b,
                         const void *b_start, int64_t element_size);
