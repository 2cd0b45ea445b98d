/* The null space of a singular problem in cyclic reduction. Each row is split as row = mean + rest.
 * The means solve a singular line of their own, the rests go through the reduction, and the two are
 * added at the end. methods/reduction.c writes the schedule. */
#pragma once

#include "backend/buneman/row_sums.inl"
#include "backend/simd/boundary_terms.inl"

static inline void shift_row(real *to, int64_t to_step, const real *from, int64_t from_step,
                             int64_t n, real addend) {
    int64_t i = 0;
    const int64_t whole = to_step == 1 && from_step == 1 ? n / LANES * LANES : 0;
    UNROLLED_TWICE
    for (; i < whole; i += LANES) store(to + i, load(from + i) + addend);
    for (; i < n; i++) to[i * to_step] = from[i * from_step] + addend;
}

static inline double sum_of_run(const real *row, int64_t step, int64_t n) {
    enum { WAYS = 8 };
    vec sums[WAYS] = {0};
    int64_t i = 0;
    for (; step == 1 && i + WAYS * LANES <= n; i += WAYS * LANES) {
        UNROLLED
        for (int way = 0; way < WAYS; way++) sums[way] += load(row + i + way * LANES);
    }
    vec total = splat(0);
    UNROLLED
    for (int way = 0; way < WAYS; way++) total += sums[way];
    for (; step == 1 && i + LANES <= n; i += LANES) total += load(row + i);
    double sum = 0;
    for (; i < n; i++) sum += row[i * step];
    UNROLLED
    for (int lane = 0; lane < LANES; lane++) sum += total[lane];
    return sum;
}

/* By halves, since a long run of equal terms would round the same way. */
static double sum_of_row(const real *row, int64_t step, int64_t n) {
    const int64_t run = step == 1 ? 64 * LANES : 16;
    if (n <= run) return sum_of_run(row, step, n);
    const int64_t half = rapel_round_up(n / 2, run);
    return sum_of_row(row, step, half) + sum_of_row(row + half * step, step, n - half);
}

static double mean_of_row(const row_set *rows, const real *row) {
    const rapel_line *line = &rows->stage->spec.row_line;
    const double *weights = rows->stage->spec.row_weights;
    const int64_t last = rows->n - 1;
    double sum = 0;
    for (int64_t i = 0; i <= last && weights; i++) sum += weights[i] * row[i * rows->step];
    if (weights) return sum;
    sum = sum_of_row(row, rows->step, rows->n) + (rapel_line_weight(line, 0) - 1) * row[0] +
          (rapel_line_weight(line, last) - 1) * row[last * rows->step];
    return 2 * sum / (double)rapel_line_half_steps(line);
}

/* Gives the row the weighted mean `wanted`, and returns the one it had. */
static double move_mean(const row_set *rows, real *row, double wanted) {
    const double mean = mean_of_row(rows, row);
    shift_row(row, rows->step, row, rows->step, rows->n, (real)(wanted - mean));
    return mean;
}
