/* Buneman's cyclic reduction for any number of rows and any ends.
 *
 * The recurrences want 2^k - 1 rows between two known ones. So the line is cut, by the binary
 * digits of its length, into such gaps with single separator rows between them; an end row is a
 * separator too, unless a Dirichlet node lies beyond it. All gaps are reduced together. A partial
 * back-substitution finds what each gap adds to its separators' equations, those are solved by one
 * more batch over the roots of the whole line, and the gaps are back-substituted. With Dirichlet
 * nodes and 2^k intervals there are no separators, and this is the published algorithm.
 *
 * Sweet's generalisation needs ratios of polynomials that differ for each kind of end; this needs
 * only the line's modes, and leaves q alone enough for the second variant. */
#include "methods/methods.h"
#include "methods/recurrences.h"

typedef struct {
    rapel_span span;
    int levels;          /* it has 2^levels - 1 rows */
    int separator[2];    /* below and above, or -1 */
    int64_t edge_row[2]; /* spare: the gap's own solution next to each separator */
} gap;

typedef struct {
    int gap_count, separator_count, levels;
    gap gaps[RAPEL_MOST_LEVELS];
    int64_t separators[RAPEL_MOST_LEVELS + 1];
} partition;

static partition partition_of(const rapel_line *line) {
    partition cut = {0};
    const bool ring = rapel_line_is_ring(line);
    const int64_t end = ring || line->end[1] == RAPEL_END_DIRICHLET_NODE ? line->n : line->n - 1;
    int64_t origin = line->end[0] == RAPEL_END_DIRICHLET_NODE ? -1 : 0;
    if (origin == 0) cut.separators[cut.separator_count++] = 0;
    for (int levels = RAPEL_MOST_LEVELS - 1; levels >= 0; levels--) {
        const int64_t next = origin + (INT64_C(1) << levels);
        if (next > end) continue;
        const int below = cut.separator_count - 1;
        const int above = next < line->n ? below + 1 : ring ? 0 : -1;
        if (next < line->n) cut.separators[cut.separator_count++] = next;
        cut.gaps[cut.gap_count++] =
            (gap){{origin, origin + 1, next}, levels, {below, above}, {0, 0}};
        cut.levels = (int)rapel_max(cut.levels, levels);
        origin = next;
    }
    return cut;
}

/* Back-substitutes towards one separator only, as if both were zero. */
static void approach_separator(const rapel_recurrences *recurrences, int step, const gap *part,
                               int side, int r) {
    rapel_row_writer *writer = recurrences->writer;
    const bool middle = r == part->levels - 1;
    const int64_t j =
        side == 0 ? part->span.origin + (INT64_C(1) << r) : part->span.end - (INT64_C(1) << r);
    rapel_begin_job(writer, step, recurrences->inverse[r]);
    rapel_begin_source(writer);
    rapel_add_q(recurrences, part->span, j, r, 1);
    if (!middle) rapel_add_term(writer, part->edge_row[side], -1);
    for (int target = 0; target < 2; target++) {
        if (part->separator[target] < 0 || (target != side && !middle)) continue;
        rapel_begin_target(writer, part->edge_row[target]);
        rapel_add_p(recurrences, part->span, j, r, 1);
        rapel_add_term(writer, RAPEL_RESULT_ROW(0), 1);
    }
}

/* Takes `levels` steps. The middle row serves both sides. */
static void approach_separators(const rapel_recurrences *recurrences, int step, partition *cut) {
    for (int i = 0; i < cut->gap_count; i++) {
        gap *part = &cut->gaps[i];
        bool started = false;
        for (int side = 0; side < 2; side++)
            part->edge_row[side] = rapel_take_spare_rows(recurrences->writer, 1);
        for (int side = 0; side < 2; side++) {
            if (part->separator[side] < 0 || part->levels < 1) continue;
            for (int r = part->levels - 1 - started; r >= 0; r--)
                approach_separator(recurrences, step + cut->levels - 1 - r, part, side, r);
            started = true;
        }
    }
}

static rapel_status solve_separators(const rapel_recurrences *recurrences, int step,
                                     const partition *cut) {
    rapel_row_writer *writer = recurrences->writer;
    const rapel_places places = {cut->separators, cut->separator_count};
    int fraction = 0;
    RAPEL_TRY(rapel_add_line_fraction(writer, &recurrences->line, places, places, &fraction));
    rapel_begin_job(writer, step, fraction);
    for (int s = 0; s < cut->separator_count; s++) {
        const int64_t j = cut->separators[s];
        rapel_begin_source(writer);
        rapel_add_term(writer, j, recurrences->gain * rapel_line_weight(&recurrences->line, j));
        for (int i = 0; i < cut->gap_count; i++)
            for (int side = 0; side < 2; side++)
                if (cut->gaps[i].separator[side] == s && cut->gaps[i].levels > 0)
                    rapel_add_term(writer, cut->gaps[i].edge_row[side], -1);
    }
    for (int s = 0; s < cut->separator_count; s++) {
        rapel_begin_target(writer, cut->separators[s]);
        rapel_add_term(writer, RAPEL_RESULT_ROW(s), 1);
    }
    return RAPEL_OK;
}

rapel_status rapel_write_buneman(rapel_row_writer *writer, const rapel_line *line, bool compact,
                                 double gain, rapel_step_numbers *steps) {
    partition cut = partition_of(line);
    rapel_recurrences recurrences;
    RAPEL_TRY(rapel_recurrences_create(
        &recurrences, writer, line, compact ? RAPEL_KEEP_Q : RAPEL_KEEP_P_AND_Q, gain, cut.levels));
    const int start = steps->next;
    const int separators = start + 1 + 2 * cut.levels;
    steps->turning = start + 1 + cut.levels;
    steps->next = separators + 1 + cut.levels;
    for (int i = 0; i < cut.gap_count; i++) {
        const gap *part = &cut.gaps[i];
        rapel_start_span(&recurrences, start, part->span);
        for (int r = 0; r < part->levels; r++) {
            rapel_reduce_span(&recurrences, start + 1 + r, part->span, r);
            rapel_solve_span(&recurrences, steps->next - 1 - r, part->span, r);
        }
    }
    if (cut.separator_count == 0) return RAPEL_OK;
    approach_separators(&recurrences, steps->turning, &cut);
    return solve_separators(&recurrences, separators, &cut);
}

void rapel_count_buneman(rapel_workload *work) {
    const partition cut = partition_of(&work->line[2]);
    const double rows = (double)work->line[2].n;
    const bool separated = cut.separator_count > 0;
    work->steps = separated ? 3 * cut.levels : 2 * cut.levels - 1;
    work->solves = separated ? rows : 0;
    for (int i = 0; i < cut.gap_count; i++) {
        const gap *part = &cut.gaps[i];
        const int sides = (part->separator[0] >= 0) + (part->separator[1] >= 0);
        const double length = (double)(part->span.end - part->span.begin);
        work->solves +=
            length * (part->levels - 1 + (sides > 0 ? 0.5 + 0.5 * sides : 0)) + part->levels;
    }
    work->terms = work->solves + rows * (12 + 2 * cut.separator_count);
}
