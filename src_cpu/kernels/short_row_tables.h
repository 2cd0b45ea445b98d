/* A decomposition whose rows are so short that a product with the matrix of their modes is faster
 * than a transform: it needs no transposes, and does many rows in one call. */
#pragma once

#include "common/base/numbers.h"

/* Rows that pass through the buffers at a time. */
enum { RAPEL_SHORT_ROW_CHUNK = 32 };

typedef struct {
    bool used;
    /* For each point a row of modes, and for each mode a row of points, in whole vectors. */
    const void *analysis, *synthesis;
    int64_t points_at, modes_at; /* in the thread's own workspace */
} rapel_cpu_short_rows;
