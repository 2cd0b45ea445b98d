/* The Thomas algorithm in 3-D, for one panel of one layer. Lanes run across the modes of axis 1:
 *
 *     y[j] = m[j] (gain b[j] + y[j-1]),    x[j] = m[j] x[j+1] + gain' y[j].
 *
 * The closing pass of axis 0 hands b over in registers, and its transpose takes x likewise.
 * methods/fourier.c writes the schedule. */
#pragma once

#include "backend/fourier/closing.inl"
#include "backend/fourier/thomas.inl"

/* All that the loops read, at the place that they have come to. */
typedef struct {
    vec gain;
    vec *carries;
    const vec *gains; /* or NULL */
    const rapel_pivot_group *groups;
    const vec *converged;    /* or those of the last layer */
    const vec *early;        /* of the next group that has not converged */
    ptrdiff_t to_next_panel; /* bytes in the target */
    int32_t layer;
    bool streams;
} mode_cursor;

/* One layer of one partition. Its panels are swept in order. */
typedef struct {
    mode_cursor at;
    const sweep *s;
    int64_t layer;
    real gain;
    prefetcher *ahead;
} plane_sweep;

SPECIALISED const vec *multipliers_of(mode_cursor *at, const int first) {
    if (__builtin_expect(at->layer >= at->groups[first / PLANE_GROUP_VECTORS].depth, 1))
        return at->converged + first;
    UNROLLED
    for (size_t bytes = 0; bytes < PLANE_GROUP_VECTORS * sizeof(vec); bytes += CACHE_LINE)
        __builtin_prefetch((const char *)at->early + RAPEL_PIVOT_LEAD_BYTES + bytes, 0, 2);
    at->early += PLANE_GROUP_VECTORS;
    return at->early - PLANE_GROUP_VECTORS;
}

/* The places of a tile fill its part of each row in turn. */
SPECIALISED unaligned_vec *y_of(unaligned_vec *const *rows, ptrdiff_t offset, const int place,
                                const int count) {
    return (unaligned_vec *)((char *)rows[place / (count / LANES)] + offset) +
           place % (count / LANES);
}

/* Sweeps a tile of `count` places. Their y waits in the rows, from `offset` bytes on. */
SPECIALISED void sweep_places(mode_cursor *at, vec *modes, const int count,
                              unaligned_vec *const *rows, ptrdiff_t offset, const closing_kind of) {
    UNROLLED
    for (int first = 0; first < count; first += PLANE_GROUP_VECTORS) {
        const vec *multipliers = multipliers_of(at, first);
        UNROLLED
        for (int i = first; i < first + PLANE_GROUP_VECTORS; i++) {
            const vec m = multipliers[i - first];
            vec *carry = at->carries + i;
            if (of.upward && of.is_plain)
                modes[i] = m * (at->gain * modes[i] + *carry);
            else if (of.upward)
                modes[i] = eliminated(modes[i], *carry, at->gain * mode_gain(at->gains, i), m);
            else if (of.is_plain)
                modes[i] = m * *carry + at->gain * *y_of(rows, offset, i, count);
            else
                modes[i] =
                    plus_times_multiplier(at->gain * *y_of(rows, offset, i, count), *carry, m);
            *carry = modes[i];
        }
        if (of.upward && count == RAPEL_CLOSED_MODES && at->streams) {
            UNROLLED
            for (int i = first; i < first + PLANE_GROUP_VECTORS; i++)
                stream_store((vec *)y_of(rows, offset, i, count), modes[i]);
        } else if (of.upward) {
            ptrdiff_t same = offset;
            OPAQUE(same);
            UNROLLED
            for (int i = first; i < first + PLANE_GROUP_VECTORS; i++) {
                unaligned_vec *y = y_of(rows, same, i, count);
                if (i * sizeof(vec) % CACHE_LINE == 0)
                    __builtin_prefetch((char *)y + at->to_next_panel, 1, 2);
                *y = modes[i];
            }
        }
    }
    at->carries += count;
    at->groups += count / PLANE_GROUP_VECTORS;
    at->converged += count;
    if (of.upward && !of.is_plain && at->gains) at->gains += count;
}

/* The rows that hold a panel's y, in the target or beyond it, for tiles of `count` places. Returns
 * the bytes from one tile to the next. */
SPECIALISED ptrdiff_t find_rows(const plane_sweep *plane, int64_t number, const bool tails,
                                const int count, unaligned_vec *rows[LANES]) {
    const sweep *s = plane->s;
    const rapel_view *target = &s->stage->spec.target;
    const ptrdiff_t in_row = count * (ptrdiff_t)sizeof(real);
    if (!tails && s->vectors_in_target > 0 && (number + 1) * LANES <= target->n[1]) {
        real *first =
            s->target + plane->layer * target->stride[2] + number * LANES * target->stride[1];
        const bool in_order = s->stage->planes.keeps_order;
        UNROLLED
        for (int r = 0; r < LANES; r++)
            rows[r] = (unaligned_vec *)(first + r * (in_order ? count : target->stride[1]));
        return in_order ? LANES * in_row : in_row;
    }
    UNROLLED
    for (int r = 0; r < LANES; r++) {
        const mode_row row = mode_row_at(s, number * LANES + r, plane->layer);
        rows[r] = tails ? row.tail : row.head;
    }
    return in_row;
}

SPECIALISED void sweep_butterfly(mode_cursor *at, vec *slots, const real *factors,
                                 unaligned_vec *const *rows, ptrdiff_t offset,
                                 const closing_kind of) {
    vec modes[RAPEL_CLOSED_MODES];
    if (of.upward) close_butterfly(modes, slots, factors, of);
    sweep_places(at, modes, RAPEL_CLOSED_MODES, rows, offset, of);
    if (!of.upward) close_butterfly(modes, slots, factors, of);
}

SPECIALISED void sweep_closed_places(plane_sweep *plane, int64_t number, vec *slots,
                                     const closing_kind of) {
    const rapel_cpu_decomposition *stage = plane->s->stage;
    const rapel_mode_order *order = &stage->planes.order[0];
    const real *coefficients = stage->transform[0].coefficients;
    const rapel_closing_butterfly *closing = order->butterflies;
    unaligned_vec *rows[LANES];
    const ptrdiff_t step = find_rows(plane, number, false, RAPEL_CLOSED_MODES, rows);
    const ptrdiff_t end = order->closed / RAPEL_CLOSED_MODES * step;
    mode_cursor at = plane->at;
    prefetcher ahead = *plane->ahead;
    ptrdiff_t offset = 0;
    if (order->starts_real) {
        closing_kind first = of;
        first.is_real = true;
        sweep_butterfly(&at, slots + closing->slot, coefficients + closing->coefficients, rows, 0,
                        first);
        fetch_ahead(&ahead, RAPEL_CLOSED_MODES / 4);
        closing++;
        offset = step;
    }
    for (; offset < end; offset += step, closing++) {
        OPAQUE(offset);
        sweep_butterfly(&at, slots + closing->slot, coefficients + closing->coefficients, rows,
                        offset, of);
        fetch_ahead(&ahead, RAPEL_CLOSED_MODES / 4);
    }
    plane->at = at;
    *plane->ahead = ahead;
}

/* Takes whole tiles of `count` places from `first` on, short of `end`. Returns where it stops. */
SPECIALISED int64_t sweep_listed_places(plane_sweep *plane, int64_t number, vec *slots,
                                        rapel_range places, const int count,
                                        const closing_kind of) {
    const sweep *s = plane->s;
    const ptrdiff_t *offsets = s->stage->planes.order[0].offset_at;
    int64_t place = places.begin;
    if (place + count > places.end) return place;
    unaligned_vec *rows[LANES];
    const bool in_tails = place >= s->vectors_in_target * LANES;
    const ptrdiff_t step = find_rows(plane, number, in_tails, count, rows);
    mode_cursor at = plane->at;
    prefetcher ahead = *plane->ahead;
    OPAQUE(slots);
    for (ptrdiff_t offset = place / count * step; place + count <= places.end;
         place += count, offset += step) {
        vec modes[RAPEL_CLOSED_MODES];
        OPAQUE(offset);
        if (of.upward) move_listed(modes, slots, offsets + place, count, of);
        sweep_places(&at, modes, count, rows, offset, of);
        if (!of.upward) move_listed(modes, slots, offsets + place, count, of);
        fetch_ahead(&ahead, (count + 3) / 4);
    }
    plane->at = at;
    *plane->ahead = ahead;
    return place;
}

SPECIALISED void sweep_all_places(plane_sweep *plane, int64_t number, vec *slots, const bool upward,
                                  const bool is_plain) {
    const rapel_cpu_decomposition *stage = plane->s->stage;
    const rapel_mode_order *order = &stage->planes.order[0];
    const int64_t closed = stage->planes.panels[number].is_closed ? order->closed : 0;
    const closing_kind of = {.upward = upward, .is_plain = is_plain};
    closing_kind closing = of;
    if (closed > 0 && order->is_folded) {
        closing.is_folded = true;
        sweep_listed_places(plane, number, slots, (rapel_range){0, closed}, RAPEL_CLOSED_MODES,
                            closing);
    } else if (closed > 0 && order->is_periodic) {
        closing.is_periodic = true;
        sweep_closed_places(plane, number, slots, closing);
    } else if (closed > 0) {
        sweep_closed_places(plane, number, slots, closing);
    }
    const int64_t n = stage->transform[0].n;
    int64_t place =
        sweep_listed_places(plane, number, slots, (rapel_range){closed, n}, RAPEL_CLOSED_MODES, of);
    const int64_t ends[] = {plane->s->vectors_in_target * LANES, stage->row_vectors * LANES};
    for (int part = 0; part < 2 && place < n; part++)
        place =
            sweep_listed_places(plane, number, slots, (rapel_range){place, ends[part]}, LANES, of);
}

/* Fallback modes have their true size, whatever the closing pass of axis 1 leaves out. */
static __attribute__((noinline)) void
exchange_fallback_panel(const plane_sweep *plane, int64_t number, vec *slots, bool outward) {
    const sweep *s = plane->s;
    const rapel_cpu_planes *planes = &s->stage->planes;
    const rapel_mode_panel *modes = &planes->panels[number];
    const rapel_panel_fallback *fallback = planes->fallback + modes->first_fallback;
    const real *scales = (const real *)planes->scales + number * LANES;
    if (outward && !modes->is_closed)
        run_closing_passes(&s->stage->transform[0], slots, plane->ahead, false);
    for (int32_t i = 0; i < modes->fallback_count; i++) {
        real *mode = (real *)&slots[fallback[i].slot] + fallback[i].lane;
        double *value =
            s->fallback_values + fallback[i].line * s->stage->spec.family.n + plane->layer;
        if (outward)
            *value = *mode * (double)scales[fallback[i].lane];
        else
            *mode = (real)(*value * scales[fallback[i].lane]);
    }
    if (!outward && !modes->is_closed)
        run_closing_passes(&s->stage->transform[0], slots, plane->ahead, true);
}

SPECIALISED void sweep_panel(plane_sweep *plane, int64_t number, vec *slots, const bool upward) {
    const rapel_cpu_decomposition *stage = plane->s->stage;
    const rapel_mode_panel *modes = &stage->planes.panels[number];
    const vec scale = ((const vec *)stage->planes.scales)[number];
    if (upward) plane->at.gain = plane->gain * scale * scale;
    if (upward && modes->fallback_count > 0) exchange_fallback_panel(plane, number, slots, true);
    if (modes->is_plain && plane->layer < stage->pivots.n - 1)
        sweep_all_places(plane, number, slots, upward, true);
    else
        sweep_all_places(plane, number, slots, upward, false);
    if (!upward && modes->fallback_count > 0) exchange_fallback_panel(plane, number, slots, false);
}

static __attribute__((noinline)) void eliminate_panel(plane_sweep *plane, int64_t number,
                                                      vec *slots) {
    sweep_panel(plane, number, slots, true);
}

static __attribute__((noinline)) void substitute_panel(plane_sweep *plane, int64_t number,
                                                       vec *slots) {
    sweep_panel(plane, number, slots, false);
}

/* A large grid's y is not read again before it has left the cache. Writing whole lines past the
 * cache also spares reading what they replace. */
static inline bool streams_modes(const sweep *s) {
    const rapel_view *view = &s->stage->spec.target;
    const uintptr_t starts =
        (uintptr_t)s->target | (uintptr_t)(view->stride[1] | view->stride[2]) * sizeof(real);
    return s->stage->planes.outgrows_cache && view->stride[0] == 1 && starts % CACHE_LINE == 0;
}

static inline plane_sweep begin_plane_sweep(const sweep *s, int64_t partition, int64_t layer,
                                            prefetcher *ahead, bool upward) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_pivot_table *pivots = &stage->pivots;
    const bool is_last = layer == pivots->n - 1;
    const real gain = upward ? gain_in_at(stage, layer) : gain_out_at(stage, layer);
    return (plane_sweep){
        .at = {.gain = splat(gain),
               .carries = partition_carries(s, partition),
               .gains = stage->mode_gains,
               .groups = pivots->groups,
               .converged = pivot_vectors(stage, is_last ? pivots->group_count : 0),
               .early = pivot_vectors(
                   stage, pivots->packed[layer * rapel_ceil_div(pivots->group_count, 64)].start),
               .to_next_panel = stage->spec.target.stride[1] * (ptrdiff_t)sizeof(vec),
               .layer = (int32_t)layer,
               .streams = streams_modes(s)},
        .s = s,
        .layer = layer,
        .gain = gain,
        .ahead = ahead};
}
