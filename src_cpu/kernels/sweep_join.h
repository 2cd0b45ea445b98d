/* Joins segments that were eliminated from zero, and closes rings.
 *
 * Both recurrences are linear, so what enters a segment adds a decaying term, and only the rows
 * within its reach are touched. The same rows give the segment's first solution value, from which
 * each segment learns what its back-substitution starts from. */
#pragma once

#include "kernels/sweep.h"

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

/* Adds what enters a segment to its rows, and returns what is left of it at the end. */
static vec correct_segment(const sweep *s, const mode_column *column, int segment, vec entering,
                           segment_response *response) {
    const rapel_range layers = segment_layers(s->stage, segment);
    const int64_t end = rapel_min(layers.end, layers.begin + column_reach(s, column));
    vec head = splat(0);
    vec gain = splat(1);
    for (int64_t layer = layers.begin; layer < end; layer++) {
        const vec multiplier = column_multiplier(s, column, layer);
        vec *kept = mode_vector(s, mode_row_at(s, column->row, layer), column->vector);
        entering = times_multiplier(entering, multiplier);
        const vec value = *kept + entering;
        *kept = value;
        head += gain * (gain_out_at(s->stage, layer) * value);
        gain = times_multiplier(gain, multiplier);
    }
    const real survives = end == layers.end ? 1 : 0;
    *response = (segment_response){head, survives * gain};
    return survives * entering;
}

static void join_column(const sweep *s, const mode_column *column) {
    const rapel_cpu_decomposition *stage = s->stage;
    segment_response *responses = (segment_response *)(s->team->own + stage->join_at);
    const bool ring = stage->spec.chain.ring;
    vec closure = splat(0);
    vec y = segment_carries(s, 0)[column->index];
    if (ring) {
        closure = pivot_vectors(stage,
                                rapel_closure_entry(&stage->pivots, column->group))[column->member];
        y = closure * carry_around_ring(s, column);
    }
    responses[0] = (segment_response){splat(0), splat(0)};
    for (int segment = ring ? 0 : 1; segment < stage->segments; segment++)
        y = correct_segment(s, column, segment, y, &responses[segment]) +
            segment_carries(s, segment)[column->index];

    vec x = splat(0);
    for (int segment = stage->segments - 1; segment >= 0 && ring; segment--)
        x = responses[segment].head + responses[segment].gain * x;
    x *= closure;
    for (int segment = stage->segments - 1; segment >= 0; segment--) {
        segment_carries(s, segment)[column->index] = x;
        x = responses[segment].head + responses[segment].gain * x;
    }
}

/* Low modes reach furthest, so groups are dealt out in turn. */
static void join_segments(const sweep *s) {
    const rapel_cpu_decomposition *stage = s->stage;
    const int64_t members = group_vectors(stage);
    for (int64_t group = s->team->rank; group < stage->layer_vectors / members;
         group += s->team->size)
        for (int64_t member = 0; member < members; member++)
            join_column(s, &(mode_column){.group = s->first_group + group,
                                          .member = member,
                                          .row = group / stage->row_vectors * members + member,
                                          .vector = group % stage->row_vectors,
                                          .index = group * members + member});
}
