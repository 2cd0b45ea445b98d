/* Tridiagonal solves along rows, one system to a lane. Right sides are summed on the way in and
 * results on the way out, a chunk at a time, so only the forward recurrence's values leave the
 * first-level cache. */
#pragma once

#include "backend/buneman/row_sums.inl"

typedef struct {
    const vec *early, *converged, *last; /* entries of the pivot table */
    rapel_pivot_group group;
    int64_t n;
    vec *forward; /* one for each point */
} lane_solve;

SPECIALISED const vec *factors_at(const lane_solve *solve, int64_t i) {
    if (i < solve->group.depth) return solve->early + i * RAPEL_FACTOR_FIELDS;
    return i == solve->n - 1 ? solve->last : solve->converged;
}

/* Two steps of value = multiplier value + addend, with only one of them waiting for `value`. */
SPECIALISED vec two_steps(vec value, vec multiplier, vec *first, vec *second) {
    *second = multiply_add(multiplier * multiplier, value, multiplier * *first + *second);
    *first += multiplier * value;
    return *second;
}

/* Both ways together fetch as many rows as the task has lanes. */
enum { FETCHES_PER_TILE = LANES / 2 };

/* Whether a tile is whole, and its multiplier converged and far from one. */
SPECIALISED bool is_plain(const lane_solve *solve, int64_t first) {
    return solve->group.plain && first >= solve->group.depth && first + LANES < solve->n;
}

static __attribute__((noinline)) vec forward_chunk(const lane_solve *shared,
                                                   const vec *const *right_sides, int64_t first,
                                                   vec y, lookahead *shared_ahead) {
    const lane_solve solve = *shared;
    const vec multiplier = solve.converged[RAPEL_FORWARD];
    lookahead ahead = *shared_ahead;
    for (int64_t v = 0, i = first; v < RAPEL_CHUNK_VECTORS && i < solve.n; v++, i += LANES) {
        vec tile[LANES];
        UNROLLED
        for (int r = 0; r < LANES; r++) tile[r] = right_sides[r][v];
        transpose(tile);
        if (__builtin_expect(is_plain(&solve, i), 1)) {
            UNROLLED
            for (int r = 0; r < LANES; r += 2) y = two_steps(y, multiplier, &tile[r], &tile[r + 1]);
        } else {
            UNROLLED
            for (int r = 0; r < LANES; r++)
                if (i + r < solve.n)
                    tile[r] = y =
                        plus_times_multiplier(tile[r], y, factors_at(&solve, i + r)[RAPEL_FORWARD]);
        }
        UNROLLED
        for (int r = 0; r < LANES; r++) solve.forward[i + r] = tile[r];
        fetch_ahead(&ahead, FETCHES_PER_TILE);
    }
    *shared_ahead = ahead;
    return y;
}

static __attribute__((noinline)) vec backward_chunk(const lane_solve *shared, vec *lanes,
                                                    int64_t first, vec x, lookahead *shared_ahead) {
    const lane_solve solve = *shared;
    const vec multiplier = solve.converged[RAPEL_BACKWARD];
    const vec inverse = solve.converged[RAPEL_INVERSE];
    lookahead ahead = *shared_ahead;
    for (int64_t v = rapel_min(RAPEL_CHUNK_VECTORS - 1, (solve.n - 1 - first) / LANES); v >= 0;
         v--) {
        const int64_t i = first + v * LANES;
        vec tile[LANES];
        if (__builtin_expect(is_plain(&solve, i), 1)) {
            UNROLLED
            for (int r = 0; r < LANES; r++) tile[r] = inverse * solve.forward[i + r];
            UNROLLED
            for (int r = LANES - 2; r >= 0; r -= 2)
                x = two_steps(x, multiplier, &tile[r + 1], &tile[r]);
        } else {
            UNROLLED
            for (int r = LANES - 1; r >= 0; r--) {
                if (i + r < solve.n) {
                    const vec *factors = factors_at(&solve, i + r);
                    x = plus_times_multiplier(factors[RAPEL_INVERSE] * solve.forward[i + r], x,
                                              factors[RAPEL_BACKWARD]);
                }
                tile[r] = x;
            }
        }
        transpose(tile);
        UNROLLED
        for (int r = 0; r < LANES; r++) lanes[r * RAPEL_CHUNK_VECTORS + v] = tile[r];
        fetch_ahead(&ahead, FETCHES_PER_TILE);
    }
    *shared_ahead = ahead;
    return x;
}

/* Adds what wraps around to the forward values, and returns where the way back starts from. */
static vec close_rings(const lane_solve *solve, const vec *closures, vec last) {
    vec entering = last * closures[RAPEL_FORWARD];
    vec gain = closures[RAPEL_BACKWARD];
    vec head = splat(0);
    for (int64_t i = 0; i < solve->group.reach; i++) {
        const vec *factors = factors_at(solve, i);
        entering = times_multiplier(entering, factors[RAPEL_FORWARD]);
        solve->forward[i] += entering;
        head += gain * factors[RAPEL_INVERSE] * solve->forward[i];
        gain = times_multiplier(gain, factors[RAPEL_BACKWARD]);
    }
    return head;
}

static inline const vec *factor_entry(const rapel_pivot_table *table, int64_t entry) {
    return (const vec *)table->values + entry * RAPEL_FACTOR_FIELDS;
}

static void solve_rows(const row_set *rows, const rapel_task *task, int64_t plane, vec *forward,
                       lookahead *ahead) {
    const rapel_cpu_reduction *stage = rows->stage;
    const rapel_pivot_table *table = &stage->pivots;
    const int64_t group = plane * stage->groups_per_plane + task->group;
    const lane_solve solve = {factor_entry(table, table->groups[group].start),
                              factor_entry(table, group),
                              factor_entry(table, rapel_pivot_entry(table, group, rows->n - 1)),
                              table->groups[group],
                              rows->n,
                              forward};
    const rapel_task_sum *sums = stage->sums + task->first;
    vec *lanes = (vec *)rows->home[RAPEL_IN_LANE];
    const vec *right_sides[LANES];
    for (int lane = 0; lane < LANES; lane++)
        right_sides[lane] = lanes + rapel_min(lane / task->lanes_per_source, task->sources - 1) *
                                        RAPEL_CHUNK_VECTORS;

    vec y = splat(0);
    int64_t first = 0;
    for (; first < rows->n; first += CHUNK) {
        sum_chunks(rows, sums, task->sources, first, ahead);
        y = forward_chunk(&solve, right_sides, first, y, ahead);
    }
    vec x = splat(0);
    if (stage->spec.chain.ring)
        x = close_rings(&solve, factor_entry(table, rapel_closure_entry(table, group)), y);
    for (first -= CHUNK; first >= 0; first -= CHUNK) {
        x = backward_chunk(&solve, lanes, first, x, ahead);
        sum_chunks(rows, sums + task->sources, task->targets, first, ahead);
    }
}
