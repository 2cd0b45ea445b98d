/* Runs block cyclic reduction for x[j-1] + A x[j] + x[j+1] = y[j], where each x[j] is a row:
 *
 * 1. in 3-D, transform axis 1, which leaves independent planes;
 * 2. reduce each plane (pq_updates.inl);
 * 3. for FACR(l), solve the rows that are left by matrix decomposition;
 * 4. back-substitute, and transform back.
 *
 * methods/reduction.c writes the schedule. */
#pragma once

#include "backend/buneman/partial_fractions.inl"
#include "backend/buneman/pq_updates.inl"
#include "backend/buneman/row_means.inl"
#include "backend/fft/axis_transform.inl"
#include "backend/fourier/decompose.inl"
#include "backend/pointwise/rhs_stencil.inl"

typedef struct {
    row_set rows;
    rapel_arrays arrays; /* with the spare rows as the work array */
    const rapel_team *team;
    int64_t plane;
    real bias;
    double *means; /* NULL unless this plane is singular */
} reduced_plane;

static void transform_planes(const rapel_cpu_reduction *stage, const rapel_arrays *arrays,
                             const rapel_team *team, real bias, bool forward) {
    const rapel_axis_transform spec = rapel_plane_transform(&stage->spec, forward);
    transform_axis(&spec, &stage->plane_transform, bias, arrays, team);
}

static void analyse_kept_rows(const reduced_plane *p) {
    const rapel_cpu_reduction *stage = p->rows.stage;
    const bool by_matrices = stage->analysis.spec.passed[0];
    if (by_matrices) {
        rapel_cpu_multiply(&stage->analysis_products[0], &p->arrays, p->team);
        rapel_team_wait(p->team);
    }
    decompose_plane(&stage->analysis, &p->arrays, p->team, p->plane);
    if (by_matrices) {
        rapel_team_wait(p->team);
        rapel_cpu_multiply(&stage->analysis_products[1], &p->arrays, p->team);
    }
}

static void load_rows(const reduced_plane *p, const rapel_task *task) {
    const rapel_source *source = &p->rows.stage->spec.source;
    const bool transformed = source->view.n[1] > 1;
    for (int64_t j = task->first; j < task->first + task->count; j++) {
        real *row = row_start(&p->rows, (rapel_row_ref){(int32_t)j, RAPEL_IN_GRID});
        if (!transformed) {
            const real *from = (const real *)p->arrays.array[source->view.array] +
                               rapel_view_offset(&source->view, (int64_t[]){0, 0, j});
            if (from != row || p->bias != 0)
                shift_row(row, p->rows.step, from, source->view.stride[0], p->rows.n, -p->bias);
            add_row_faces(source, &p->arrays, (int64_t[]){0, 0, j}, (int64_t[]){p->rows.n, 1, 1},
                          row, (int64_t[]){p->rows.step, 0, 0});
        }
        if (p->means) p->means[j] = move_mean(&p->rows, row, 0);
    }
}

/* Without an analysis, a pinned factor has moved the mean from zero. */
static void restore_row(const reduced_plane *p, int64_t j) {
    real *row = row_start(&p->rows, (rapel_row_ref){(int32_t)j, RAPEL_IN_GRID});
    if (p->rows.stage->spec.analyses)
        shift_row(row, p->rows.step, row, p->rows.step, p->rows.n, (real)p->means[j]);
    else
        move_mean(&p->rows, row, p->means[j]);
}

static void add_task_rows(prefetch_list *coming, const reduced_plane *p, const rapel_view *view,
                          const rapel_task *task) {
    if (view->stride[0] != 1 || task->fetch_count == 0) return;
    const real *first = (const real *)p->arrays.array[view->array] +
                        rapel_view_offset(view, (int64_t[]){0, p->plane, task->fetch_first});
    add_stream(coming, first, view->n[0], view->stride[2], task->fetch_count);
}

static void run_task(const reduced_plane *p, const rapel_task *task, bool loading) {
    const rapel_cpu_reduction *stage = p->rows.stage;
    const rapel_view *f = &stage->spec.source.view;
    prefetch_list coming;
    clear_prefetches(&coming);
    add_task_rows(&coming, p, &stage->spec.rows, task);
    if (loading && f->n[1] == 1 &&
        p->arrays.array[f->array] != p->arrays.array[stage->spec.rows.array])
        add_task_rows(&coming, p, f, task);
    prefetcher ahead = start_prefetcher(&coming);
    switch (task->kind) {
    case RAPEL_TASK_LOAD: load_rows(p, task); break;
    case RAPEL_TASK_SUM: update_pq_from_rows(&p->rows, task, &ahead); break;
    case RAPEL_TASK_WEIGH: weigh_row(&p->rows, task); break;
    case RAPEL_TASK_SOLVE:
        solve_and_update_pq(&p->rows, task, p->plane, (vec *)(p->team->own + stage->forward_at),
                            &ahead);
        break;
    case RAPEL_TASK_FRACTIONS:
        add_partial_fractions(&p->rows, task, p->plane, (vec *)(p->team->own + stage->forward_at),
                              &ahead);
        break;
    case RAPEL_TASK_RESTORE:
        for (int64_t j = task->first; j < task->first + task->count && p->means; j++)
            restore_row(p, j);
        break;
    }
}

static void run_half(const reduced_plane *p, int half) {
    const rapel_task_list list = p->rows.stage->halves[half];
    for (int64_t i = 0; i < list.count; i++) {
        const rapel_task *task = &list.tasks[i];
        if (i > 0 && task->phase != task[-1].phase) rapel_team_wait(p->team);
        if (task->thread % p->team->size == p->team->rank) run_task(p, task, half == 0);
    }
    rapel_team_wait(p->team);
}

static void reduce_plane(const rapel_cpu_reduction *stage, const rapel_arrays *arrays,
                         const rapel_team *team, int64_t plane, real bias) {
    const rapel_reduction *spec = &stage->spec;
    real *spare = (real *)(team->shared + stage->spare_at);
    real *first_row = (real *)arrays->array[spec->rows.array] +
                      rapel_view_offset(&spec->rows, (int64_t[]){0, plane, 0});
    reduced_plane p = {
        .rows = {stage,
                 {first_row, spare, (real *)(team->own + stage->lanes_at)},
                 {spec->rows.stride[2], stage->spare_pitch, CHUNK},
                 spec->rows.n[0],
                 spec->rows.stride[0]},
        .arrays = *arrays,
        .team = team,
        .plane = plane,
        .bias = bias,
        .means = spec->singular && plane == 0 ? (double *)(team->shared + stage->means_at) : NULL};
    p.arrays.array[RAPEL_ARRAY_WORK] = spare;
    run_half(&p, 0);
    if (p.means && team->rank == 0) {
        const double mean = rapel_solve_singular_line(&spec->mean_family, spec->mean_gain, p.means);
        if (arrays->offset) *(real *)arrays->offset = (real)(bias + mean);
    }
    if (spec->analyses) analyse_kept_rows(&p);
    rapel_team_wait(team);
    run_half(&p, 1);
}

static void reduce(const rapel_cpu_reduction *stage, const rapel_arrays *arrays,
                   const rapel_team *team) {
    const int64_t planes = stage->spec.rows.n[1];
    const real bias =
        stage->spec.singular ? shared_bias(&stage->spec.source.view, arrays, team) : 0;
    if (planes > 1) {
        transform_planes(stage, arrays, team, bias, true);
        rapel_team_wait(team);
    }
    /* Low modes take longest, so planes are dealt out in turn. */
    const rapel_team alone = {.size = 1, .shared = team->own + stage->plane_at, .own = team->own};
    const rapel_team *dealt = stage->planes_in_parallel ? team : &alone;
    for (int64_t plane = dealt->rank; plane < planes; plane += dealt->size)
        reduce_plane(stage, arrays, stage->planes_in_parallel ? &alone : team, plane, bias);
    if (planes > 1) {
        rapel_team_wait(team);
        transform_planes(stage, arrays, team, 0, false);
    }
}
