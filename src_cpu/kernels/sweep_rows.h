/* The two sweeps with one transform: a block of rows at a time. */
#pragma once

#include "kernels/bundles.h"
#include "kernels/sweep.h"
#include "kernels/transforms.h"

typedef struct {
    int64_t first;
    int count;
    mode_row rows[LANES];
} row_block;

static inline row_block row_block_at(const sweep *s, int64_t first) {
    row_block block;
    block.first = first;
    block.count = (int)rapel_min(LANES, s->stage->spec.chain.n - first);
    for (int r = 0; r < LANES; r++)
        block.rows[r] = mode_row_at(s, 0, first + rapel_min(r, block.count - 1));
    return block;
}

static inline stream rows_from(const sweep *s, const rapel_view *view, int64_t first,
                               rapel_range segment) {
    if (first < segment.begin || first >= segment.end || view->stride[0] != 1) return (stream){0};
    const real *start = (const real *)s->arrays->array[view->array] +
                        rapel_view_offset(view, (int64_t[]){0, s->plane, first});
    return stream_of(start, view->n[0], view->stride[2], rapel_min(LANES, segment.end - first));
}

/* `converged`: the block is full, and all its rows have the same pivot and volume. */
SPECIALISED vec sweep_tile(const sweep *s, const row_block *block, int64_t vector, vec *slots,
                           vec carry, const bool upward, const bool converged,
                           const bool in_target) {
    const rapel_cpu_decomposition *stage = s->stage;
    const int32_t *slot_of = stage->transform[0].mode_slots + vector * LANES;
    const int64_t group = s->first_group + vector;
    const vec *pivots = stage->pivots.values;
    const vec limit = pivots[group];
    const real gain = (real)(upward ? stage->gain_in : stage->gain_out);
    vec tile[LANES];
    if (upward) gather_tile(tile, slots, slot_of);
    UNROLLED
    for (int step = 0; step < LANES; step++) {
        const int r = upward ? step : LANES - 1 - step;
        if (!converged && r >= block->count) {
            tile[r] = splat(0);
            continue;
        }
        const int64_t layer = block->first + r;
        const vec multiplier =
            converged ? limit : pivots[rapel_pivot_entry(&stage->pivots, group, layer)];
        vec *kept = (in_target ? block->rows[r].head : block->rows[r].tail) + vector;
        if (upward)
            *kept = carry =
                eliminated(tile[r], carry, converged ? gain : gain_in_at(stage, layer), multiplier);
        else
            tile[r] = carry = substituted(*kept, carry, gain, multiplier);
    }
    if (!upward) scatter_tile(tile, slots, slot_of);
    return carry;
}

SPECIALISED void sweep_block(const sweep *shared, const row_block *block, vec *slots, vec *carries,
                             const bool upward) {
    const sweep s = *shared;
    const rapel_pivot_group *groups = s.stage->pivots.groups + s.first_group;
    const bool inner = block->first > 0 && block->first + LANES < s.stage->spec.chain.n;
    const int64_t vectors = s.stage->row_vectors;
    for (int64_t v = 0; v < vectors; v++) {
        const bool in_target = v < s.vectors_in_target;
        if (inner && in_target && groups[v].depth <= block->first)
            carries[v] = sweep_tile(&s, block, v, slots, carries[v], upward, true, true);
        else
            carries[v] = sweep_tile(&s, block, v, slots, carries[v], upward, false, in_target);
    }
}

static inline void exchange_careful_rows(const sweep *s, const row_block *block, vec *slots,
                                         const bool outward) {
    for (int64_t i = 0; i < s->careful_count; i++) {
        real *slot = (real *)&slots[s->stage->transform[0].mode_slots[s->careful[i].k[0]]];
        double *values = s->careful_values + i * s->stage->spec.chain.n + block->first;
        for (int r = 0; r < block->count; r++) {
            if (outward)
                values[r] = slot[r];
            else
                slot[r] = (real)values[r];
        }
    }
}

static void sweep_rows_up(const sweep *s, int64_t segment) {
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_transform *transform = &s->stage->transform[0];
    const rapel_range layers = segment_layers(s->stage, segment);
    const bool in_place =
        s->arrays->array[spec->source.view.array] == s->arrays->array[spec->target.array];
    vec *slots = (vec *)(s->team->own + s->stage->slots_at);
    for (int64_t first = layers.begin; first < layers.end; first += LANES) {
        const row_block block = row_block_at(s, first);
        bundle lines = bundle_at(&spec->target, 0, 2, (int64_t[]){0, s->plane, first}, transform);
        lines.plateau = s->plateau;
        const stream next = rows_from(s, &spec->source.view, first + LANES, layers);
        lookahead ahead = {.now = rows_from(s, &spec->target, first, layers), .then = next};
        if (in_place || ahead.now.rows_left == 0) ahead = (lookahead){.now = next};
        load_bundle(&lines, &spec->source, s->arrays, slots);
        analyse(transform, slots, &ahead);
        exchange_careful_rows(s, &block, slots, true);
        sweep_block(s, &block, slots, segment_carries(s, segment), true);
    }
}

static void sweep_rows_down(const sweep *s, int64_t segment) {
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_transform *transform = &s->stage->transform[0];
    const rapel_range layers = segment_layers(s->stage, segment);
    vec *slots = (vec *)(s->team->own + s->stage->slots_at);
    for (int64_t first = (layers.end - 1) / LANES * LANES; first >= layers.begin; first -= LANES) {
        const row_block block = row_block_at(s, first);
        const bundle lines =
            bundle_at(&spec->target, 0, 2, (int64_t[]){0, s->plane, first}, transform);
        lookahead ahead = {.now = rows_from(s, &spec->target, first - LANES, layers)};
        sweep_block(s, &block, slots, segment_carries(s, segment), false);
        exchange_careful_rows(s, &block, slots, false);
        synthesise(transform, slots, &ahead);
        store_bundle(&lines, &spec->target, s->arrays, slots);
    }
}
