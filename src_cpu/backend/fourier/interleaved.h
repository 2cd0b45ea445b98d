/* A decomposition of many small grids, as the kernels run it: one batch member to a lane. */
#pragma once

#include "base/numbers.h"

typedef struct {
    int64_t line_slots, layer_slots; /* of the transform that comes last, and of all its lines */
    /* For each mode of each layer, and then of a periodic axis's closure: its multiplier as the sum
     * of two reals, the second of which is zero or one. */
    const void *multipliers;
    int64_t layers_at, carries_at; /* in the thread's own workspace */
} rapel_cpu_interleaved;
