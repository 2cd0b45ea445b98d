/* The two recurrences along a block of gaps, with what goes into the first and comes of the second.
 */
#pragma once

#include "backend/simd/panels.inl"
#include "backend/facr/subdomain_rows.inl"

enum { MODES = RAPEL_GAP_ROWS };

typedef struct {
    vec of[MODES];
} triple;

typedef struct {
    gap_rows rows;
    const vec *fields;
    const int64_t *reach;
    triple *window;
    int64_t mask, n;
    triple y, t; /* the latest of each recurrence */
    lookahead *ahead;

    /* On the way up: the kept rows' right sides, and what each block leaves for the next one's. */
    vec *slots;
    real *above;
    vec volume; /* of the kept rows */
    triple total;
} gap_solve;

SPECIALISED triple field_of(const gap_solve *g, int field) {
    const vec *fields = g->fields + field;
    return (triple){{fields[0], fields[RAPEL_GAP_FIELDS], fields[2 * RAPEL_GAP_FIELDS]}};
}

SPECIALISED triple next_in_recurrence(triple addend, triple m, triple latest) {
    UNROLLED
    for (int q = 0; q < MODES; q++) addend.of[q] += m.of[q] * latest.of[q];
    return addend;
}

SPECIALISED vec dot(triple a, triple b, vec sum) {
    UNROLLED
    for (int q = 0; q < MODES; q++) sum += a.of[q] * b.of[q];
    return sum;
}

/* One tile of the first recurrence. With `known`, the kept rows of `u` are terms of it. */
SPECIALISED void forward_tile(const gap_solve *g, const real *f, int64_t f_stride, real level,
                              const real *u, int64_t i, triple *y, lookahead *ahead,
                              const bool upward, const bool known) {
    const real root_2 = (real)(2 * RAPEL_SQRT_HALF);
    const real gain = g->rows.gain;
    const int64_t u_pitch = RAPEL_GAP_PITCH * g->rows.u_stride;
    vec tiles[MODES][LANES];
    if (upward && g->rows.with_kept) {
        UNROLLED
        for (int r = 0; r < LANES; r++)
            tiles[0][r] = load(f + r * RAPEL_GAP_PITCH * f_stride) - level;
        scatter_tile(tiles[0], g->slots, g->rows.s->stage->transform[0].point_slots + i);
    }
    vec below = known ? load(u) : splat(0);
    UNROLLED
    for (int r = 0; r < LANES; r++, f += RAPEL_GAP_PITCH * f_stride) {
        vec rows[MODES];
        UNROLLED
        for (int t = 0; t < MODES; t++) rows[t] = load(f + (t + 1) * f_stride) - level;
        if (known) {
            rows[0] = gain * rows[0] + below;
            rows[2] = gain * rows[2] + (below = load(u += u_pitch));
        }
        const real middle = known ? root_2 * gain : root_2;
        tiles[0][r] = rows[0] + rows[2] + middle * rows[1];
        tiles[1][r] = rows[0] - rows[2];
        tiles[2][r] = rows[0] + rows[2] - middle * rows[1];
    }
    triple *window = g->window + (i & g->mask);
    UNROLLED
    for (int q = 0; q < MODES; q++) {
        const vec m = g->fields[q * RAPEL_GAP_FIELDS + RAPEL_GAP_MULTIPLIER];
        transpose(tiles[q]);
        UNROLLED
        for (int r = 0; r < LANES; r++) window[r].of[q] = y->of[q] = tiles[q][r] + m * y->of[q];
        fetch_ahead(ahead, LANES);
    }
}

SPECIALISED void forward_tiles(gap_solve *shared, int64_t begin, int64_t end, const bool upward) {
    const gap_solve *restrict g = shared;
    const gap_rows *rows = &g->rows;
    triple y = g->y;
    lookahead ahead = *g->ahead;
    for (int64_t i = begin; i < end; i += LANES) {
        const bool direct = i >= rows->direct[0] && i + LANES <= rows->direct[1];
        if (!direct) stage_right_sides(rows, i, !upward);
        if (direct && !upward)
            forward_tile(g, rows->f + i, rows->f_stride, rows->level, rows->u + i, i, &y, &ahead,
                         false, true);
        else
            forward_tile(g, direct ? rows->f + i : (real *)rows->staged,
                         direct ? rows->f_stride : LANES, direct ? rows->level : 0, NULL, i, &y,
                         &ahead, upward, false);
    }
    shared->y = y;
    *shared->ahead = ahead;
}

static __attribute__((noinline)) void go_forward(gap_solve *g, int64_t begin, int64_t end) {
    if (g->slots)
        forward_tiles(g, begin, end, true);
    else
        forward_tiles(g, begin, end, false);
}

/* The second recurrence, into the kept rows' right sides. A lane's gap borders the next lane's. */
#define LANE_BELOW(lane, ...) ((lane) == 0 ? LANES : (lane)-1)
static __attribute__((noinline)) void add_to_kept_rows(gap_solve *g, int64_t begin, int64_t end) {
    const rapel_transform *transform = &g->rows.s->stage->transform[0];
    const int32_t *slot_of = transform->point_slots;
    const triple m = field_of(g, RAPEL_GAP_MULTIPLIER);
    const triple to_below = field_of(g, RAPEL_GAP_TO_BELOW);
    const triple to_above = field_of(g, RAPEL_GAP_TO_ABOVE);
    const triple *window = g->window;
    const int64_t mask = g->mask;
    const bool alternating = transform->alternating;
    const vec volume = g->volume;
    vec *slots = g->slots;
    real *left_above = g->above;
    triple t = g->t;
    triple total = g->total;
    lookahead ahead = *g->ahead;
    for (int64_t i = end - 1; i >= begin; i--) {
        t = next_in_recurrence(window[i & mask], m, t);
        UNROLLED
        for (int q = 0; q < MODES; q++) total.of[q] += t.of[q];
        const vec above =
            to_above.of[0] * t.of[0] + to_above.of[1] * t.of[1] + to_above.of[2] * t.of[2];
        vec *slot = slots + slot_of[i];
        const vec sum =
            dot(to_below, t,
                volume * *slot + SHUFFLE(above, splat(left_above[i]), EACH_LANE(LANE_BELOW, 0)));
        *slot = alternating && i % 2 == 1 ? -sum : sum;
        left_above[i] = above[LANES - 1];
        fetch_ahead(&ahead, 1);
    }
    g->t = t;
    g->total = total;
    *g->ahead = ahead;
}

/* The second recurrence, into the gaps of u. */
static __attribute__((noinline)) void write_gaps(gap_solve *shared, int64_t begin, int64_t end) {
    const gap_solve *restrict g = shared;
    const gap_rows *rows = &g->rows;
    const real root_2 = (real)(2 * RAPEL_SQRT_HALF);
    triple t = g->t;
    lookahead ahead = *g->ahead;
    for (int64_t i = (end - 1) / LANES * LANES; i >= begin; i -= LANES) {
        const triple *window = g->window + (i & g->mask);
        vec tiles[MODES][LANES];
        UNROLLED
        for (int q = 0; q < MODES; q++) {
            const vec *fields = g->fields + q * RAPEL_GAP_FIELDS;
            UNROLLED
            for (int r = LANES - 1; r >= 0; r--) {
                t.of[q] = window[r].of[q] + fields[RAPEL_GAP_MULTIPLIER] * t.of[q];
                tiles[q][r] = fields[RAPEL_GAP_SCALE] * t.of[q];
            }
            transpose(tiles[q]);
            fetch_ahead(&ahead, LANES);
        }
        const bool direct = !rows->last && i + LANES <= g->n;
        const int64_t stride = direct ? rows->u_stride : LANES;
        real *u = direct ? rows->u + i : (real *)rows->staged;
        UNROLLED
        for (int r = 0; r < LANES; r++, u += RAPEL_GAP_PITCH * stride) {
            const vec even = tiles[0][r] + tiles[2][r];
            store(u + stride, even + tiles[1][r]);
            store(u + 2 * stride, root_2 * (tiles[0][r] - tiles[2][r]));
            store(u + 3 * stride, even - tiles[1][r]);
        }
        if (!direct) store_staged(rows, i);
    }
    shared->t = t;
    *shared->ahead = ahead;
}
