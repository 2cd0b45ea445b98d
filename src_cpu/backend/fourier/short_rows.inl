/* Matrix decomposition for short rows, and in 3-D for small planes of them. With Q the matrix of an
 * axis's modes and W its volumes, b[j] = Q' W f[j] and u[j] = Q x[j] are matrix products, with
 * lanes along the row. Between them is the Thomas algorithm:
 *
 *     y[j] = m[j] (gain b[j] + y[j-1]),    x[j] = m[j] x[j+1] + gain' y[j].
 *
 * methods/fourier.c writes the schedule. */
#pragma once

#include "backend/fourier/thomas.inl"
#include "backend/simd/boundary_terms.inl"
#include "backend/simd/prefetch.inl"

/* Some layers, as they lie in the buffers: row after row, each padded to whole vectors. */
typedef struct {
    int64_t first, count;
    int64_t n, vectors; /* of a row */
    int64_t rows;       /* of a layer */
    vec *points, *modes;
} row_chunk;

static inline row_chunk chunk_of_layers(const sweep *s, int64_t first, int64_t end) {
    const rapel_cpu_short_rows *rows = &s->stage->short_rows;
    return (row_chunk){.first = first,
                       .count = rapel_min(rows->chunk_layers, end - first),
                       .n = s->stage->spec.target.n[0],
                       .vectors = s->stage->row_vectors,
                       .rows = s->stage->row_blocks,
                       .points = (vec *)(s->team->own + rows->points_at),
                       .modes = (vec *)(s->team->own + rows->modes_at)};
}

/* products = scalars times vectors, where the rows of the last two have `width` vectors. */
typedef struct {
    const real *scalars;
    const vec *vectors;
    vec *products;
    int64_t rows, inner, width, scalars_pitch;
} row_product;

/* With two vectors of each row, there are enough sums to hide the latency of a multiply-add. */
SPECIALISED void multiply_tile(const row_product *p, int64_t row, int64_t v, const int width) {
    const real *scalars = p->scalars + row * p->scalars_pitch;
    const vec *vectors = p->vectors + v;
    vec sums[RAPEL_PRODUCT_ROWS][2] = {0};
    for (int64_t j = 0; j < p->inner; j++, vectors += p->width) {
        UNROLLED
        for (int r = 0; r < RAPEL_PRODUCT_ROWS; r++) {
            UNROLLED
            for (int i = 0; i < width; i++)
                sums[r][i] += scalars[r * p->scalars_pitch + j] * vectors[i];
        }
    }
    UNROLLED
    for (int r = 0; r < RAPEL_PRODUCT_ROWS; r++) {
        UNROLLED
        for (int i = 0; i < width; i++) p->products[(row + r) * p->width + v + i] = sums[r][i];
    }
}

/* Does `count` products, whose vectors and results follow each other. Whole tiles of rows are read
 * and written. */
static __attribute__((noinline)) void multiply_rows(row_product p, int64_t count,
                                                    prefetcher *shared_ahead) {
    prefetcher ahead = *shared_ahead;
    for (; count > 0; count--, p.vectors += p.inner * p.width, p.products += p.rows * p.width)
        for (int64_t row = 0; row < p.rows; row += RAPEL_PRODUCT_ROWS)
            for (int64_t v = 0; v < p.width; v += 2) {
                if (v + 1 < p.width)
                    multiply_tile(&p, row, v, 2);
                else
                    multiply_tile(&p, row, v, 1);
                fetch_ahead(&ahead, 4 * RAPEL_PRODUCT_ROWS);
            }
    *shared_ahead = ahead;
}

/* Applies one matrix for each transformed axis to `from`, and returns the buffer of the result. */
static vec *multiply_chunk(const sweep *s, const row_chunk *chunk, vec *from,
                           const void *const matrices[2], prefetch_list *coming) {
    prefetcher ahead = start_prefetcher(coming);
    vec *other = from == chunk->points ? chunk->modes : chunk->points;
    const int64_t rows = chunk->count * chunk->rows;
    for (int64_t at = rows * chunk->vectors; at % (RAPEL_PRODUCT_ROWS * chunk->vectors) != 0; at++)
        from[at] = splat(0);
    multiply_rows((row_product){.scalars = (const real *)from,
                                .vectors = matrices[0],
                                .products = other,
                                .rows = rows,
                                .inner = chunk->n,
                                .width = chunk->vectors,
                                .scalars_pitch = chunk->vectors * LANES},
                  1, &ahead);
    if (s->stage->spec.transforms == 1) return other;
    multiply_rows((row_product){.scalars = matrices[1],
                                .vectors = other,
                                .products = from,
                                .rows = chunk->rows,
                                .inner = chunk->rows,
                                .width = chunk->vectors,
                                .scalars_pitch = chunk->rows},
                  chunk->count, &ahead);
    return from;
}

SPECIALISED void move_chunk(const sweep *s, const row_chunk *chunk, const rapel_view *view,
                            real *points, const bool inward) {
    const int64_t count = chunk->count;
    const int64_t step = view->stride[0];
    const int64_t stride = view->stride[2];
    const int64_t pitch = chunk->rows * chunk->vectors * LANES;
    const real bias = s->bias;
    for (int64_t row = 0; row < chunk->rows; row++, points += chunk->vectors * LANES) {
        real *first = place_in(s, view, 0, s->plane + row, chunk->first);
        int64_t i = 0;
        for (; step == 1 && i + LANES <= chunk->n; i += LANES)
            for (int64_t r = 0; r < count; r++) {
                if (inward)
                    store(points + r * pitch + i, load(first + r * stride + i) - bias);
                else
                    store(first + r * stride + i, load(points + r * pitch + i));
            }
        for (; i < chunk->n; i++)
            for (int64_t r = 0; r < count; r++) {
                if (inward)
                    points[r * pitch + i] = first[r * stride + i * step] - bias;
                else
                    first[r * stride + i * step] = points[r * pitch + i];
            }
        if (inward)
            add_row_faces(&s->stage->spec.source, s->arrays,
                          (int64_t[]){0, s->plane + row, chunk->first},
                          (int64_t[]){chunk->n, 1, count}, points, (int64_t[]){1, 0, pitch});
    }
}

static inline void exchange_fallback_chunk(const sweep *s, const row_chunk *chunk, vec *modes,
                                           const bool outward) {
    const int64_t pitch = chunk->vectors * LANES;
    for (int64_t i = 0; i < s->fallback_count; i++) {
        const int64_t *k = s->fallback[i].k;
        real *mode = (real *)modes + k[0] + (k[1] - s->plane) * pitch;
        double *values = s->fallback_values + i * s->stage->spec.family.n + chunk->first;
        for (int64_t r = 0; r < chunk->count; r++, mode += chunk->rows * pitch) {
            if (outward)
                values[r] = *mode;
            else
                *mode = (real)values[r];
        }
    }
}

SPECIALISED void sweep_chunk(const sweep *s, const row_chunk *chunk, vec *all_modes, vec *carries,
                             const bool upward) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_pivot_table table = stage->pivots;
    const vec *pivots = table.values;
    const int64_t first = chunk->first;
    const int64_t count = chunk->count;
    const int64_t vectors = stage->layer_vectors;
    const bool inner = !stage->spec.family.rows && first > 0 && first + count < table.n;
    real gains[RAPEL_SHORT_ROW_CHUNK];
    for (int64_t r = 0; r < count; r++)
        gains[r] = inner    ? (real)(upward ? stage->gain_in : stage->gain_out)
                   : upward ? gain_in_at(stage, first + r)
                            : gain_out_at(stage, first + r);
    for (int64_t row = 0, column = 0; row < chunk->rows; row++) {
        const mode_row kept_row = mode_row_at(s, row, first);
        for (int64_t v = 0; v < chunk->vectors; v++, column++) {
            const int64_t group = s->first_group + column;
            const vec own_gain = mode_gain(stage->mode_gains, column);
            real *kept = (real *)mode_vector(s, kept_row, v);
            const int64_t stride = v < s->vectors_in_target ? stage->spec.target.stride[2]
                                                            : stage->overflow_layer_vectors * LANES;
            vec *modes = all_modes + column;
            vec carry = carries[column];
            if (inner && table.groups[group].plain && table.groups[group].depth <= first) {
                const vec limit = pivots[group];
                vec scale = splat(gains[0]);
                if (upward) scale *= own_gain * limit;
                for (int64_t step = 0; step < count; step++) {
                    const int64_t r = upward ? step : count - 1 - step;
                    if (upward)
                        store(kept + r * stride,
                              carry = multiply_add(limit, carry, scale * modes[r * vectors]));
                    else
                        modes[r * vectors] = carry =
                            multiply_add(limit, carry, scale * load(kept + r * stride));
                }
            } else {
                for (int64_t step = 0; step < count; step++) {
                    const int64_t r = upward ? step : count - 1 - step;
                    const vec multiplier = pivots[rapel_pivot_entry(&table, group, first + r)];
                    if (upward)
                        store(kept + r * stride,
                              carry = eliminated(modes[r * vectors], carry, gains[r] * own_gain,
                                                 multiplier));
                    else
                        modes[r * vectors] = carry =
                            substituted(load(kept + r * stride), carry, gains[r], multiplier);
                }
            }
            carries[column] = carry;
        }
    }
}

static inline void add_chunk(prefetch_list *coming, const sweep *s, const rapel_view *view,
                             int64_t first, rapel_range partition) {
    const int64_t rows = s->stage->row_blocks;
    if (first < partition.begin || first >= partition.end || !is_worth_fetching(s, view) ||
        (rows > 1 && view->stride[1] < 0))
        return;
    const int64_t length = (rows - 1) * view->stride[1] + view->n[0];
    if (length > 2 * rows * view->n[0]) return;
    add_stream(coming, place_in(s, view, 0, s->plane, first), length, view->stride[2],
               rapel_min(s->stage->short_rows.chunk_layers, partition.end - first));
}

static void sweep_short_rows_up(const sweep *s, int64_t partition) {
    const rapel_view *f = &s->stage->spec.source.view;
    const rapel_range layers = partition_layers(s->stage, partition);
    for (int64_t first = layers.begin; first < layers.end;
         first += s->stage->short_rows.chunk_layers) {
        const row_chunk chunk = chunk_of_layers(s, first, layers.end);
        move_chunk(s, &chunk, f, (real *)chunk.points, true);
        prefetch_list coming;
        clear_prefetches(&coming);
        add_chunk(&coming, s, f, first + chunk.count, layers);
        if (!s->in_place)
            add_chunk(&coming, s, &s->stage->spec.target, first + chunk.count, layers);
        vec *modes =
            multiply_chunk(s, &chunk, chunk.points, s->stage->short_rows.analysis, &coming);
        exchange_fallback_chunk(s, &chunk, modes, true);
        sweep_chunk(s, &chunk, modes, partition_carries(s, partition), true);
    }
}

static void sweep_short_rows_down(const sweep *s, int64_t partition) {
    const rapel_range layers = partition_layers(s->stage, partition);
    const int64_t together = s->stage->short_rows.chunk_layers;
    for (int64_t end = layers.end; end > layers.begin; end -= together) {
        const row_chunk chunk = chunk_of_layers(s, rapel_max(layers.begin, end - together), end);
        sweep_chunk(s, &chunk, chunk.modes, partition_carries(s, partition), false);
        exchange_fallback_chunk(s, &chunk, chunk.modes, false);
        prefetch_list coming;
        clear_prefetches(&coming);
        add_chunk(&coming, s, &s->stage->spec.target, chunk.first - together, layers);
        vec *points =
            multiply_chunk(s, &chunk, chunk.modes, s->stage->short_rows.synthesis, &coming);
        move_chunk(s, &chunk, &s->stage->spec.target, (real *)points, false);
    }
}
