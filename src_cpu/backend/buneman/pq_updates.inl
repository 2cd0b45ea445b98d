/* Buneman's p and q updates and his back-substitution, which FACR(l) uses too:
 *
 *     p'[j] = p[j] - A_r^-1 (p[j-h] + p[j+h] - q[j]),    q'[j] = q[j-h] + q[j+h] - 2 p'[j],
 *     x[j]  = p[j] + A_r^-1 (q[j] - x[j-h] - x[j+h]),    h = 2^r.
 *
 * Each is one job of stages/reduction.h: sum some rows, apply A_r^-1, and store sums of the result
 * and other rows. A_r^-1 is a sum of partial fractions, weight[k] (A + 2 - shift[k])^-1 for k below
 * 2^r, so it is a batch of tridiagonal solves (tridiagonal/batched_solve.inl). From
 * as many shifts as there are lanes, partial_fractions.inl does them.
 * methods/recurrences.c writes the jobs, for methods/buneman.c and methods/facr.c. */
#pragma once

#include "backend/buneman/row_sums.inl"

/* Both ways together fetch as many rows as the task has lanes. */
enum { FETCHES_PER_TILE = LANES / 2 };

/* Some tiles of a chunk. The systems lie along rows, so those are transposed on the way in and out.
 */
SPECIALISED void sweep_tiles(const lane_solve *solve, vec *const *rows, int64_t first,
                             rapel_range tiles, running_value *latest, prefetcher *shared_ahead,
                             const bool forward, const recurrence_kind kind) {
    running_value value = rebased(*latest, !is_careful(kind));
    prefetcher ahead = *shared_ahead;
    UNROLLED_TWICE
    for (int64_t done = 0; done < tiles.end - tiles.begin; done++) {
        const int64_t v = forward ? tiles.begin + done : tiles.end - 1 - done;
        const int64_t i = first + v * LANES;
        vec tile[LANES];
        if (forward) {
            UNROLLED
            for (int r = 0; r < LANES; r++) tile[r] = rows[r][v];
            transpose(tile);
            forward_tile(solve, i, tile, &value, kind);
        } else {
            backward_tile(solve, i, tile, &value, kind);
            transpose(tile);
            UNROLLED
            for (int r = 0; r < LANES; r++) rows[0][r * RAPEL_CHUNK_VECTORS + v] = tile[r];
        }
        fetch_ahead(&ahead, FETCHES_PER_TILE);
    }
    *latest = value;
    *shared_ahead = ahead;
}

SPECIALISED void sweep_chunk_of(const lane_solve *shared, vec *const *rows, int64_t first,
                                running_value *latest, prefetcher *ahead, const bool forward) {
    const lane_solve solve = *shared;
    const int64_t before_last = (end_of_plain(&solve) - first) / LANES;
    const rapel_range all = {0, RAPEL_CHUNK_VECTORS};
    if (is_plain(&solve, first) && before_last >= all.end) {
        sweep_tiles(&solve, rows, first, all, latest, ahead, forward, PLAINLY_IN_PAIRS);
        return;
    }
    const int64_t end = rapel_min(all.end, before_last);
    const int64_t early =
        solve.group.plain ? rapel_min(end, rapel_max(0, solve.group.depth - first) / LANES) : end;
    for (int done = 0; done < 3; done++) {
        const int part = forward ? done : 2 - done;
        if (part == 0 && early > 0)
            sweep_tiles(&solve, rows, first, (rapel_range){0, early}, latest, ahead, forward,
                        CAREFULLY);
        if (part == 1 && early < end)
            sweep_tiles(&solve, rows, first, (rapel_range){early, end}, latest, ahead, forward,
                        PLAINLY_IN_PAIRS);
        if (part == 2 && end < all.end)
            sweep_tiles(&solve, rows, first, (rapel_range){end, end + 1}, latest, ahead, forward,
                        AT_THE_END);
    }
}

static __attribute__((noinline)) void forward_chunk(const lane_solve *solve, vec *const *rows,
                                                    int64_t first, running_value *y,
                                                    prefetcher *ahead) {
    sweep_chunk_of(solve, rows, first, y, ahead, true);
}

static __attribute__((noinline)) void backward_chunk(const lane_solve *solve, vec *lanes,
                                                     int64_t first, running_value *x,
                                                     prefetcher *ahead) {
    sweep_chunk_of(solve, &lanes, first, x, ahead, false);
}

/* The sources go into the lanes a chunk at a time, and the targets come out of them likewise, so
 * only the forward recurrence's values leave the first-level cache. */
static void solve_and_update_pq(const row_set *rows, const rapel_task *task, int64_t plane,
                                vec *forward, prefetcher *ahead) {
    const rapel_cpu_reduction *stage = rows->stage;
    const lane_solve solve =
        lane_solve_of(&stage->pivots, plane * stage->groups_per_plane + task->group,
                      stage->spec.family.periodic, forward);
    const rapel_task_sum *sums = stage->sums + task->first;
    vec *lanes = (vec *)rows->home[RAPEL_IN_LANE];
    vec *rhs_list[LANES];
    for (int lane = 0; lane < LANES; lane++)
        rhs_list[lane] = lanes + rapel_min(lane / task->lanes_per_source, task->sources - 1) *
                                     RAPEL_CHUNK_VECTORS;

    running_value y = {0};
    int64_t first = 0;
    for (; first < rows->n; first += CHUNK) {
        sum_chunks(rows, sums, task->sources, first, ahead);
        forward_chunk(&solve, rhs_list, first, &y, ahead);
    }
    running_value x = {0};
    if (solve.closures) x.base = close_periodic(&solve, y);
    for (first -= CHUNK; first >= 0; first -= CHUNK) {
        backward_chunk(&solve, lanes, first, &x, ahead);
        sum_chunks(rows, sums + task->sources, task->targets, first, ahead);
    }
}

/* For a job without a solve, or one whose shifts were spread over several tasks. */
static void update_pq_from_rows(const row_set *rows, const rapel_task *task, prefetcher *ahead) {
    for (int64_t first = 0; first < rows->n; first += CHUNK)
        sum_chunks(rows, rows->stage->sums + task->first, task->targets, first, ahead);
}
