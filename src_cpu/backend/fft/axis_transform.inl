/* Two stages that make a single pass: a DCT, DST or real FFT along one axis, and the scaling
 * mode[k] *= factor[k]. methods/diagonal.c and methods/free_space.c write their schedules. */
#pragma once

#include "backend/fft/run_transform.inl"
#include "backend/simd/kernels.h"
#include "backend/simd/panels.inl"

static void transform_axis(const rapel_axis_transform *spec, const rapel_transform *transform,
                           real bias, const rapel_arrays *arrays, const rapel_team *team) {
    const rapel_view *held = spec->forward ? &spec->source.view : &spec->target;
    const int across = 1 - spec->axis;
    const int64_t strips = rapel_ceil_div(held->n[across], LANES);
    const rapel_range share = rapel_team_share(team, strips * held->n[2]);
    vec *slots = (vec *)team->own;
    prefetch_list nothing;
    clear_prefetches(&nothing);
    prefetcher ahead = start_prefetcher(&nothing);
    for (int64_t i = share.begin; i < share.end; i++) {
        int64_t at[3] = {0, 0, i / strips};
        at[across] = i % strips * LANES;
        panel points = panel_at(held, spec->axis, across, at, transform, &ahead);
        panel modes = points;
        modes.slot_of = transform->mode_slots;
        points.bias = bias;
        modes.gain = (real)(spec->forward ? 1 / transform->constant_gain
                                          : transform->constant_gain / transform->round_trip_gain);
        load_panel(spec->forward ? &points : &modes, &spec->source, arrays, slots);
        for (int64_t j = held->n[spec->axis]; j < transform->n && spec->forward; j++)
            slots[transform->point_slots[j]] = splat(0);
        transform_panels(transform, one_panel(slots), &ahead, !spec->forward);
        store_panel(spec->forward ? &modes : &points, &spec->target, arrays, slots);
    }
}

static void transform_pass(const rapel_axis_transform *spec, const rapel_transform *transform,
                           const rapel_arrays *arrays, const rapel_team *team) {
    transform_axis(spec, transform, 0, arrays, team);
}

static void scale_values(const rapel_scaling *spec, const void *rounded, const rapel_arrays *arrays,
                         const rapel_team *team) {
    const rapel_view *view = &spec->view;
    const rapel_range rows = rapel_team_share(team, view->n[1] * view->n[2]);
    const int paired = spec->paired;
    for (int64_t number = rows.begin; number < rows.end; number++) {
        const int64_t at[3] = {0, number % view->n[1], number / view->n[1]};
        real *row = (real *)arrays->array[view->array] + rapel_view_offset(view, at);
        const real *factors = (const real *)rounded + rapel_factor_place(spec, 0, at[1], at[2]);
        if (number == 0 && spec->reports_offset && arrays->offset) *(real *)arrays->offset = row[0];
        for (int64_t i = 0; i < view->n[0]; i++)
            row[i * view->stride[0]] *= factors[(i + paired) >> paired];
    }
}
