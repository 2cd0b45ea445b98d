/* The footprint of a strided array is the set of addresses that it touches. */
#pragma once

#include "base/numbers.h"

/* Three axes and the batch; twice that for the difference of two arrays. */
enum { RAPEL_FOOTPRINT_AXES = 8 };

/* Offsets lowest + sum of i * stride, for i below n. Strides are positive and descending. */
typedef struct {
    int axes;
    int64_t n[RAPEL_FOOTPRINT_AXES], stride[RAPEL_FOOTPRINT_AXES];
    int64_t lowest, extent; /* extent: from the lowest offset to the highest, saturating */
} rapel_footprint;

void rapel_footprint_add_axis(rapel_footprint *footprint, int64_t n, int64_t stride);

/* Whether two arrays of elements of one size share one. When a bounded search cannot tell, which
 * takes interleaved arrays with unrelated strides, the answer is yes. */
bool rapel_footprints_meet(const rapel_footprint *a, const void *a_start, const rapel_footprint *b,
                           const void *b_start, int64_t element_size);
