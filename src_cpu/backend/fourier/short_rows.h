/* A decomposition whose transformed axes are so short that products with the matrices of their
 * modes are faster than transforms: they need no transposes, and do many rows in one call. */
#pragma once

#include "base/numbers.h"

enum {
    RAPEL_SHORT_ROW_CHUNK = 32, /* the most layers that pass through the buffers at a time */
    RAPEL_PRODUCT_ROWS = 4      /* of a product, that are summed together */
};

typedef struct {
    /* Of axis 0: for each point a row of modes, and for each mode a row of points, in whole
     * vectors. Of axis 1: the transposes of those, in whole tiles of rows. */
    const void *analysis[2], *synthesis[2];
    int64_t chunk_layers;
    int64_t points_at, modes_at; /* in the thread's own workspace */
} rapel_cpu_short_rows;
