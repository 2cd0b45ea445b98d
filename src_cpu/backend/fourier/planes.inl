/* Matrix decomposition in 3-D, a plane at a time: y = T^-1 S_0 S_1 b on the way up, and the
 * transposes on the way down. The first and the last pass of each transform carry the data:
 *
 *     f  -> all passes of axis 1 but the last (strips.inl)       -> strips
 *        -> its closing pass, and a transposition                -> panels
 *        -> all passes of axis 0 but the last, in place
 *        -> its closing pass, and elimination (plane_sweeps.inl) -> u
 *
 * The panels hold the modes of one butterfly of axis 1, and stay in the first-level cache. The next
 * plane is fetched evenly over all passes. methods/fourier.c writes the schedule. */
#pragma once

#include "backend/fourier/plane_sweeps.inl"
#include "backend/fourier/strips.inl"
#include "backend/runtime/layer_work.h"

enum { CLOSED_PANELS = RAPEL_CLOSED_MODES / LANES };

/* Between one closing butterfly in all strips, and the points of axis 0 in its panels. */
SPECIALISED void close_strips_as(const plane_sweep *plane, int64_t number, const closing_kind of) {
    const sweep *s = plane->s;
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_closing_butterfly closing = stage->planes.order[1].butterflies[number];
    const real *factors =
        of.is_scaled
            ? (const real *)stage->planes.scaled_coefficients + number * RAPEL_SCALED_FACTORS
            : (const real *)stage->transform[1].coefficients + closing.coefficients;
    const ptrdiff_t *at = stage->planes.point_offsets;
    const ptrdiff_t *end = at + stage->row_vectors * LANES;
    const ptrdiff_t strip_pitch = stage->planes.strip_pitch;
    const ptrdiff_t *listed = stage->planes.order[1].offset_at + number * RAPEL_CLOSED_MODES;
    vec *panels[CLOSED_PANELS];
    UNROLLED
    for (int p = 0; p < CLOSED_PANELS; p++) {
        panels[p] = own_slots(s) + p * stage->planes.panel_pitch;
        OPAQUE(panels[p]);
    }
    prefetcher ahead = *plane->ahead;
    for (vec *slots = strip_at(s, 0) + closing.slot; at < end; at += LANES, slots += strip_pitch) {
        vec modes[RAPEL_CLOSED_MODES];
        ptrdiff_t offsets[LANES];
        UNROLLED
        for (int i = 0; i < LANES; i++) offsets[i] = at[i];
        OPAQUE(slots);
        if (of.upward && of.is_folded) move_listed(modes, slots, listed, RAPEL_CLOSED_MODES, of);
        if (of.upward && !of.is_folded) close_butterfly(modes, slots, factors, of);
        UNROLLED
        for (int p = 0; p < CLOSED_PANELS; p++) {
            vec *tile = modes + p * LANES;
            UNROLLED
            for (int i = 0; i < LANES; i++)
                if (!of.upward) tile[i] = *slot_at(panels[p], offsets[i]);
            transpose(tile);
            UNROLLED
            for (int i = 0; i < LANES; i++)
                if (of.upward) *slot_at(panels[p], offsets[i]) = tile[i];
        }
        if (!of.upward && of.is_folded) move_listed(modes, slots, listed, RAPEL_CLOSED_MODES, of);
        if (!of.upward && !of.is_folded) close_butterfly(modes, slots, factors, of);
        fetch_ahead(&ahead, RAPEL_CLOSED_MODES / 4);
    }
    *plane->ahead = ahead;
}

SPECIALISED void close_strips(const plane_sweep *plane, int64_t number, const bool upward) {
    const rapel_mode_order *order = &plane->s->stage->planes.order[1];
    const bool is_real = number == 0 && order->starts_real;
    if (order->is_folded)
        close_strips_as(plane, number, (closing_kind){upward, .is_folded = true});
    else if (is_real && order->is_periodic)
        close_strips_as(plane, number,
                        (closing_kind){upward, .is_real = true, .is_periodic = true});
    else if (is_real)
        close_strips_as(plane, number, (closing_kind){upward, .is_real = true});
    else if (order->is_periodic)
        close_strips_as(plane, number, (closing_kind){upward, .is_periodic = true});
    else
        close_strips_as(plane, number, (closing_kind){upward, .is_scaled = true});
}

static __attribute__((noinline)) void strips_to_panels(const plane_sweep *plane, int64_t number) {
    close_strips(plane, number, true);
}

static __attribute__((noinline)) void panels_to_strips(const plane_sweep *plane, int64_t number) {
    close_strips(plane, number, false);
}

/* The same for one panel of modes that lie finished in their slots. */
SPECIALISED void turn_panel(const plane_sweep *plane, int64_t number, vec *slots,
                            const bool upward) {
    const sweep *s = plane->s;
    const rapel_cpu_decomposition *stage = s->stage;
    const ptrdiff_t *at = stage->planes.point_offsets;
    const ptrdiff_t *end = at + stage->row_vectors * LANES;
    const ptrdiff_t pitch = stage->planes.strip_pitch;
    prefetcher ahead = *plane->ahead;
    ptrdiff_t modes[LANES];
    UNROLLED
    for (int r = 0; r < LANES; r++) modes[r] = stage->planes.order[1].offset_at[number * LANES + r];
    OPAQUE(slots);
    for (vec *strip = strip_at(s, 0); at < end; at += LANES, strip += pitch) {
        vec tile[LANES];
        OPAQUE(strip);
        UNROLLED
        for (int r = 0; r < LANES; r++)
            tile[r] = *(upward ? slot_at(strip, modes[r]) : slot_at(slots, at[r]));
        transpose(tile);
        UNROLLED
        for (int r = 0; r < LANES; r++)
            *(upward ? slot_at(slots, at[r]) : slot_at(strip, modes[r])) = tile[r];
        fetch_ahead(&ahead, (LANES + 3) / 4);
    }
    *plane->ahead = ahead;
}

/* Takes the panels from `first` on through axis 0 and the sweep. */
SPECIALISED void solve_panels(plane_sweep *plane, int64_t first, const bool upward) {
    const rapel_cpu_decomposition *stage = plane->s->stage;
    const rapel_transform *transform = &stage->transform[0];
    const rapel_mode_order *order = &stage->planes.order[1];
    const bool is_closed = first * LANES < order->closed;
    const int64_t end = rapel_min(first + CLOSED_PANELS, stage->row_blocks);
    panel_slots panels = {
        .slots = own_slots(plane->s), .pitch = stage->planes.panel_pitch, .leaves_closing = true};
    if (is_closed && upward) strips_to_panels(plane, first / CLOSED_PANELS);
    for (int64_t number = first; number < end; number += panels.count) {
        panels.count = rapel_min(transform->panels_in_cache, end - number);
        for (int64_t i = 0; i < panels.count; i++) {
            vec *slots = panels.slots + i * panels.pitch;
            if (!upward) substitute_panel(plane, number + i, slots);
            if (upward && !is_closed) turn_panel(plane, number + i, slots, true);
        }
        run_program(transform, &panels, plane->ahead, !upward);
        for (int64_t i = 0; i < panels.count; i++) {
            vec *slots = panels.slots + i * panels.pitch;
            if (upward) eliminate_panel(plane, number + i, slots);
            if (!upward && !is_closed) turn_panel(plane, number + i, slots, false);
        }
        if (is_closed) panels.slots += panels.count * panels.pitch;
    }
    if (is_closed && !upward) panels_to_strips(plane, first / CLOSED_PANELS);
}

SPECIALISED void sweep_planes(const sweep *s, int64_t partition, const bool upward) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_view *read = upward ? &stage->spec.source.view : &stage->spec.target;
    const rapel_range layers = partition_layers(stage, partition);
    const int64_t step = upward ? 1 : -1;
    const rapel_layer_work *around = s->team->around;
    prefetch_list coming;
    for (int64_t done = 0; done < layers.end - layers.begin; done++) {
        const int64_t layer = (upward ? layers.begin : layers.end - 1) + step * done;
        clear_prefetches(&coming);
        if (done + 1 < layers.end - layers.begin && is_worth_fetching(s, read))
            add_stream(&coming, place_in(s, read, 0, 0, layer + step), read->n[0], read->stride[1],
                       read->n[1]);
        prefetcher ahead = start_paced_prefetcher(&coming, stage->planes.fetch_step);
        plane_sweep plane = begin_plane_sweep(s, partition, layer, &ahead, upward);
        if (upward && around) rapel_before_layer(around, layer);
        if (upward) transform_strips(s, layer, &ahead, true);
        for (int64_t first = 0; first < stage->row_blocks; first += CLOSED_PANELS)
            solve_panels(&plane, first, upward);
        if (!upward) transform_strips(s, layer, &ahead, false);
        if (!upward && around) rapel_after_layer(around, layer);
        if (!upward && around && done > 0) rapel_after_face(around, layer + 1);
    }
}

static void sweep_planes_up(const sweep *s, int64_t partition) {
    sweep_planes(s, partition, true);
    finish_streaming();
}

static void sweep_planes_down(const sweep *s, int64_t partition) {
    sweep_planes(s, partition, false);
}

/* The faces between partitions, and the last wall, once all planes are solved. */
static void finish_layer_work(const sweep *s, rapel_range partitions) {
    rapel_team_wait(s->team);
    for (int64_t partition = partitions.begin; partition < partitions.end; partition++) {
        const rapel_range layers = partition_layers(s->stage, partition);
        if (layers.begin == layers.end) continue;
        rapel_after_face(s->team->around, layers.begin);
        if (layers.end == s->stage->spec.family.n) rapel_after_face(s->team->around, layers.end);
    }
}
