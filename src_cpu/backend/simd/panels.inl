/* Moves a bundle of neighbouring lines between a view and slots, one line to a lane. */
#pragma once

#include "backend/fft/transform.h"
#include "common/grid/view.h"
#include "backend/simd/prefetch.inl"

typedef struct {
    int along, across; /* axes of the view */
    int64_t at[3];     /* its first point */
    int lanes;         /* lines; the other lanes hold anything finite */
    const int32_t *slot_of;
    bool alternating;
    real gain;
    real plateau; /* taken off on the way in */
    lookahead *ahead;
} bundle;

static inline bundle bundle_at(const rapel_view *view, int along, int across, const int64_t at[3],
                               const rapel_transform *transform, lookahead *ahead) {
    return (bundle){along,
                    across,
                    {at[0], at[1], at[2]},
                    (int)rapel_min(LANES, view->n[across] - at[across]),
                    transform->point_slots,
                    transform->alternating,
                    1,
                    0,
                    ahead};
}

static inline real gain_at(const bundle *lines, int64_t i) {
    return lines->alternating && i % 2 == 1 ? -lines->gain : lines->gain;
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
SPECIALISED void move_rows(const bundle *lines, real *restrict first, int64_t n, int64_t stride,
                           vec *restrict slots, const bool inward, const bool adjusted) {
    const int32_t *slot_of = lines->slot_of;
    const real even = gain_at(lines, 0);
    const real odd = gain_at(lines, 1);
    const real plateau = adjusted ? lines->plateau : 0;
    lookahead ahead = *lines->ahead;
    real *rows[LANES];
    UNROLLED
    for (int r = 0; r < LANES; r++) rows[r] = first + rapel_min(r, lines->lanes - 1) * stride;
    for (int64_t next = 0; next < n; next += LANES) {
        const int64_t i = rapel_min(next, n - LANES);
        const vec signs = !adjusted    ? splat(1)
                          : i % 2 == 0 ? alternate(even, odd)
                                       : alternate(odd, even);
        vec tile[LANES];
        if (inward) {
            UNROLLED
            for (int r = 0; r < LANES; r++) tile[r] = signs * load(rows[r] + i) - plateau;
            scatter_tile(tile, slots, slot_of + i);
        } else {
            gather_tile(tile, slots, slot_of + i);
            /* Downwards, so that the last real line overwrites the lanes beyond it. */
            UNROLLED
            for (int r = LANES - 1; r >= 0; r--) store(rows[r] + i, signs * tile[r]);
        }
        fetch_ahead(&ahead, (LANES + 3) / 4);
    }
    *lines->ahead = ahead;
}

SPECIALISED void move_bundle(const bundle *lines, const rapel_view *view,
                             const rapel_arrays *arrays, vec *slots, const bool inward) {
    real *first = (real *)arrays->array[view->array] + rapel_view_offset(view, lines->at);
    const int64_t n = view->n[lines->along];
    const int64_t step = view->stride[lines->along];
    const int64_t stride = view->stride[lines->across];
    const int32_t *slot_of = lines->slot_of;
    const real plateau = lines->plateau;
    if (step == 1 && n >= LANES) {
        if (lines->alternating || lines->gain != 1 || plateau != 0)
            move_rows(lines, first, n, stride, slots, inward, true);
        else
            move_rows(lines, first, n, stride, slots, inward, false);
    } else if (stride == 1) {
        const int lanes = lines->lanes;
        const vec flip = splat(lines->alternating ? -1 : 1);
        vec sign = splat(lines->gain);
        for (int64_t i = 0; i < n; i++, sign *= flip) {
            if (inward)
                slots[slot_of[i]] = sign * load_some(first + i * step, lanes) - plateau;
            else
                store_some(first + i * step, sign * slots[slot_of[i]], lanes);
        }
    } else {
        const int lanes = lines->lanes;
        for (int64_t i = 0; i < n; i++) {
            const real sign = gain_at(lines, i);
            real *slot = (real *)&slots[slot_of[i]];
            if (inward) slots[slot_of[i]] = splat(0);
            for (int r = 0; r < lanes; r++) {
                if (inward)
                    slot[r] = sign * first[i * step + r * stride] - plateau;
                else
                    first[i * step + r * stride] = sign * slot[r];
            }
        }
    }
}

static void add_face(const bundle *lines, const rapel_source *source, int axis, int side,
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
        const real weight = gain_at(lines, i) * (real)face->weight;
        const real *values = first + i * face->stride[lines->along];
        for (int64_t r = begin[lines->across]; r < end[lines->across]; r++)
            slot[r] += weight * values[r * face->stride[lines->across]];
    }
}

static void add_faces(const bundle *lines, const rapel_source *source, const rapel_arrays *arrays,
                      real *slots) {
    for (int axis = 0; axis < 3; axis++)
        for (int side = 0; side < 2; side++) {
            const rapel_face *face = &source->face[axis][side];
            if (face->weight != 0 && arrays->boundary[face->data])
                add_face(lines, source, axis, side, arrays->boundary[face->data], slots);
        }
}

static void load_bundle(const bundle *lines, const rapel_source *source, const rapel_arrays *arrays,
                        vec *slots) {
    move_bundle(lines, &source->view, arrays, slots, true);
    add_faces(lines, source, arrays, (real *)slots);
}

static void store_bundle(const bundle *lines, const rapel_view *target, const rapel_arrays *arrays,
                         vec *slots) {
    move_bundle(lines, target, arrays, slots, false);
}
