/* The CPU's cost model, in cycles. The constants were fitted to the benchmark's shapes on one
 * AVX-512 processor; only their proportions matter. */
#include "backend/cpu/stages.h"

typedef struct {
    const rapel_workload *work;
    int64_t lanes;
    double stream; /* one pass of a vector through memory, where nothing hides it */
} model;

static double vectors(const model *m, int64_t n) {
    return (double)rapel_ceil_div(n, m->lanes);
}

/* For each vector moved between a view and a bundle's slots. */
static double bundle_cost(const model *m, const rapel_view *view, int along, int across) {
    if (view->stride[along] == 1 && view->n[along] >= m->lanes) return 5;
    const double filled = (double)view->n[across] / vectors(m, view->n[across]);
    const double ragged = view->n[across] % m->lanes == 0 ? 0 : 1 / vectors(m, view->n[across]);
    if (view->stride[across] == 1) return 3 + m->stream + ragged * 2 * filled;
    const bool neighbouring =
        rapel_abs(view->stride[along]) < m->lanes || rapel_abs(view->stride[across]) < m->lanes;
    return 4 + filled * (neighbouring ? 2 : 2 + m->stream);
}

static double both_bundles(const model *m, int along, int across) {
    return bundle_cost(m, &m->work->f, along, across) + bundle_cost(m, &m->work->u, along, across);
}

/* One transform and the sweeps, over `rows` rows. */
static double row_analysis_cost(const model *m, int64_t rows, double moves) {
    const rapel_line *line = &m->work->line[0];
    const double sweeps = (rapel_line_is_ring(&m->work->line[2]) ? 17 : 15) *
                          (double)rapel_round_up(line->n, m->lanes);
    return vectors(m, rows) *
           (500 + sweeps + (double)line->n * (moves + 2 * rapel_transform_cost(line)));
}

static double fourier_cost(const model *m) {
    const rapel_workload *work = m->work;
    const int64_t *n = work->u.n;
    if (n[0] == 1) return 30 * (double)n[2];
    const double memory = (double)rapel_view_points(&work->u) / (double)m->lanes * m->stream *
                          (work->u.stride[0] == 1 ? 1.5 : 3);
    if (n[1] == 1) return memory + row_analysis_cost(m, n[2], both_bundles(m, 0, 2));
    const double strips =
        vectors(m, n[0]) *
        (200 + (double)n[1] * (both_bundles(m, 1, 0) + 2 * rapel_transform_cost(&work->line[1])));
    const double blocks =
        vectors(m, n[1]) * (400 + 20 * (double)rapel_round_up(n[0], m->lanes) +
                            (double)n[0] * 2 * rapel_transform_cost(&work->line[0]));
    return memory + (double)n[2] * (strips + blocks);
}

static double reduction_cost(const model *m) {
    const rapel_workload *work = m->work;
    const int64_t *n = work->u.n;
    const double rows = (double)n[2];
    const double row = vectors(m, n[0]);
    const double chunks = (double)rapel_ceil_div(n[0], RAPEL_CHUNK_VECTORS * m->lanes);
    const bool ragged = n[0] % (RAPEL_CHUNK_VECTORS * m->lanes) != 0;
    const double term =
        work->u.stride[0] == 1
            ? 1.2 * row + 5 * chunks + (ragged ? 25 + 3 * (double)(n[0] % m->lanes) : 0)
            : (double)n[0] * (3 + m->stream);
    const double systems = work->solves + work->steps * (double)m->lanes;
    const double solve = (rapel_line_is_ring(&work->line[0]) ? 15 : 13) * row + 20;
    double plane = systems * solve +
                   (work->terms + rows * (work->singular && n[1] == 1 ? 10 : 2)) * term +
                   3.5 * rows * row * m->stream;
    if (work->levels > 0) plane += row_analysis_cost(m, work->analysed_rows, 10);
    if (n[1] == 1) return plane;
    const double moves = both_bundles(m, 1, 0) + 2 * bundle_cost(m, &work->u, 1, 0);
    return (double)n[1] * (plane + rows * row * (moves + 2 * rapel_transform_cost(&work->line[1])));
}

double rapel_cpu_cost(const rapel_workload *work, const rapel_target *target) {
    const int64_t lanes = rapel_kernels_for(target->isa, target->precision)->lanes;
    const int64_t element = rapel_real_size(target->precision);
    const bool cached = rapel_view_points(&work->u) * element <= 1 << 19;
    const model m = {work, lanes, (cached ? 1.0 : 10.0) * (double)(lanes * element) / 64};
    return work->reduces ? reduction_cost(&m) : fourier_cost(&m);
}
