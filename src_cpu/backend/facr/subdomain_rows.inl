/* The rows of a block of gaps, a vector of each at a time. At the edges of the grid they pass
 * through a staged tile, which makes them look like any others. */
#pragma once

#include "backend/simd/boundary_terms.inl"
#include "backend/fourier/thomas.inl"

#include <string.h>

enum { BLOCK_ROWS = RAPEL_GAP_PITCH * LANES };

/* Each lane has a kept row and the gap above it. */
typedef struct {
    const sweep *s;
    int64_t first;  /* kept row */
    bool last;      /* it holds the last gap */
    bool with_kept; /* otherwise those rows of f are not read: another thread may be writing them */
    const real *f;
    real *u;
    int64_t f_stride, u_stride;
    int64_t direct[2]; /* the points of f that need no staging */
    real level;        /* taken off f */
    real gain;         /* of f, beside the kept rows of u */
    vec *staged;
} gap_rows;

static inline bool has_face_data(const sweep *s, int axis, int side) {
    const rapel_face *face = &s->stage->spec.source.face[axis][side];
    return face->weight != 0 && s->arrays->boundary[face->data];
}

static inline gap_rows gap_rows_at(const sweep *s, int64_t first, real level, bool with_kept) {
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_view *f = &spec->source.view;
    const bool last = first + LANES >= spec->chain.n;
    const bool staged = last || (first == 0 && has_face_data(s, 2, 0));
    return (gap_rows){s,
                      first,
                      last,
                      with_kept,
                      (const real *)s->arrays->array[f->array] + f->origin +
                          first * RAPEL_GAP_PITCH * f->stride[2],
                      s->target + first * spec->target.stride[2],
                      f->stride[2],
                      spec->target.stride[2] / RAPEL_GAP_PITCH,
                      {has_face_data(s, 0, 0), staged ? 0 : f->n[0] - has_face_data(s, 0, 1)},
                      level,
                      (real)(-spec->spacing * spec->spacing),
                      (vec *)(s->team->own + s->stage->gaps.staged_at)};
}

static inline int64_t rows_in_grid(const gap_rows *rows) {
    return rapel_min(BLOCK_ROWS,
                     rows->s->stage->spec.gaps.across.n - rows->first * RAPEL_GAP_PITCH);
}

/* Makes the last gap's staged rows those of a whole gap, or the reverse. */
static void turn_last_gap(const gap_rows *rows, bool to_whole) {
    const rapel_cpu_decomposition *stage = rows->s->stage;
    const bool alike = stage->spec.chain.ring && stage->spec.gaps.across.n % RAPEL_GAP_PITCH == 0;
    if (!rows->last || alike) return;
    const int64_t kept = stage->spec.chain.n - 1;
    vec *gap = rows->staged + (kept - rows->first) * RAPEL_GAP_PITCH + 1;
    vec sums[RAPEL_GAP_ROWS] = {0};
    for (int whole = 0; whole < RAPEL_GAP_ROWS; whole++)
        for (int own = 0; own < RAPEL_GAP_ROWS; own++)
            sums[to_whole ? whole : own] +=
                (real)stage->gaps.last_to_whole[whole][own] * gap[to_whole ? own : whole];
    memcpy(gap, sums, sizeof sums);
}

/* The right sides at points [i, i + LANES), times their volumes. With `known`, the kept rows of u
 * are among their terms. */
static __attribute__((noinline)) void stage_right_sides(const gap_rows *rows, int64_t i,
                                                        bool known) {
    const sweep *s = rows->s;
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_line *across = &spec->gaps.across;
    const int64_t count = rapel_min(LANES, spec->target.n[0] - i);
    const int64_t first = rows->first * RAPEL_GAP_PITCH;
    const int64_t present = rows_in_grid(rows);
    vec *staged = rows->staged;
    const int64_t f_stride = rows->f_stride;
    const real level = rows->level;
    const real *f = rows->f + i;
    const bool with_kept = rows->with_kept;
    UNROLLED
    for (int64_t j = 0; j < BLOCK_ROWS; j++) {
        staged[j] = splat(0);
        if (j < present && (with_kept || j % RAPEL_GAP_PITCH != 0))
            staged[j] = load_some(f + j * f_stride, count) - level;
    }
    add_row_faces(&spec->source, s->arrays, (int64_t[]){i, 0, first},
                  (int64_t[]){count, 1, present}, (real *)staged, (int64_t[]){1, 0, LANES});
    if (rows->last) staged[present - 1] *= (real)rapel_line_weight(across, across->n - 1);
    for (int64_t j = 0; j < present && known; j += RAPEL_GAP_PITCH) {
        for (int t = 1; t <= RAPEL_GAP_ROWS; t++) staged[j + t] *= rows->gain;
        staged[j + 1] += load_some(rows->u + j * rows->u_stride + i, count);
        const int64_t above =
            first + j + RAPEL_GAP_PITCH < across->n ? j + RAPEL_GAP_PITCH : -first;
        if (above > 0 || spec->chain.ring)
            staged[rapel_min(j + RAPEL_GAP_ROWS, present - 1)] +=
                load_some(rows->u + above * rows->u_stride + i, count);
    }
    turn_last_gap(rows, true);
}

static __attribute__((noinline)) void store_staged(const gap_rows *rows, int64_t i) {
    const int64_t count = rapel_min(LANES, rows->s->stage->spec.target.n[0] - i);
    const int64_t present = rows_in_grid(rows);
    turn_last_gap(rows, false);
    for (int64_t j = 0; j < present; j++)
        if (j % RAPEL_GAP_PITCH != 0)
            store_some(rows->u + j * rows->u_stride + i, rows->staged[j], count);
}
