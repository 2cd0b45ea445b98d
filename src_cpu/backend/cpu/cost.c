/* The CPU's cost model, in cycles. The constants were fitted to timings of every method and axis
 * order on 54 shapes, on one AVX-512 processor; only their proportions matter. */
#include "backend/runtime/stages.h"

typedef struct {
    const rapel_workload *work;
    int64_t lanes, element;
    double stream; /* one pass of a vector through memory, where nothing hides it */
} model;

static double vectors(const model *m, int64_t n) {
    return (double)rapel_ceil_div(n, m->lanes);
}

/* For each vector moved between a view and a bundle's slots. */
static double bundle_cost(const model *m, const rapel_view *view, int along, int across) {
    if (view->stride[along] == 1 && view->n[along] >= m->lanes) return 7.1;
    const double filled = (double)view->n[across] / vectors(m, view->n[across]);
    const double ragged = view->n[across] % m->lanes == 0 ? 0 : 1 / vectors(m, view->n[across]);
    /* Lines far apart in memory get no help from the prefetchers. */
    const bool far = rapel_abs(view->stride[along]) > 4 * m->lanes &&
                     (view->n[1] == 1 ||
                      rapel_abs(view->stride[along]) > rapel_abs(view->stride[3 - along - across]));
    if (view->stride[across] == 1)
        return 3.8 + (far ? 3.8 + 0.89 * m->stream : 0) + ragged * (11 + 2.2 * filled);
    const bool neighbouring =
        rapel_abs(view->stride[along]) < m->lanes || rapel_abs(view->stride[across]) < m->lanes;
    return 7.1 + filled * (8.5 + (neighbouring ? 0 : 1.1 * m->stream));
}

static double both_bundles(const model *m, int along, int across) {
    return bundle_cost(m, &m->work->f, along, across) + bundle_cost(m, &m->work->u, along, across);
}

/* Lines are mostly in cache; a long one's slots, pivots and carries are not. */
static double line_cost(const rapel_line *line, double moves) {
    return (double)line->n *
           (moves + 2.6 * rapel_transform_cost(line) + (line->n > 6000 ? 140 : 0));
}

static double row_block_cost(const rapel_line *line, int64_t lanes, double moves) {
    return 800 + 18 * (double)rapel_round_up(line->n, lanes) + line_cost(line, moves);
}

static double short_row_cost(const rapel_line *line, int64_t lanes) {
    return 15 + (double)(rapel_ceil_div(line->n, lanes) * (24 + 2 * line->n));
}

bool rapel_cpu_has_short_rows(const rapel_line *line, int64_t lanes) {
    const int64_t longest = 64; /* whose matrix stays in the first-level cache */
    return line->n <= longest &&
           (double)lanes * short_row_cost(line, lanes) < row_block_cost(line, lanes, 14);
}

/* One transform and the sweeps, over `rows` rows. */
static double row_analysis_cost(const model *m, int64_t rows, double moves) {
    const rapel_line *line = &m->work->line[0];
    const double end_blocks = 8.6 * (double)rapel_round_up(line->n, m->lanes);
    return end_blocks + vectors(m, rows) * row_block_cost(line, m->lanes, moves);
}

static double fourier_cost(const model *m) {
    const rapel_workload *work = m->work;
    const int64_t *n = work->u.n;
    if (n[0] == 1) return 30 * (double)n[2];
    const double memory = (double)rapel_view_points(&work->u) / (double)m->lanes * m->stream *
                          (work->u.stride[0] == 1 ? 1.7 : 9.4);
    if (n[1] == 1 && rapel_cpu_has_short_rows(&work->line[0], m->lanes)) {
        const int64_t single_moves = n[0] * ((work->f.stride[0] != 1) + (work->u.stride[0] != 1));
        return memory +
               (double)n[2] * (short_row_cost(&work->line[0], m->lanes) + 2 * (double)single_moves);
    }
    if (n[1] == 1) return memory + row_analysis_cost(m, n[2], both_bundles(m, 0, 2));
    const double plane_bytes = (double)(n[0] * n[1] * m->element);
    const double strips =
        vectors(m, n[0]) * (410 + line_cost(&work->line[1], both_bundles(m, 1, 0)));
    const double tiles = (22 + (plane_bytes > 200000 ? 3.5 * m->stream : 0)) *
                         (double)rapel_round_up(n[0], m->lanes);
    const double blocks = vectors(m, n[1]) * (950 + tiles + line_cost(&work->line[0], 0));
    return memory + (double)n[2] * (strips + blocks);
}

/* The last block of gaps is staged. */
static double gaps_cost(const model *m) {
    const rapel_workload *work = m->work;
    if (work->f.stride[0] != 1 || work->u.stride[0] != 1) return INFINITY;
    const int64_t kept = rapel_ceil_div(work->u.n[2], RAPEL_GAP_PITCH);
    const double block = (double)(work->u.n[0] + 20) * RAPEL_GAP_PITCH * (30 + 1.7 * m->stream);
    return (vectors(m, kept) + 0.5) * block + row_analysis_cost(m, kept, 14);
}

static double reduction_cost(const model *m) {
    const rapel_workload *work = m->work;
    const int64_t *n = work->u.n;
    const double rows = (double)n[2];
    const double row = vectors(m, n[0]);
    const int64_t tail = n[0] % (RAPEL_CHUNK_VECTORS * m->lanes);
    const double ragged =
        tail == 0 ? 0 : 23 + 1.4 * vectors(m, tail) + 2.5 * (double)(tail % m->lanes);
    /* A task's rows must fit the second-level cache together. */
    const double spilling = n[0] > 1500 ? 0.12 * m->stream : 0;
    const double term = work->u.stride[0] == 1 ? (2.5 + spilling) * row + ragged
                                               : (double)n[0] * (1.7 + 0.24 * m->stream);
    const double systems = work->solves + 0.85 * work->steps * (double)m->lanes;
    const double solve = (12 + 6.3 * spilling) * row + 42;
    double plane = systems * solve +
                   (work->terms + rows * (work->singular && n[1] == 1 ? 4.8 : 2.5)) * term +
                   4.8 * rows * row * m->stream;
    /* The wave through the levels spans more rows with each one. */
    if (work->levels == 0 || n[0] << work->levels > 6000) plane += 1.9 * rows * row * m->stream;
    if (work->levels > 0) plane += row_analysis_cost(m, work->analysed_rows, 14 + 2.6 * m->stream);
    if (n[1] == 1) return plane;
    const double moves =
        both_bundles(m, 1, 0) + 2 * bundle_cost(m, &work->u, 1, 0) + 1.7 * m->stream;
    return (double)n[1] * plane + rows * row * (260 + line_cost(&work->line[1], moves));
}

double rapel_cpu_cost(const rapel_workload *work, const rapel_target *target) {
    const int64_t lanes = rapel_kernels_for(target->isa, target->precision)->lanes;
    const int64_t element = rapel_real_size(target->precision);
    const bool cached = rapel_view_points(&work->u) * element <= 1 << 19;
    const model m = {work, lanes, element, (cached ? 0.85 : 10) * (double)(lanes * element) / 64};
    if (work->by_gaps) return gaps_cost(&m);
    const double with_members =
        !work->reduces && rapel_cpu_takes_members(rapel_view_points(&work->u), work->batch,
                                                  (int)lanes, target->precision)
            ? 0.6
            : 1;
    return (work->reduces ? reduction_cost(&m) : with_members * fourier_cost(&m)) +
           work->matrix_products / (double)lanes;
}
