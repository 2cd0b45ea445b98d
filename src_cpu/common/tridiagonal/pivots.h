/* Tables of the pivots of diagonally dominant chains, computed in double and rounded once.
 *
 * With constant coefficients the pivots converge, so a group of similar systems stores them only
 * until they have: far fewer than one per point. A ring is factored into two cyclic bidiagonal
 * matrices, which makes its solve the same two recurrences, started from their periodic values. */
#pragma once

#include "common/base/arena.h"
#include "grid/chain.h"

/* Multipliers near one are stored as their distance from it, which is what carries the shift:
 * a stored v <= 0 means 1 + v. Rounding 1 + v itself would cost a factor n in accuracy. */
#define RAPEL_IS_DISTANCE_FROM_ONE(stored) ((stored) <= 0)

typedef struct {
    int64_t start; /* of its early rows, in entries */
    int32_t depth; /* rows before the pivots have converged */
    int32_t reach; /* rows after which a carry has decayed below rounding */
    bool plain;    /* no converged multiplier is stored as a distance */
} rapel_pivot_group;

typedef enum {
    RAPEL_FORWARD,
    RAPEL_BACKWARD,
    RAPEL_INVERSE,
    RAPEL_FACTOR_FIELDS
} rapel_factor_field;

/* An entry holds one row of one group: `width` reals for each field. The first entries are the
 * converged ones of all groups, then come those of the last row, the ring closures, and the early
 * rows. A symmetric chain with unit links needs one field, m[j], the inverse of minus the pivot:
 *     y[j] = m[j] (mass[j] b[j] + y[j-1]),   x[j] = m[j] x[j+1] - y[j].
 * A general one has three, and leaves the mass to its user:
 *     y[j] = b[j] + forward[j] y[j-1],       x[j] = backward[j] x[j+1] + inverse[j] y[j].
 * On a ring, y[-1] is the closure times the y[n-1] that a zero start gives; x[n] likewise. */
typedef struct {
    int64_t n, group_count, value_count;
    int64_t
        early_stride; /* from one early row to the next; pivots that never converge go row by row */
    const rapel_pivot_group *groups;
    const void *values;
} rapel_pivot_table;

RAPEL_INLINE int64_t rapel_pivot_entry(const rapel_pivot_table *table, int64_t group, int64_t j) {
    if (j < table->groups[group].depth) return table->groups[group].start + j * table->early_stride;
    return j == table->n - 1 ? table->group_count + group : group;
}

RAPEL_INLINE int64_t rapel_closure_entry(const rapel_pivot_table *table, int64_t group) {
    return 2 * table->group_count + group;
}

typedef struct {
    const rapel_chain *chain;
    rapel_precision precision;
    bool general;
    int64_t group_count;
    int width; /* systems in a group */
    /* Returns false for a place that no system takes. */
    bool (*system)(const void *context, int64_t group, int place, rapel_chain_terms *terms);
    const void *context;
} rapel_pivot_request;

rapel_status rapel_pivot_table_create(rapel_pivot_table *table, const rapel_pivot_request *request,
                                      rapel_arena *arena, rapel_arena *scratch);

/* What one piece of a symmetric chain does with a y and an x that enter it. Both shrink by `loss`
 * on their way through, and the y adds `head` times itself to minus the piece's first x. */
typedef struct {
    double leak; /* that gives the piece the pivots that it has within the whole */
    double loss, head;
} rapel_piece;

/* Piece i has the rows from cuts[i] to cuts[i + 1]. Returns the loss through all of them. */
double rapel_cut_chain(const rapel_chain *chain, const rapel_chain_terms *terms,
                       const int64_t *cuts, int count, rapel_piece *pieces);
