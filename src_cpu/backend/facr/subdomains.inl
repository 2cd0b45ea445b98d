/* Solves a block of subdomains of FACR(2), one to a lane. A DST across a subdomain's three rows
 * leaves three tridiagonal systems along them, each with constant coefficients and so one
 * multiplier m:
 *
 *     y[i] = r[i] + m y[i-1],    t[i] = y[i] + m t[i+1].
 *
 * The forward recurrence runs just far enough ahead for the backward one to start from a sum whose
 * tail has decayed below rounding, so only a window of y is held. methods/facr2.c writes the
 * schedule. */
#pragma once

#include "backend/facr/recurrences.inl"

/* t[i], from the y's within reach. Four sums hide each other's latency. */
static triple decayed_sum(const subdomain_solve *g, int64_t i) {
    triple t;
    for (int q = 0; q < MODES; q++) {
        const vec m = g->fields[q * RAPEL_SUBDOMAIN_FIELDS + RAPEL_SUBDOMAIN_MULTIPLIER];
        const vec fourth = m * m * (m * m);
        vec sums[4] = {0};
        for (int64_t at = i + g->reach[q] - 4; at >= i; at -= 4) {
            const triple *y = g->window + (at & g->mask);
            UNROLLED
            for (int k = 0; k < 4; k++) sums[k] = y[k].of[q] + fourth * sums[k];
        }
        t.of[q] = sums[0] + m * sums[1] + m * m * (sums[2] + m * sums[3]);
    }
    return t;
}

static triple end_value(const subdomain_solve *g, int side,
                        const triple terms[RAPEL_SUBDOMAIN_END_TERMS]) {
    triple sum = {0};
    for (int term = 0; term < RAPEL_SUBDOMAIN_END_TERMS; term++)
        sum = next_in_recurrence(
            sum, field_of(g, RAPEL_SUBDOMAIN_ENDS + side * RAPEL_SUBDOMAIN_END_TERMS + term),
            terms[term]);
    return sum;
}

/* Starts the first recurrence from zero, and adds what enters. Returns where it has got to. */
static int64_t begin_rows(subdomain_solve *g, triple terms[RAPEL_SUBDOMAIN_END_TERMS]) {
    const int64_t reach = g->reach[0];
    if (rapel_line_is_periodic(&g->rows.s->stage->spec.line[0])) {
        go_forward(g, (g->n - reach) / LANES * LANES, g->n);
        terms[3] = g->window[(g->n - 1) & g->mask];
        g->y = (triple){0};
    }
    const int64_t end = rapel_round_up(reach, LANES);
    go_forward(g, 0, end);
    terms[0] = decayed_sum(g, 0);
    terms[1] = g->window[0];
    const triple m = field_of(g, RAPEL_SUBDOMAIN_MULTIPLIER);
    triple entering = end_value(g, 0, terms);
    for (int64_t i = 0; i < reach; i++) {
        UNROLLED
        for (int q = 0; q < MODES; q++) g->window[i].of[q] += entering.of[q] *= m.of[q];
    }
    return end;
}

/* Sets t[n], and returns t[n-1]. A ragged last tile of u gets there through y's of zero. */
static triple end_rows(subdomain_solve *g, triple terms[RAPEL_SUBDOMAIN_END_TERMS]) {
    triple *last = g->window + ((g->n - 1) & g->mask);
    terms[2] = g->window[(g->n - 2) & g->mask];
    terms[3] = *last;
    *last =
        next_in_recurrence(*last, field_of(g, RAPEL_SUBDOMAIN_MULTIPLIER), end_value(g, 1, terms));
    for (int64_t i = g->n; i % LANES != 0; i++) g->window[i & g->mask] = (triple){0};
    g->t = (triple){0};
    return *last;
}

/* A node on a Neumann wall counts half. */
static void weigh_end(subdomain_solve *g, int64_t i, triple t) {
    const real excess = (real)(1 - rapel_line_weight(&g->rows.s->stage->spec.line[0], i));
    for (int q = 0; q < MODES; q++) g->total.of[q] -= excess * t.of[q];
}

static void solve_subdomains(subdomain_solve *g) {
    triple terms[RAPEL_SUBDOMAIN_END_TERMS] = {0};
    int64_t reached = begin_rows(g, terms);
    const int64_t lead = reached;
    for (int64_t begin = 0, end = 0; begin < g->n; begin = end) {
        end = begin + RAPEL_SUBDOMAIN_CHUNK;
        go_forward(g, reached, rapel_min(end + lead, g->n));
        reached = end + lead;
        if (reached < g->n) {
            g->t = decayed_sum(g, end);
        } else {
            weigh_end(g, g->n - 1, end_rows(g, terms));
            end = g->n;
        }
        (g->slots ? add_to_kept_rows : write_subdomains)(g, begin, end);
        if (begin == 0) weigh_end(g, 0, g->t);
    }
}
