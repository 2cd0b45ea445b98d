/* The right-hand side of a high-order scheme, b[p] = sum of weight[e] source[e][p + step[e]], where
 * a source is f or one side's boundary data. Points that share a stencil are done as a patch.
 * methods/compact.c and methods/wide.c write the schedule. */
#pragma once

#include "backend/simd/kernels.h"
#include "backend/simd/panels.inl"

/* A strip of this many rows moves through the layers, so that its neighbours stay in cache. */
enum { STRIP_ROWS = 16, MOST_VECTOR_ENTRIES = 96 };

typedef struct {
    const rapel_rhs_stencil *stage;
    const rapel_view *f;
    const rapel_arrays *arrays;
    const rapel_stencil_entry *begin, *end;
    int64_t at[3], columns, rows;
    real *target;
} stencil_patch;

typedef struct {
    const real *first; /* NULL: data that the caller left out */
    const int64_t *stride;
    real weight;
} bound_entry;

static bound_entry bind_entry(const stencil_patch *patch, const rapel_stencil_entry *entry) {
    const bool of_f = entry->source == RAPEL_ENTRY_OF_F;
    const real *values =
        of_f ? patch->arrays->array[patch->f->array] : patch->arrays->boundary[entry->source];
    if (!values) return (bound_entry){0};
    const int64_t at[3] = {patch->at[0] + entry->step[0], patch->at[1] + entry->step[1],
                           patch->at[2] + entry->step[2]};
    if (of_f)
        return (bound_entry){values + rapel_view_offset(patch->f, at), patch->f->stride,
                             (real)entry->weight};
    const rapel_face *face = &patch->stage->faces[entry->source];
    return (bound_entry){values + rapel_face_offset(face, at), face->stride, (real)entry->weight};
}

static void sum_column(const stencil_patch *patch, int64_t i) {
    const int64_t *stride = patch->stage->target.stride;
    real sums[STRIP_ROWS] = {0};
    for (const rapel_stencil_entry *entry = patch->begin; entry < patch->end; entry++) {
        const bound_entry bound = bind_entry(patch, entry);
        for (int64_t j = 0; bound.first && j < patch->rows; j++)
            sums[j] += bound.weight * bound.first[i * bound.stride[0] + j * bound.stride[1]];
    }
    for (int64_t j = 0; j < patch->rows; j++)
        patch->target[i * stride[0] + j * stride[1]] = sums[j];
}

/* The last step overlaps the one before. That is safe in place too: f is then read from a copy, or
 * only at the point itself, with a weight of one and no data. */
static void sum_row(const real *const *from, const real *weights, int count, int64_t columns,
                    real *row) {
    enum { WAYS = 4 };
    for (int64_t next = 0; next < columns; next += WAYS * LANES) {
        int64_t i[WAYS];
        vec sums[WAYS] = {0};
        for (int way = 0; way < WAYS; way++)
            i[way] = rapel_min(next + way * LANES, columns - LANES);
        for (int entry = 0; entry < count; entry++)
            for (int way = 0; way < WAYS; way++)
                sums[way] += weights[entry] * load(from[entry] + i[way]);
        for (int way = 0; way < WAYS; way++) store(row + i[way], sums[way]);
    }
}

static bool sum_rows_in_vectors(const stencil_patch *patch) {
    const real *from[MOST_VECTOR_ENTRIES];
    real weights[MOST_VECTOR_ENTRIES];
    int count = 0;
    if (patch->columns < LANES || patch->f->stride[0] != 1 || patch->stage->target.stride[0] != 1)
        return false;
    for (const rapel_stencil_entry *entry = patch->begin; entry < patch->end; entry++) {
        const bound_entry bound = bind_entry(patch, entry);
        if (!bound.first) continue;
        if (entry->source != RAPEL_ENTRY_OF_F || count == MOST_VECTOR_ENTRIES) return false;
        from[count] = bound.first;
        weights[count++] = bound.weight;
    }
    for (int64_t j = 0; j < patch->rows; j++) {
        for (int entry = 0; entry < count && j > 0; entry++) from[entry] += patch->f->stride[1];
        sum_row(from, weights, count, patch->columns,
                patch->target + j * patch->stage->target.stride[1]);
    }
    return true;
}

/* How many points from i on are of its class. */
static int64_t class_length(const rapel_rhs_stencil *stage, int axis, int64_t i) {
    return i < stage->edge ? 1 : rapel_max(1, stage->target.n[axis] - stage->edge - i);
}

static void apply_rhs_stencil(const rapel_rhs_stencil *stage, const rapel_arrays *arrays,
                              const rapel_team *team) {
    const rapel_view *target = &stage->target;
    const rapel_range share =
        rapel_team_share(team, rapel_ceil_div(target->n[1], STRIP_ROWS) * target->n[2]);
    stencil_patch patch = {.stage = stage,
                           .f = rapel_is_in_place(arrays) ? &stage->kept_f : &stage->f,
                           .arrays = arrays};
    int64_t *at = patch.at;
    for (int64_t number = share.begin; number < share.end; number++) {
        at[1] = number / target->n[2] * STRIP_ROWS;
        at[2] = number % target->n[2];
        for (const int64_t end = rapel_min(at[1] + STRIP_ROWS, target->n[1]); at[1] < end;
             at[1] += patch.rows) {
            patch.rows = rapel_min(class_length(stage, 1, at[1]), end - at[1]);
            for (at[0] = 0; at[0] < target->n[0]; at[0] += patch.columns) {
                const int own = rapel_class_of(stage, at[0], at[1], at[2]);
                patch.columns = class_length(stage, 0, at[0]);
                patch.begin = stage->entries + stage->first_entry[own];
                patch.end = stage->entries + stage->first_entry[own + 1];
                patch.target = (real *)arrays->array[target->array] + rapel_view_offset(target, at);
                if (sum_rows_in_vectors(&patch)) continue;
                for (int64_t i = 0; i < patch.columns; i++) sum_column(&patch, i);
            }
        }
    }
}
