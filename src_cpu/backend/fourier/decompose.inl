/* Runs a decomposition: sweep up, join the segments and solve the careful modes, sweep down. */
#pragma once

#include "grid/plateau.h"
#include "common/grid/stencil.h"
#include "backend/tridiagonal/fallback.h"
#include "backend/facr/facr2.inl"
#include "kernels/sweep_join.h"
#include "kernels/sweep_planes.h"
#include "backend/fourier/rows.inl"
#include "kernels/sweep_short_rows.h"

#include <string.h>

/* Solves lines [begin, end) of a plane's careful modes, whose values stand one after another. */
static void solve_careful(const sweep *s, rapel_range lines) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_chain *chain = &stage->spec.chain;
    const double gain = -stage->gain_in * stage->gain_out;
    if (lines.begin == 0 && lines.end > 0 && s->plane == 0 && stage->spec.singular) {
        const double own_gain = gain * s->careful->terms.gain;
        const double offset = stage->spec.has_gaps
                                  ? solve_singular_kept_rows(s, own_gain)
                                  : rapel_solve_singular_line(chain, own_gain, s->careful_values) *
                                        stage->offset_gain;
        if (s->arrays->offset) *(real *)s->arrays->offset = (real)(s->plateau + offset);
        lines.begin++;
    }
    rapel_solve_careful_lines(chain, s->careful + lines.begin, lines.end - lines.begin, gain,
                              s->careful_values + lines.begin * chain->n,
                              (double *)(s->team->own + stage->line_at));
}

static void solve_single_line(const sweep *s) {
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_view *source = &spec->source.view;
    const int64_t n = spec->chain.n;
    const real *f = (const real *)s->arrays->array[source->array] + source->origin;
    bool flat_data = false;
    for (int axis = 0; axis < 2; axis++)
        for (int side = 0; side < 2; side++)
            flat_data = flat_data || s->arrays->boundary[spec->source.face[axis][side].data];
    for (int64_t j = 0; j < n; j++) {
        s->careful_values[j] = f[j * source->stride[2]];
        if (flat_data || j == 0 || j == n - 1)
            s->careful_values[j] += rapel_boundary_term(&spec->source, s->arrays->boundary,
                                                        PRECISION, (int64_t[]){0, 0, j});
    }
    solve_careful(s, (rapel_range){0, 1});
    for (int64_t j = 0; j < n; j++)
        s->target[j * spec->target.stride[2]] = (real)s->careful_values[j];
}

static void clear_carries(const sweep *s, int64_t segment) {
    memset(segment_carries(s, segment), 0, (size_t)s->stage->layer_vectors * sizeof(vec));
}

/* The exchange may call MPI, so it is left to the caller's thread. */
static void join_other_pieces(const sweep *s) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_cut_lines lines = {s->careful_values, -stage->gain_in * stage->gain_out,
                                   stage->offset_gain,
                                   rapel_takes_plateau(&stage->spec) ? &s->plateau : NULL};
    for_each_column(s, probe_cut_column);
    rapel_team_wait(s->team);
    if (s->team->rank == 0) stage->spec.cut->exchange(stage->spec.cut->context, &lines);
    rapel_team_wait(s->team);
    for_each_column(s, join_cut_column);
}

typedef struct {
    void (*up)(const sweep *s, int64_t segment);
    void (*down)(const sweep *s, int64_t segment);
} sweep_pair;

static sweep_pair sweeps_of(const rapel_cpu_decomposition *stage) {
    if (stage->spec.transforms == 2) return (sweep_pair){sweep_planes_up, sweep_planes_down};
    if (stage->spec.has_gaps) return (sweep_pair){sweep_gaps_up, sweep_gaps_down};
    if (stage->short_rows.used) return (sweep_pair){sweep_short_rows_up, sweep_short_rows_down};
    return (sweep_pair){sweep_rows_up, sweep_rows_down};
}

static void solve_plane(const sweep *s) {
    const rapel_cpu_decomposition *stage = s->stage;
    const sweep_pair sweeps = sweeps_of(stage);
    const bool joined = is_joined(stage);
    const rapel_range segments = rapel_team_share(s->team, stage->segments);
    for (int64_t segment = segments.begin; segment < segments.end; segment++) {
        clear_carries(s, segment);
        sweeps.up(s, segment);
    }
    rapel_team_wait(s->team);
    if (stage->spec.cut) {
        join_other_pieces(s);
    } else {
        if (joined) for_each_column(s, join_column);
        solve_careful(s, rapel_team_share(s->team, s->careful_count));
    }
    rapel_team_wait(s->team);
    for (int64_t segment = segments.begin; segment < segments.end; segment++) {
        if (!joined) clear_carries(s, segment);
        sweeps.down(s, segment);
    }
    if (!stage->spec.has_gaps || !joined) return;
    rapel_team_wait(s->team);
    for (int64_t segment = segments.begin; segment < segments.end; segment++)
        fill_last_gaps(s, segment);
}

static int64_t vectors_in_target(const rapel_cpu_decomposition *stage, const real *target) {
    const rapel_view *view = &stage->spec.target;
    const bool aligned = (uintptr_t)target % sizeof(vec) == 0 && view->stride[2] % LANES == 0 &&
                         (view->n[1] == 1 || view->stride[1] % LANES == 0);
    return aligned && view->stride[0] == 1 ? view->n[0] / LANES : stage->least_vectors_in_target;
}

static real shared_plateau(const rapel_view *f, const rapel_arrays *arrays,
                           const rapel_team *team) {
    const real plateau = (real)rapel_plateau_of(f, arrays->array[f->array], PRECISION);
    rapel_team_wait(team); /* before a solve in place overwrites the samples */
    return plateau;
}

static sweep begin_plane(const rapel_cpu_decomposition *stage, const rapel_arrays *arrays,
                         const rapel_team *team, int64_t plane) {
    real *target = (real *)arrays->array[stage->spec.target.array] + stage->spec.target.origin;
    const rapel_view *f = &stage->spec.source.view;
    const real plateau = rapel_takes_plateau(&stage->spec) && stage->spec.transforms > 0
                             ? shared_plateau(f, arrays, team)
                             : 0;
    return (sweep){.stage = stage,
                   .plateau = plateau,
                   .in_place = arrays->array[f->array] == arrays->array[stage->spec.target.array],
                   .arrays = arrays,
                   .team = team,
                   .plane = plane,
                   .first_group = plane * stage->row_vectors,
                   .target = target,
                   .vectors_in_target = vectors_in_target(stage, target),
                   .overflow = (vec *)(team->shared + stage->overflow_at),
                   .carries = (vec *)(team->shared + stage->carries_at),
                   .careful = stage->careful + stage->careful_start[plane],
                   .careful_count = stage->careful_start[plane + 1] - stage->careful_start[plane],
                   .careful_values = (double *)(team->shared + stage->careful_values_at)};
}

static void decompose_plane(const rapel_cpu_decomposition *stage, const rapel_arrays *arrays,
                            const rapel_team *team, int64_t plane) {
    const sweep s = begin_plane(stage, arrays, team, plane);
    if (stage->spec.transforms > 0)
        solve_plane(&s);
    else if (team->rank == 0)
        solve_single_line(&s);
}

static void decompose(const rapel_cpu_decomposition *stage, const rapel_arrays *arrays,
                      const rapel_team *team) {
    decompose_plane(stage, arrays, team, 0);
}
