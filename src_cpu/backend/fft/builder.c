#include "backend/fft/builder.h"

#include "base/angle.h"

double complex rapel_phase(int64_t numerator, int64_t denominator) {
    return rapel_cos_pi(numerator, denominator) -
           RAPEL_IMAGINARY * rapel_sin_pi(numerator, denominator);
}

int32_t rapel_fft_take_slots(rapel_fft_builder *builder, int64_t count) {
    builder->slot_count += count;
    return (int32_t)(builder->slot_count - count);
}

void rapel_fft_add_op(rapel_fft_builder *builder, rapel_op op) {
    op.coefficients = builder->coefficients.count;
    op.listed = (int32_t)builder->listed.count;
    rapel_list_push(&builder->ops, &op);
}

void rapel_fft_add_real(rapel_fft_builder *builder, double coefficient) {
    rapel_list_push(&builder->coefficients, &coefficient);
}

void rapel_fft_add_complex(rapel_fft_builder *builder, double complex coefficient) {
    rapel_fft_add_real(builder, creal(coefficient));
    rapel_fft_add_real(builder, cimag(coefficient));
}

static void add_listed(rapel_fft_builder *builder, rapel_op_kind kind, int32_t slot) {
    rapel_op *ops = builder->ops.items;
    const int64_t count = builder->ops.count;
    if (count > builder->sealed_ops && ops[count - 1].kind == kind)
        ops[count - 1].count++;
    else
        rapel_fft_add_op(builder, (rapel_op){.kind = kind, .count = 1});
    rapel_list_push(&builder->listed, &slot);
}

static void add_pair(rapel_fft_builder *builder, rapel_op_kind kind, int32_t a, int32_t b) {
    add_listed(builder, kind, a);
    rapel_list_push(&builder->listed, &b);
}

void rapel_fft_negate(rapel_fft_builder *builder, int32_t slot) {
    add_listed(builder, RAPEL_OP_NEGATE, slot);
}

void rapel_fft_fold(rapel_fft_builder *builder, int32_t a, int32_t b) {
    add_pair(builder, RAPEL_OP_FOLD, a, b);
}

void rapel_fft_real_2x2(rapel_fft_builder *builder, int32_t a, int32_t b, const double matrix[4]) {
    add_pair(builder, RAPEL_OP_REAL_2X2, a, b);
    for (int i = 0; i < 4; i++) rapel_fft_add_real(builder, matrix[i]);
}

void rapel_fft_complex_2x2(rapel_fft_builder *builder, int32_t a, int32_t b,
                           const double complex matrix[4]) {
    add_pair(builder, RAPEL_OP_COMPLEX_2X2, a, b);
    for (int i = 0; i < 4; i++) rapel_fft_add_complex(builder, matrix[i]);
}

void rapel_fft_multiply_point(rapel_fft_builder *builder, int32_t point, double complex factor) {
    if (factor == 1) return;
    rapel_fft_real_2x2(builder, point, point + 1,
                       (double[]){creal(factor), -cimag(factor), cimag(factor), creal(factor)});
}

void rapel_fft_scale_slot(rapel_fft_builder *builder, int32_t slot, double factor) {
    if (factor == 1) return;
    rapel_fft_real_2x2(builder, slot, slot, (double[]){factor, 0, 0, factor});
}

int64_t rapel_fft_mark(rapel_fft_builder *builder) {
    builder->sealed_ops = builder->ops.count;
    return builder->ops.count;
}

void rapel_fft_transpose_since(rapel_fft_builder *builder, int64_t mark) {
    rapel_op *ops = builder->ops.items;
    const int64_t end = rapel_fft_mark(builder);
    for (int64_t i = mark; i < end; i++) ops[i].transposed = !ops[i].transposed;
    for (int64_t low = mark, high = end - 1; low < high; low++, high--) {
        const rapel_op swapped = ops[low];
        ops[low] = ops[high];
        ops[high] = swapped;
    }
}
