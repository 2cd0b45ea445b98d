/* The two sweeps with two transforms: a plane at a time.
 *
 * Axis 1 goes first, in strips whose lanes lie along memory. One transposition then serves axis 0,
 * and the modes are eliminated and stored as they are, with lanes across axis 1. */
#pragma once

#include "kernels/bundles.h"
#include "kernels/sweep.h"
#include "kernels/transforms.h"

static inline vec *strip_at(const sweep *s, int64_t strip) {
    /* An odd pitch keeps the strips out of each other's cache sets. */
    return (vec *)(s->team->own + s->stage->strips_at) +
           strip * (s->stage->transform[1].slot_count | 1);
}

static inline stream plane_rows(const sweep *s, const rapel_view *view, int64_t first_row,
                                int64_t rows, int64_t layer, rapel_range segment) {
    if (layer < segment.begin || layer >= segment.end || first_row >= view->n[1] ||
        view->stride[0] != 1)
        return (stream){0};
    const real *start = (const real *)s->arrays->array[view->array] +
                        rapel_view_offset(view, (int64_t[]){0, first_row, layer});
    return stream_of(start, view->n[0], view->stride[1], rapel_min(rows, view->n[1] - first_row));
}

/* Between one block of axis 1's modes in all strips, and the points of axis 0. */
SPECIALISED void turn_block(const sweep *s, int64_t block, vec *slots, lookahead *shared_ahead,
                            const bool upward) {
    lookahead ahead = *shared_ahead;
    const rapel_transform *along_rows = &s->stage->transform[0];
    const int32_t *mode_slots = s->stage->transform[1].mode_slots + block * LANES;
    const vec signs = along_rows->alternating ? alternate(1, -1) : splat(1);
    const int64_t strips = s->stage->row_vectors;
    const int64_t pitch = strip_at(s, 1) - strip_at(s, 0);
    vec *modes[LANES];
    UNROLLED
    for (int r = 0; r < LANES; r++) modes[r] = strip_at(s, 0) + mode_slots[r];
    for (int64_t strip = 0; strip < strips; strip++) {
        const int32_t *slot_of = along_rows->point_slots + strip * LANES;
        vec tile[LANES];
        if (upward) {
            UNROLLED
            for (int r = 0; r < LANES; r++) tile[r] = signs * modes[r][strip * pitch];
            scatter_tile(tile, slots, slot_of);
        } else {
            gather_tile(tile, slots, slot_of);
            UNROLLED
            for (int r = 0; r < LANES; r++) modes[r][strip * pitch] = signs * tile[r];
        }
        fetch_ahead(&ahead, (LANES + 3) / 4);
    }
    *shared_ahead = ahead;
}

SPECIALISED void sweep_tiles(const sweep *s, int64_t block, int64_t layer, vec *slots, vec *carries,
                             const bool upward) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_pivot_table pivots = stage->pivots;
    const real gain = upward ? gain_in_at(stage, layer) : gain_out_at(stage, layer);
    const int64_t vectors = stage->row_vectors;
    const int64_t in_target = s->vectors_in_target;
    const int32_t *slot_of = stage->transform[0].mode_slots;
    mode_row rows[LANES];
    for (int r = 0; r < LANES; r++) rows[r] = mode_row_at(s, block * LANES + r, layer);
    for (int64_t v = 0; v < vectors; v++, slot_of += LANES) {
        const int64_t group = block * vectors + v;
        const vec *multipliers =
            (const vec *)pivots.values + rapel_pivot_entry(&pivots, group, layer) * LANES;
        vec *carry = carries + group * LANES;
        UNROLLED
        for (int r = 0; r < LANES; r++) {
            vec *kept = (v < in_target ? rows[r].head : rows[r].tail) + v;
            if (upward)
                *kept = carry[r] = eliminated(slots[slot_of[r]], carry[r], gain, multipliers[r]);
            else
                slots[slot_of[r]] = carry[r] = substituted(*kept, carry[r], gain, multipliers[r]);
        }
    }
}

/* The careful modes are ordered by k[1]. Returns the first of the next block. */
static inline int64_t exchange_careful_block(const sweep *s, int64_t i, int64_t block,
                                             int64_t layer, vec *slots, const bool outward) {
    for (; i < s->careful_count && s->careful[i].k[1] / LANES == block; i++) {
        const int64_t *k = s->careful[i].k;
        real *mode = (real *)&slots[s->stage->transform[0].mode_slots[k[0]]] + k[1] % LANES;
        double *value = s->careful_values + i * s->stage->spec.chain.n + layer;
        if (outward)
            *value = *mode;
        else
            *mode = (real)*value;
    }
    return i;
}

static inline int64_t whole_strips(const rapel_view *view) {
    return view->stride[0] == 1 ? view->n[0] / LANES : 0;
}

/* Whole strips move row by row, so that memory is walked in order. */
SPECIALISED void move_plane(const sweep *s, const rapel_view *view, int64_t layer,
                            const bool inward) {
    const rapel_transform *transform = &s->stage->transform[1];
    const int64_t strips = whole_strips(view);
    const int64_t pitch = strip_at(s, 1) - strip_at(s, 0);
    const real plateau = s->plateau;
    for (int64_t j = 0; j < view->n[1]; j++) {
        real *row = (real *)s->arrays->array[view->array] +
                    rapel_view_offset(view, (int64_t[]){0, j, layer});
        vec *slot = strip_at(s, 0) + transform->point_slots[j];
        const real sign = transform->alternating && j % 2 == 1 ? -1 : 1;
        for (int64_t strip = 0; strip < strips; strip++) {
            if (inward)
                slot[strip * pitch] = sign * load(row + strip * LANES) - plateau;
            else
                store(row + strip * LANES, sign * slot[strip * pitch]);
        }
    }
}

static void analyse_strips(const sweep *s, int64_t layer, rapel_range layers) {
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_transform *transform = &s->stage->transform[1];
    const int64_t moved = whole_strips(&spec->source.view);
    move_plane(s, &spec->source.view, layer, true);
    itinerary coming = {
        .now = plane_rows(s, &spec->source.view, 0, spec->target.n[1], layer + 1, layers)};
    lookahead ahead = look_ahead(&coming);
    for (int64_t strip = 0; strip < s->stage->row_vectors; strip++) {
        bundle lines =
            bundle_at(&spec->target, 1, 0, (int64_t[]){strip * LANES, 0, layer}, transform, &ahead);
        lines.plateau = s->plateau;
        if (strip < moved)
            add_faces(&lines, &spec->source, s->arrays, strip_at(s, strip));
        else
            load_bundle(&lines, &spec->source, s->arrays, strip_at(s, strip));
        analyse(transform, strip_at(s, strip), &ahead);
    }
}

static void synthesise_strips(const sweep *s, int64_t layer, rapel_range layers) {
    const rapel_view *target = &s->stage->spec.target;
    const rapel_transform *transform = &s->stage->transform[1];
    const int64_t moved = whole_strips(target);
    itinerary coming = {.now = plane_rows(s, target, 0, target->n[1], layer - 1, layers)};
    lookahead ahead = look_ahead(&coming);
    for (int64_t strip = 0; strip < s->stage->row_vectors; strip++) {
        const bundle lines =
            bundle_at(target, 1, 0, (int64_t[]){strip * LANES, 0, layer}, transform, &ahead);
        synthesise(transform, strip_at(s, strip), &ahead);
        if (strip >= moved) store_bundle(&lines, target, s->arrays, strip_at(s, strip));
    }
    move_plane(s, target, layer, false);
}

static void sweep_planes_up(const sweep *s, int64_t segment) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_decomposition *spec = &stage->spec;
    const rapel_range layers = segment_layers(stage, segment);
    vec *slots = (vec *)(s->team->own + stage->slots_at);
    for (int64_t layer = layers.begin; layer < layers.end; layer++) {
        analyse_strips(s, layer, layers);
        for (int64_t block = 0, careful = 0; block < stage->row_blocks; block++) {
            itinerary coming = {
                .now = plane_rows(s, &spec->target, block * LANES, LANES, layer, layers)};
            lookahead ahead = look_ahead(&coming);
            turn_block(s, block, slots, &ahead, true);
            analyse(&stage->transform[0], slots, &ahead);
            careful = exchange_careful_block(s, careful, block, layer, slots, true);
            apply_mode_gains(stage, block, slots);
            sweep_tiles(s, block, layer, slots, segment_carries(s, segment), true);
        }
    }
}

static void sweep_planes_down(const sweep *s, int64_t segment) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_range layers = segment_layers(stage, segment);
    vec *slots = (vec *)(s->team->own + stage->slots_at);
    for (int64_t layer = layers.end - 1; layer >= layers.begin; layer--) {
        for (int64_t block = 0, careful = 0; block < stage->row_blocks; block++) {
            itinerary coming = {.now = plane_rows(s, &stage->spec.target, (block + 1) * LANES,
                                                  LANES, layer, layers)};
            lookahead ahead = look_ahead(&coming);
            sweep_tiles(s, block, layer, slots, segment_carries(s, segment), false);
            careful = exchange_careful_block(s, careful, block, layer, slots, false);
            synthesise(&stage->transform[0], slots, &ahead);
            turn_block(s, block, slots, &ahead, false);
        }
        synthesise_strips(s, layer, layers);
    }
}
