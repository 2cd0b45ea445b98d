/* A line's fast transform, as a short program of in-place operations on numbered slots.
 *
 * A slot is one vector whose lanes belong to different lines, so no operation shuffles and every
 * coefficient is a broadcast scalar. Points enter and modes leave through tables of slots, which
 * absorb all permutations. The program is orthogonal up to one factor, so synthesis is the same
 * program backwards with each operation transposed. */
#pragma once

#include "common/base/arena.h"
#include "common/grid/line.h"

typedef enum {
    RAPEL_OP_BUTTERFLIES, /* `count` blocks, each of `span` butterflies of `radix` complex points */
    RAPEL_OP_MULTIPLY,    /* `count` consecutive complex points, each by its own factor */
    RAPEL_OP_FOLD,        /* `count` listed pairs of slots, each to its sum and difference */
    RAPEL_OP_MIX_REAL,    /* `count` listed pairs of slots, each by a real 2x2 matrix */
    RAPEL_OP_MIX_COMPLEX  /* `count` listed pairs (a, b) of complex points: a complex 2x2 matrix
                             takes (a, conj b) to (a, conj b) */
} rapel_op_kind;

/* A complex point is two adjacent slots. */
typedef struct {
    rapel_op_kind kind;
    bool transposed;
    bool twiddled;
    int32_t radix, span, count;
    int32_t first;        /* slot, or for a mix its place in `pairs` */
    int64_t coefficients; /* place of its first; an odd radix starts with its roots of unity */
} rapel_op;

typedef struct {
    const int32_t *slots;
    int32_t count;
} rapel_slot_list;

/* Larger prime factors go through Bluestein's convolution. */
enum { RAPEL_LARGEST_RADIX = 61 };

typedef struct {
    int64_t n;
    int32_t slot_count;
    /* Both are padded to whole vectors with a spare slot. */
    const int32_t *point_slots, *mode_slots;
    bool alternating;              /* odd points enter and leave negated */
    rapel_slot_list without_point; /* cleared before analysis */
    rapel_slot_list without_mode;  /* cleared before synthesis */
    rapel_slot_list half_weight;   /* end nodes, halved before analysis */
    const rapel_op *ops;
    int32_t op_count;
    const int32_t *pairs;
    const void *coefficients;
    double round_trip_gain; /* synthesis after analysis multiplies by this */
    double constant_gain;   /* mode 0 of a line of ones, without Dirichlet ends */
} rapel_transform;

typedef struct {
    rapel_precision precision;
    int lanes;
    int widest_radix; /* the largest power of two whose butterfly fits the registers */
} rapel_transform_target;

/* The line has both ends on nodes, or both on faces. If `passed`, the transform is the identity. */
rapel_status rapel_transform_create(rapel_transform *transform, const rapel_line *line, bool passed,
                                    const rapel_transform_target *target, rapel_arena *arena,
                                    rapel_arena *scratch);

double rapel_transform_cost(const rapel_line *line);

/* The smallest even number at or above n with no prime factor above 5. */
int64_t rapel_smooth_length(int64_t n);
