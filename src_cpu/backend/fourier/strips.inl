/* The transform of axis 1 of a plane, modes = P_k ... P_1 (f - bias + boundary terms), and its
 * transpose, but for the closing pass. A strip is a panel of columns, so its lanes lie along
 * memory.
 *
 * P_1 is applied as the rows are read, and its transpose as they are written. A strip that is not
 * contiguous, or that needs boundary terms other than in its first and last row, is moved by itself
 * first. methods/fourier.c writes the schedule. */
#pragma once

#include "backend/fft/run_transform.inl"
#include "backend/fourier/thomas.inl"
#include "backend/simd/panels.inl"

static inline vec *strip_at(const sweep *s, int64_t strip) {
    const rapel_cpu_planes *planes = &s->stage->planes;
    return (vec *)(s->team->own + planes->strips_at) + strip * planes->strip_pitch;
}

/* Some whole strips, and the rows of the plane that they cross. */
typedef struct {
    const sweep *s;
    real *plane;
    int64_t stride;
    real *wall_rows[2]; /* if not NULL, they stand for the first and the last row */
    rapel_range strips;
    prefetcher *ahead;
} strip_group;

static inline real *row_in_slot(const strip_group *group, int64_t slot) {
    const rapel_cpu_decomposition *stage = group->s->stage;
    const int64_t row = stage->planes.row_in_slot[slot];
    if (__builtin_expect(group->wall_rows[0] != NULL, 0) &&
        (row == 0 || row == stage->transform[1].n - 1))
        return group->wall_rows[row > 0];
    return group->plane + row * group->stride;
}

SPECIALISED void open_with(const strip_group *group, const rapel_op *op, int32_t residue,
                           const bool inward, const rapel_op_kind kind, const int radix) {
    const sweep *s = group->s;
    const butterfly_kind of = {kind, {radix}, .transposed = !inward, .in_rows = true};
    const real *restrict factors =
        (const real *)s->stage->transform[1].coefficients + op->coefficients;
    const ptrdiff_t pitch = s->stage->planes.strip_pitch;
    const ptrdiff_t stride = 2 * (ptrdiff_t)op->span;
    const int64_t end = group->strips.end * LANES;
    const int64_t last = s->stage->planes.last_column;
    const int together = radix == 2 ? 4 : 2; /* strips, to spare the loop's overhead */
    const int64_t last_together = rapel_min(end, last + LANES) - together * LANES;
    const vec sign = splat(factors[0]);
    const vec less_bias = splat(-s->bias);
    prefetcher ahead = *group->ahead;
    for (int64_t slot = op->first + 2 * residue; slot < op->first + stride;
         slot += 2 * (int64_t)op->period) {
        real *rows[2 * RAPEL_WIDEST_OPENING];
        UNROLLED
        for (int t = 0; t < 2 * radix; t++)
            rows[t] = row_in_slot(group, slot + t / 2 * stride + t % 2);
        vec *at = strip_at(s, group->strips.begin) + slot;
        butterfly b = {.modes = at,
                       .modes_stride = stride,
                       .rows = rows,
                       .column = group->strips.begin * LANES,
                       .less_bias = less_bias,
                       .sign = sign,
                       .factors = factors};
        while (b.column <= last_together) {
            UNROLLED
            for (int i = 0; i < together; i++, b.column += LANES, b.modes += pitch) {
                OPAQUE(b.modes);
                run_butterfly(b, of);
            }
            fetch_ahead(&ahead, (together * radix + 1) / 2);
        }
        for (int64_t i = b.column; i < end; i += LANES, b.modes += pitch) {
            b.column = rapel_min(i, last);
            run_butterfly(b, of);
        }
    }
    *group->ahead = ahead;
}

SPECIALISED void open_rows(const strip_group *group, const rapel_op *op, int32_t residue,
                           const bool inward, const rapel_op_kind kind) {
    switch (op->radix) {
        OPENING_RADIX_CASES(open_with, kind, group, op, residue, inward)
    default: __builtin_unreachable();
    }
}

SPECIALISED void move_group(const strip_group *group, const bool inward) {
    const sweep *s = group->s;
    const rapel_transform *transform = &s->stage->transform[1];
    const rapel_slot_list copied = s->stage->planes.copied_slots;
    const ptrdiff_t pitch = s->stage->planes.strip_pitch;
    const rapel_range strips = group->strips;
    const int64_t last = s->stage->planes.last_column;
    const real bias = s->bias;
    for (int32_t j = 0; j < copied.count; j++) {
        real *row = row_in_slot(group, copied.slots[j]);
        vec *at = strip_at(s, strips.begin) + copied.slots[j];
        UNROLLED_TWICE
        for (int64_t i = strips.begin * LANES; i < strips.end * LANES; i += LANES, at += pitch) {
            if (inward)
                *at = load(row + rapel_min(i, last)) - bias;
            else
                store(row + rapel_min(i, last), *at);
        }
    }
    /* The butterflies of one residue go through all these passes while they are in cache. */
    for (int32_t residue = 0; residue < s->stage->planes.residues; residue++)
        for (int32_t done = 0; done < transform->op_count; done++) {
            const rapel_op *op = &transform->ops[inward ? done : transform->op_count - 1 - done];
            if (residue >= op->period) continue;
            if (!op->opens)
                run_op(transform, op,
                       &(panel_slots){strip_at(s, strips.begin), strips.end - strips.begin, pitch,
                                      .period = op->period, .residue = residue},
                       group->ahead, !inward);
            else if (op->kind == RAPEL_OP_REAL)
                open_rows(group, op, residue, inward, RAPEL_OP_REAL);
            else
                open_rows(group, op, residue, inward, RAPEL_OP_COMPLEX);
        }
}

static __attribute__((noinline)) void read_group(const strip_group *group) {
    move_group(group, true);
}

static __attribute__((noinline)) void write_group(const strip_group *group) {
    move_group(group, false);
}

static inline int64_t whole_strips(const rapel_view *view) {
    return view->stride[0] == 1 && view->n[0] >= LANES ? rapel_ceil_div(view->n[0], LANES) : 0;
}

/* The strips that can be read a row at a time. The bias must go before any boundary term comes. */
static inline rapel_range strips_by_rows(const sweep *s, int64_t layer) {
    const rapel_view *f = &s->stage->spec.source.view;
    for (int side = 0; side < 2; side++)
        if ((has_face_data(s, 2, side) && layer == rapel_view_edge(f, 2, side)) ||
            (has_face_data(s, 1, side) && s->bias != 0))
            return (rapel_range){0, 0};
    const int64_t end = rapel_max(0, whole_strips(f) - has_face_data(s, 0, 1));
    return (rapel_range){rapel_min(has_face_data(s, 0, 0), end), end};
}

static void stage_wall_rows(strip_group *group, int64_t layer) {
    const sweep *s = group->s;
    const rapel_source *source = &s->stage->spec.source;
    const int64_t n = source->view.n[0];
    for (int side = 0; side < 2; side++) {
        const rapel_face *face = &source->face[1][side];
        const int64_t at[3] = {0, rapel_view_edge(&source->view, 1, side), layer};
        real *f = group->wall_rows[side] = group->plane + at[1] * group->stride;
        if (!has_face_data(s, 1, side)) continue;
        const real *data =
            (const real *)s->arrays->boundary[face->data] + rapel_face_offset(face, at);
        real *sum = group->wall_rows[side] =
            (real *)(s->team->own + s->stage->planes.wall_rows_at) + side * n;
        for (int64_t i = 0; i < n; i++)
            sum[i] = f[i] + (real)face->weight * data[i * face->stride[0]];
    }
}

SPECIALISED void transform_strips(const sweep *s, int64_t layer, prefetcher *ahead,
                                  const bool inward) {
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_transform *transform = &s->stage->transform[1];
    const rapel_view *view = inward ? &spec->source.view : &spec->target;
    const rapel_range by_rows =
        inward ? strips_by_rows(s, layer) : (rapel_range){0, whole_strips(view)};
    strip_group group = {s, place_in(s, view, 0, 0, layer), view->stride[1], .ahead = ahead};
    if (inward && by_rows.begin < by_rows.end && (has_face_data(s, 1, 0) || has_face_data(s, 1, 1)))
        stage_wall_rows(&group, layer);
    for (int64_t first = 0; first < s->stage->row_vectors; first = group.strips.end) {
        const bool is_by_rows = first >= by_rows.begin && first < by_rows.end;
        group.strips = (rapel_range){
            first, is_by_rows ? rapel_min(first + s->stage->planes.strips_in_cache, by_rows.end)
                              : first + 1};
        const panel_slots strips = {strip_at(s, first), group.strips.end - first,
                                    s->stage->planes.strip_pitch, is_by_rows, true};
        if (!inward) synthesise(transform, strips, ahead);
        if (is_by_rows) {
            (inward ? read_group : write_group)(&group);
        } else {
            panel lines = panel_at(
                &spec->target, 1, 0,
                (int64_t[]){rapel_min(first * LANES, s->stage->planes.last_column), 0, layer},
                transform, ahead);
            lines.bias = s->bias;
            if (inward)
                load_panel(&lines, &spec->source, s->arrays, strips.slots);
            else
                store_panel(&lines, view, s->arrays, strips.slots);
        }
        if (inward) analyse(transform, strips, ahead);
    }
}
