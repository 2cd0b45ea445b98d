/* What the parts of a decomposition share while they work on one plane or grid. */
#pragma once

#include "backend/simd/kernels.h"
#include "backend/simd/vector.inl"

typedef struct {
    const rapel_cpu_decomposition *stage;
    const rapel_arrays *arrays;
    const rapel_team *team;
    int64_t plane;
    int64_t first_group;
    real *target;
    real plateau;
    bool in_place;
    int64_t vectors_in_target; /* of each row */
    vec *overflow, *carries;
    const rapel_careful_mode *careful;
    int64_t careful_count;
    double *careful_values; /* one line after another */
} sweep;

/* Vector v of a row's modes is at head[v] below vectors_in_target, and at tail[v] from there on. */
typedef struct {
    vec *head, *tail;
} mode_row;

/* Rounding each row's start up keeps the modes aligned even among ghost cells. */
static inline mode_row mode_row_at(const sweep *s, int64_t row, int64_t layer) {
    const rapel_cpu_decomposition *stage = s->stage;
    const rapel_view *view = &stage->spec.target;
    const int64_t kept = stage->least_vectors_in_target;
    const int64_t pitch = stage->row_vectors - kept;
    /* The overflow starts with room for `kept` vectors, so tails stay inside it. */
    vec *overflow = s->overflow + layer * stage->overflow_layer_vectors;
    const int64_t rows = stage->spec.transforms == 2 ? view->n[1] : 1;
    if (row >= rows) {
        vec *whole = overflow + kept + rows * pitch + (row - rows) * stage->row_vectors;
        return (mode_row){whole, whole};
    }
    vec *tail = overflow + row * pitch;
    if (s->vectors_in_target == 0) return (mode_row){tail, tail};
    char *start =
        (char *)(s->target + (s->plane + row) * view->stride[1] + layer * view->stride[2]);
    return (mode_row){(vec *)(start + -(uintptr_t)start % sizeof(vec)), tail};
}

static inline vec *mode_vector(const sweep *s, mode_row row, int64_t vector) {
    return (vector < s->vectors_in_target ? row.head : row.tail) + vector;
}

static inline real *place_in(const sweep *s, const rapel_view *view, int64_t i, int64_t j,
                             int64_t k) {
    return (real *)s->arrays->array[view->array] + rapel_view_offset(view, (int64_t[]){i, j, k});
}

static inline bool is_worth_fetching(const sweep *s, const rapel_view *view) {
    return view->stride[0] == 1 && !s->stage->stays_in_cache;
}

static inline vec *own_slots(const sweep *s) {
    return (vec *)(s->team->own + s->stage->slots_at);
}

static inline int64_t group_vectors(const rapel_cpu_decomposition *stage) {
    return stage->spec.transforms == 2 ? LANES : 1;
}

static inline const vec *pivot_vectors(const rapel_cpu_decomposition *stage, int64_t entry) {
    return (const vec *)stage->pivots.values + entry * group_vectors(stage);
}

static inline real gain_in_at(const rapel_cpu_decomposition *stage, int64_t layer) {
    return (real)(stage->gain_in * rapel_chain_row_at(&stage->spec.chain, layer)->mass);
}

static inline real gain_out_at(const rapel_cpu_decomposition *stage, int64_t layer) {
    const rapel_chain *chain = &stage->spec.chain;
    return (real)(chain->rows ? stage->gain_out / rapel_chain_link(chain, layer) : stage->gain_out);
}

/* With one transform, segments hold whole blocks of rows. */
static inline rapel_range segment_layers(const rapel_cpu_decomposition *stage, int64_t segment) {
    const int64_t n = stage->spec.chain.n;
    const int64_t unit = stage->spec.transforms == 2 ? 1 : LANES;
    const rapel_range units = rapel_part_of(rapel_ceil_div(n, unit), segment, stage->segments);
    return (rapel_range){units.begin * unit, rapel_min(units.end * unit, n)};
}

static inline bool is_joined(const rapel_cpu_decomposition *stage) {
    return stage->segments > 1 || stage->spec.chain.ring || stage->spec.cut;
}

static inline vec *segment_carries(const sweep *s, int64_t segment) {
    return s->carries + segment * s->stage->layer_vectors;
}

SPECIALISED vec mode_gain(const vec *gains, int64_t place) {
    return gains ? gains[place] : splat(1);
}

SPECIALISED vec eliminated(vec value, vec carry, vec gain, vec multiplier) {
    return times_multiplier(gain * value + carry, multiplier);
}

SPECIALISED vec substituted(vec value, vec carry, real gain, vec multiplier) {
    return plus_times_multiplier(gain * value, carry, multiplier);
}
