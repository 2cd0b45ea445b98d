/* A family of tridiagonal systems that differ by a shift: one system for each mode of the other
 * axes, or for each factor of a reduction. Row j of a system reads
 *
 *     lower (x[j-1] - x[j]) + upper (x[j+1] - x[j]) - excess x[j] = (mass b)[j].
 *
 * `lower` and `upper` are the row's links, and the excess is how far it is diagonally dominant. The
 * diagonal is never formed: for a low mode it is -2 - s with s near (pi/n)^2, and that sum would
 * discard most of s. At 4096^2 this is the difference between errors of 1e-11 and 1e-14. */
#pragma once

#include "base/arena.h"
#include "grid/line.h"

typedef struct {
    double lower, upper;
    double excess; /* the excess at zero shift */
    double mass;   /* the row sum of the matrix that the shift multiplies */
    double mass_lower, mass_upper;
    double angular; /* the mass over the squared radius, which an angle's eigenvalue multiplies */
} rapel_family_row;

typedef struct {
    int64_t n;
    bool periodic; /* row 0's lower and row n-1's upper wrap around; otherwise they are zero */
    bool has_mass_matrix; /* one that is not just the volumes of a line */
    rapel_family_row first, inner, last;
    const rapel_family_row *rows; /* all n, if the inner ones differ */
    bool has_excess;              /* among those rows */
    double least_excess;          /* per mass, if that is below zero */
} rapel_family;

/* What picks one system of the family. */
typedef struct {
    double shift;
    double end_excess[2]; /* more excess in the first and last row */
    double wrap_link;     /* scales the links that wrap around */
    double angular;
    double gain; /* of the right-hand side */
} rapel_system_terms;

typedef struct {
    double lower, upper, excess;
} rapel_equation;

RAPEL_INLINE rapel_system_terms rapel_shift_terms(double shift) {
    const rapel_system_terms terms = {shift, {0, 0}, 1, 0, 1};
    return terms;
}

RAPEL_INLINE const rapel_family_row *rapel_family_row_at(const rapel_family *family, int64_t j) {
    if (family->rows) return &family->rows[j];
    if (j == 0) return &family->first;
    return j == family->n - 1 ? &family->last : &family->inner;
}

RAPEL_INLINE rapel_equation rapel_row_equation(const rapel_family_row *row, double shift) {
    const rapel_equation equation = {row->lower - shift * row->mass_lower,
                                     row->upper - shift * row->mass_upper,
                                     row->excess + shift * row->mass};
    return equation;
}

RAPEL_INLINE rapel_equation rapel_system_equation(const rapel_family *family,
                                                  const rapel_system_terms *terms, int64_t j) {
    const rapel_family_row *row = rapel_family_row_at(family, j);
    rapel_equation equation = rapel_row_equation(row, terms->shift);
    if (family->rows) equation.excess += terms->angular * row->angular;
    if (j == 0) {
        equation.lower *= terms->wrap_link;
        equation.excess += terms->end_excess[0];
    }
    if (j == family->n - 1) {
        equation.upper *= terms->wrap_link;
        equation.excess += terms->end_excess[1];
    }
    return equation;
}

/* A periodic system that is its own mirror image, folded into a plain tridiagonal one for solvers
 * that pivot. For j below its mirror row i = n-1-j, row j has the unknown (x[j] + x[i]) / 2, and
 * row i has (x[j] - x[i]) / 2. */
RAPEL_INLINE rapel_equation rapel_folded_equation(const rapel_family *family,
                                                  const rapel_system_terms *terms, int64_t j) {
    rapel_equation equation = rapel_system_equation(family, terms, j);
    if (!family->periodic) return equation;
    const int64_t half = (family->n + 1) / 2;
    const bool has_middle = family->n % 2 == 1;
    if (j == half - 1) {
        if (has_middle) equation.lower += equation.upper;
        equation.upper = 0;
    }
    if (j == half) {
        equation.excess += (has_middle ? 1 : 2) * equation.lower;
        equation.lower = 0;
    }
    if (j == 0) equation.lower = 0;
    if (j == family->n - 1) {
        equation.excess += 2 * equation.upper;
        equation.upper = 0;
    }
    return equation;
}

/* The singular system with row 0 replaced by x[0] = 0, which also opens a periodic one.
 */
static inline rapel_equation rapel_pinned_equation(const rapel_family *family, int64_t j) {
    rapel_equation equation = rapel_row_equation(rapel_family_row_at(family, j), 0);
    if (j == family->n - 1) {
        equation.excess += equation.upper;
        equation.upper = 0;
    }
    if (j == 0) equation.lower = equation.upper = 0;
    if (j == 0) equation.excess = 1;
    return equation;
}

/* The link that a symmetric family's multiplier j is made of: the upper one, if there is one. */
static inline double rapel_family_link(const rapel_family *family, int64_t j) {
    if (!family->rows) return 1;
    return family->rows[j].upper > 0   ? family->rows[j].upper
           : family->rows[j].lower > 0 ? family->rows[j].lower
                                       : 1;
}

/* The line's second difference, each row multiplied by its volume. */
rapel_family rapel_family_of_line(const rapel_line *line);

/* Rows [begin, end) as a family of their own. What came before becomes an end excess in its first
 * row. Its last keeps its upper link, through which the next partition's first x enters. */
rapel_status rapel_family_partition(const rapel_family *whole, int64_t begin, int64_t end,
                                    rapel_arena *arena, rapel_family *partition);

/* Multiplies a family by `scale` and divides each row by its mass, so that it needs none. */
rapel_status rapel_family_per_mass(rapel_family *family, double scale, rapel_arena *arena);

/* The mass matrix's lower, diagonal and upper entry, row by row. */
rapel_status rapel_family_mass_band(const rapel_family *family, rapel_precision precision,
                                    rapel_arena *arena, const void **band);

/* Whether a system must be solved with pivoting, or is too near singular for stored pivots. */
bool rapel_needs_fallback(const rapel_family *family, const rapel_system_terms *terms);
