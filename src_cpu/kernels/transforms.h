/* Runs a transform's program on a buffer of slots. */
#pragma once

#include "kernels/butterflies.h"
#include "backend/simd/prefetch.inl"

/* Swapping real and imaginary parts around an operation conjugates its coefficients. */
SPECIALISED point load_point(const vec *slot, const bool swapped) {
    return (point){slot[swapped], slot[!swapped]};
}

SPECIALISED void store_point(vec *slot, point value, const bool swapped) {
    slot[swapped] = value.re;
    slot[!swapped] = value.im;
}

SPECIALISED void butterflies(const rapel_op *op, vec *restrict slots, const real *restrict roots,
                             lookahead *restrict ahead, const int radix, const bool twiddled,
                             const bool transposed) {
    const ptrdiff_t stride = 2 * (ptrdiff_t)op->span;
    const real *twiddles = roots + (radix % 2 == 1 ? 2 * radix : 0);
    const int fetches = radix >= 7 ? 4 : radix >= 4 ? 2 : 1;
    for (int32_t left = op->count; left > 0; left--) {
        for (vec *at = slots; at < slots + stride; at += 2) {
            point x[RAPEL_LARGEST_RADIX];
            for (int t = 0; t < radix; t++) {
                x[t] = load_point(at + t * stride, transposed);
                if (twiddled && !transposed && t > 0) x[t] = times(x[t], &twiddles[2 * t - 2]);
            }
            dft(x, radix, roots);
            for (int t = 0; t < radix; t++) {
                if (twiddled && transposed && t > 0) x[t] = times(x[t], &twiddles[2 * t - 2]);
                store_point(at + t * stride, x[t], transposed);
            }
            fetch_ahead(ahead, fetches);
        }
        slots += radix * stride;
        if (twiddled) twiddles += 2 * (ptrdiff_t)(radix - 1);
    }
}

SPECIALISED void butterflies_of_radix(const rapel_op *op, vec *slots, const real *coefficients,
                                      lookahead *ahead, const int radix, const bool transposed) {
    if (op->twiddled)
        butterflies(op, slots, coefficients, ahead, radix, true, transposed);
    else
        butterflies(op, slots, coefficients, ahead, radix, false, transposed);
}

SPECIALISED void any_butterflies(const rapel_op *op, vec *slots, const real *coefficients,
                                 lookahead *ahead, const bool transposed) {
    switch (op->radix) {
    case 2: butterflies_of_radix(op, slots, coefficients, ahead, 2, transposed); break;
    case 3: butterflies_of_radix(op, slots, coefficients, ahead, 3, transposed); break;
    case 4: butterflies_of_radix(op, slots, coefficients, ahead, 4, transposed); break;
    case 5: butterflies_of_radix(op, slots, coefficients, ahead, 5, transposed); break;
    case 7: butterflies_of_radix(op, slots, coefficients, ahead, 7, transposed); break;
    case 8: butterflies_of_radix(op, slots, coefficients, ahead, 8, transposed); break;
    default:
        if (op->radix < 11 || op->radix > RAPEL_LARGEST_RADIX) __builtin_unreachable();
        butterflies(op, slots, coefficients, ahead, op->radix | 1, op->twiddled, transposed);
    }
}

SPECIALISED void multiply(ptrdiff_t count, vec *restrict slots, const real *restrict factors,
                          const bool transposed) {
    for (ptrdiff_t i = 0; i < 2 * count; i += 2)
        store_point(slots + i, times(load_point(slots + i, transposed), factors + i), transposed);
}

SPECIALISED void fold(ptrdiff_t count, vec *restrict slots, const int32_t *restrict pairs) {
    for (ptrdiff_t i = 0; i < 2 * count; i += 2) {
        const vec a = slots[pairs[i]];
        const vec b = slots[pairs[i + 1]];
        slots[pairs[i]] = a + b;
        slots[pairs[i + 1]] = a - b;
    }
}

/* Mixes may share slots, so their transposes run in the opposite order. */
SPECIALISED void mix_real(ptrdiff_t count, vec *restrict slots, const int32_t *restrict pairs,
                          const real *restrict matrices, const bool transposed) {
    for (ptrdiff_t done = 0; done < count; done++) {
        const ptrdiff_t i = transposed ? count - 1 - done : done;
        const real *matrix = matrices + 4 * i;
        vec *first = slots + pairs[2 * i];
        vec *second = slots + pairs[2 * i + 1];
        const vec a = *first;
        const vec b = *second;
        *first = matrix[0] * a + matrix[transposed ? 2 : 1] * b;
        *second = matrix[transposed ? 1 : 2] * a + matrix[3] * b;
    }
}

/* own * a + other * conj(b), with the signs of the factors' imaginary parts given. */
SPECIALISED point mix_row(point a, const real own[2], const real own_sign, point b,
                          const real other[2], const real other_sign) {
    point sum = {own[0] * a.re, own[0] * a.im};
    sum = (point){sum.re + other[0] * b.re, sum.im - other[0] * b.im};
    const point turned = {own[1] * a.im, own[1] * a.re};
    sum = own_sign > 0 ? (point){sum.re - turned.re, sum.im + turned.im}
                       : (point){sum.re + turned.re, sum.im - turned.im};
    const point crossed = {other[1] * b.im, other[1] * b.re};
    return other_sign > 0 ? plus(sum, crossed) : minus(sum, crossed);
}

SPECIALISED void mix_complex(ptrdiff_t count, vec *restrict slots, const int32_t *restrict pairs,
                             const real *restrict matrices, lookahead *restrict ahead,
                             const bool transposed) {
    const real sign = transposed ? -1 : 1;
    for (ptrdiff_t done = 0; done < count; done++) {
        const ptrdiff_t i = transposed ? count - 1 - done : done;
        const real *matrix = matrices + 8 * i;
        vec *first = slots + pairs[2 * i];
        vec *second = slots + pairs[2 * i + 1];
        const point a = load_point(first, false);
        const point b = load_point(second, false);
        const point new_a = mix_row(a, matrix, sign, b, matrix + (transposed ? 4 : 2), sign);
        const point new_b = mix_row(b, matrix + 6, -sign, a, matrix + (transposed ? 2 : 4), -sign);
        store_point(first, new_a, false);
        store_point(second, new_b, false);
        fetch_ahead(ahead, 1);
    }
}

SPECIALISED void run_op(const rapel_transform *transform, const rapel_op *op, vec *slots,
                        lookahead *shared_ahead, const bool transposed) {
    const real *coefficients = (const real *)transform->coefficients + op->coefficients;
    /* A copy stays in registers. */
    lookahead ahead = *shared_ahead;
    switch (op->kind) {
    case RAPEL_OP_BUTTERFLIES:
        any_butterflies(op, slots + op->first, coefficients, &ahead, transposed);
        break;
    case RAPEL_OP_MULTIPLY: multiply(op->count, slots + op->first, coefficients, transposed); break;
    case RAPEL_OP_FOLD: fold(op->count, slots, transform->pairs + op->first); break;
    case RAPEL_OP_MIX_REAL:
        mix_real(op->count, slots, transform->pairs + op->first, coefficients, transposed);
        break;
    case RAPEL_OP_MIX_COMPLEX:
        mix_complex(op->count, slots, transform->pairs + op->first, coefficients, &ahead,
                    transposed);
        break;
    }
    *shared_ahead = ahead;
}

static void run_program(const rapel_transform *transform, vec *slots, lookahead *ahead,
                        bool backwards) {
    for (int32_t done = 0; done < transform->op_count; done++) {
        const rapel_op *op = &transform->ops[backwards ? transform->op_count - 1 - done : done];
        if (op->transposed != backwards)
            run_op(transform, op, slots, ahead, true);
        else
            run_op(transform, op, slots, ahead, false);
    }
}

static inline void clear_slots(rapel_slot_list list, vec *slots) {
    for (int32_t i = 0; i < list.count; i++) slots[list.slots[i]] = splat(0);
}

static inline void analyse(const rapel_transform *transform, vec *slots, lookahead *ahead) {
    clear_slots(transform->without_point, slots);
    for (int32_t i = 0; i < transform->half_weight.count; i++)
        slots[transform->half_weight.slots[i]] *= (real)0.5;
    run_program(transform, slots, ahead, false);
}

static inline void synthesise(const rapel_transform *transform, vec *slots, lookahead *ahead) {
    clear_slots(transform->without_mode, slots);
    run_program(transform, slots, ahead, true);
}
