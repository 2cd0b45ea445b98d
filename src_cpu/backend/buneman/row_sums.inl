/* The sums in Buneman's recurrences, target = sum of weight[t] row[t], a chunk of columns at a
 * time. methods/recurrences.c writes their terms. */
#pragma once

#include "backend/simd/kernels.h"
#include "backend/tridiagonal/batched_solve.inl"

/* The plane that a thread is working on. */
typedef struct {
    const rapel_cpu_reduction *stage;
    real *home[3]; /* row 0 of each kind of row */
    int64_t pitch[3];
    int64_t n, step; /* along a row of the grid */
} row_set;

static inline real *row_start(const row_set *rows, rapel_row_ref ref) {
    return rows->home[ref.home] + ref.row * rows->pitch[ref.home];
}

static inline row_set from_column(const row_set *rows, int64_t first) {
    row_set moved = *rows;
    moved.home[RAPEL_IN_GRID] += first * rows->step;
    moved.home[RAPEL_IN_SPARE] += first;
    moved.n -= first;
    return moved;
}

SPECIALISED const real *term_start(const row_set *rows, const rapel_task_term *term) {
    const real *from = rows->home[term->from.home] + term->offset;
    OPAQUE(from);
    return from;
}

SPECIALISED void sum_whole_chunk(const row_set *rows, const rapel_task_term *terms,
                                 const rapel_task_sum *sum, prefetcher *ahead) {
    const rapel_task_term *term = terms + sum->first_term;
    const rapel_task_term *end = term + sum->term_count;
    vec total[RAPEL_CHUNK_VECTORS] = {0};
    for (; term < end; term++) {
        const real *from = term_start(rows, term);
        const real weight = (real)term->weight;
        UNROLLED
        for (int v = 0; v < RAPEL_CHUNK_VECTORS; v++) total[v] += weight * load(from + v * LANES);
    }
    real *to = row_start(rows, sum->to);
    OPAQUE(to);
    UNROLLED
    for (int v = 0; v < RAPEL_CHUNK_VECTORS; v++) store(to + v * LANES, total[v]);
    fetch_ahead(ahead, RAPEL_FETCHES_PER_SUM);
}

/* Spare rows and lanes are padded to whole vectors, but the grid's rows end where they end. */
static __attribute__((noinline)) void sum_ragged_chunk(const row_set *rows,
                                                       const rapel_task_sum *sum) {
    const int64_t length = rapel_min(CHUNK, rows->n);
    const rapel_task_term *terms = rows->stage->terms + sum->first_term;
    vec total[RAPEL_CHUNK_VECTORS] = {0};
    for (const rapel_task_term *term = terms; term < terms + sum->term_count; term++) {
        const real *from = row_start(rows, term->from);
        const bool padded = term->from.home != RAPEL_IN_GRID;
        const real weight = (real)term->weight;
        int64_t i = 0;
        for (; padded ? i < length : rows->step == 1 && i + LANES <= length; i += LANES)
            total[i / LANES] += weight * load(from + i);
        for (; i < length; i++) ((real *)total)[i] += weight * from[i * rows->step];
    }
    real *to = row_start(rows, sum->to);
    const bool padded = sum->to.home != RAPEL_IN_GRID;
    int64_t i = 0;
    for (; padded ? i < length : rows->step == 1 && i + LANES <= length; i += LANES)
        store(to + i, total[i / LANES]);
    for (; i < length; i++) to[i * rows->step] = ((real *)total)[i];
}

static __attribute__((noinline)) void sum_chunks(const row_set *shared, const rapel_task_sum *sums,
                                                 int count, int64_t first,
                                                 prefetcher *shared_ahead) {
    prefetcher ahead = *shared_ahead;
    const row_set rows = from_column(shared, first);
    const rapel_task_term *terms = rows.stage->terms;
    if (rows.step == 1 && rows.n >= CHUNK)
        for (int i = 0; i < count; i++) sum_whole_chunk(&rows, terms, &sums[i], &ahead);
    else
        for (int i = 0; i < count; i++) sum_ragged_chunk(&rows, &sums[i]);
    *shared_ahead = ahead;
}

static void weigh_row(const row_set *rows, const rapel_task *task) {
    real *row = row_start(rows, (rapel_row_ref){(int32_t)task->first, RAPEL_IN_SPARE});
    const real *band = rows->stage->mass_band;
    const real first = row[0];
    real before = row[rows->n - 1];
    for (int64_t i = 0; i < rows->n; i++, band += 3) {
        const real here = row[i];
        row[i] =
            band[0] * before + band[1] * here + band[2] * (i + 1 < rows->n ? row[i + 1] : first);
        before = here;
    }
}
