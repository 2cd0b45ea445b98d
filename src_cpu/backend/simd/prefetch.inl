/* Fetches the rows that come next while the present ones keep the arithmetic units busy. A few
 * cache lines ride along with each butterfly and tile: all at once would stall. */
#pragma once

#include "backend/simd/vector.inl"

/* Integers, because the cursor ends up outside the array. */
typedef struct {
    uintptr_t row;
    int64_t row_bytes, row_stride, rows;
} stream;

enum { MOST_STREAMS = 25, CACHE_LINE = 64 };

typedef struct {
    stream *now, *end;
    stream streams[MOST_STREAMS];
} prefetch_list;

static inline void clear_prefetches(prefetch_list *coming) {
    coming->now = coming->end = coming->streams;
}

static inline void add_stream(prefetch_list *coming, const real *first, int64_t length,
                              int64_t stride, int64_t rows) {
    const int64_t size = sizeof(real);
    if (rows <= 0) return;
    *coming->end++ = stride == length
                         ? (stream){(uintptr_t)first, rows * length * size, 0, 1}
                         : (stream){(uintptr_t)first, length * size, stride * size, rows};
}

/* Small enough to live in registers. */
typedef struct {
    uintptr_t at, end;
    uintptr_t step; /* bytes per fetch; zero once all is fetched */
    prefetch_list *rest;
} prefetcher;

SPECIALISED void next_row(prefetcher *ahead) {
    prefetch_list *rest = ahead->rest;
    stream *now = rest->now;
    if (now == rest->end) {
        *ahead = (prefetcher){(uintptr_t)rest, UINTPTR_MAX, 0, rest};
        return;
    }
    ahead->at = now->row;
    ahead->end = ahead->at + (uintptr_t)now->row_bytes;
    now->row += (uintptr_t)now->row_stride;
    if (--now->rows == 0) rest->now++;
}

static inline prefetcher start_paced_prefetcher(prefetch_list *coming, int64_t step) {
    prefetcher ahead = {.step = (uintptr_t)step, .rest = coming};
    next_row(&ahead);
    return ahead;
}

/* Paced so that the fetches last about as long as the work on one panel. */
static inline prefetcher start_prefetcher(prefetch_list *coming) {
    return start_paced_prefetcher(coming, (int64_t)sizeof(vec) *
                                              (coming->end - coming->now > 1 ? 8 : 7) / 8);
}

SPECIALISED void fetch_ahead(prefetcher *ahead, const int vectors) {
    UNROLLED
    for (int bytes = 0; bytes < vectors * (int)sizeof(vec); bytes += CACHE_LINE)
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        __builtin_prefetch((const char *)(ahead->at + bytes), 0, 2);
    ahead->at += vectors * ahead->step;
    if (__builtin_expect(ahead->at >= ahead->end, 0)) next_row(ahead);
}
