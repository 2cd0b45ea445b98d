#include "methods/recurrences.h"

#include "base/angle.h"

/* A_r is minus the product of the factors A + 2 cos(t) over t = (2k + 1) pi / 2^(r+1). Solving them
 * one after another would be serial, and overflows float from r = 8; their partial fractions are
 * independent and bounded. */
static rapel_status add_inverse(rapel_row_writer *writer, int r, int *fraction) {
    const int64_t shift_count = INT64_C(1) << r;
    double *shifts = NULL;
    double *weights = NULL;
    RAPEL_NEW(shifts, writer->arena, shift_count);
    RAPEL_NEW(weights, writer->arena, shift_count);
    for (int64_t k = 0; k < shift_count; k++) {
        const double half_sine = rapel_sin_pi(2 * k + 1, 4 * shift_count);
        shifts[k] = 4 * half_sine * half_sine;
        weights[k] =
            (k % 2 == 0 ? 1 : -1) * rapel_sin_pi(2 * k + 1, 2 * shift_count) / (double)shift_count;
    }
    *fraction = rapel_add_fraction(writer, &(rapel_fraction){.shift_count = shift_count,
                                                             .inputs = 1,
                                                             .outputs = 1,
                                                             .shifts = shifts,
                                                             .out = weights});
    return RAPEL_OK;
}

rapel_status rapel_recurrences_create(rapel_recurrences *recurrences, rapel_row_writer *writer,
                                      const rapel_line *line, rapel_kept kept, double gain,
                                      int levels) {
    *recurrences = (rapel_recurrences){.writer = writer, .line = *line, .kept = kept, .gain = gain};
    /* q doubles at each level, and so does the rounding error of a p that is recovered from it. The
     * second variant therefore stores p after all for the one row in 16 that gets that far. */
    recurrences->first_p_level = kept == RAPEL_KEEP_Q ? 4 : 1;
    if (kept != RAPEL_KEEP_P)
        recurrences->first_p_row =
            rapel_take_spare_rows(writer, (line->n >> recurrences->first_p_level) + 1);
    for (int r = 0; r < levels; r++) RAPEL_TRY(add_inverse(writer, r, &recurrences->inverse[r]));
    return RAPEL_OK;
}

static int64_t wrapped(const rapel_recurrences *recurrences, int64_t j) {
    const int64_t n = recurrences->line.n;
    return rapel_line_is_periodic(&recurrences->line) ? (j % n + n) % n : j;
}

void rapel_add_row(const rapel_recurrences *recurrences, int64_t j, double weight) {
    const int64_t row = wrapped(recurrences, j);
    if (row >= 0 && row < recurrences->line.n) rapel_add_term(recurrences->writer, row, weight);
}

/* With q alone, p is a difference of q's, and textbook q's are as large as y. That loses all digits
 * when A is large. So the odd rows start as p = A^-1 y, q = 0, which keeps every q as small as x.
 */
static bool starts_as_p(const rapel_recurrences *recurrences, rapel_span span, int64_t j) {
    return recurrences->kept == RAPEL_KEEP_Q && (j - span.origin) % 2 != 0;
}

static int64_t p_row(const rapel_recurrences *recurrences, int64_t j) {
    return recurrences->kept == RAPEL_KEEP_P
               ? wrapped(recurrences, j)
               : recurrences->first_p_row + ((j + 1) >> recurrences->first_p_level);
}

/* The q's of the level below, on both sides. */
static void add_neighbours_q(const rapel_recurrences *recurrences, rapel_span span, int64_t j,
                             int r, double weight) {
    const int64_t half = INT64_C(1) << (r - 1);
    rapel_add_q(recurrences, span, j - half, r - 1, weight);
    rapel_add_q(recurrences, span, j + half, r - 1, weight);
}

void rapel_add_p(const rapel_recurrences *recurrences, rapel_span span, int64_t j, int r,
                 double weight) {
    if (r == 0) {
        if (starts_as_p(recurrences, span, j)) rapel_add_row(recurrences, j, weight);
    } else if (r < recurrences->first_p_level) {
        add_neighbours_q(recurrences, span, j, r, weight / 2);
        rapel_add_row(recurrences, j, -weight / 2);
    } else {
        rapel_add_term(recurrences->writer, p_row(recurrences, j), weight);
    }
}

void rapel_add_q(const rapel_recurrences *recurrences, rapel_span span, int64_t j, int r,
                 double weight) {
    if (r == 0) {
        if (!starts_as_p(recurrences, span, j))
            rapel_add_row(recurrences, j, weight * recurrences->gain);
    } else if (recurrences->kept == RAPEL_KEEP_P) {
        add_neighbours_q(recurrences, span, j, r, weight);
        rapel_add_row(recurrences, j, -2 * weight);
    } else {
        rapel_add_row(recurrences, j, weight);
    }
}

/* The first row of the span that lies `offset` past a multiple of `period` from its origin. */
static int64_t first_row(rapel_span span, int64_t offset, int64_t period) {
    return span.begin + ((span.origin + offset - span.begin) % period + period) % period;
}

void rapel_start_span(const rapel_recurrences *recurrences, int step, rapel_span span) {
    rapel_row_writer *writer = recurrences->writer;
    for (int64_t j = first_row(span, 1, 2); j < span.end && recurrences->kept == RAPEL_KEEP_Q;
         j += 2) {
        rapel_begin_job(writer, step, recurrences->inverse[0]);
        rapel_begin_source(writer);
        rapel_add_row(recurrences, j, recurrences->gain);
        rapel_begin_target(writer, j);
        rapel_add_term(writer, RAPEL_RESULT_ROW(0), 1);
    }
}

static void add_next_p(const rapel_recurrences *recurrences, rapel_span span, int64_t j, int r,
                       double weight) {
    rapel_add_p(recurrences, span, j, r, weight);
    rapel_add_term(recurrences->writer, RAPEL_RESULT_ROW(0), -weight);
}

static void store_next_p(const rapel_recurrences *recurrences, rapel_span span, int64_t j, int r) {
    if (r + 1 < recurrences->first_p_level) return;
    rapel_begin_target(recurrences->writer, p_row(recurrences, j));
    add_next_p(recurrences, span, j, r, 1);
}

static void store_next_q(const rapel_recurrences *recurrences, rapel_span span, int64_t j, int r) {
    if (recurrences->kept == RAPEL_KEEP_P) return;
    rapel_begin_target(recurrences->writer, j);
    add_neighbours_q(recurrences, span, j, r + 1, 1);
    add_next_p(recurrences, span, j, r, -2);
}

void rapel_reduce_span(const rapel_recurrences *recurrences, int step, rapel_span span, int r) {
    rapel_row_writer *writer = recurrences->writer;
    const int64_t h = INT64_C(1) << r;
    for (int64_t j = first_row(span, 0, 2 * h); j < span.end; j += 2 * h) {
        rapel_begin_job(writer, step, recurrences->inverse[r]);
        rapel_begin_source(writer);
        rapel_add_p(recurrences, span, j - h, r, 1);
        rapel_add_q(recurrences, span, j, r, -1);
        rapel_add_p(recurrences, span, j + h, r, 1);
        /* Whichever of the two the old p is read from must be stored last. */
        const bool p_first = r < recurrences->first_p_level;
        if (p_first) store_next_p(recurrences, span, j, r);
        store_next_q(recurrences, span, j, r);
        if (!p_first) store_next_p(recurrences, span, j, r);
    }
}

void rapel_solve_span(const rapel_recurrences *recurrences, int step, rapel_span span, int r) {
    rapel_row_writer *writer = recurrences->writer;
    const int64_t h = INT64_C(1) << r;
    for (int64_t j = first_row(span, h, 2 * h); j < span.end; j += 2 * h) {
        rapel_begin_job(writer, step, recurrences->inverse[r]);
        rapel_begin_source(writer);
        rapel_add_row(recurrences, j - h, -1);
        rapel_add_q(recurrences, span, j, r, 1);
        rapel_add_row(recurrences, j + h, -1);
        rapel_begin_target(writer, j);
        rapel_add_p(recurrences, span, j, r, 1);
        rapel_add_term(writer, RAPEL_RESULT_ROW(0), 1);
    }
}

static rapel_status tabulate_modes(rapel_arena *arena, const rapel_line *line, rapel_places at,
                                   const double **table) {
    double *values = NULL;
    RAPEL_NEW(values, arena, rapel_size_times(line->n, at.count));
    for (int64_t k = 0; k < line->n; k++)
        for (int i = 0; i < at.count; i++)
            values[k * at.count + i] = rapel_line_mode(line, k, at.places[i]);
    *table = values;
    return RAPEL_OK;
}

rapel_status rapel_add_line_fraction(rapel_row_writer *writer, const rapel_line *line,
                                     rapel_places inputs, rapel_places outputs, int *fraction) {
    double *shifts = NULL;
    RAPEL_NEW(shifts, writer->arena, line->n);
    for (int64_t k = 0; k < line->n; k++) shifts[k] = rapel_line_eigenvalue(line, k);
    rapel_fraction solve = {
        .shift_count = line->n, .inputs = inputs.count, .outputs = outputs.count, .shifts = shifts};
    RAPEL_TRY(tabulate_modes(writer->arena, line, inputs, &solve.in));
    solve.out = solve.in;
    if (outputs.places != inputs.places || outputs.count != inputs.count)
        RAPEL_TRY(tabulate_modes(writer->arena, line, outputs, &solve.out));
    *fraction = rapel_add_fraction(writer, &solve);
    return RAPEL_OK;
}
