/* Collects the operations of a transform. A failed allocation marks the arena and makes the rest
 * harmless, so only code that reads what it allocated has to check. */
#pragma once

#include "backend/fft/transform.h"

#include <complex.h>

#define RAPEL_IMAGINARY ((double complex)I)

typedef struct {
    rapel_arena *arena;
    const rapel_transform_target *target;
    rapel_list ops, listed, coefficients;
    int64_t slot_count;
    int64_t sealed_ops; /* later listed operations are not merged into these */
} rapel_fft_builder;

/* exp(-i pi numerator / denominator) */
double complex rapel_phase(int64_t numerator, int64_t denominator);

/* Returns the first of `count` new slots. */
int32_t rapel_fft_take_slots(rapel_fft_builder *builder, int64_t count);

/* Its coefficients and listed slots are those added next. */
void rapel_fft_add_op(rapel_fft_builder *builder, rapel_op op);
void rapel_fft_add_real(rapel_fft_builder *builder, double coefficient);
void rapel_fft_add_complex(rapel_fft_builder *builder, double complex coefficient);

void rapel_fft_negate(rapel_fft_builder *builder, int32_t slot);
void rapel_fft_fold(rapel_fft_builder *builder, int32_t a, int32_t b);

/* Matrices are given row by row. */
void rapel_fft_real_2x2(rapel_fft_builder *builder, int32_t a, int32_t b, const double matrix[4]);
void rapel_fft_complex_2x2(rapel_fft_builder *builder, int32_t a, int32_t b,
                           const double complex matrix[4]);
void rapel_fft_multiply_point(rapel_fft_builder *builder, int32_t point, double complex factor);
void rapel_fft_scale_slot(rapel_fft_builder *builder, int32_t slot, double factor);

/* Marks the start of a part, and replaces the part since a mark by its transpose. */
int64_t rapel_fft_mark(rapel_fft_builder *builder);
void rapel_fft_transpose_since(rapel_fft_builder *builder, int64_t mark);

/* The slots of a real transform's inputs and outputs. */
typedef struct {
    int32_t *points, *modes;
} rapel_fft_ports;

/* Adds the line's transform: sums of the unweighted points times the modes, all of equal norm. */
rapel_status rapel_fft_add_line(rapel_fft_builder *builder, const rapel_line *line,
                                rapel_fft_ports *ports);
