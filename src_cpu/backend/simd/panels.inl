/* Moves a panel of neighbouring lines between a view and a transform's slots, one line to a lane:
 * slot[i][lane] = gain (line[lane][i] - bias + boundary terms), and back without the last two. */
#pragma once

#include "backend/fft/transform.h"
#include "backend/simd/prefetch.inl"
#include "grid/view.h"

typedef struct {
    int along, across; /* axes of the view */
    int64_t at[3];     /* its first point */
    int lanes;         /* lines; the other lanes hold anything finite */
    const int32_t *slot_of;
    real gain;
    real bias; /* taken off on the way in */
    prefetcher *ahead;
} panel;

static inline panel panel_at(const rapel_view *view, int along, int across, const int64_t at[3],
                             const rapel_transform *transform, prefetcher *ahead) {
    return (panel){.along = along,
                   .across = across,
                   .at = {at[0], at[1], at[2]},
                   .lanes = (int)rapel_min(LANES, view->n[across] - at[across]),
                   .slot_of = transform->point_slots,
                   .gain = 1,
                   .ahead = ahead};
}

SPECIALISED void gather_tile(vec tile[LANES], const vec *slots, const int32_t *slot_of) {
    UNROLLED
    for (int i = 0; i < LANES; i++) tile[i] = slots[slot_of[i]];
    transpose(tile);
}

SPECIALISED void scatter_tile(vec tile[LANES], vec *slots, const int32_t *slot_of) {
    transpose(tile);
    UNROLLED
    for (int i = 0; i < LANES; i++) slots[slot_of[i]] = tile[i];
}

/* Lines of unit stride go through in-register transposes. The last tile overlaps the one before. */
SPECIALISED void move_rows(const panel *lines, real *restrict first, const rapel_view *view,
                           vec *restrict slots, const bool inward, const bool adjusted) {
    const int64_t n = view->n[lines->along];
    const int64_t stride = view->stride[lines->across];
    const int32_t *slot_of = lines->slot_of;
    const real gain = adjusted ? lines->gain : 1;
    const real bias = adjusted ? lines->bias : 0;
    prefetcher ahead = *lines->ahead;
    real *rows[LANES];
    UNROLLED
    for (int r = 0; r < LANES; r++) rows[r] = first + rapel_min(r, lines->lanes - 1) * stride;
    for (int64_t next = 0; next < n; next += LANES) {
        const int64_t i = rapel_min(next, n - LANES);
        vec tile[LANES];
        if (inward) {
            UNROLLED
            for (int r = 0; r < LANES; r++) tile[r] = gain * load(rows[r] + i) - bias;
            scatter_tile(tile, slots, slot_of + i);
        } else {
            gather_tile(tile, slots, slot_of + i);
            /* Downwards, so that the last real line overwrites the lanes beyond it. */
            UNROLLED
            for (int r = LANES - 1; r >= 0; r--) store(rows[r] + i, gain * tile[r]);
        }
        fetch_ahead(&ahead, (LANES + 3) / 4);
    }
    *lines->ahead = ahead;
}

SPECIALISED void move_panel(const panel *lines, const rapel_view *view, const rapel_arrays *arrays,
                            vec *slots, const bool inward) {
    real *first = (real *)arrays->array[view->array] + rapel_view_offset(view, lines->at);
    const int64_t n = view->n[lines->along];
    const int64_t step = view->stride[lines->along];
    const int64_t stride = view->stride[lines->across];
    const int32_t *slot_of = lines->slot_of;
    const real gain = lines->gain;
    const real bias = lines->bias;
    if (step == 1 && n >= LANES) {
        if (gain != 1 || bias != 0)
            move_rows(lines, first, view, slots, inward, true);
        else
            move_rows(lines, first, view, slots, inward, false);
    } else if (stride == 1) {
        const int lanes = lines->lanes;
        for (int64_t i = 0; i < n; i++) {
            if (inward)
                slots[slot_of[i]] = gain * load_some(first + i * step, lanes) - bias;
            else
                store_some(first + i * step, gain * slots[slot_of[i]], lanes);
        }
    } else {
        const int lanes = lines->lanes;
        for (int64_t i = 0; i < n; i++) {
            real *slot = (real *)&slots[slot_of[i]];
            if (inward) slots[slot_of[i]] = splat(0);
            for (int r = 0; r < lanes; r++) {
                if (inward)
                    slot[r] = gain * first[i * step + r * stride] - bias;
                else
                    first[i * step + r * stride] = gain * slot[r];
            }
        }
    }
}

static void add_face(const panel *lines, const rapel_source *source, int axis, int side,
                     const real *data, real *slots) {
    const rapel_face *face = &source->face[axis][side];
    const int64_t edge = rapel_view_edge(&source->view, axis, side) - lines->at[axis];
    int64_t begin[3] = {0, 0, 0};
    int64_t end[3] = {1, 1, 1};
    end[lines->along] = source->view.n[lines->along];
    end[lines->across] = lines->lanes;
    if (edge < 0 || edge >= end[axis]) return;
    begin[axis] = edge;
    end[axis] = edge + 1;
    const real *first = data + rapel_face_offset(face, lines->at);
    for (int64_t i = begin[lines->along]; i < end[lines->along]; i++) {
        real *slot = slots + (ptrdiff_t)lines->slot_of[i] * LANES;
        const real weight = lines->gain * (real)face->weight;
        const real *values = first + i * face->stride[lines->along];
        for (int64_t r = begin[lines->across]; r < end[lines->across]; r++)
            slot[r] += weight * values[r * face->stride[lines->across]];
    }
}

static void add_faces(const panel *lines, const rapel_source *source, const rapel_arrays *arrays,
                      real *slots) {
    for (int axis = 0; axis < 3; axis++)
        for (int side = 0; side < 2; side++) {
            const rapel_face *face = &source->face[axis][side];
            if (face->weight != 0 && arrays->boundary[face->data])
                add_face(lines, source, axis, side, arrays->boundary[face->data], slots);
        }
}

static void load_panel(const panel *lines, const rapel_source *source, const rapel_arrays *arrays,
                       vec *slots) {
    move_panel(lines, &source->view, arrays, slots, true);
    add_faces(lines, source, arrays, (real *)slots);
}

static void store_panel(const panel *lines, const rapel_view *target, const rapel_arrays *arrays,
                        vec *slots) {
    move_panel(lines, target, arrays, slots, false);
}
