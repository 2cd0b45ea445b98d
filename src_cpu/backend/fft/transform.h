/* A line's fast transform, as a short program of in-place operations on numbered slots.
 *
 * A slot is one vector whose lanes belong to different lines, so no operation shuffles and every
 * coefficient is a broadcast scalar. Points enter and modes leave through tables of slots, which
 * absorb all permutations. The program is orthogonal up to one factor, so synthesis is the same
 * program backwards with each operation transposed. */
#pragma once

#include "backend/runtime/tuning.h"
#include "base/arena.h"
#include "grid/line.h"

#include <stddef.h>

/* A pair is two adjacent slots. passes.c has the mathematics of the first three kinds. */
typedef enum {
    RAPEL_OP_COMPLEX,    /* `count` blocks, each of `span` butterflies of `radix` complex points */
    RAPEL_OP_REAL,       /* `span` butterflies of `radix` pairs of real points */
    RAPEL_OP_ODD_REAL,   /* `span` butterflies of `radix` real points: a listed one, then pairs */
    RAPEL_OP_MULTIPLY,   /* `count` consecutive complex points, each by its own factor */
    RAPEL_OP_NEGATE,     /* `count` listed slots */
    RAPEL_OP_FOLD,       /* `count` times two listed slots, to their sum and difference */
    RAPEL_OP_REAL_2X2,   /* the same, each by a real 2x2 matrix */
    RAPEL_OP_COMPLEX_2X2 /* `count` times two listed complex points (a, b): a complex 2x2 matrix
                            takes (a, conj b) to (a, conj b) */
} rapel_op_kind;

/* The coefficients of a pass are, in this order:
 *
 * - for a large radix, cos and sin(2 pi k t / radix) for k and t from 1 to radix / 2, column by
 *   column for each RAPEL_ODD_ROWS rows;
 * - for a real pass, a zero with the sign of the second point of each pair;
 * - for each block, a complex pass's radix - 1 twiddles, and then any turns, one for each pair. */
typedef struct {
    rapel_op_kind kind;
    bool transposed;
    bool turned; /* its outputs are multiplied by complex factors */
    /* Nothing comes before an opening pass, or after a closing one, so a kernel may run them itself
     * as it reads the points or passes the modes on. Closing folds come in threes: (a, b), (a, c)
     * and (b, d). */
    bool opens, closes;
    /* Not zero for an opening pass and those between it and the last. Butterflies of those whose
     * numbers differ modulo this share no slot. */
    int32_t period;
    int32_t radix, span, count;
    int32_t first;        /* slot */
    int32_t listed;       /* place of its first in the transform's list of slots */
    int64_t coefficients; /* place of its first */
} rapel_op;

typedef struct {
    const int32_t *slots;
    int32_t count;
} rapel_slot_list;

enum {
    RAPEL_WIDEST_OPENING = 5, /* more rows of an array at once would share their cache sets */
    RAPEL_CLOSING_RADIX = 8,
    RAPEL_LARGEST_RADIX = 61, /* larger prime factors go through Bluestein's convolution */
    RAPEL_ODD_ROWS = 3        /* of a large radix's matrix, that are summed together */
};

/* Of an output of a real butterfly, which has 2 radix points. Pair 0 has 0 and radix. */
static inline int rapel_pair_frequency(int pair, int radix) {
    int step = 1;
    for (; radix % 2 == 0; radix /= 2, step *= 2)
        if (pair >= radix / 2) return step * (1 + 4 * (pair - radix / 2));
    return step * (pair <= radix / 2 ? 2 * pair : 2 * (pair - radix / 2) + radix);
}

/* Whether the turn of a closing butterfly's output has more of a sine than of a cosine. */
static inline bool rapel_turns_by_sine(int output) {
    return output < RAPEL_CLOSING_RADIX / 2;
}

/* A prime whose DFT is a product with a matrix, and is not unrolled. */
static inline bool rapel_is_large_radix(int radix) {
    return radix % 2 == 1 && radix > 7;
}

static inline int rapel_odd_matrix_size(int radix) {
    const int padded_rows = (radix / 2 + RAPEL_ODD_ROWS - 1) / RAPEL_ODD_ROWS * RAPEL_ODD_ROWS;
    return rapel_is_large_radix(radix) ? 2 * padded_rows * (radix / 2) : 0;
}

typedef struct {
    int64_t n;
    int32_t slot_count, panels_in_cache;
    /* Both are padded to whole vectors with a spare slot, which is the last. */
    const int32_t *point_slots, *mode_slots;
    rapel_slot_list without_point; /* cleared before analysis */
    rapel_slot_list without_mode;  /* cleared before synthesis */
    rapel_slot_list half_weight;   /* end nodes, halved before analysis */
    const rapel_op *ops;
    int32_t op_count;
    const ptrdiff_t *listed; /* slots, as offsets in bytes */
    const void *coefficients;
    const double *exact_coefficients; /* only while planning */
    bool is_periodic;
    double round_trip_gain; /* synthesis after analysis multiplies by this */
    double constant_gain;   /* mode 0 of a line of ones, without Dirichlet ends */
} rapel_transform;

typedef struct {
    rapel_precision precision;
    int lanes;
    bool opens; /* its kernel can run an opening pass, so the first radix is kept narrow */
} rapel_transform_target;

/* Slots as offsets in bytes, which a kernel need not scale. */
rapel_status rapel_slot_offsets(const int32_t *slots, int64_t count, int64_t vector_bytes,
                                rapel_arena *arena, const ptrdiff_t **offsets);

/* The line has both ends on nodes, or both on faces. If `passed`, the transform is the identity. */
rapel_status rapel_transform_create(rapel_transform *transform, const rapel_line *line, bool passed,
                                    const rapel_transform_target *target, rapel_arena *arena,
                                    rapel_arena *scratch);

double rapel_transform_cost(const rapel_line *line, const rapel_cpu_costs *of);
