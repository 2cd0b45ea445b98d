/* Estimates the time of a method on a grid, as a sum of counts times the costs in tuning.h. */
#include "backend/runtime/cost.h"

#include "backend/simd/kernels.h"

#include <string.h>

#define COST_VALUE(name, value) .name = (value),
static const rapel_cpu_costs fitted_costs = {RAPEL_EACH_COST(COST_VALUE)};

typedef struct {
    rapel_cpu_costs of;
    const rapel_workload *work;
    int64_t lanes, element;
    double pass; /* of a vector through memory, where nothing hides it */
} model;

static double vectors(const model *m, int64_t n) {
    return (double)rapel_ceil_div(n, m->lanes);
}

static double padded(const model *m, int64_t n) {
    return (double)rapel_round_up(n, m->lanes);
}

/* For each vector moved between a view and a panel's slots. */
static double panel_cost(const model *m, const rapel_view *view, int along, int across) {
    const rapel_cpu_costs *of = &m->of;
    if (view->stride[along] == 1 && view->n[along] >= m->lanes) return of->panel_transposed;
    const double filled = (double)view->n[across] / vectors(m, view->n[across]);
    const double ragged = view->n[across] % m->lanes == 0 ? 0 : 1 / vectors(m, view->n[across]);
    /* Lines far apart in memory get no help from the prefetchers. */
    const bool far = rapel_abs(view->stride[along]) > 4 * m->lanes &&
                     (view->n[1] == 1 ||
                      rapel_abs(view->stride[along]) > rapel_abs(view->stride[3 - along - across]));
    if (view->stride[across] == 1)
        return of->panel_in_order + (far ? of->panel_far + of->panel_far_passes * m->pass : 0) +
               ragged * (of->panel_ragged + of->panel_ragged_lane * filled);
    const bool neighbouring =
        rapel_abs(view->stride[along]) < m->lanes || rapel_abs(view->stride[across]) < m->lanes;
    const double misses = neighbouring ? 0 : of->panel_strided_lane_passes * m->pass;
    return of->panel_strided + filled * (of->panel_strided_lane + misses);
}

static double both_panels(const model *m, int along, int across) {
    return panel_cost(m, &m->work->f, along, across) + panel_cost(m, &m->work->u, along, across);
}

/* A transform and its inverse. A long line's slots, pivots and carries leave the cache. */
static double line_cost(const model *m, const rapel_line *line, double moves) {
    return (double)line->n *
           (moves + m->of.fft_round_trip_factor * rapel_transform_cost(line, &m->of) +
            (line->n > RAPEL_CACHED_LINE_POINTS ? m->of.long_line : 0));
}

static double row_block_cost(const model *m, const rapel_line *line, double moves) {
    return m->of.row_block_call + m->of.row_block_sweep * padded(m, line->n) +
           line_cost(m, line, moves);
}

static double short_row_cost(const model *m, const rapel_line *line) {
    return m->of.short_row_call + vectors(m, line->n) * (m->of.short_row_sweep +
                                                         m->of.short_row_product * (double)line->n);
}

bool rapel_cpu_interleaves(int64_t points, int64_t members, int lanes, rapel_precision precision) {
    return members >= lanes &&
           points <= RAPEL_INTERLEAVED_BYTES / (lanes * rapel_real_size(precision));
}

/* One transform and the sweeps, over `rows` rows. */
static double row_analysis_cost(const model *m, int64_t rows, double moves) {
    const rapel_line *line = &m->work->line[0];
    return m->of.row_end_blocks * padded(m, line->n) +
           vectors(m, rows) * row_block_cost(m, line, moves);
}

/* Without a closing pass, the modes are moved once more. */
static double unclosed_cost(const model *m, const rapel_line *line) {
    return rapel_line_half_steps(line) / 2 % RAPEL_CLOSED_MODES == 0 ? 0 : m->of.plane_unclosed;
}

static double plane_cost(const model *m, const rapel_line lines[2], double moves, double spilling) {
    const double strip =
        m->of.strip_call + line_cost(m, &lines[1], moves + unclosed_cost(m, &lines[1]));
    const double tiles = (m->of.plane_tile + spilling) * padded(m, lines[0].n);
    const double panel =
        m->of.panel_call + tiles + line_cost(m, &lines[0], unclosed_cost(m, &lines[0]));
    return m->of.plane_call + vectors(m, lines[0].n) * strip + vectors(m, lines[1].n) * panel;
}

static double short_plane_cost(const model *m, const rapel_line lines[2]) {
    const double rows = (double)lines[1].n;
    return rows *
           (short_row_cost(m, lines) + vectors(m, lines[0].n) * m->of.short_plane_product * rows);
}

bool rapel_cpu_has_short_rows(const rapel_line *lines, int transforms, int64_t lanes) {
    const model m = {.of = fitted_costs, .lanes = lanes};
    const double moves = m.of.panel_cached;
    if (lines[0].n > RAPEL_LONGEST_SHORT_ROW || lines[transforms - 1].n > RAPEL_LONGEST_SHORT_ROW)
        return false;
    /* A row shorter than a vector would go into its panel a point at a time. */
    if (transforms == 1 && lines[0].n < lanes) return true;
    return transforms == 2
               ? short_plane_cost(&m, lines) < plane_cost(&m, lines, moves, 0)
               : (double)lanes * short_row_cost(&m, lines) < row_block_cost(&m, lines, moves);
}

static double fourier_cost(const model *m) {
    const rapel_workload *work = m->work;
    const int64_t *n = work->u.n;
    if (n[0] == 1) return m->of.single_line_point * (double)n[2];
    const double pass = (double)rapel_view_points(&work->u) / (double)m->lanes * m->pass;
    const double memory =
        pass * (work->u.stride[0] == 1 ? m->of.fourier_passes : m->of.fourier_strided_passes);
    const int transforms = n[1] > 1 ? 2 : 1;
    if (rapel_cpu_has_short_rows(work->line, transforms, m->lanes)) {
        const int64_t strided = n[0] * n[1] * ((work->f.stride[0] != 1) + (work->u.stride[0] != 1));
        const double products =
            n[1] > 1 ? short_plane_cost(m, work->line) : short_row_cost(m, work->line);
        return pass * m->of.fourier_passes +
               (double)n[2] * (products + m->of.short_row_strided_point * (double)strided);
    }
    if (n[1] == 1) return memory + row_analysis_cost(m, n[2], both_panels(m, 0, 2));
    const bool spills = n[0] * n[1] * m->element > RAPEL_CACHED_PLANE_BYTES;
    return memory + (double)n[2] * plane_cost(m, work->line, both_panels(m, 1, 0),
                                              spills ? m->of.plane_tile_passes * m->pass : 0);
}

/* The last block of subdomains passes through a buffer, and costs more. */
static double facr2_cost(const model *m) {
    const rapel_workload *work = m->work;
    if (work->f.stride[0] != 1 || work->u.stride[0] != 1) return INFINITY;
    const int64_t kept = rapel_ceil_div(work->u.n[2], RAPEL_FACR2_STRIDE);
    const double block = ((double)work->u.n[0] + m->of.facr2_row_ends) * RAPEL_FACR2_STRIDE *
                         (m->of.facr2_point + m->of.facr2_point_passes * m->pass);
    return (vectors(m, kept) + m->of.facr2_last_block_factor) * block +
           row_analysis_cost(m, kept, m->of.panel_cached);
}

/* Of adding one row to a sum. */
static double term_cost(const model *m, double spilling) {
    const rapel_cpu_costs *of = &m->of;
    const int64_t n = m->work->u.n[0];
    if (m->work->u.stride[0] != 1)
        return (double)n * (of->term_strided_point + of->term_strided_point_passes * m->pass);
    const int64_t tail = n % (RAPEL_CHUNK_VECTORS * m->lanes);
    const double ragged = of->term_ragged + of->term_ragged_vector * vectors(m, tail) +
                          of->term_ragged_point * (double)(tail % m->lanes);
    return (of->term + spilling) * vectors(m, n) + (tail == 0 ? 0 : ragged);
}

static double reduction_cost(const model *m) {
    const rapel_cpu_costs *of = &m->of;
    const rapel_workload *work = m->work;
    const int64_t *n = work->u.n;
    const double rows = (double)n[2];
    const double row = vectors(m, n[0]);
    const double spilling = n[0] > RAPEL_CACHED_TASK_POINTS ? of->term_spilled_passes * m->pass : 0;
    /* The lowest levels have fewer shifts than lanes, and transpose their rows. */
    const double transposed = fmin(work->solves, rows * log2((double)m->lanes));
    const double broadcast = work->solves - transposed;
    const double systems = transposed + of->broadcast_solve_factor * broadcast +
                           of->idle_lanes_factor * work->steps * (double)m->lanes;
    const double solve = (of->solve + of->solve_spilled_factor * spilling) * row + of->solve_call;
    const double strided =
        work->u.stride[0] == 1 ? 0 : of->row_strided_point_passes * m->pass * (double)m->lanes;
    const double moves_of_rows =
        strided + (work->singular && n[1] == 1 ? of->singular_row_moves : of->row_moves);
    double plane = systems * solve + (work->terms - broadcast) * term_cost(m, spilling) +
                   rows * row * (moves_of_rows + of->reduction_passes * m->pass) +
                   of->reduction_call;
    /* The rows that the levels work on together double with each level, and leave the cache. */
    if (work->levels == 0 || n[0] << work->levels > RAPEL_CACHED_LINE_POINTS)
        plane += of->deep_reduction_passes * rows * row * m->pass;
    if (work->levels > 0)
        plane += row_analysis_cost(m, work->analysed_rows,
                                   of->panel_cached + of->analysis_passes * m->pass);
    if (n[1] == 1) return plane;
    const double moves = both_panels(m, 1, 0) + 2 * panel_cost(m, &work->u, 1, 0) +
                         of->plane_transform_passes * m->pass;
    return (double)n[1] * plane +
           rows * row * (of->plane_transform_call + line_cost(m, &work->line[1], moves));
}

double rapel_cpu_cost(const rapel_workload *work, const rapel_target *target) {
    const int lanes = rapel_kernels_for(target->isa, target->precision)->lanes;
    const int64_t points = rapel_view_points(&work->u);
    model m = {fitted_costs, work, lanes, rapel_real_size(target->precision)};
    if (target->costs) memcpy(&m.of, target->costs, sizeof m.of);
    const bool cached = points * m.element <= RAPEL_CACHED_GRID_BYTES;
    m.pass = (cached ? m.of.cached_line : m.of.uncached_line) * (double)(lanes * m.element) / 64;
    if (work->fused_facr2) return m.of.call + facr2_cost(&m);
    const double products = m.of.call + work->matrix_products / lanes;
    /* Buneman's p takes a grid, and so do modes that cannot wait in u. That is no part of a time
     * that is being fitted. */
    const bool holds_grid = work->reduces ? work->levels == 0 : work->u.stride[0] != 1;
    const double memory = holds_grid && !target->costs ? RAPEL_WORKSPACE_GRID_FACTOR : 1;
    if (work->reduces) return memory * reduction_cost(&m) + products;
    const bool interleaves = rapel_cpu_interleaves(points, work->batch, lanes, target->precision);
    return memory * (interleaves ? m.of.interleaved_factor : 1) * fourier_cost(&m) + products;
}
