/* The operations around the passes of an FFT: a factor for each complex point, and 2x2 matrices on
 * listed slots, such as the folds (a, b) = (a + b, a - b). transform.h describes them. */
#pragma once

#include "backend/fft/butterflies.inl"
#include "backend/simd/prefetch.inl"

SPECIALISED vec *slot_at(vec *slots, ptrdiff_t bytes) {
    return (vec *)((char *)slots + bytes);
}

SPECIALISED void multiply(ptrdiff_t count, vec *restrict slots, const real *restrict factors,
                          const bool transposed) {
    for (ptrdiff_t i = 0; i < 2 * count; i += 2) {
        const point value = swapped_if(load_point(slots + i), transposed);
        store_point(slots + i, swapped_if(times(value, factors + i), transposed));
    }
}

SPECIALISED void fold(ptrdiff_t count, vec *restrict slots, const ptrdiff_t *restrict listed,
                      const bool transposed) {
    OPAQUE(slots);
    UNROLLED_TWICE
    for (ptrdiff_t done = 0; done < count; done++) {
        const ptrdiff_t i = transposed ? count - 1 - done : done;
        vec *first = slot_at(slots, listed[2 * i]);
        vec *second = slot_at(slots, listed[2 * i + 1]);
        const vec a = *first;
        const vec b = *second;
        *first = a + b;
        *second = a - b;
    }
}

/* The matrices may share slots, so their transposes run in the opposite order. */
SPECIALISED void real_2x2(ptrdiff_t count, vec *restrict slots, const ptrdiff_t *restrict listed,
                          const real *restrict matrices, const bool transposed) {
    for (ptrdiff_t done = 0; done < count; done++) {
        const ptrdiff_t i = transposed ? count - 1 - done : done;
        const real *matrix = matrices + 4 * i;
        vec *first = slot_at(slots, listed[2 * i]);
        vec *second = slot_at(slots, listed[2 * i + 1]);
        const vec a = *first;
        const vec b = *second;
        *first = matrix[0] * a + matrix[transposed ? 2 : 1] * b;
        *second = matrix[transposed ? 1 : 2] * a + matrix[3] * b;
    }
}

/* own * a + other * conj(b), with the signs of the factors' imaginary parts given. */
SPECIALISED point row_of_2x2(point a, const real own[2], const real own_sign, point b,
                             const real other[2], const real other_sign) {
    point sum = {own[0] * a.re, own[0] * a.im};
    sum = (point){sum.re + other[0] * b.re, sum.im - other[0] * b.im};
    const point turned = {own[1] * a.im, own[1] * a.re};
    sum = own_sign > 0 ? (point){sum.re - turned.re, sum.im + turned.im}
                       : (point){sum.re + turned.re, sum.im - turned.im};
    const point crossed = {other[1] * b.im, other[1] * b.re};
    return other_sign > 0 ? plus(sum, crossed) : minus(sum, crossed);
}

SPECIALISED void complex_2x2(ptrdiff_t count, vec *restrict slots, const ptrdiff_t *restrict listed,
                             const real *restrict matrices, prefetcher *restrict ahead,
                             const bool transposed) {
    const real sign = transposed ? -1 : 1;
    for (ptrdiff_t done = 0; done < count; done++) {
        const ptrdiff_t i = transposed ? count - 1 - done : done;
        const real *matrix = matrices + 8 * i;
        vec *first = slot_at(slots, listed[2 * i]);
        vec *second = slot_at(slots, listed[2 * i + 1]);
        const point a = load_point(first);
        const point b = load_point(second);
        const point new_a = row_of_2x2(a, matrix, sign, b, matrix + (transposed ? 4 : 2), sign);
        const point new_b =
            row_of_2x2(b, matrix + 6, -sign, a, matrix + (transposed ? 2 : 4), -sign);
        store_point(first, new_a);
        store_point(second, new_b);
        fetch_ahead(ahead, 1);
    }
}
