/* The Thomas algorithm of matrix decomposition, and the state that its kernels share. After the
 * transforms, each mode has a tridiagonal system along axis 2, which two sweeps solve:
 *
 *     y[j] = m[j] (gain b[j] + y[j-1]),    x[j] = m[j] x[j+1] + gain' y[j],
 *
 * with the stored multipliers m of tridiagonal/pivots.h. A "layer" is all modes at one j.
 * methods/fourier.c writes the schedule. */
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
    real bias;
    bool in_place;
    int64_t vectors_in_target; /* of each row */
    vec *overflow, *carries;
    const rapel_fallback_mode *fallback;
    int64_t fallback_count;
    double *fallback_values; /* one line after another */
} sweep;

/* Vector v of a row's modes is at head[v] below vectors_in_target, and at tail[v] from there on. */
typedef struct {
    unaligned_vec *head, *tail;
} mode_row;

/* Rounding a long row's start up keeps its modes aligned even among ghost cells. */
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
    if (rapel_aligns_modes(stage)) start += -(uintptr_t)start % sizeof(vec);
    return (mode_row){(unaligned_vec *)start, tail};
}

static inline unaligned_vec *mode_vector(const sweep *s, mode_row row, int64_t vector) {
    return (vector < s->vectors_in_target ? row.head : row.tail) + vector;
}

static inline real *place_in(const sweep *s, const rapel_view *view, int64_t i, int64_t j,
                             int64_t k) {
    return (real *)s->arrays->array[view->array] + rapel_view_offset(view, (int64_t[]){i, j, k});
}

static inline bool has_face_data(const sweep *s, int axis, int side) {
    const rapel_face *face = &s->stage->spec.source.face[axis][side];
    return face->weight != 0 && s->arrays->boundary[face->data];
}

static inline bool is_worth_fetching(const sweep *s, const rapel_view *view) {
    return view->stride[0] == 1 && !s->stage->stays_in_cache;
}

static inline vec *own_slots(const sweep *s) {
    return (vec *)(s->team->own + s->stage->slots_at);
}

enum { PLANE_GROUP_VECTORS = LANES < RAPEL_MOST_PIVOT_VECTORS ? LANES : RAPEL_MOST_PIVOT_VECTORS };

static inline int64_t group_vectors(const rapel_cpu_decomposition *stage) {
    return stage->path == RAPEL_PATH_PLANES ? PLANE_GROUP_VECTORS : 1;
}

static inline const vec *pivot_vectors(const rapel_cpu_decomposition *stage, int64_t entry) {
    return (const vec *)stage->pivots.values + entry * group_vectors(stage);
}

static inline real gain_in_at(const rapel_cpu_decomposition *stage, int64_t layer) {
    return (real)(stage->gain_in * rapel_family_row_at(&stage->spec.family, layer)->mass);
}

static inline real gain_out_at(const rapel_cpu_decomposition *stage, int64_t layer) {
    const rapel_family *family = &stage->spec.family;
    return (real)(family->rows ? stage->gain_out / rapel_family_link(family, layer)
                               : stage->gain_out);
}

/* With one transform, partitions hold whole blocks of rows. */
static inline rapel_range partition_layers(const rapel_cpu_decomposition *stage,
                                           int64_t partition) {
    const int64_t n = stage->spec.family.n;
    const int64_t unit = stage->spec.transforms == 2 ? 1 : LANES;
    const rapel_range units = rapel_part_of(rapel_ceil_div(n, unit), partition, stage->partitions);
    return (rapel_range){units.begin * unit, rapel_min(units.end * unit, n)};
}

static inline bool is_joined(const rapel_cpu_decomposition *stage) {
    return stage->partitions > 1 || stage->spec.family.periodic || stage->spec.across_ranks;
}

static inline vec *partition_carries(const sweep *s, int64_t partition) {
    return s->carries + partition * s->stage->layer_vectors;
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
