/* Reads the right-hand sides r = gain (f - level) + boundary terms + kept rows of u, for a block of
 * FACR(2)'s subdomains. At the edges of the grid they pass through a staged tile, which makes them
 * look like any others. methods/facr2.c writes the schedule. */
#pragma once

#include "backend/fourier/thomas.inl"
#include "backend/simd/boundary_terms.inl"

#include <string.h>

enum { BLOCK_ROWS = RAPEL_FACR2_STRIDE * LANES };

/* Each lane has a kept row and the subdomain above it. */
typedef struct {
    const sweep *s;
    int64_t first;  /* kept row */
    bool last;      /* it holds the last subdomain */
    bool with_kept; /* otherwise those rows of f are not read: another thread may be writing them */
    const real *f;
    real *u;
    int64_t f_stride, u_stride;
    int64_t direct[2]; /* the points of f that need no staging */
    real level;        /* taken off f */
    real gain;         /* of f, beside the kept rows of u */
    vec *staged;
} subdomain_rows;

static inline subdomain_rows subdomain_rows_at(const sweep *s, int64_t first, real level,
                                               bool with_kept) {
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_view *f = &spec->source.view;
    const bool last = first + LANES >= spec->family.n;
    const bool staged = last || (first == 0 && has_face_data(s, 2, 0));
    return (subdomain_rows){
        .s = s,
        .first = first,
        .last = last,
        .with_kept = with_kept,
        .f = (const real *)s->arrays->array[f->array] + f->origin +
             first * RAPEL_FACR2_STRIDE * f->stride[2],
        .u = s->target + first * spec->target.stride[2],
        .f_stride = f->stride[2],
        .u_stride = spec->target.stride[2] / RAPEL_FACR2_STRIDE,
        .direct = {has_face_data(s, 0, 0), staged ? 0 : f->n[0] - has_face_data(s, 0, 1)},
        .level = level,
        .gain = (real)(-spec->spacing * spec->spacing),
        .staged = (vec *)(s->team->own + s->stage->facr2.staged_at)};
}

static inline int64_t rows_in_grid(const subdomain_rows *rows) {
    return rapel_min(BLOCK_ROWS,
                     rows->s->stage->spec.facr2.across.n - rows->first * RAPEL_FACR2_STRIDE);
}

/* Makes the last subdomain's staged rows those of a whole subdomain, or the reverse. */
static void turn_last_subdomain(const subdomain_rows *rows, bool to_whole) {
    const rapel_cpu_decomposition *stage = rows->s->stage;
    const bool alike =
        stage->spec.family.periodic && stage->spec.facr2.across.n % RAPEL_FACR2_STRIDE == 0;
    if (!rows->last || alike) return;
    const int64_t kept = stage->spec.family.n - 1;
    vec *subdomain = rows->staged + (kept - rows->first) * RAPEL_FACR2_STRIDE + 1;
    vec sums[RAPEL_SUBDOMAIN_ROWS] = {0};
    for (int whole = 0; whole < RAPEL_SUBDOMAIN_ROWS; whole++)
        for (int own = 0; own < RAPEL_SUBDOMAIN_ROWS; own++)
            sums[to_whole ? whole : own] +=
                (real)stage->facr2.last_to_whole[whole][own] * subdomain[to_whole ? own : whole];
    memcpy(subdomain, sums, sizeof sums);
}

/* The right-hand sides at points [i, i + LANES), times their volumes. With `known`, the kept rows
 * of u are among their terms. */
static __attribute__((noinline)) void stage_rhs(const subdomain_rows *rows, int64_t i, bool known) {
    const sweep *s = rows->s;
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_line *across = &spec->facr2.across;
    const int64_t count = rapel_min(LANES, spec->target.n[0] - i);
    const int64_t first = rows->first * RAPEL_FACR2_STRIDE;
    const int64_t present = rows_in_grid(rows);
    vec *staged = rows->staged;
    const int64_t f_stride = rows->f_stride;
    const real level = rows->level;
    const real *f = rows->f + i;
    const bool with_kept = rows->with_kept;
    UNROLLED
    for (int64_t j = 0; j < BLOCK_ROWS; j++) {
        staged[j] = splat(0);
        if (j < present && (with_kept || j % RAPEL_FACR2_STRIDE != 0))
            staged[j] = load_some(f + j * f_stride, count) - level;
    }
    add_row_faces(&spec->source, s->arrays, (int64_t[]){i, 0, first},
                  (int64_t[]){count, 1, present}, (real *)staged, (int64_t[]){1, 0, LANES});
    if (rows->last) staged[present - 1] *= (real)rapel_line_weight(across, across->n - 1);
    for (int64_t j = 0; j < present && known; j += RAPEL_FACR2_STRIDE) {
        for (int t = 1; t <= RAPEL_SUBDOMAIN_ROWS; t++) staged[j + t] *= rows->gain;
        staged[j + 1] += load_some(rows->u + j * rows->u_stride + i, count);
        const int64_t above =
            first + j + RAPEL_FACR2_STRIDE < across->n ? j + RAPEL_FACR2_STRIDE : -first;
        if (above > 0 || spec->family.periodic)
            staged[rapel_min(j + RAPEL_SUBDOMAIN_ROWS, present - 1)] +=
                load_some(rows->u + above * rows->u_stride + i, count);
    }
    turn_last_subdomain(rows, true);
}

static __attribute__((noinline)) void store_staged(const subdomain_rows *rows, int64_t i) {
    const int64_t count = rapel_min(LANES, rows->s->stage->spec.target.n[0] - i);
    const int64_t present = rows_in_grid(rows);
    turn_last_subdomain(rows, false);
    for (int64_t j = 0; j < present; j++)
        if (j % RAPEL_FACR2_STRIDE != 0)
            store_some(rows->u + j * rows->u_stride + i, rows->staged[j], count);
}
