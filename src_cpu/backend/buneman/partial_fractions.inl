/* Applies some partial fractions of a rational function of A, such as A_r^-1, to whole rows:
 *
 *     result[o] (+)= sum over k of out[k][o] (A + 2 - shift[k])^-1 (sum over i of in[k][i] b[i]).
 *
 * All systems share the b's, so each of their points is broadcast to the lanes, and nothing is
 * transposed on the way in. Several vectors of shifts go together, which hides the recurrences'
 * latency and leaves one sum across the lanes for them all. methods/recurrences.c writes the jobs.
 */
#pragma once

#include "backend/buneman/row_sums.inl"

typedef struct {
    lane_solve solves[RAPEL_MOST_SHIFT_GROUPS]; /* the shifts rise */
    running_value latest[RAPEL_MOST_SHIFT_GROUPS];
    const vec *weights; /* for each group, those of the inputs and then of the outputs */
    const real *b;
    real *result;
    int64_t pitch;       /* between inputs, and between outputs */
    int inputs, outputs; /* no inputs: one, with weight one */
    bool accumulates;
    prefetcher *ahead;
} fraction_solve;

/* Constants in every call. */
typedef struct {
    int groups;
    bool mixes; /* several rows, so that b and x pass through the place of y */
    bool forward;
    int careful; /* the first groups */
    bool at_the_end;
} fraction_kind;

SPECIALISED void mix_inputs(const fraction_solve *f, rapel_range points, const int groups) {
    const int together = LANES <= 4 && groups > 1 ? 2 : 1;
    const ptrdiff_t weights_pitch = f->inputs + f->outputs;
    const ptrdiff_t pitch = f->pitch;
    for (int g = 0; g < groups; g += together)
        for (int64_t i = points.begin; i < points.end; i += LANES) {
            vec sums[2][LANES] = {0};
            const real *b = f->b + i;
            const vec *weights = f->weights + g * weights_pitch;
            for (int input = f->inputs; input > 0; input--, b += pitch, weights++) {
                UNROLLED
                for (int j = 0; j < together * LANES; j++)
                    sums[j % together][j / together] +=
                        weights[j % together * weights_pitch] * b[j / together];
            }
            UNROLLED
            for (int j = 0; j < together * LANES; j++)
                f->solves[g + j / LANES].forward[i + j % LANES] = sums[j / LANES][j % LANES];
        }
}

SPECIALISED void put_result(real *to, vec tile[LANES], bool accumulates) {
    vec sum = sums_of_lanes(tile);
    if (accumulates) sum += load(to);
    store(to, sum);
}

SPECIALISED void mix_outputs(const fraction_solve *f, rapel_range points, const int groups) {
    const bool accumulates = f->accumulates;
    const vec *x[RAPEL_MOST_SHIFT_GROUPS];
    for (int output = 0; output < f->outputs; output++) {
        real *result = f->result + output * f->pitch;
        vec weights[RAPEL_MOST_SHIFT_GROUPS];
        UNROLLED
        for (int g = 0; g < groups; g++) {
            weights[g] = f->weights[g * (f->inputs + f->outputs) + f->inputs + output];
            x[g] = f->solves[g].forward;
        }
        for (int64_t i = points.begin; i < points.end; i += LANES) {
            vec tile[LANES];
            UNROLLED
            for (int r = 0; r < LANES; r++) {
                tile[r] = weights[groups - 1] * x[groups - 1][i + r];
                UNROLLED
                for (int g = groups - 2; g >= 0; g--) tile[r] += weights[g] * x[g][i + r];
            }
            put_result(result + i, tile, accumulates);
        }
    }
}

SPECIALISED recurrence_kind kind_of_group(const int g, const fraction_kind of) {
    if (g < of.careful) return of.at_the_end ? AT_THE_END : CAREFULLY;
    return of.groups > 2 ? PLAINLY : PLAINLY_IN_PAIRS;
}

/* The highest shifts give the smallest parts, so they go first. */
SPECIALISED void sweep_groups_tile(const fraction_solve *f, int64_t i, running_value *latest,
                                   const fraction_kind of) {
    vec tile[LANES];
    UNROLLED
    for (int r = 0; r < LANES; r++) tile[r] = splat(of.forward && !of.mixes ? f->b[i + r] : 0);
    UNROLLED
    for (int g = of.groups - 1; g >= 0; g--) {
        const lane_solve *solve = &f->solves[g];
        vec part[LANES];
        if (of.forward) {
            forward_tile(solve, i, of.mixes ? solve->forward + i : tile, &latest[g],
                         kind_of_group(g, of));
            continue;
        }
        backward_tile(solve, i, part, &latest[g], kind_of_group(g, of));
        UNROLLED
        for (int r = 0; r < LANES; r++) {
            if (of.mixes)
                solve->forward[i + r] = part[r];
            else if (g == of.groups - 1)
                tile[r] = f->weights[g] * part[r];
            else
                tile[r] += f->weights[g] * part[r];
        }
    }
    if (!of.forward && !of.mixes) put_result(f->result + i, tile, f->accumulates);
}

SPECIALISED void sweep_shift_groups(fraction_solve *shared, rapel_range points,
                                    const fraction_kind of) {
    const fraction_solve *restrict f = shared;
    running_value latest[RAPEL_MOST_SHIFT_GROUPS];
    UNROLLED
    for (int g = 0; g < of.groups; g++) latest[g] = rebased(f->latest[g], g >= of.careful);
    prefetcher ahead = *f->ahead;
    for (int64_t done = 0; done < points.end - points.begin; done += LANES) {
        sweep_groups_tile(f, of.forward ? points.begin + done : points.end - LANES - done, latest,
                          of);
        fetch_ahead(&ahead, 1);
    }
    UNROLLED
    for (int g = 0; g < of.groups; g++) shared->latest[g] = latest[g];
    *shared->ahead = ahead;
}

/* In chunks, but the last tile goes alone. */
SPECIALISED void sweep_row(fraction_solve *f, const int groups, const bool mixes,
                           const bool forward) {
    const int64_t last = end_of_plain(f->solves);
    const int64_t chunks = rapel_ceil_div(last, CHUNK);
    int64_t plain_from[2] = {0, 0}; /* in the first group, and in all others */
    for (int g = 0; g < groups; g++) {
        const rapel_pivot_group group = f->solves[g].group;
        plain_from[g > 0] = rapel_max(plain_from[g > 0], group.plain ? group.depth : last);
    }
    for (int64_t done = 0; done <= chunks; done++) {
        const int64_t first = CHUNK * (forward ? done : chunks - done);
        const rapel_range points = first < last
                                       ? (rapel_range){first, rapel_min(first + CHUNK, last)}
                                       : (rapel_range){last, last + LANES};
        if (mixes && forward) mix_inputs(f, points, groups);
        if (first >= last)
            sweep_shift_groups(f, points, (fraction_kind){groups, mixes, forward, groups, true});
        else if (first >= plain_from[0] && first >= plain_from[1])
            sweep_shift_groups(f, points, (fraction_kind){groups, mixes, forward, 0});
        else if (!mixes && groups > 1 && first >= plain_from[1])
            sweep_shift_groups(f, points, (fraction_kind){groups, mixes, forward, 1});
        else
            sweep_shift_groups(f, points, (fraction_kind){groups, mixes, forward, groups});
        if (mixes && !forward) mix_outputs(f, points, groups);
    }
}

SPECIALISED void solve_shift_groups(fraction_solve *f, const int groups, const bool mixes) {
    sweep_row(f, groups, mixes, true);
    for (int g = 0; g < groups; g++) {
        const lane_solve *solve = &f->solves[g];
        running_value x = {0};
        if (solve->closures) x.base = close_periodic(solve, f->latest[g]);
        f->latest[g] = x;
    }
    sweep_row(f, groups, mixes, false);
}

static __attribute__((noinline)) void add_partial_fractions(const row_set *rows,
                                                            const rapel_task *task, int64_t plane,
                                                            vec *forward, prefetcher *ahead) {
    const rapel_cpu_reduction *stage = rows->stage;
    const rapel_task_sum *sum = stage->sums + task->first;
    fraction_solve f = {.weights = (const vec *)stage->weights + task->fractions.weights,
                        .pitch = stage->spare_pitch,
                        .inputs = task->fractions.inputs,
                        .outputs = task->targets,
                        .b = row_start(rows, stage->terms[sum->first_term].from),
                        .result = row_start(rows, sum->to),
                        .accumulates = task->fractions.accumulates,
                        .ahead = ahead};
    for (int g = 0; g < task->fractions.groups; g++)
        f.solves[g] =
            lane_solve_of(&stage->pivots, plane * stage->groups_per_plane + task->group + g,
                          stage->spec.family.periodic, forward + g * stage->spare_pitch);
    if (f.inputs > 0 && task->fractions.groups == 1)
        solve_shift_groups(&f, 1, true);
    else if (f.inputs > 0)
        solve_shift_groups(&f, RAPEL_MOST_SHIFT_GROUPS, true);
    else if (task->fractions.groups == 1)
        solve_shift_groups(&f, 1, false);
    else if (task->fractions.groups == 2)
        solve_shift_groups(&f, 2, false);
    else
        solve_shift_groups(&f, RAPEL_MOST_SHIFT_GROUPS, false);
}
