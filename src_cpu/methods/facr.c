/* FACR(l): l levels of Buneman's reduction, then Fourier analysis of every 2^l-th row.
 *
 * With H = 2^l and x = p + v, the kept rows satisfy v[j-H] + A_l v[j] + v[j+H] = q[j] - p[j-H] -
 * p[j+H]. On a mode whose A is -2 cosh(theta), A_l is -2 cosh(H theta).
 *
 * Unless the line's end falls on a kept row's place, a margin of at least H rows is left there. The
 * row H past the last kept one lies in it, and is the margin's own solution plus its response to
 * the kept row. The first part is known; the second changes only the end of each mode's system. */
#include "methods/methods.h"
#include "methods/recurrences.h"

#include <math.h>

typedef struct {
    rapel_line line;
    int64_t stride, first, last; /* of the kept rows */
} kept_rows;

/* Rows that are left to a dense solve: from the end of the line, or on a periodic axis between the
 * last kept row and the first. */
typedef struct {
    rapel_line line;
    int64_t start;       /* its first row */
    int64_t outer[2];    /* the range of its rows, counted from `start`, that the reduction skips */
    int neighbour_count; /* kept rows that border it */
    int64_t neighbours[2], borders[2];
} margin;

static kept_rows kept_rows_of(const rapel_line *line, int levels) {
    const int64_t stride = INT64_C(1) << levels;
    kept_rows kept = {.line = *line, .stride = stride};
    int64_t limit = line->n - stride - (line->end[1] != RAPEL_END_DIRICHLET_NODE);
    if (rapel_line_is_periodic(line))
        limit = line->n - (line->n % stride == 0 ? 1 : 2) * stride;
    else
        kept.first = stride - (line->end[0] == RAPEL_END_DIRICHLET_NODE);
    kept.last = limit < kept.first ? -1 : limit - (limit - kept.first) % stride;
    return kept;
}

int rapel_facr_most_levels(const rapel_line *line) {
    int levels = RAPEL_MOST_FACR_LEVELS;
    while (levels > 0 && kept_rows_of(line, levels).last < 0) levels--;
    return levels;
}

static int margins_of(const kept_rows *kept, margin margins[2]) {
    const rapel_end known = RAPEL_END_DIRICHLET_NODE;
    const int64_t above = kept->line.n - 1 - kept->last;
    const int64_t h = kept->stride;
    int count = 0;
    if (rapel_line_is_periodic(&kept->line)) {
        if (above >= h)
            margins[count++] = (margin){.line = {above, {known, known}},
                                        .start = kept->last + 1,
                                        .outer = {h - 1, above - h + 1},
                                        .neighbour_count = 2,
                                        .neighbours = {kept->last, kept->first},
                                        .borders = {0, above - 1}};
        return count;
    }
    if (kept->first >= h)
        margins[count++] = (margin){.line = {kept->first, {kept->line.end[0], known}},
                                    .start = 0,
                                    .outer = {0, kept->first - h + 1},
                                    .neighbour_count = 1,
                                    .neighbours = {kept->first},
                                    .borders = {kept->first - 1}};
    if (above >= h)
        margins[count++] = (margin){.line = {above, {known, kept->line.end[1]}},
                                    .start = kept->last + 1,
                                    .outer = {h - 1, above},
                                    .neighbour_count = 1,
                                    .neighbours = {kept->last},
                                    .borders = {0}};
    return count;
}

typedef struct {
    int alone, with_p, with_v;
} margin_steps;

static void add_outer_targets(rapel_row_writer *writer, const margin *part, bool accumulate) {
    for (int64_t i = part->outer[0]; i < part->outer[1]; i++) {
        rapel_begin_target(writer, part->start + i);
        if (accumulate) rapel_add_term(writer, part->start + i, 1);
        rapel_add_term(writer, RAPEL_RESULT_ROW(i - part->outer[0]), 1);
    }
}

static int64_t v_row(const kept_rows *kept, int64_t j) {
    return kept->line.n + (j - kept->first) / kept->stride;
}

/* The outer rows become the margin's own solution, then gain its response to p, then that to v. */
static rapel_status solve_margin(const rapel_recurrences *recurrences, const kept_rows *kept,
                                 const margin *part, margin_steps steps) {
    rapel_row_writer *writer = recurrences->writer;
    int64_t *all = NULL;
    RAPEL_NEW(all, writer->arena, part->line.n);
    for (int64_t i = 0; i < part->line.n; i++) all[i] = i;
    const rapel_places outer = {all + part->outer[0], (int)(part->outer[1] - part->outer[0])};
    int alone = 0;
    int response = 0;
    RAPEL_TRY(rapel_add_line_fraction(writer, &part->line, (rapel_places){all, (int)part->line.n},
                                      outer, &alone));
    RAPEL_TRY(rapel_add_line_fraction(writer, &part->line,
                                      (rapel_places){part->borders, part->neighbour_count}, outer,
                                      &response));

    rapel_begin_job(writer, steps.alone, alone);
    for (int64_t i = 0; i < part->line.n; i++) {
        rapel_begin_source(writer);
        rapel_add_term(writer, part->start + i,
                       recurrences->gain * rapel_line_weight(&part->line, i));
    }
    add_outer_targets(writer, part, false);
    for (int with_v = 0; with_v < 2; with_v++) {
        rapel_begin_job(writer, with_v ? steps.with_v : steps.with_p, response);
        for (int i = 0; i < part->neighbour_count; i++) {
            rapel_begin_source(writer);
            rapel_add_term(writer, with_v ? v_row(kept, part->neighbours[i]) : part->neighbours[i],
                           -1);
        }
        add_outer_targets(writer, part, true);
    }
    return RAPEL_OK;
}

static void exchange_with_analysis(const rapel_recurrences *recurrences, const kept_rows *kept,
                                   rapel_span span, int levels, int turning_step) {
    rapel_row_writer *writer = recurrences->writer;
    for (int64_t j = kept->first; j <= kept->last; j += kept->stride) {
        rapel_begin_job(writer, turning_step - 1, RAPEL_NO_FRACTION);
        rapel_begin_target(writer, v_row(kept, j));
        rapel_add_row(recurrences, j - kept->stride, -1);
        rapel_add_q(recurrences, span, j, levels, 1);
        rapel_add_row(recurrences, j + kept->stride, -1);

        rapel_begin_job(writer, turning_step, RAPEL_NO_FRACTION);
        rapel_begin_target(writer, j);
        rapel_add_term(writer, j, 1);
        rapel_add_term(writer, v_row(kept, j), 1);
    }
}

typedef struct {
    kept_rows kept;
    const double *mode_shifts, *plane_shifts;
    bool singular;
} reduced_system;

/* One less the response, `stride` rows out, of a margin whose wall is `distance` rows away:
 * sinh or cosh of (distance - stride) theta, over that of distance theta. */
static double margin_excess(double theta, double stride, double distance, bool dirichlet) {
    if (theta == 0) return dirichlet ? stride / distance : 0;
    const double near = -expm1(-stride * theta);
    const double mirrored = expm1((stride - 2 * distance) * theta);
    const double far = expm1(-2 * distance * theta);
    return dirichlet ? near * (2 + mirrored) / -far : near * -mirrored / (2 + far);
}

static rapel_system_terms reduced_terms(const void *context, int64_t mode, int64_t plane) {
    const reduced_system *system = context;
    const kept_rows *kept = &system->kept;
    const double shift = system->mode_shifts[mode] + system->plane_shifts[plane];
    /* The rows' means are solved apart, so anything finite will do for them. */
    if (system->singular && shift == 0) return rapel_shift_terms(1);
    const double theta = 2 * asinh(sqrt(shift) / 2);
    const double stride = (double)kept->stride;
    /* Beyond this, v is zero in any precision. */
    const double twice_sinh = 2 * sinh(fmin(stride * theta / 2, 30));
    rapel_system_terms terms = rapel_shift_terms(twice_sinh * twice_sinh);
    const int64_t rows_beyond[2] = {kept->first, kept->line.n - 1 - kept->last};
    if (rapel_line_is_periodic(&kept->line)) {
        const double distance_around = (double)rows_beyond[1] + 1;
        if (distance_around == stride) return terms;
        terms.end_excess[0] = terms.end_excess[1] =
            margin_excess(theta, stride, distance_around / 2, false);
        terms.wrap_link = theta == 0 ? stride / distance_around
                                     : exp((stride - distance_around) * theta) *
                                           expm1(-2 * stride * theta) /
                                           expm1(-2 * distance_around * theta);
        return terms;
    }
    for (int side = 0; side < 2; side++) {
        const rapel_end end = kept->line.end[side];
        const double distance = (double)rows_beyond[side] + (double)rapel_end_half_steps(end) / 2;
        terms.end_excess[side] =
            margin_excess(theta, stride, distance, rapel_end_is_dirichlet(end));
    }
    return terms;
}

static rapel_status describe_analysis(rapel_reduction *stage, const kept_rows *kept,
                                      const double *mode_shifts, rapel_arena *scratch) {
    reduced_system *system = NULL;
    RAPEL_NEW(system, scratch, 1);
    *system = (reduced_system){*kept, mode_shifts, stage->plane_shifts, stage->singular};
    const int64_t count = (kept->last - kept->first) / kept->stride + 1;
    const rapel_end end =
        rapel_line_is_periodic(&kept->line) ? RAPEL_END_PERIODIC : RAPEL_END_NEUMANN_FACE;
    const rapel_view spare = {.array = RAPEL_ARRAY_WORK,
                              .n = {stage->rows.n[0], stage->rows.n[1], count}};
    stage->analyses = true;
    stage->analysis =
        (rapel_decomposition){.source.view = spare,
                              .target = spare,
                              .transforms = 1,
                              .line = {stage->row_line},
                              .passed = {stage->analysis_matrices[0] != NULL},
                              .family = rapel_family_of_line(&(rapel_line){count, {end, end}}),
                              .spacing = 1,
                              .system = reduced_terms,
                              .context = system};
    return RAPEL_OK;
}

rapel_status rapel_write_facr(rapel_row_writer *writer, rapel_reduction *stage,
                              const rapel_line *line, int levels, double gain,
                              const double *mode_shifts) {
    const kept_rows kept = kept_rows_of(line, levels);
    RAPEL_TRY(describe_analysis(stage, &kept, mode_shifts, writer->arena));
    rapel_take_spare_rows(writer, stage->analysis.family.n);
    rapel_recurrences recurrences;
    RAPEL_TRY(rapel_recurrences_create(&recurrences, writer, line, RAPEL_KEEP_P, gain, levels));

    const int turning = stage->turning_step = levels + 3;
    margin margins[2];
    const int margin_count = margins_of(&kept, margins);
    for (int i = 0; i < margin_count; i++)
        RAPEL_TRY(solve_margin(&recurrences, &kept, &margins[i],
                               (margin_steps){0, turning - 2, turning}));

    /* On a periodic axis, the rows before the first kept one are the line's last. */
    const rapel_span span = {kept.first, rapel_max(0, kept.first - kept.stride + 1),
                             kept.last + kept.stride};
    const rapel_span wrapped = {line->n, line->n - kept.stride + 1, line->n};
    const int span_count = rapel_line_is_periodic(line) && margin_count > 0 ? 2 : 1;
    for (int r = 0; r < levels; r++)
        for (int i = 0; i < span_count; i++) {
            rapel_reduce_span(&recurrences, 1 + r, i == 0 ? span : wrapped, r);
            rapel_solve_span(&recurrences, turning + levels - r, i == 0 ? span : wrapped, r);
        }
    exchange_with_analysis(&recurrences, &kept, span, levels, turning);
    return RAPEL_OK;
}

void rapel_count_facr(rapel_workload *work) {
    const kept_rows kept = kept_rows_of(&work->line[2], work->levels);
    margin margins[2];
    const int margin_count = margins_of(&kept, margins);
    work->analysed_rows = (kept.last - kept.first) / kept.stride + 1;
    const double reduced_rows = (double)((work->analysed_rows + 1) * kept.stride);
    work->steps = 2 * work->levels + 3 * margin_count;
    work->solves = reduced_rows * work->levels;
    work->terms = work->solves + reduced_rows * (3 + 2 * work->levels);
    for (int i = 0; i < margin_count; i++) {
        const double rows = (double)margins[i].line.n;
        work->solves += 3 * rows;
        work->terms += rows * (rows + 3 * (double)(margins[i].outer[1] - margins[i].outer[0]));
    }
}
