/* The two sweeps with short rows: a chunk of them at a time, with lanes along each. */
#pragma once

#include "backend/simd/prefetch.inl"
#include "backend/simd/boundary_terms.inl"
#include "backend/fourier/thomas.inl"

/* With two vectors of each, enough sums to hide the latency of a multiply-add. */
enum { PRODUCT_ROWS = 4 };

typedef struct {
    int64_t first, count;
    int64_t n, vectors; /* of a row */
    vec *points, *modes;
    vec *kept[2][RAPEL_SHORT_ROW_CHUNK]; /* heads and tails */
} row_chunk;

static inline void begin_chunk(row_chunk *chunk, const sweep *s, int64_t first, int64_t end) {
    chunk->first = first;
    chunk->count = rapel_min(RAPEL_SHORT_ROW_CHUNK, end - first);
    chunk->n = s->stage->spec.target.n[0];
    chunk->vectors = s->stage->row_vectors;
    chunk->points = (vec *)(s->team->own + s->stage->short_rows.points_at);
    chunk->modes = (vec *)(s->team->own + s->stage->short_rows.modes_at);
    const sweep unchanging = *s;
    for (int64_t r = 0; r < chunk->count; r++) {
        const mode_row row = mode_row_at(&unchanging, 0, first + r);
        chunk->kept[0][r] = row.head;
        chunk->kept[1][r] = row.tail;
    }
}

SPECIALISED void multiply_tile(const real *rows, const vec *matrix, vec *products, int64_t n,
                               int64_t vectors, const int width) {
    vec sums[PRODUCT_ROWS][2] = {0};
    for (int64_t j = 0; j < n; j++, matrix += vectors) {
        UNROLLED
        for (int r = 0; r < PRODUCT_ROWS; r++) {
            UNROLLED
            for (int v = 0; v < width; v++) sums[r][v] += rows[r * vectors * LANES + j] * matrix[v];
        }
    }
    UNROLLED
    for (int r = 0; r < PRODUCT_ROWS; r++) {
        UNROLLED
        for (int v = 0; v < width; v++) products[r * vectors + v] = sums[r][v];
    }
}

static __attribute__((noinline)) void multiply_chunk(const row_chunk *chunk, vec *rows,
                                                     const vec *matrix, vec *products,
                                                     itinerary *coming) {
    lookahead ahead = look_ahead(coming);
    const int64_t n = chunk->n;
    const int64_t vectors = chunk->vectors;
    const int64_t end = chunk->count * vectors;
    for (int64_t at = end; at % (PRODUCT_ROWS * vectors) != 0; at++) rows[at] = splat(0);
    for (int64_t at = 0; at < end; at += PRODUCT_ROWS * vectors) {
        const real *factors = (const real *)(rows + at);
        for (int64_t v = 0; v < vectors; v += 2) {
            if (v + 1 < vectors)
                multiply_tile(factors, matrix + v, products + at + v, n, vectors, 2);
            else
                multiply_tile(factors, matrix + v, products + at + v, n, vectors, 1);
            fetch_ahead(&ahead, 4 * PRODUCT_ROWS);
        }
    }
}

SPECIALISED void move_chunk(const sweep *s, const row_chunk *chunk, const rapel_view *view,
                            const bool inward) {
    real *first = place_in(s, view, 0, s->plane, chunk->first);
    const int64_t count = chunk->count;
    const int64_t step = view->stride[0];
    const int64_t stride = view->stride[2];
    const int64_t pitch = chunk->vectors * LANES;
    const real plateau = s->plateau;
    real *points = (real *)chunk->points;
    int64_t i = 0;
    for (; step == 1 && i + LANES <= chunk->n; i += LANES)
        for (int64_t r = 0; r < count; r++) {
            if (inward)
                store(points + r * pitch + i, load(first + r * stride + i) - plateau);
            else
                store(first + r * stride + i, load(points + r * pitch + i));
        }
    for (; i < chunk->n; i++)
        for (int64_t r = 0; r < count; r++) {
            if (inward)
                points[r * pitch + i] = first[r * stride + i * step] - plateau;
            else
                first[r * stride + i * step] = points[r * pitch + i];
        }
}

static inline void exchange_careful_chunk(const sweep *s, const row_chunk *chunk,
                                          const bool outward) {
    for (int64_t i = 0; i < s->careful_count; i++) {
        real *mode = (real *)chunk->modes + s->careful[i].k[0];
        double *values = s->careful_values + i * s->stage->spec.chain.n + chunk->first;
        for (int64_t r = 0; r < chunk->count; r++, mode += chunk->vectors * LANES) {
            if (outward)
                values[r] = *mode;
            else
                *mode = (real)values[r];
        }
    }
}

SPECIALISED void sweep_chunk(const sweep *s, const row_chunk *chunk, vec *carries,
                             const bool upward) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_pivot_table table = stage->pivots;
    const vec *pivots = table.values;
    const int64_t first = chunk->first;
    const int64_t count = chunk->count;
    const int64_t vectors = chunk->vectors;
    const bool inner = !stage->spec.chain.rows && first > 0 && first + count < table.n;
    real gains[RAPEL_SHORT_ROW_CHUNK];
    for (int64_t r = 0; r < count; r++)
        gains[r] = inner    ? (real)(upward ? stage->gain_in : stage->gain_out)
                   : upward ? gain_in_at(stage, first + r)
                            : gain_out_at(stage, first + r);
    for (int64_t v = 0; v < vectors; v++) {
        const int64_t group = s->first_group + v;
        const vec own_gain = mode_gain(stage->mode_gains, v);
        vec *const *kept = chunk->kept[v >= s->vectors_in_target];
        vec *modes = chunk->modes + v;
        vec carry = carries[v];
        if (inner && table.groups[group].plain && table.groups[group].depth <= first) {
            const vec limit = pivots[group];
            vec scale = splat(gains[0]);
            if (upward) scale *= own_gain * limit;
            for (int64_t step = 0; step < count; step++) {
                const int64_t r = upward ? step : count - 1 - step;
                const vec *from = upward ? &modes[r * vectors] : &kept[r][v];
                carry = multiply_add(limit, carry, scale * *from);
                *(upward ? &kept[r][v] : &modes[r * vectors]) = carry;
            }
        } else {
            for (int64_t step = 0; step < count; step++) {
                const int64_t r = upward ? step : count - 1 - step;
                const vec multiplier = pivots[rapel_pivot_entry(&table, group, first + r)];
                if (upward)
                    kept[r][v] = carry =
                        eliminated(modes[r * vectors], carry, gains[r] * own_gain, multiplier);
                else
                    modes[r * vectors] = carry =
                        substituted(kept[r][v], carry, gains[r], multiplier);
            }
        }
        carries[v] = carry;
    }
}

static inline void add_chunk(itinerary *coming, const sweep *s, const rapel_view *view,
                             int64_t first, rapel_range segment) {
    if (first < segment.begin || first >= segment.end || !is_worth_fetching(s, view)) return;
    add_stream(coming, place_in(s, view, 0, s->plane, first), view->n[0], view->stride[2],
               rapel_min(RAPEL_SHORT_ROW_CHUNK, segment.end - first));
}

static void sweep_short_rows_up(const sweep *s, int64_t segment) {
    const rapel_source *source = &s->stage->spec.source;
    const rapel_range layers = segment_layers(s->stage, segment);
    row_chunk chunk;
    for (int64_t first = layers.begin; first < layers.end; first += RAPEL_SHORT_ROW_CHUNK) {
        begin_chunk(&chunk, s, first, layers.end);
        move_chunk(s, &chunk, &source->view, true);
        add_row_faces(source, s->arrays, (int64_t[]){0, s->plane, first},
                      (int64_t[]){chunk.n, 1, chunk.count}, (real *)chunk.points,
                      (int64_t[]){1, 0, chunk.vectors * LANES});
        itinerary coming;
        clear_itinerary(&coming);
        add_chunk(&coming, s, &source->view, first + chunk.count, layers);
        if (!s->in_place)
            add_chunk(&coming, s, &s->stage->spec.target, first + chunk.count, layers);
        multiply_chunk(&chunk, chunk.points, s->stage->short_rows.analysis, chunk.modes, &coming);
        exchange_careful_chunk(s, &chunk, true);
        sweep_chunk(s, &chunk, segment_carries(s, segment), true);
    }
}

static void sweep_short_rows_down(const sweep *s, int64_t segment) {
    const rapel_range layers = segment_layers(s->stage, segment);
    row_chunk chunk;
    for (int64_t end = layers.end; end > layers.begin; end -= RAPEL_SHORT_ROW_CHUNK) {
        begin_chunk(&chunk, s, rapel_max(layers.begin, end - RAPEL_SHORT_ROW_CHUNK), end);
        sweep_chunk(s, &chunk, segment_carries(s, segment), false);
        exchange_careful_chunk(s, &chunk, false);
        itinerary coming;
        clear_itinerary(&coming);
        add_chunk(&coming, s, &s->stage->spec.target, chunk.first - RAPEL_SHORT_ROW_CHUNK, layers);
        multiply_chunk(&chunk, chunk.modes, s->stage->short_rows.synthesis, chunk.points, &coming);
        move_chunk(s, &chunk, &s->stage->spec.target, false);
    }
}
