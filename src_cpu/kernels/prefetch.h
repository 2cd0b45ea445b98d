/* Fetches the rows that come next while the transform of the present ones keeps the arithmetic
 * units busy. A few cache lines ride along with each butterfly: all at once would stall. */
#pragma once

#include "kernels/vector.h"

enum { CACHE_LINE = 64 };

/* Integers, because the cursor ends up outside the array. */
typedef struct {
    uintptr_t row;
    int64_t at, row_bytes, row_stride, rows_left;
} stream;

static inline stream stream_of(const real *first, int64_t length, int64_t stride, int64_t rows) {
    return (stream){(uintptr_t)first, 0, length * (int64_t)sizeof(real),
                    stride * (int64_t)sizeof(real), rows};
}

/* A stage reads one stream and writes another. */
typedef struct {
    stream now, then;
} lookahead;

SPECIALISED void fetch_ahead(lookahead *ahead, const int lines) {
    stream *now = &ahead->now;
    if (now->rows_left <= 0) return;
    UNROLLED
    for (int line = 0; line < lines; line++)
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        __builtin_prefetch(
            (const char *)(now->row + (uintptr_t)(now->at + (int64_t)line * CACHE_LINE)), 0, 2);
    now->at += (int64_t)lines * CACHE_LINE;
    if (__builtin_expect(now->at < now->row_bytes, 1)) return;
    now->at = 0;
    now->row += (uintptr_t)now->row_stride;
    if (--now->rows_left > 0) return;
    *now = ahead->then;
    ahead->then.rows_left = 0;
}
