/* The two sweeps with gaps: a block of kept rows at a time, with the gaps above them. */
#pragma once

#include "backend/tridiagonal/fallback.h"
#include "backend/facr/subdomains.inl"
#include "backend/fourier/rows.inl"

static inline gap_solve gap_solve_at(const sweep *s, int64_t first, real level, bool with_kept,
                                     lookahead *ahead) {
    const rapel_cpu_gaps *gaps = &s->stage->gaps;
    const gap_rows rows = gap_rows_at(s, first, level, with_kept);
    const int kind = first % LANES != 0 ? RAPEL_WRAPPING_GAPS
                     : rows.last        ? RAPEL_LAST_GAPS
                                        : RAPEL_INNER_GAPS;
    return (gap_solve){.rows = rows,
                       .fields = gaps->blocks[kind].vectors,
                       .reach = gaps->blocks[kind].reach,
                       .window = (triple *)(s->team->own + gaps->window_at),
                       .mask = gaps->window - 1,
                       .n = s->stage->spec.target.n[0],
                       .ahead = ahead};
}

/* Fills the slots with the right sides of a block of kept rows. The block before must have been
 * the latest. Returns the sum of the gaps' own solutions. */
static double reduce_gaps(const sweep *s, int64_t first, bool with_kept, lookahead *ahead) {
    gap_solve g = gap_solve_at(s, first, s->plateau, with_kept, ahead);
    g.slots = own_slots(s);
    g.above = (real *)(s->team->own + s->stage->gaps.above_at);
    g.volume = splat(1);
    if (first == 0) g.volume[0] = (real)rapel_line_weight(&s->stage->spec.gaps.across, 0);
    solve_gaps(&g);
    const vec totals = dot(field_of(&g, RAPEL_GAP_TO_TOTAL), g.total, splat(0));
    double total = 0;
    for (int lane = 0; lane < LANES; lane++) total += totals[lane];
    return total;
}

/* For a segment's first block, whose neighbour may be another thread's, or none. */
static void reduce_gaps_before(const sweep *s, int64_t first, lookahead *ahead) {
    const rapel_decomposition *spec = &s->stage->spec;
    memset(s->team->own + s->stage->gaps.above_at, 0, (size_t)spec->target.n[0] * sizeof(real));
    if (first > 0 || spec->chain.ring)
        reduce_gaps(s, (first > 0 ? first : spec->chain.n) - LANES, false, ahead);
}

/* One for each segment, then the offset. */
static inline double *gap_totals(const sweep *s) {
    return (double *)(s->team->shared + s->stage->gaps.totals_at);
}

/* The block's kept rows of u must be known, and the one after them. */
static void fill_gaps(const sweep *s, int64_t first, lookahead *ahead) {
    const double offset = s->stage->spec.singular ? gap_totals(s)[s->stage->segments] : 0;
    gap_solve g = gap_solve_at(s, first, (real)(s->plateau + offset), false, ahead);
    solve_gaps(&g);
}

/* Mode 0 of the kept rows, such that the mean over all rows is zero. Returns the mean of f. */
static double solve_singular_kept_rows(const sweep *s, double gain) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_decomposition *spec = &stage->spec;
    const rapel_chain *shares = &stage->gaps.shares;
    double *values = s->careful_values;
    values[0] /= shares->first.mass;
    values[shares->n - 1] /= shares->last.mass;
    const double offset =
        rapel_solve_singular_line(shares, gain, values) * stage->offset_gain / RAPEL_GAP_PITCH;
    double total = 0;
    for (int segment = 0; segment < stage->segments; segment++) total += gap_totals(s)[segment];
    total = 2 * total / (double)rapel_line_half_steps(&spec->line[0]) -
            offset * stage->gaps.total_of_ones;
    const double mean = 2 * total / (double)rapel_line_half_steps(&spec->gaps.across);
    for (int64_t j = 0; j < shares->n; j++)
        values[j] += mean * spec->spacing * stage->gain_in / stage->offset_gain;
    return gap_totals(s)[stage->segments] = offset;
}

enum { PANEL_BYTES = 32768 }; /* of one row in each lane */

/* Two blocks of long rows do not fit the cache, so they are fetched in panels: all but the first of
 * this block, and the first of the next. */
static void add_gap_rows(itinerary *coming, const sweep *s, int64_t first, int64_t next,
                         rapel_range segment, bool upward) {
    const rapel_view *f = &s->stage->spec.source.view;
    const rapel_view *kept = &s->stage->spec.target;
    const int64_t panels =
        rapel_min(4, rapel_ceil_div(f->n[0] * (int64_t)sizeof(vec), PANEL_BYTES));
    const int64_t u_stride = kept->stride[2] / RAPEL_GAP_PITCH;
    for (int64_t panel = 1; panel <= panels && is_worth_fetching(s, f); panel++) {
        const int64_t block = panel < panels ? first : next;
        if (block < segment.begin || block >= segment.end) return;
        const rapel_range part = rapel_part_of(f->n[0], panel % panels, panels);
        const int64_t length = part.end - part.begin;
        const int64_t rows = rapel_min(BLOCK_ROWS, f->n[2] - block * RAPEL_GAP_PITCH);
        const real *from = place_in(s, f, part.begin, 0, block * RAPEL_GAP_PITCH);
        const real *to = place_in(s, kept, part.begin, 0, block);
        if (upward) add_stream(coming, from, length, f->stride[2], rows);
        for (int t = 1; t <= RAPEL_GAP_ROWS && t < rows && !upward; t++)
            add_stream(coming, from + t * f->stride[2], length, RAPEL_GAP_PITCH * f->stride[2],
                       rows / RAPEL_GAP_PITCH);
        for (int t = 1; t <= RAPEL_GAP_ROWS && t < rows && !upward && !s->in_place; t++)
            add_stream(coming, to + t * u_stride, length, kept->stride[2], rows / RAPEL_GAP_PITCH);
    }
}

static void sweep_gaps_up(const sweep *s, int64_t segment) {
    const rapel_range layers = segment_layers(s->stage, segment);
    itinerary coming;
    clear_itinerary(&coming);
    lookahead ahead = look_ahead(&coming);
    reduce_gaps_before(s, layers.begin, &ahead);
    double total = 0;
    for (int64_t first = layers.begin; first < layers.end; first += LANES) {
        clear_itinerary(&coming);
        add_gap_rows(&coming, s, first, first + LANES, layers, true);
        if (!s->in_place) add_block(&coming, s, &s->stage->spec.target, first, layers);
        ahead = look_ahead(&coming);
        total += reduce_gaps(s, first, true, &ahead);
        analyse_block(s, segment, first, &ahead);
    }
    gap_totals(s)[segment] = total;
}

static void sweep_gaps_down(const sweep *s, int64_t segment) {
    const rapel_range layers = segment_layers(s->stage, segment);
    itinerary coming;
    clear_itinerary(&coming);
    lookahead ahead = look_ahead(&coming);
    for (int64_t first = last_block(layers); first >= layers.begin; first -= LANES) {
        finish_block(s, segment, first, &ahead);
        clear_itinerary(&coming);
        add_block(&coming, s, &s->stage->spec.target, first - LANES, layers);
        add_gap_rows(&coming, s, first, first - LANES, layers, false);
        ahead = look_ahead(&coming);
        if (first + LANES < layers.end || !is_joined(s->stage)) fill_gaps(s, first, &ahead);
    }
}

/* These had to wait for the next segment's first row. */
static void fill_last_gaps(const sweep *s, int64_t segment) {
    itinerary nothing;
    clear_itinerary(&nothing);
    lookahead ahead = look_ahead(&nothing);
    fill_gaps(s, last_block(segment_layers(s->stage, segment)), &ahead);
}
