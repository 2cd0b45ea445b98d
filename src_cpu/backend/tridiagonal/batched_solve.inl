/* A batch of tridiagonal solves by the Thomas algorithm, one system to a lane:
 *
 *     y[i] = b[i] + forward[i] y[i-1],    x[i] = inverse[i] y[i] + backward[i] x[i+1],
 *
 * with the stored factors of tridiagonal/pivots.h, a tile of LANES points at a time.
 * buneman/pq_updates.inl and buneman/partial_fractions.inl supply b, by the jobs of
 * methods/recurrences.c. */
#pragma once

#include "backend/runtime/tuning.h"
#include "backend/simd/prefetch.inl"

/* Points are read and written this many at a time. */
enum { CHUNK = RAPEL_CHUNK_VECTORS * LANES };

typedef struct {
    const vec *early, *converged, *last, *closures; /* entries of the pivot table */
    rapel_pivot_group group;
    int64_t n;
    vec *forward; /* one for each point */
} lane_solve;

SPECIALISED const vec *factors_at(const lane_solve *solve, int64_t i) {
    if (i < solve->group.depth) return solve->early + i * RAPEL_FACTOR_FIELDS;
    return i == solve->n - 1 ? solve->last : solve->converged;
}

/* Points below this are in whole tiles, and are not the last. */
SPECIALISED int64_t end_of_plain(const lane_solve *solve) {
    return (solve->n - 1) / LANES * LANES;
}

/* Whether a tile is whole, and its multiplier converged and far from one. */
SPECIALISED bool is_plain(const lane_solve *solve, int64_t first) {
    return solve->group.plain && first >= solve->group.depth && first < end_of_plain(solve);
}

/* The latest value of a recurrence. With a multiplier near one it is a long sum, whose terms would
 * all round the same way if they are equal. So a chunk's terms are summed apart, in `recent`. */
typedef struct {
    vec base, recent;
} running_value;

SPECIALISED running_value rebased(running_value value, const bool plain) {
    const vec sum = value.base + value.recent;
    if (plain) return (running_value){sum};
    return (running_value){sum, value.recent - (sum - value.base)};
}

/* value = multiplier value + addend, for a multiplier from the pivot table. */
SPECIALISED vec careful_step(running_value *value, vec stored, vec addend) {
    const vec_bits whole = RAPEL_IS_DISTANCE_FROM_ONE(stored);
    const vec from_base = stored * value->base + addend - (vec)((vec_bits)value->base & ~whole);
    value->recent = plus_times_multiplier(from_base, value->recent, stored);
    return value->base + value->recent;
}

/* How a tile's recurrence is run. These are constants in every call. */
typedef enum {
    AT_THE_END, /* carefully, in the tile of the last point */
    CAREFULLY,
    PLAINLY,
    PLAINLY_IN_PAIRS /* two steps wait for the latest value once, where nothing else hides that */
} recurrence_kind;

SPECIALISED bool is_careful(const recurrence_kind kind) {
    return kind <= CAREFULLY;
}

/* Before the last tile, all of a tile's factors have converged or none has. */
SPECIALISED const vec *factors_in_tile(const lane_solve *solve, int64_t first, const int r,
                                       const recurrence_kind kind) {
    if (kind == AT_THE_END) return factors_at(solve, first + r);
    const bool is_early = first < solve->group.depth;
    const ptrdiff_t step = is_early ? RAPEL_FACTOR_FIELDS : 0;
    return (is_early ? solve->early + first * RAPEL_FACTOR_FIELDS : solve->converged) + r * step;
}

SPECIALISED void two_steps(vec *value, vec multiplier, vec *first, vec *second,
                           const recurrence_kind kind) {
    if (kind == PLAINLY_IN_PAIRS)
        *second = multiply_add(multiplier * multiplier, *value, multiplier * *first + *second);
    *first = multiply_add(multiplier, *value, *first);
    if (kind == PLAINLY) *second = multiply_add(multiplier, *first, *second);
    *value = *second;
}

/* Takes b at points [i, i + LANES), and stores y. */
SPECIALISED void forward_tile(const lane_solve *solve, int64_t i, const vec *b, running_value *y,
                              const recurrence_kind kind) {
    vec *to = solve->forward + i;
    const vec multiplier = solve->converged[RAPEL_FORWARD];
    UNROLLED
    for (int r = 0; r < LANES; r += 2) {
        vec two[2] = {b[r], b[r + 1]};
        if (!is_careful(kind)) two_steps(&y->base, multiplier, &two[0], &two[1], kind);
        UNROLLED
        for (int k = 0; k < 2; k++) {
            if (kind == CAREFULLY || (kind == AT_THE_END && i + r + k < solve->n))
                two[k] =
                    careful_step(y, factors_in_tile(solve, i, r + k, kind)[RAPEL_FORWARD], two[k]);
            to[r + k] = two[k];
        }
    }
}

/* Gives x at points [i, i + LANES). */
SPECIALISED void backward_tile(const lane_solve *solve, int64_t i, vec *tile, running_value *x,
                               const recurrence_kind kind) {
    const vec *y = solve->forward + i;
    if (is_careful(kind)) {
        UNROLLED
        for (int r = LANES - 1; r >= 0; r--) {
            tile[r] = splat(0);
            if (kind == AT_THE_END && i + r >= solve->n) continue;
            const vec *factors = factors_in_tile(solve, i, r, kind);
            tile[r] = careful_step(x, factors[RAPEL_BACKWARD], factors[RAPEL_INVERSE] * y[r]);
        }
        return;
    }
    const vec inverse = solve->converged[RAPEL_INVERSE];
    UNROLLED
    for (int r = LANES - 2; r >= 0; r -= 2) {
        tile[r + 1] = inverse * y[r + 1];
        tile[r] = inverse * y[r];
        two_steps(&x->base, solve->converged[RAPEL_BACKWARD], &tile[r + 1], &tile[r], kind);
    }
}

/* Adds what wraps around to the forward values, and returns where the way back starts from. */
static vec close_periodic(const lane_solve *solve, running_value last) {
    running_value entering = {(last.base + last.recent) * solve->closures[RAPEL_FORWARD]};
    running_value gain = {solve->closures[RAPEL_BACKWARD]};
    running_value head = {0};
    for (int64_t i = 0; i < solve->group.reach; i++) {
        const vec *factors = factors_at(solve, i);
        if (i % CHUNK == 0) {
            entering = rebased(entering, false);
            gain = rebased(gain, false);
            head = rebased(head, false);
        }
        solve->forward[i] += careful_step(&entering, factors[RAPEL_FORWARD], splat(0));
        head.recent += (gain.base + gain.recent) * factors[RAPEL_INVERSE] * solve->forward[i];
        careful_step(&gain, factors[RAPEL_BACKWARD], splat(0));
    }
    return head.base + head.recent;
}

static inline const vec *factor_entry(const rapel_pivot_table *table, int64_t entry) {
    return (const vec *)table->values + entry * RAPEL_FACTOR_FIELDS;
}

static inline lane_solve lane_solve_of(const rapel_pivot_table *table, int64_t group, bool periodic,
                                       vec *forward) {
    return (lane_solve){
        .early = factor_entry(table, table->groups[group].start),
        .converged = factor_entry(table, group),
        .last = factor_entry(table, rapel_pivot_entry(table, group, table->n - 1)),
        .closures = periodic ? factor_entry(table, rapel_closure_entry(table, group)) : NULL,
        .group = table->groups[group],
        .n = table->n,
        .forward = forward};
}
