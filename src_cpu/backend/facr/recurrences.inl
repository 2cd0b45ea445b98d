/* The two recurrences of subdomains.inl. Rows a, b and c of a subdomain enter by a DST:
 *
 *     r = (a + sqrt(2) b + c,  a - c,  a - sqrt(2) b + c),
 *     y[i] = r[i] + m y[i-1],    t[i] = y[i] + m t[i+1].
 *
 * t leaves as terms of the kept rows' right-hand sides, or by the inverse DST as rows of u.
 * methods/facr2.c writes the schedule. */
#pragma once

#include "backend/facr/subdomain_rows.inl"
#include "backend/simd/panels.inl"

enum { MODES = RAPEL_SUBDOMAIN_ROWS };

typedef struct {
    vec of[MODES];
} triple;

typedef struct {
    subdomain_rows rows;
    const vec *fields;
    const int64_t *reach;
    triple *window;
    int64_t mask, n;
    triple y, t; /* the latest of each recurrence */
    prefetcher *ahead;

    /* On the way up: the kept rows' right-hand sides, and what each block leaves for the next
     * one's. */
    vec *slots;
    real *above;
    vec volume; /* of the kept rows */
    triple total;
} subdomain_solve;

SPECIALISED triple field_of(const subdomain_solve *g, int field) {
    const vec *fields = g->fields + field;
    return (triple){
        {fields[0], fields[RAPEL_SUBDOMAIN_FIELDS], fields[2 * RAPEL_SUBDOMAIN_FIELDS]}};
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

/* Where some tiles' right-hand sides are read. */
typedef struct {
    const real *f;
    int64_t f_stride;
    real level;    /* is subtracted from f */
    const real *u; /* the kept rows, if they are known and are terms too */
} tile_source;

/* The window holds a tile of r with its lanes along the rows, and then transposed as y. */
SPECIALISED triple *window_at(const subdomain_solve *g, int64_t i) {
    return g->window + (i & g->mask);
}

/* r at points [begin, end). One subdomain is read at a time, since rows whose stride is a power of
 * two all fall in one set of the cache. */
SPECIALISED void gather_subdomains(const subdomain_solve *g, const tile_source from,
                                   rapel_range points, const bool known) {
    const real root_2 = (real)(2 * RAPEL_SQRT_HALF);
    const real gain = g->rows.gain;
    const real middle = known ? root_2 * gain : root_2;
    const int64_t u_pitch = RAPEL_FACR2_STRIDE * g->rows.u_stride;
    const int64_t length = points.end - points.begin;
    triple *window = window_at(g, points.begin);
    prefetcher ahead = *g->ahead;
    for (int lane = 0; lane < LANES; lane++) {
        const real *f = from.f + lane * RAPEL_FACR2_STRIDE * from.f_stride;
        const real *u = known ? from.u + lane * u_pitch : NULL;
        UNROLLED_TWICE
        for (int64_t i = 0; i < length; i += LANES) {
            vec rows[MODES];
            UNROLLED
            for (int t = 0; t < MODES; t++)
                rows[t] = load(f + (t + 1) * from.f_stride + i) - from.level;
            if (known) {
                rows[0] = gain * rows[0] + load(u + i);
                rows[2] = gain * rows[2] + load(u + u_pitch + i);
            }
            window[i + lane] = (triple){{rows[0] + rows[2] + middle * rows[1], rows[0] - rows[2],
                                         rows[0] + rows[2] - middle * rows[1]}};
            fetch_ahead(&ahead, 2);
        }
    }
    *g->ahead = ahead;
}

static void gather_kept_rows(const subdomain_solve *g, const tile_source from, rapel_range points) {
    const int32_t *slot_of = g->rows.s->stage->transform[0].point_slots + points.begin;
    vec *slots = g->slots;
    for (int64_t i = 0; i < points.end - points.begin; i += LANES) {
        vec tile[LANES];
        UNROLLED
        for (int r = 0; r < LANES; r++)
            tile[r] = load(from.f + r * RAPEL_FACR2_STRIDE * from.f_stride + i) - from.level;
        scatter_tile(tile, slots, slot_of + i);
    }
}

SPECIALISED void forward_tiles(subdomain_solve *g, rapel_range points) {
    const triple m = field_of(g, RAPEL_SUBDOMAIN_MULTIPLIER);
    triple y = g->y;
    prefetcher ahead = *g->ahead;
    triple *window = window_at(g, points.begin);
    for (triple *end = window + (points.end - points.begin); window < end; window += LANES) {
        UNROLLED
        for (int q = 0; q < MODES; q++) {
            vec tile[LANES];
            UNROLLED
            for (int r = 0; r < LANES; r++) tile[r] = window[r].of[q];
            transpose(tile);
            UNROLLED
            for (int r = 0; r < LANES; r++) window[r].of[q] = y.of[q] = tile[r] + m.of[q] * y.of[q];
        }
        fetch_ahead(&ahead, LANES);
    }
    g->y = y;
    *g->ahead = ahead;
}

/* The first recurrence over points [begin, end), where `begin` starts a tile. */
static __attribute__((noinline)) void go_forward(subdomain_solve *g, int64_t begin, int64_t end) {
    const subdomain_rows *rows = &g->rows;
    const int64_t last_direct =
        rapel_min(rapel_round_up(end, LANES), rows->direct[1] / LANES * LANES);
    for (rapel_range run = {begin}; run.begin < end; run.begin = run.end) {
        const bool direct = run.begin >= rows->direct[0] && run.begin < last_direct;
        run.end = direct ? rapel_min(last_direct, (run.begin / RAPEL_SUBDOMAIN_CHUNK + 1) *
                                                      RAPEL_SUBDOMAIN_CHUNK)
                         : run.begin + LANES;
        tile_source from = {(const real *)rows->staged, LANES};
        if (direct)
            from = (tile_source){rows->f + run.begin, rows->f_stride, rows->level,
                                 rows->u + run.begin};
        else
            stage_rhs(rows, run.begin, !g->slots);
        if (g->slots && rows->with_kept) gather_kept_rows(g, from, run);
        if (direct && !g->slots)
            gather_subdomains(g, from, run, true);
        else
            gather_subdomains(g, from, run, false);
        forward_tiles(g, run);
    }
}

/* The second recurrence, into the kept rows' right-hand sides. A lane's subdomain borders the next
 * lane's. */
#define LANE_BELOW(lane, ...) ((lane) == 0 ? LANES : (lane)-1)
static __attribute__((noinline)) void add_to_kept_rows(subdomain_solve *g, int64_t begin,
                                                       int64_t end) {
    const rapel_transform *transform = &g->rows.s->stage->transform[0];
    const int32_t *slot_of = transform->point_slots;
    const triple m = field_of(g, RAPEL_SUBDOMAIN_MULTIPLIER);
    const triple to_below = field_of(g, RAPEL_SUBDOMAIN_TO_BELOW);
    const triple to_above = field_of(g, RAPEL_SUBDOMAIN_TO_ABOVE);
    const triple *window = g->window;
    const int64_t mask = g->mask;
    const vec volume = g->volume;
    vec *slots = g->slots;
    real *left_above = g->above;
    triple t = g->t;
    triple total = g->total;
    prefetcher ahead = *g->ahead;
    for (int64_t i = end - 1; i >= begin; i--) {
        t = next_in_recurrence(window[i & mask], m, t);
        UNROLLED
        for (int q = 0; q < MODES; q++) total.of[q] += t.of[q];
        const vec above =
            to_above.of[0] * t.of[0] + to_above.of[1] * t.of[1] + to_above.of[2] * t.of[2];
        vec *slot = slots + slot_of[i];
        *slot =
            dot(to_below, t,
                volume * *slot + SHUFFLE(above, splat(left_above[i]), EACH_LANE(LANE_BELOW, 0)));
        left_above[i] = above[LANES - 1];
        fetch_ahead(&ahead, 1);
    }
    g->t = t;
    g->total = total;
    *g->ahead = ahead;
}

/* Leaves each tile of t in the window, scaled and with its lanes along the rows. */
SPECIALISED void backward_tiles(subdomain_solve *g, rapel_range points) {
    const triple m = field_of(g, RAPEL_SUBDOMAIN_MULTIPLIER);
    const triple scale = field_of(g, RAPEL_SUBDOMAIN_SCALE);
    triple t = g->t;
    prefetcher ahead = *g->ahead;
    triple *first = window_at(g, points.begin);
    for (triple *window = first + (points.end - points.begin); window > first;) {
        window -= LANES;
        UNROLLED
        for (int q = 0; q < MODES; q++) {
            vec tile[LANES];
            UNROLLED
            for (int r = LANES - 1; r >= 0; r--) {
                t.of[q] = window[r].of[q] + m.of[q] * t.of[q];
                tile[r] = scale.of[q] * t.of[q];
            }
            transpose(tile);
            UNROLLED
            for (int r = 0; r < LANES; r++) window[r].of[q] = tile[r];
        }
        fetch_ahead(&ahead, LANES);
    }
    g->t = t;
    *g->ahead = ahead;
}

SPECIALISED void scatter_subdomains(const triple *window, int64_t length, real *u, int64_t stride,
                                    prefetcher *shared_ahead) {
    prefetcher ahead = *shared_ahead;
    const real root_2 = (real)(2 * RAPEL_SQRT_HALF);
    for (int lane = 0; lane < LANES; lane++, u += RAPEL_FACR2_STRIDE * stride) {
        UNROLLED_TWICE
        for (int64_t i = 0; i < length; i += LANES) {
            const triple t = window[i + lane];
            const vec even = t.of[0] + t.of[2];
            store(u + stride + i, even + t.of[1]);
            store(u + 2 * stride + i, root_2 * (t.of[0] - t.of[2]));
            store(u + 3 * stride + i, even - t.of[1]);
            fetch_ahead(&ahead, 2);
        }
    }
    *shared_ahead = ahead;
}

/* The second recurrence, into the subdomains of u. */
static __attribute__((noinline)) void write_subdomains(subdomain_solve *g, int64_t begin,
                                                       int64_t end) {
    const subdomain_rows *rows = &g->rows;
    for (rapel_range run = {.end = rapel_round_up(end, LANES)}; run.end > begin;
         run.end = run.begin) {
        const bool direct = !rows->last && run.end <= g->n;
        run.begin = direct ? (run.end - 1) / RAPEL_SUBDOMAIN_CHUNK * RAPEL_SUBDOMAIN_CHUNK
                           : run.end - LANES;
        backward_tiles(g, run);
        scatter_subdomains(window_at(g, run.begin), run.end - run.begin,
                           direct ? rows->u + run.begin : (real *)rows->staged,
                           direct ? rows->u_stride : LANES, g->ahead);
        if (!direct) store_staged(rows, run.begin);
    }
}
