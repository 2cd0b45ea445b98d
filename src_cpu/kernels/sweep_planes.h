/* The two sweeps with two transforms: a plane at a time.
 *
 * Axis 1 goes first, in strips whose lanes lie along memory. One transposition then serves axis 0,
 * and the modes are eliminated and stored as they are, with lanes across axis 1. */
#pragma once

#include "backend/simd/panels.inl"
#include "backend/fourier/thomas.inl"
#include "kernels/transforms.h"

static inline vec *strip_at(const sweep *s, int64_t strip) {
    /* An odd pitch keeps the strips out of each other's cache sets. */
    return (vec *)(s->team->own + s->stage->strips_at) +
           strip * (s->stage->transform[1].slot_count | 1);
}

static inline void add_plane_rows(itinerary *coming, const sweep *s, const rapel_view *view,
                                  int64_t first_row, int64_t rows, int64_t layer,
                                  rapel_range segment) {
    if (layer < segment.begin || layer >= segment.end || first_row >= view->n[1] ||
        !is_worth_fetching(s, view))
        return;
    add_stream(coming, place_in(s, view, 0, first_row, layer), view->n[0], view->stride[1],
               rapel_min(rows, view->n[1] - first_row));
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

/* Tiles [begin, end) of a block, whose modes are kept in the given rows. */
SPECIALISED void sweep_tile_run(const sweep *s, int64_t block, int64_t layer,
                                vec *const rows[LANES], rapel_range run, vec *slots, vec *carries,
                                const bool upward) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_pivot_table pivots = stage->pivots;
    const real gain = upward ? gain_in_at(stage, layer) : gain_out_at(stage, layer);
    const vec *gains = upward ? stage->mode_gains : NULL;
    const int32_t *slot_of = stage->transform[0].mode_slots + run.begin * LANES;
    int64_t group = block * stage->row_vectors + run.begin;
    for (int64_t v = run.begin; v < run.end; v++, group++, slot_of += LANES) {
        const int64_t entry = rapel_pivot_entry(&pivots, group, layer);
        const vec *multipliers = (const vec *)pivots.values + entry * LANES;
        vec *carry = carries + group * LANES;
        if (entry == group && pivots.groups[group].plain && !gains) {
            UNROLLED
            for (int r = 0; r < LANES; r++) {
                if (upward)
                    rows[r][v] = carry[r] = multipliers[r] * (gain * slots[slot_of[r]] + carry[r]);
                else
                    slots[slot_of[r]] = carry[r] = multipliers[r] * carry[r] + gain * rows[r][v];
            }
            continue;
        }
        UNROLLED
        for (int r = 0; r < LANES; r++) {
            if (upward)
                rows[r][v] = carry[r] =
                    eliminated(slots[slot_of[r]], carry[r],
                               gain * mode_gain(gains, group * LANES + r), multipliers[r]);
            else
                slots[slot_of[r]] = carry[r] =
                    substituted(rows[r][v], carry[r], gain, multipliers[r]);
        }
    }
}

SPECIALISED void sweep_tiles(const sweep *s, int64_t block, int64_t layer, vec *slots, vec *carries,
                             const bool upward) {
    const int64_t bounds[] = {0, s->vectors_in_target, s->stage->row_vectors};
    for (int part = 0; part < 2 && bounds[part] < bounds[2]; part++) {
        vec *rows[LANES];
        UNROLLED
        for (int r = 0; r < LANES; r++) {
            const mode_row row = mode_row_at(s, block * LANES + r, layer);
            rows[r] = part == 0 ? row.head : row.tail;
        }
        sweep_tile_run(s, block, layer, rows, (rapel_range){bounds[part], bounds[part + 1]}, slots,
                       carries, upward);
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

/* Strips that move together, row by row: runs long enough for memory, and few enough for the cache.
 */
enum { STRIP_GROUP = 512 / sizeof(vec) };

SPECIALISED void move_strips(const sweep *s, const rapel_view *view, int64_t layer,
                             rapel_range range, const bool inward) {
    const rapel_transform *transform = &s->stage->transform[1];
    const int32_t *slot_of = transform->point_slots;
    const int64_t strips = rapel_min(range.end, whole_strips(view)) - range.begin;
    const int64_t pitch = strip_at(s, 1) - strip_at(s, 0);
    const int64_t rows = view->n[1];
    const int64_t stride = view->stride[1];
    const real plateau = s->plateau;
    const vec flip = splat(transform->alternating ? -1 : 1);
    if (strips <= 0) return;
    vec *slots = strip_at(s, range.begin);
    real *row = place_in(s, view, range.begin * LANES, 0, layer);
    vec sign = splat(1);
    for (int64_t j = 0; j < rows; j++, sign *= flip) {
        vec *slot = slots + slot_of[j];
        for (int64_t strip = 0; strip < strips; strip++) {
            if (inward)
                slot[strip * pitch] = sign * load(row + j * stride + strip * LANES) - plateau;
            else
                store(row + j * stride + strip * LANES, sign * slot[strip * pitch]);
        }
    }
}

static inline void add_strips(itinerary *coming, const sweep *s, const rapel_view *view,
                              int64_t first, int64_t layer, rapel_range segment) {
    if (layer < segment.begin || layer >= segment.end || !is_worth_fetching(s, view)) return;
    add_stream(coming, place_in(s, view, first * LANES, 0, layer),
               rapel_min(STRIP_GROUP * LANES, view->n[0] - first * LANES), view->stride[1],
               view->n[1]);
}

static void analyse_strips(const sweep *s, int64_t layer, rapel_range layers) {
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_transform *transform = &s->stage->transform[1];
    const int64_t moved = whole_strips(&spec->source.view);
    const int64_t count = s->stage->row_vectors;
    itinerary coming;
    for (int64_t first = 0; first < count; first += STRIP_GROUP) {
        const rapel_range group = {first, rapel_min(first + STRIP_GROUP, count)};
        clear_itinerary(&coming);
        add_strips(&coming, s, &spec->source.view, group.end % count, layer + group.end / count,
                   layers);
        lookahead ahead = look_ahead(&coming);
        move_strips(s, &spec->source.view, layer, group, true);
        for (int64_t strip = group.begin; strip < group.end; strip++) {
            bundle lines = bundle_at(&spec->target, 1, 0, (int64_t[]){strip * LANES, 0, layer},
                                     transform, &ahead);
            lines.plateau = s->plateau;
            if (strip < moved)
                add_faces(&lines, &spec->source, s->arrays, (real *)strip_at(s, strip));
            else
                load_bundle(&lines, &spec->source, s->arrays, strip_at(s, strip));
            analyse(transform, strip_at(s, strip), &ahead);
        }
    }
}

static void synthesise_strips(const sweep *s, int64_t layer, rapel_range layers) {
    const rapel_view *target = &s->stage->spec.target;
    const rapel_transform *transform = &s->stage->transform[1];
    const int64_t moved = whole_strips(target);
    const int64_t count = s->stage->row_vectors;
    itinerary coming;
    for (int64_t first = 0; first < count; first += STRIP_GROUP) {
        const rapel_range group = {first, rapel_min(first + STRIP_GROUP, count)};
        clear_itinerary(&coming);
        add_strips(&coming, s, target, first, layer, layers);
        lookahead ahead = look_ahead(&coming);
        for (int64_t strip = group.begin; strip < group.end; strip++) {
            const bundle lines =
                bundle_at(target, 1, 0, (int64_t[]){strip * LANES, 0, layer}, transform, &ahead);
            synthesise(transform, strip_at(s, strip), &ahead);
            if (strip >= moved) store_bundle(&lines, target, s->arrays, strip_at(s, strip));
        }
        move_strips(s, target, layer, group, false);
    }
}

static void sweep_planes_up(const sweep *s, int64_t segment) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_decomposition *spec = &stage->spec;
    const rapel_range layers = segment_layers(stage, segment);
    vec *slots = own_slots(s);
    itinerary coming;
    for (int64_t layer = layers.begin; layer < layers.end; layer++) {
        analyse_strips(s, layer, layers);
        for (int64_t block = 0, careful = 0; block < stage->row_blocks; block++) {
            clear_itinerary(&coming);
            add_plane_rows(&coming, s, &spec->target, block * LANES, LANES, layer, layers);
            lookahead ahead = look_ahead(&coming);
            turn_block(s, block, slots, &ahead, true);
            analyse(&stage->transform[0], slots, &ahead);
            careful = exchange_careful_block(s, careful, block, layer, slots, true);
            sweep_tiles(s, block, layer, slots, segment_carries(s, segment), true);
        }
    }
}

static void sweep_planes_down(const sweep *s, int64_t segment) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_range layers = segment_layers(stage, segment);
    vec *slots = own_slots(s);
    itinerary coming;
    for (int64_t layer = layers.end - 1; layer >= layers.begin; layer--) {
        for (int64_t block = 0, careful = 0; block < stage->row_blocks; block++) {
            clear_itinerary(&coming);
            add_plane_rows(&coming, s, &stage->spec.target, (block + 1) * LANES, LANES, layer,
                           layers);
            lookahead ahead = look_ahead(&coming);
            sweep_tiles(s, block, layer, slots, segment_carries(s, segment), false);
            careful = exchange_careful_block(s, careful, block, layer, slots, false);
            synthesise(&stage->transform[0], slots, &ahead);
            turn_block(s, block, slots, &ahead, false);
        }
        synthesise_strips(s, layer, layers);
    }
}
