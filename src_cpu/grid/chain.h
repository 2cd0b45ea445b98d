/* Families of tridiagonal systems that differ by a shift. Row j of a member reads
 *
 *     lower (x[j-1] - x[j]) + upper (x[j+1] - x[j]) - excess x[j] = (mass b)[j].
 *
 * The diagonal is never formed: for a low mode it is -2 - s with s near (pi/n)^2, and that sum
 * would discard most of s. At 4096^2 this is the difference between 1e-11 and 1e-14. */
#pragma once

#include "common/base/arena.h"
#include "common/grid/line.h"

typedef struct {
    double lower, upper;
    double sink; /* the excess at zero shift */
    double mass; /* the row sum of the matrix that the shift multiplies */
    double mass_lower, mass_upper;
    double bend; /* the mass over the squared radius, which an angle's eigenvalue multiplies */
} rapel_chain_row;

typedef struct {
    int64_t n;
    bool ring; /* row 0's lower and row n-1's upper wrap around; otherwise they are zero */
    bool has_mass_matrix; /* one that is not just the volumes of a line */
    rapel_chain_row first, inner, last;
    const rapel_chain_row *rows; /* all n, if the inner ones differ */
    bool has_sinks;              /* among those rows */
    double least_sink;           /* per mass, if that is below zero */
} rapel_chain;

/* What picks one member of the family. */
typedef struct {
    double shift;
    double leak[2];   /* more excess in the first and last row */
    double ring_link; /* scales the links that wrap around */
    double bend;
    double gain; /* of the right side */
} rapel_chain_terms;

typedef struct {
    double lower, upper, excess;
} rapel_equation;

RAPEL_INLINE rapel_chain_terms rapel_shift_terms(double shift) {
    const rapel_chain_terms terms = {shift, {0, 0}, 1, 0, 1};
    return terms;
}

RAPEL_INLINE const rapel_chain_row *rapel_chain_row_at(const rapel_chain *chain, int64_t j) {
    if (chain->rows) return &chain->rows[j];
    if (j == 0) return &chain->first;
    return j == chain->n - 1 ? &chain->last : &chain->inner;
}

RAPEL_INLINE rapel_equation rapel_row_equation(const rapel_chain_row *row, double shift) {
    const rapel_equation equation = {row->lower - shift * row->mass_lower,
                                     row->upper - shift * row->mass_upper,
                                     row->sink + shift * row->mass};
    return equation;
}

RAPEL_INLINE rapel_equation rapel_chain_equation(const rapel_chain *chain,
                                                 const rapel_chain_terms *terms, int64_t j) {
    const rapel_chain_row *row = rapel_chain_row_at(chain, j);
    rapel_equation equation = rapel_row_equation(row, terms->shift);
    if (chain->rows) equation.excess += terms->bend * row->bend;
    if (j == 0) {
        equation.lower *= terms->ring_link;
        equation.excess += terms->leak[0];
    }
    if (j == chain->n - 1) {
        equation.upper *= terms->ring_link;
        equation.excess += terms->leak[1];
    }
    return equation;
}

/* A ring that is its own mirror image, as a plain tridiagonal system for solvers that pivot. With
 * j below its mirror row i = n-1-j, row j holds (x[j] + x[i]) / 2 and row i (x[j] - x[i]) / 2. */
RAPEL_INLINE rapel_equation rapel_folded_equation(const rapel_chain *chain,
                                                  const rapel_chain_terms *terms, int64_t j) {
    rapel_equation equation = rapel_chain_equation(chain, terms, j);
    if (!chain->ring) return equation;
    const int64_t half = (chain->n + 1) / 2;
    const bool has_middle = chain->n % 2 == 1;
    if (j == half - 1) {
        if (has_middle) equation.lower += equation.upper;
        equation.upper = 0;
    }
    if (j == half) {
        equation.excess += (has_middle ? 1 : 2) * equation.lower;
        equation.lower = 0;
    }
    if (j == 0) equation.lower = 0;
    if (j == chain->n - 1) {
        equation.excess += 2 * equation.upper;
        equation.upper = 0;
    }
    return equation;
}

/* A singular chain with x[0] held at zero, which also cuts a ring open. Row 0's right side is zero.
 */
static inline rapel_equation rapel_pinned_equation(const rapel_chain *chain, int64_t j) {
    rapel_equation equation = rapel_row_equation(rapel_chain_row_at(chain, j), 0);
    if (j == chain->n - 1) {
        equation.excess += equation.upper;
        equation.upper = 0;
    }
    if (j == 0) equation.lower = equation.upper = 0;
    if (j == 0) equation.excess = 1;
    return equation;
}

/* The link that a symmetric chain's multiplier j is made of: the upper one, if there is one. */
static inline double rapel_chain_link(const rapel_chain *chain, int64_t j) {
    if (!chain->rows) return 1;
    return chain->rows[j].upper > 0   ? chain->rows[j].upper
           : chain->rows[j].lower > 0 ? chain->rows[j].lower
                                      : 1;
}

/* The line's second difference, each row multiplied by its volume. */
rapel_chain rapel_chain_of_line(const rapel_line *line);

/* Rows [begin, end) as a chain of their own. What came before becomes a leak in its first row. Its
 * last keeps its upper link, through which the next piece's first x enters. */
rapel_status rapel_chain_piece(const rapel_chain *whole, int64_t begin, int64_t end,
                               rapel_arena *arena, rapel_chain *piece);

/* Multiplies a chain by `scale` and divides each row by its mass, so that it needs none. */
rapel_status rapel_chain_per_mass(rapel_chain *chain, double scale, rapel_arena *arena);

/* The mass matrix's lower, diagonal and upper entry, row by row. */
rapel_status rapel_chain_mass_band(const rapel_chain *chain, rapel_precision precision,
                                   rapel_arena *arena, const void **band);

/* Whether a member must be solved with pivoting, or is too near singular for stored pivots. */
bool rapel_chain_needs_care(const rapel_chain *chain, const rapel_chain_terms *terms);
