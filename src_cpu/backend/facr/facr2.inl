/* FACR(2), fused into the two sweeps of matrix decomposition. Every fourth row is kept, and the
 * three rows between two kept ones are a subdomain, with the operator L and known rows on both
 * sides.
 *
 * Going up, w = L^-1 f in each subdomain, and a kept row's right-hand side is f less the rows of w
 * beside it. Those are transformed and eliminated as in fourier/rows.inl. Coming down, once the
 * kept rows of u are known, each subdomain is solved again: u = L^-1 (f - the kept rows beside it).
 *
 * methods/facr2.c writes the schedule, and subdomains.inl applies L^-1. */
#pragma once

#include "backend/facr/subdomains.inl"
#include "backend/fourier/rows.inl"
#include "backend/tridiagonal/fallback.h"

static inline subdomain_solve subdomain_solve_at(const sweep *s, int64_t first, real level,
                                                 bool with_kept, prefetcher *ahead) {
    const rapel_cpu_facr2 *facr2 = &s->stage->facr2;
    const subdomain_rows rows = subdomain_rows_at(s, first, level, with_kept);
    const int kind = first % LANES != 0 ? RAPEL_WRAPPING_BLOCK
                     : rows.last        ? RAPEL_LAST_BLOCK
                                        : RAPEL_INNER_BLOCK;
    return (subdomain_solve){.rows = rows,
                             .fields = facr2->blocks[kind].vectors,
                             .reach = facr2->blocks[kind].reach,
                             .window = (triple *)(s->team->own + facr2->window_at),
                             .mask = facr2->window - 1,
                             .n = s->stage->spec.target.n[0],
                             .ahead = ahead};
}

/* Fills the slots with the right-hand sides of a block of kept rows. The block before must have
 * been the latest. Returns the sum of the subdomains' own solutions. */
static double reduce_subdomains(const sweep *s, int64_t first, bool with_kept, prefetcher *ahead) {
    subdomain_solve g = subdomain_solve_at(s, first, s->bias, with_kept, ahead);
    g.slots = own_slots(s);
    g.above = (real *)(s->team->own + s->stage->facr2.above_at);
    g.volume = splat(1);
    if (first == 0) g.volume[0] = (real)rapel_line_weight(&s->stage->spec.facr2.across, 0);
    solve_subdomains(&g);
    const vec totals = dot(field_of(&g, RAPEL_SUBDOMAIN_TO_TOTAL), g.total, splat(0));
    double total = 0;
    for (int lane = 0; lane < LANES; lane++) total += totals[lane];
    return total;
}

/* For a partition's first block, whose neighbour may be another thread's, or none. */
static void reduce_subdomains_before(const sweep *s, int64_t first, prefetcher *ahead) {
    const rapel_decomposition *spec = &s->stage->spec;
    memset(s->team->own + s->stage->facr2.above_at, 0, (size_t)spec->target.n[0] * sizeof(real));
    if (first > 0 || spec->family.periodic)
        reduce_subdomains(s, (first > 0 ? first : spec->family.n) - LANES, false, ahead);
}

/* One for each partition, then the offset. */
static inline double *subdomain_totals(const sweep *s) {
    return (double *)(s->team->shared + s->stage->facr2.totals_at);
}

/* The block's kept rows of u must be known, and the one after them. */
static void fill_subdomains(const sweep *s, int64_t first, prefetcher *ahead) {
    const double offset = s->stage->spec.singular ? subdomain_totals(s)[s->stage->partitions] : 0;
    subdomain_solve g = subdomain_solve_at(s, first, (real)(s->bias + offset), false, ahead);
    solve_subdomains(&g);
}

/* Mode 0 of the kept rows, such that the mean over all rows is zero. Returns the mean of f. */
static double solve_singular_kept_rows(const sweep *s, double gain) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_decomposition *spec = &stage->spec;
    const rapel_family *shares = &stage->facr2.shares;
    double *values = s->fallback_values;
    values[0] /= shares->first.mass;
    values[shares->n - 1] /= shares->last.mass;
    const double offset =
        rapel_solve_singular_line(shares, gain, values) * stage->offset_gain / RAPEL_FACR2_STRIDE;
    double total = 0;
    for (int partition = 0; partition < stage->partitions; partition++)
        total += subdomain_totals(s)[partition];
    total = 2 * total / (double)rapel_line_half_steps(&spec->line[0]) -
            offset * stage->facr2.total_of_ones;
    const double mean = 2 * total / (double)rapel_line_half_steps(&spec->facr2.across);
    for (int64_t j = 0; j < shares->n; j++)
        values[j] += mean * spec->spacing * stage->gain_in / stage->offset_gain;
    return subdomain_totals(s)[stage->partitions] = offset;
}

/* Two blocks of long rows do not fit the cache, so they are fetched in panels: all but the first of
 * this block, and the first of the next. */
static void add_subdomain_rows(prefetch_list *coming, const sweep *s, int64_t first, int64_t next,
                               rapel_range partition, bool upward) {
    const rapel_view *f = &s->stage->spec.source.view;
    const rapel_view *kept = &s->stage->spec.target;
    const int64_t slices =
        rapel_min(4, rapel_ceil_div(f->n[0] * (int64_t)sizeof(vec), RAPEL_FETCHED_SLICE_BYTES));
    const int64_t u_stride = kept->stride[2] / RAPEL_FACR2_STRIDE;
    for (int64_t slice = 1; slice <= slices && is_worth_fetching(s, f); slice++) {
        const int64_t block = slice < slices ? first : next;
        if (block < partition.begin || block >= partition.end) return;
        const rapel_range part = rapel_part_of(f->n[0], slice % slices, slices);
        const int64_t length = part.end - part.begin;
        const int64_t rows = rapel_min(BLOCK_ROWS, f->n[2] - block * RAPEL_FACR2_STRIDE);
        const real *from = place_in(s, f, part.begin, 0, block * RAPEL_FACR2_STRIDE);
        const real *to = place_in(s, kept, part.begin, 0, block);
        if (upward) add_stream(coming, from, length, f->stride[2], rows);
        for (int t = 1; t <= RAPEL_SUBDOMAIN_ROWS && t < rows && !upward; t++)
            add_stream(coming, from + t * f->stride[2], length, RAPEL_FACR2_STRIDE * f->stride[2],
                       rows / RAPEL_FACR2_STRIDE);
        for (int t = 1; t <= RAPEL_SUBDOMAIN_ROWS && t < rows && !upward && !s->in_place; t++)
            add_stream(coming, to + t * u_stride, length, kept->stride[2],
                       rows / RAPEL_FACR2_STRIDE);
    }
}

static void sweep_facr2_up(const sweep *s, int64_t partition) {
    const rapel_range layers = partition_layers(s->stage, partition);
    prefetch_list coming;
    clear_prefetches(&coming);
    prefetcher ahead = start_prefetcher(&coming);
    reduce_subdomains_before(s, layers.begin, &ahead);
    double total = 0;
    for (int64_t first = layers.begin; first < layers.end; first += LANES) {
        clear_prefetches(&coming);
        add_subdomain_rows(&coming, s, first, first + LANES, layers, true);
        if (!s->in_place) add_block(&coming, s, &s->stage->spec.target, first, layers);
        ahead = start_prefetcher(&coming);
        total += reduce_subdomains(s, first, true, &ahead);
        analyse_block(s, partition, first, &ahead);
    }
    subdomain_totals(s)[partition] = total;
}

static void sweep_facr2_down(const sweep *s, int64_t partition) {
    const rapel_range layers = partition_layers(s->stage, partition);
    prefetch_list coming;
    clear_prefetches(&coming);
    prefetcher ahead = start_prefetcher(&coming);
    for (int64_t first = last_block(layers); first >= layers.begin; first -= LANES) {
        finish_block(s, partition, first, &ahead);
        clear_prefetches(&coming);
        add_block(&coming, s, &s->stage->spec.target, first - LANES, layers);
        add_subdomain_rows(&coming, s, first, first - LANES, layers, false);
        ahead = start_prefetcher(&coming);
        if (first + LANES < layers.end || !is_joined(s->stage)) fill_subdomains(s, first, &ahead);
    }
}

/* These had to wait for the next partition's first row. */
static void fill_last_subdomains(const sweep *s, int64_t partition) {
    prefetch_list nothing;
    clear_prefetches(&nothing);
    prefetcher ahead = start_prefetcher(&nothing);
    fill_subdomains(s, last_block(partition_layers(s->stage, partition)), &ahead);
}
