/* The pivots of the Thomas algorithm for diagonally dominant families, computed in double and
 * rounded once.
 *
 * With constant coefficients the pivots converge, so a group of similar systems stores them only
 * until they have: far fewer than one per point. A periodic system is factored into two cyclic
 * bidiagonal matrices, so its solve is the same two recurrences, started from periodic values. */
#pragma once

#include "base/arena.h"
#include "tridiagonal/family.h"

/* Multipliers near one are stored as their distance from it, which is what carries the shift:
 * a stored v <= 0 means 1 + v. Rounding 1 + v itself would cost a factor n in accuracy. */
#define RAPEL_IS_DISTANCE_FROM_ONE(stored) ((stored) <= 0)

typedef struct {
    int64_t start;     /* of its early rows, in entries */
    int32_t depth;     /* rows before the pivots have converged */
    int32_t reach;     /* rows after which a carry has decayed below rounding */
    bool plain;        /* no converged multiplier is stored as a distance */
    bool starts_plain; /* nor is any other, but in the last row */
} rapel_pivot_group;

/* Which of 64 neighbouring groups have an early entry in one row. Those follow each other. */
typedef struct {
    int64_t start;
    uint64_t present;
} rapel_packed_entries;

typedef enum {
    RAPEL_FORWARD,
    RAPEL_BACKWARD,
    RAPEL_INVERSE,
    RAPEL_FACTOR_FIELDS
} rapel_factor_field;

/* An entry holds one row of one group: `width` reals for each field. The first entries are the
 * converged ones of all groups, then come those of the last row, the periodic closures, and the
 * early rows. A symmetric family with unit links needs one field, m[j] = -1 / pivot[j]:
 *
 *     y[j] = m[j] (mass[j] b[j] + y[j-1]),   x[j] = m[j] x[j+1] - y[j].
 *
 * A general one has three, and leaves the mass to its user:
 *
 *     y[j] = b[j] + forward[j] y[j-1],       x[j] = backward[j] x[j+1] + inverse[j] y[j].
 *
 * If it is periodic, y[-1] is the closure times the y[n-1] of a zero start, and x[n] likewise. */
typedef struct {
    int64_t n, group_count, value_count;
    int64_t
        early_stride; /* from one early row to the next; pivots that never converge go row by row */
    const rapel_pivot_group *groups;
    const void *values;
    /* If not NULL, the early entries lie row by row, in the order of their groups. */
    const rapel_packed_entries *packed;
} rapel_pivot_table;

RAPEL_INLINE int64_t rapel_pivot_entry(const rapel_pivot_table *table, int64_t group, int64_t j) {
    if (j < table->groups[group].depth) return table->groups[group].start + j * table->early_stride;
    return j == table->n - 1 ? table->group_count + group : group;
}

/* For a table that may be packed. */
static inline int64_t rapel_any_pivot_entry(const rapel_pivot_table *table, int64_t group,
                                            int64_t j) {
    if (!table->packed || j >= table->groups[group].depth)
        return rapel_pivot_entry(table, group, j);
    const rapel_packed_entries *run =
        &table->packed[j * ((table->group_count + 63) / 64) + group / 64];
    return run->start + __builtin_popcountll(run->present & ((UINT64_C(1) << group % 64) - 1));
}

RAPEL_INLINE int64_t rapel_closure_entry(const rapel_pivot_table *table, int64_t group) {
    return 2 * table->group_count + group;
}

typedef struct {
    const rapel_family *family;
    rapel_precision precision;
    bool general;
    int tile;   /* if not zero, depths are multiples of it, unless they reach the last row */
    bool packs; /* for a sweep that takes all groups in each row */
    int64_t group_count;
    int width; /* systems in a group */
    /* Returns false for a place that no system takes. */
    bool (*system)(const void *context, int64_t group, int place, rapel_system_terms *terms);
    const void *context;
} rapel_pivot_request;

rapel_status rapel_pivot_table_create(rapel_pivot_table *table, const rapel_pivot_request *request,
                                      rapel_arena *arena, rapel_arena *scratch);

/* What one partition of a symmetric family does with a y and an x that enter it. Both shrink by
 * `loss` on their way through, and the y adds `head` times itself to minus the partition's first x.
 */
typedef struct {
    double end_excess; /* that gives the partition the pivots that it has within the whole */
    double loss, head;
} rapel_partition_response;

/* Partition i has the rows from cuts[i] to cuts[i + 1]. Returns the loss through all of them. */
double rapel_partition_system(const rapel_family *family, const rapel_system_terms *terms,
                              const int64_t *cuts, int count, rapel_partition_response *partitions);
