/* Buneman's recurrences (Buzbee, Golub and Nielson, section 11) for x[j-1] + A x[j] + x[j+1] =
 * y[j].
 *
 * After r levels, with h = 2^r, every h-th row satisfies
 *     x[j-h] + A_r x[j] + x[j+h] = A_r p[j] + q[j],    A_0 = A,  A_(r+1) = 2 - A_r^2.
 * Keeping p and q apart, and never multiplying by A_r, is what makes the reduction stable:
 *     p'[j] = p[j] - A_r^-1 (p[j-h] + p[j+h] - q[j]),    q'[j] = q[j-h] + q[j+h] - 2 p'[j],
 *     x[j]  = p[j] + A_r^-1 (q[j] - x[j-h] - x[j+h]).
 * The second equation ties p to q, so one of them is enough to store. */
#pragma once

#include "methods/row_writer.h"

typedef enum {
    RAPEL_KEEP_P_AND_Q, /* variant 1: q in place, p in spare rows */
    RAPEL_KEEP_Q,       /* variant 2 */
    RAPEL_KEEP_P        /* q costs 2^r terms, which suits the few levels of FACR */
} rapel_kept;

enum { RAPEL_MOST_LEVELS = 32 };

typedef struct {
    rapel_row_writer *writer;
    rapel_line line; /* across the rows */
    rapel_kept kept;
    double gain;       /* y is this times the rows as they start */
    int first_p_level; /* from which p is in spare rows */
    int64_t first_p_row;
    int inverse[RAPEL_MOST_LEVELS]; /* the fraction for each A_r^-1 */
} rapel_recurrences;

/* Rows from `begin` up to `end`, whose level r is the rows a multiple of 2^r from `origin`. */
typedef struct {
    int64_t origin, begin, end;
} rapel_span;

/* Prepares the inverses of A_0 to A_(levels-1). */
rapel_status rapel_recurrences_create(rapel_recurrences *recurrences, rapel_row_writer *writer,
                                      const rapel_line *line, rapel_kept kept, double gain,
                                      int levels);

/* Adds the jobs that level 0 relies on, if any. */
void rapel_start_span(const rapel_recurrences *recurrences, int step, rapel_span span);

/* From level r to r + 1, and back to the rows that were dropped there. */
void rapel_reduce_span(const rapel_recurrences *recurrences, int step, rapel_span span, int r);
void rapel_solve_span(const rapel_recurrences *recurrences, int step, rapel_span span, int r);

/* Terms for row j of level r. Rows wrap around a periodic axis, and are zero beyond a wall. */
void rapel_add_row(const rapel_recurrences *recurrences, int64_t j, double weight);
void rapel_add_p(const rapel_recurrences *recurrences, rapel_span span, int64_t j, int r,
                 double weight);
void rapel_add_q(const rapel_recurrences *recurrences, rapel_span span, int64_t j, int r,
                 double weight);

/* The solve of a whole line of rows, from sources at some of its places to results at others, as
 * partial fractions over the line's own modes. Sources are weighted by their volumes. */
typedef struct {
    const int64_t *places;
    int count;
} rapel_places;

rapel_status rapel_add_line_fraction(rapel_row_writer *writer, const rapel_line *line,
                                     rapel_places inputs, rapel_places outputs, int *fraction);
