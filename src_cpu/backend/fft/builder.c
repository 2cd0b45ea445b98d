#include "backend/fft/builder.h"

#include "common/base/angle.h"

double complex rapel_phase(int64_t numerator, int64_t denominator) {
    return rapel_cos_pi(numerator, denominator) -
           (double complex)I * rapel_sin_pi(numerator, denominator);
}

int32_t rapel_fft_take_slots(rapel_fft_builder *builder, int64_t count) {
    builder->slot_count += count;
    return (int32_t)(builder->slot_count - count);
}

void rapel_fft_add_op(rapel_fft_builder *builder, rapel_op op) {
    op.coefficients = builder->coefficients.count;
    rapel_list_push(&builder->ops, &op);
}

void rapel_fft_add_coefficient(rapel_fft_builder *builder, double complex value) {
    rapel_list_push(&builder->coefficients, &(double){creal(value)});
    rapel_list_push(&builder->coefficients, &(double){cimag(value)});
}

static void add_pair(rapel_fft_builder *builder, rapel_op_kind kind, int32_t a, int32_t b) {
    rapel_op *ops = builder->ops.items;
    const int64_t count = builder->ops.count;
    if (count > builder->sealed_ops && ops[count - 1].kind == kind)
        ops[count - 1].count++;
    else
        rapel_fft_add_op(
            builder, (rapel_op){.kind = kind, .count = 1, .first = (int32_t)builder->pairs.count});
    rapel_list_push(&builder->pairs, &a);
    rapel_list_push(&builder->pairs, &b);
}

void rapel_fft_fold(rapel_fft_builder *builder, int32_t a, int32_t b) {
    add_pair(builder, RAPEL_OP_FOLD, a, b);
}

void rapel_fft_mix_real(rapel_fft_builder *builder, int32_t a, int32_t b, const double matrix[4]) {
    add_pair(builder, RAPEL_OP_MIX_REAL, a, b);
    for (int i = 0; i < 4; i++) rapel_list_push(&builder->coefficients, &matrix[i]);
}

void rapel_fft_mix_complex(rapel_fft_builder *builder, int32_t a, int32_t b,
                           const double complex matrix[4]) {
    add_pair(builder, RAPEL_OP_MIX_COMPLEX, a, b);
    for (int i = 0; i < 4; i++) rapel_fft_add_coefficient(builder, matrix[i]);
}

void rapel_fft_multiply_point(rapel_fft_builder *builder, int32_t point, double complex factor) {
    if (factor == 1) return;
    rapel_fft_mix_real(builder, point, point + 1,
                       (double[]){creal(factor), -cimag(factor), cimag(factor), creal(factor)});
}

void rapel_fft_scale_slot(rapel_fft_builder *builder, int32_t slot, double factor) {
    rapel_fft_mix_real(builder, slot, slot, (double[]){factor, 0, 0, factor});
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
