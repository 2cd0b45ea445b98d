/* Joins segments that were eliminated from zero, and closes rings.
 *
 * Both recurrences are linear, so what enters a segment adds a decaying term, and only the rows
 * within its reach are touched. The same rows give the segment's first solution value, from which
 * each segment learns what its back-substitution starts from. */
#pragma once

#include "backend/fourier/thomas.inl"

/* x at a segment's first row is head + gain times x after its last. */
typedef struct {
    vec head, gain;
} segment_response;

/* One vector of modes, through all layers. */
typedef struct {
    int64_t group, member; /* in the pivot table */
    int64_t row, vector;   /* in the mode store */
    int64_t index;         /* in the carries */
} mode_column;

static inline vec column_multiplier(const sweep *s, const mode_column *column, int64_t layer) {
    const int64_t entry = rapel_pivot_entry(&s->stage->pivots, column->group, layer);
    return pivot_vectors(s->stage, entry)[column->member];
}

static inline int64_t column_reach(const sweep *s, const mode_column *column) {
    return s->stage->pivots.groups[column->group].reach;
}

static vec carry_around_ring(const sweep *s, const mode_column *column) {
    vec carry = segment_carries(s, 0)[column->index];
    for (int segment = 1; segment < s->stage->segments; segment++) {
        const rapel_range layers = segment_layers(s->stage, segment);
        if (layers.end - layers.begin > column_reach(s, column))
            carry = splat(0);
        else
            for (int64_t layer = layers.begin; layer < layers.end; layer++)
                carry = times_multiplier(carry, column_multiplier(s, column, layer));
        carry += segment_carries(s, segment)[column->index];
    }
    return carry;
}

SPECIALISED bool has_vanished(vec gain) {
    bool vanished = true;
    for (int lane = 0; lane < LANES; lane++)
        vanished = vanished && gain[lane] < (real)(rapel_real_epsilon(PRECISION) / 4);
    return vanished;
}

/* Adds what enters a segment to its rows, and returns what is left of it at the end. */
SPECIALISED vec correct_segment(const sweep *s, const mode_column *column, int segment,
                                vec entering, segment_response *response, const bool enters) {
    const rapel_range layers = segment_layers(s->stage, segment);
    int64_t end = rapel_min(layers.end, layers.begin + column_reach(s, column));
    vec head = splat(0);
    vec gain = splat(1);
    for (int64_t layer = layers.begin; layer < end; layer++) {
        const vec multiplier = column_multiplier(s, column, layer);
        vec *kept = mode_vector(s, mode_row_at(s, column->row, layer), column->vector);
        /* Layers lie too far apart for the processor to foresee, so fetch for a later column. */
        __builtin_prefetch((const char *)kept + 128, 0, 2);
        entering = times_multiplier(entering, multiplier);
        const vec value = *kept + entering;
        if (enters) *kept = value;
        head += gain * (gain_out_at(s->stage, layer) * value);
        gain = times_multiplier(gain, multiplier);
        /* The reach of an uneven chain is not known in advance. */
        if (s->stage->spec.chain.rows && layer % 8 == 7 && has_vanished(gain)) end = layer;
    }
    const real survives = end == layers.end ? 1 : 0;
    *response = (segment_response){head, survives * gain};
    return survives * entering;
}

static segment_response *responses_of(const sweep *s) {
    return (segment_response *)(s->team->own + s->stage->join_at);
}

/* Passes y up through the segments from `first` on, and returns what leaves the last. */
static vec pass_up(const sweep *s, const mode_column *column, int first, vec y, bool with_carries) {
    responses_of(s)[0] = (segment_response){splat(0), splat(0)};
    for (int segment = first; segment < s->stage->segments; segment++) {
        y = correct_segment(s, column, segment, y, &responses_of(s)[segment], true);
        if (with_carries) y += segment_carries(s, segment)[column->index];
    }
    return y;
}

/* Passes x down, and returns the first. With `keeps`, each segment gets what it starts from. */
static vec pass_down(const sweep *s, const mode_column *column, vec x, bool keeps) {
    for (int segment = s->stage->segments - 1; segment >= 0; segment--) {
        if (keeps) segment_carries(s, segment)[column->index] = x;
        x = responses_of(s)[segment].head + responses_of(s)[segment].gain * x;
    }
    return x;
}

static void join_column(const sweep *s, const mode_column *column) {
    const rapel_cpu_decomposition *stage = s->stage;
    if (!stage->spec.chain.ring) {
        pass_up(s, column, 1, segment_carries(s, 0)[column->index], true);
        pass_down(s, column, splat(0), true);
        return;
    }
    const vec closure =
        pivot_vectors(stage, rapel_closure_entry(&stage->pivots, column->group))[column->member];
    pass_up(s, column, 0, closure * carry_around_ring(s, column), true);
    pass_down(s, column, closure * pass_down(s, column, splat(0), false), true);
}

/* The pair of one lane's mode in a cut's planes, or NULL if the lane is idle. */
static real *pair_of(const sweep *s, const mode_column *column, int lane) {
    const rapel_decomposition *spec = &s->stage->spec;
    const bool tiled = spec->transforms == 2;
    const int64_t k0 = column->vector * LANES + (tiled ? column->member : lane);
    const int64_t k1 = tiled ? column->row - column->member + lane : 0;
    if (k0 >= spec->target.n[0] || k1 >= spec->target.n[1]) return NULL;
    return (real *)spec->cut->planes + 2 * (k0 + k1 * spec->target.n[0]);
}

static void probe_cut_column(const sweep *s, const mode_column *column) {
    const vec y = pass_up(s, column, 1, segment_carries(s, 0)[column->index], true);
    if (s->stage->spec.cut->has_before)
        correct_segment(s, column, 0, splat(0), responses_of(s), false);
    const vec x = pass_down(s, column, splat(0), false);
    for (int lane = 0; lane < LANES; lane++) {
        real *pair = pair_of(s, column, lane);
        if (pair) pair[0] = y[lane];
        if (pair) pair[1] = x[lane];
    }
}

static void join_cut_column(const sweep *s, const mode_column *column) {
    vec y = splat(0);
    vec x = splat(0);
    for (int lane = 0; lane < LANES; lane++) {
        const real *pair = pair_of(s, column, lane);
        if (pair) y[lane] = pair[0];
        if (pair) x[lane] = pair[1];
    }
    pass_up(s, column, s->stage->spec.cut->has_before ? 0 : 1, y, false);
    pass_down(s, column, x, true);
}

/* Low modes reach furthest, so groups are dealt out in turn: several at a time, since neighbours
 * share cache lines and fetch for each other. */
static void for_each_column(const sweep *s, void (*visit)(const sweep *, const mode_column *)) {
    const rapel_cpu_decomposition *stage = s->stage;
    const int64_t members = group_vectors(stage);
    const int64_t groups = stage->layer_vectors / members;
    const int64_t dealt = rapel_min(32, rapel_ceil_div(groups, 4 * (int64_t)s->team->size));
    for (int64_t first = dealt * s->team->rank; first < groups; first += dealt * s->team->size)
        for (int64_t group = first; group < rapel_min(first + dealt, groups); group++)
            for (int64_t member = 0; member < members; member++)
                visit(s, &(mode_column){.group = s->first_group + group,
                                        .member = member,
                                        .row = group / stage->row_vectors * members + member,
                                        .vector = group % stage->row_vectors,
                                        .index = group * members + member});
}
