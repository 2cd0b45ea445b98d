/* Runs matrix decomposition, u = S^-1 T^-1 S f, where S is the transforms and T is one tridiagonal
 * system for each mode:
 *
 * 1. sweep up: transform each layer, and eliminate it (thomas.inl);
 * 2. join the threads' partitions (partitions.inl), and solve the fallback modes;
 * 3. sweep down: back-substitute each layer, and transform it back.
 *
 * methods/fourier.c writes the schedule, and methods/facr2.c that of the fused FACR(2). */
#pragma once

#include "backend/facr/facr2.inl"
#include "backend/fourier/partitions.inl"
#include "backend/fourier/planes.inl"
#include "backend/fourier/rows.inl"
#include "backend/fourier/short_rows.inl"
#include "backend/tridiagonal/fallback.h"
#include "grid/bias.h"
#include "grid/stencil.h"

#include <string.h>

/* Solves lines [begin, end) of a plane's fallback modes, whose values stand one after another. */
static void solve_fallback(const sweep *s, rapel_range lines) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_family *family = &stage->spec.family;
    const double gain = -stage->gain_in * stage->gain_out;
    if (lines.begin == 0 && lines.end > 0 && s->plane == 0 && stage->spec.singular) {
        const double own_gain = gain * s->fallback->terms.gain;
        const double offset =
            stage->path == RAPEL_PATH_FACR2
                ? solve_singular_kept_rows(s, own_gain)
                : rapel_solve_singular_line(family, own_gain, s->fallback_values) *
                      stage->offset_gain;
        if (s->arrays->offset) *(real *)s->arrays->offset = (real)(s->bias + offset);
        lines.begin++;
    }
    rapel_solve_fallback_lines(family, s->fallback + lines.begin, lines.end - lines.begin, gain,
                               s->fallback_values + lines.begin * family->n,
                               (double *)(s->team->own + stage->line_at));
}

static void solve_single_line(const sweep *s) {
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_view *source = &spec->source.view;
    const int64_t n = spec->family.n;
    const real *f = (const real *)s->arrays->array[source->array] + source->origin;
    bool flat_data = false;
    for (int axis = 0; axis < 2; axis++)
        for (int side = 0; side < 2; side++)
            flat_data = flat_data || s->arrays->boundary[spec->source.face[axis][side].data];
    for (int64_t j = 0; j < n; j++) {
        s->fallback_values[j] = f[j * source->stride[2]];
        if (flat_data || j == 0 || j == n - 1)
            s->fallback_values[j] += rapel_boundary_term(&spec->source, s->arrays->boundary,
                                                         PRECISION, (int64_t[]){0, 0, j});
    }
    solve_fallback(s, (rapel_range){0, 1});
    for (int64_t j = 0; j < n; j++)
        s->target[j * spec->target.stride[2]] = (real)s->fallback_values[j];
}

static void clear_carries(const sweep *s, int64_t partition) {
    memset(partition_carries(s, partition), 0, (size_t)s->stage->layer_vectors * sizeof(vec));
}

/* The exchange may call MPI, so it is left to the caller's thread. */
static void join_other_ranks(const sweep *s) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_fallback_lines lines = {s->fallback_values, -stage->gain_in * stage->gain_out,
                                        stage->offset_gain,
                                        rapel_takes_bias(&stage->spec) ? &s->bias : NULL};
    for_each_column(s, probe_rank_column);
    rapel_team_wait(s->team);
    if (s->team->rank == 0)
        stage->spec.across_ranks->exchange(stage->spec.across_ranks->context, &lines);
    rapel_team_wait(s->team);
    for_each_column(s, join_rank_column);
}

/* The interleaved path spans batch members, so runtime/program.c starts it itself. */
static const struct {
    void (*up)(const sweep *s, int64_t partition);
    void (*down)(const sweep *s, int64_t partition);
} sweeps_of_path[] = {
    [RAPEL_PATH_ROWS] = {sweep_rows_up, sweep_rows_down},
    [RAPEL_PATH_SHORT_ROWS] = {sweep_short_rows_up, sweep_short_rows_down},
    [RAPEL_PATH_FACR2] = {sweep_facr2_up, sweep_facr2_down},
    [RAPEL_PATH_PLANES] = {sweep_planes_up, sweep_planes_down},
};

static void solve_plane(const sweep *s) {
    const rapel_cpu_decomposition *stage = s->stage;
    const bool joined = is_joined(stage);
    const rapel_range partitions = rapel_team_share(s->team, stage->partitions);
    for (int64_t partition = partitions.begin; partition < partitions.end; partition++) {
        clear_carries(s, partition);
        sweeps_of_path[stage->path].up(s, partition);
    }
    rapel_team_wait(s->team);
    if (stage->spec.across_ranks) {
        join_other_ranks(s);
    } else {
        if (joined) for_each_column(s, join_column);
        solve_fallback(s, rapel_team_share(s->team, s->fallback_count));
    }
    rapel_team_wait(s->team);
    for (int64_t partition = partitions.begin; partition < partitions.end; partition++) {
        if (!joined) clear_carries(s, partition);
        sweeps_of_path[stage->path].down(s, partition);
    }
    if (s->team->around) finish_layer_work(s, partitions);
    if (stage->path != RAPEL_PATH_FACR2 || !joined) return;
    rapel_team_wait(s->team);
    for (int64_t partition = partitions.begin; partition < partitions.end; partition++)
        fill_last_subdomains(s, partition);
}

static int64_t vectors_in_target(const rapel_cpu_decomposition *stage, const real *target) {
    const rapel_view *view = &stage->spec.target;
    const bool aligned = (uintptr_t)target % sizeof(vec) == 0 && view->stride[2] % LANES == 0 &&
                         (view->n[1] == 1 || view->stride[1] % LANES == 0);
    return aligned && view->stride[0] == 1 ? view->n[0] / LANES : stage->least_vectors_in_target;
}

static real shared_bias(const rapel_view *f, const rapel_arrays *arrays, const rapel_team *team) {
    const real bias = (real)rapel_bias_of(f, arrays->array[f->array], PRECISION);
    rapel_team_wait(team); /* before a solve in place overwrites the samples */
    return bias;
}

static sweep begin_plane(const rapel_cpu_decomposition *stage, const rapel_arrays *arrays,
                         const rapel_team *team, int64_t plane) {
    real *target = (real *)arrays->array[stage->spec.target.array] + stage->spec.target.origin;
    const rapel_view *f = &stage->spec.source.view;
    /* A right-hand side that is formed layer by layer has no samples yet. */
    const real bias = rapel_takes_bias(&stage->spec) && stage->spec.transforms > 0 && !team->around
                          ? shared_bias(f, arrays, team)
                          : 0;
    return (sweep){.stage = stage,
                   .bias = bias,
                   .in_place = arrays->array[f->array] == arrays->array[stage->spec.target.array],
                   .arrays = arrays,
                   .team = team,
                   .plane = plane,
                   .first_group = plane * stage->row_vectors,
                   .target = target,
                   .vectors_in_target = vectors_in_target(stage, target),
                   .overflow = (vec *)(team->shared + stage->overflow_at),
                   .carries = (vec *)(team->shared + stage->carries_at),
                   .fallback = stage->fallback + stage->fallback_start[plane],
                   .fallback_count =
                       stage->fallback_start[plane + 1] - stage->fallback_start[plane],
                   .fallback_values = (double *)(team->shared + stage->fallback_values_at)};
}

static void decompose_plane(const rapel_cpu_decomposition *stage, const rapel_arrays *arrays,
                            const rapel_team *team, int64_t plane) {
    const sweep s = begin_plane(stage, arrays, team, plane);
    if (stage->path != RAPEL_PATH_LINE)
        solve_plane(&s);
    else if (team->rank == 0)
        solve_single_line(&s);
}

static void decompose(const rapel_cpu_decomposition *stage, const rapel_arrays *arrays,
                      const rapel_team *team) {
    decompose_plane(stage, arrays, team, 0);
}
