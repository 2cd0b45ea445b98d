/* Buneman's cyclic reduction for any number of rows and any ends.
 *
 * The recurrences want 2^k - 1 rows between two known ones. So the line is cut, by the binary
 * digits of its length, into such subdomains with single separator rows between them; an end row is
 * a separator too, unless a Dirichlet node lies beyond it. All subdomains are reduced together. A
 * partial back-substitution finds what each subdomain adds to its separators' equations, those are
 * solved by one more batch over the eigenvalues of the whole line, and the subdomains are
 * back-substituted. With Dirichlet nodes and 2^k intervals there are no separators, and this is the
 * published algorithm.
 *
 * Sweet's generalisation needs ratios of polynomials that differ for each kind of end; this needs
 * only the line's modes, and leaves q alone enough for the second variant. */
#include "methods/methods.h"
#include "methods/recurrences.h"

typedef struct {
    rapel_span span;
    int levels;          /* it has 2^levels - 1 rows */
    int separator[2];    /* below and above, or -1 */
    int64_t edge_row[2]; /* spare: the subdomain's own solution next to each separator */
} subdomain;

typedef struct {
    int subdomain_count, separator_count, levels;
    subdomain subdomains[RAPEL_MOST_LEVELS];
    int64_t separators[RAPEL_MOST_LEVELS + 1];
} subdivision;

static subdivision subdivide(const rapel_line *line) {
    subdivision whole = {0};
    const bool periodic = rapel_line_is_periodic(line);
    const int64_t end =
        periodic || line->end[1] == RAPEL_END_DIRICHLET_NODE ? line->n : line->n - 1;
    int64_t origin = line->end[0] == RAPEL_END_DIRICHLET_NODE ? -1 : 0;
    if (origin == 0) whole.separators[whole.separator_count++] = 0;
    for (int levels = RAPEL_MOST_LEVELS - 1; levels >= 0; levels--) {
        const int64_t next = origin + (INT64_C(1) << levels);
        if (next > end) continue;
        const int below = whole.separator_count - 1;
        const int above = next < line->n ? below + 1 : periodic ? 0 : -1;
        if (next < line->n) whole.separators[whole.separator_count++] = next;
        whole.subdomains[whole.subdomain_count++] =
            (subdomain){{origin, origin + 1, next}, levels, {below, above}, {0, 0}};
        whole.levels = (int)rapel_max(whole.levels, levels);
        origin = next;
    }
    return whole;
}

/* Back-substitutes towards one separator only, as if both were zero. */
static void approach_separator(const rapel_recurrences *recurrences, int step,
                               const subdomain *part, int side, int r) {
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
static void approach_separators(const rapel_recurrences *recurrences, int step,
                                subdivision *whole) {
    for (int i = 0; i < whole->subdomain_count; i++) {
        subdomain *part = &whole->subdomains[i];
        bool started = false;
        for (int side = 0; side < 2; side++)
            part->edge_row[side] = rapel_take_spare_rows(recurrences->writer, 1);
        for (int side = 0; side < 2; side++) {
            if (part->separator[side] < 0 || part->levels < 1) continue;
            for (int r = part->levels - 1 - started; r >= 0; r--)
                approach_separator(recurrences, step + whole->levels - 1 - r, part, side, r);
            started = true;
        }
    }
}

static rapel_status solve_separators(const rapel_recurrences *recurrences, int step,
                                     const subdivision *whole) {
    rapel_row_writer *writer = recurrences->writer;
    const rapel_places places = {whole->separators, whole->separator_count};
    int fraction = 0;
    RAPEL_TRY(rapel_add_line_fraction(writer, &recurrences->line, places, places, &fraction));
    rapel_begin_job(writer, step, fraction);
    for (int s = 0; s < whole->separator_count; s++) {
        const int64_t j = whole->separators[s];
        rapel_begin_source(writer);
        rapel_add_term(writer, j, recurrences->gain * rapel_line_weight(&recurrences->line, j));
        for (int i = 0; i < whole->subdomain_count; i++)
            for (int side = 0; side < 2; side++)
                if (whole->subdomains[i].separator[side] == s && whole->subdomains[i].levels > 0)
                    rapel_add_term(writer, whole->subdomains[i].edge_row[side], -1);
    }
    for (int s = 0; s < whole->separator_count; s++) {
        rapel_begin_target(writer, whole->separators[s]);
        rapel_add_term(writer, RAPEL_RESULT_ROW(s), 1);
    }
    return RAPEL_OK;
}

rapel_status rapel_write_buneman(rapel_row_writer *writer, const rapel_line *line, bool compact,
                                 double gain, rapel_step_numbers *steps) {
    subdivision whole = subdivide(line);
    rapel_recurrences recurrences;
    RAPEL_TRY(rapel_recurrences_create(&recurrences, writer, line,
                                       compact ? RAPEL_KEEP_Q : RAPEL_KEEP_P_AND_Q, gain,
                                       whole.levels));
    const int start = steps->next;
    const int separators = start + 1 + 2 * whole.levels;
    steps->turning = start + 1 + whole.levels;
    steps->next = separators + 1 + whole.levels;
    for (int i = 0; i < whole.subdomain_count; i++) {
        const subdomain *part = &whole.subdomains[i];
        rapel_start_span(&recurrences, start, part->span);
        for (int r = 0; r < part->levels; r++) {
            rapel_reduce_span(&recurrences, start + 1 + r, part->span, r);
            rapel_solve_span(&recurrences, steps->next - 1 - r, part->span, r);
        }
    }
    if (whole.separator_count == 0) return RAPEL_OK;
    approach_separators(&recurrences, steps->turning, &whole);
    return solve_separators(&recurrences, separators, &whole);
}

void rapel_count_buneman(rapel_workload *work) {
    const subdivision whole = subdivide(&work->line[2]);
    const double rows = (double)work->line[2].n;
    const bool separated = whole.separator_count > 0;
    work->steps = separated ? 3 * whole.levels : 2 * whole.levels - 1;
    work->solves = separated ? rows : 0;
    for (int i = 0; i < whole.subdomain_count; i++) {
        const subdomain *part = &whole.subdomains[i];
        const int sides = (part->separator[0] >= 0) + (part->separator[1] >= 0);
        const double length = (double)(part->span.end - part->span.begin);
        work->solves +=
            length * (part->levels - 1 + (sides > 0 ? 0.5 + 0.5 * sides : 0)) + part->levels;
    }
    work->terms = work->solves + rows * (12 + 2 * whole.separator_count);
}
