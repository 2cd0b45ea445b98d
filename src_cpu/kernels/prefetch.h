/* Fetches the rows that come next while the present ones keep the arithmetic units busy. A few
 * cache lines ride along with each butterfly and tile: all at once would stall. */
#pragma once

#include "kernels/vector.h"

/* Integers, because the cursor ends up outside the array. */
typedef struct {
    uintptr_t row;
    int64_t row_bytes, row_stride, rows;
} stream;

static inline stream stream_of(const real *first, int64_t length, int64_t stride, int64_t rows) {
    const int64_t size = sizeof(real);
    if (stride == length) return (stream){(uintptr_t)first, rows * length * size, 0, rows > 0};
    return (stream){(uintptr_t)first, length * size, stride * size, rows};
}

/* Up to two streams, one after the other. */
typedef struct {
    stream now, then;
} itinerary;

/* Small enough to live in registers. */
typedef struct {
    uintptr_t at, end;
    uintptr_t step; /* bytes per fetch; zero once all is fetched */
    itinerary *rest;
} lookahead;

SPECIALISED void next_row(lookahead *ahead) {
    itinerary *rest = ahead->rest;
    if (rest->now.rows <= 0) *rest = (itinerary){.now = rest->then};
    if (rest->now.rows-- <= 0) {
        *ahead = (lookahead){(uintptr_t)rest, UINTPTR_MAX, 0, rest};
        return;
    }
    ahead->at = rest->now.row;
    ahead->end = ahead->at + (uintptr_t)rest->now.row_bytes;
    rest->now.row += (uintptr_t)rest->now.row_stride;
}

/* Paced so that the fetches last about as long as the work on one bundle. */
static inline lookahead look_ahead(itinerary *streams) {
    lookahead ahead = {.step = sizeof(vec) * (streams->then.rows > 0 ? 8 : 7) / 8, .rest = streams};
    next_row(&ahead);
    return ahead;
}

SPECIALISED void fetch_ahead(lookahead *ahead, const int fetches) {
    UNROLLED
    for (int fetch = 0; fetch < fetches; fetch++) {
        __builtin_prefetch((const char *)ahead->at, 0, 2); // NOLINT(performance-no-int-to-ptr)
        ahead->at += ahead->step;
    }
    if (__builtin_expect(ahead->at >= ahead->end, 0)) next_row(ahead);
}
