/* Short DFTs in registers. Each lane is a different line. */
#pragma once

#include "backend/fft/transform.h"
#include "backend/simd/vector.inl"

#define WIDEST_RADIX 8

typedef struct {
    vec re, im;
} point;

SPECIALISED point plus(point a, point b) {
    return (point){a.re + b.re, a.im + b.im};
}

SPECIALISED point minus(point a, point b) {
    return (point){a.re - b.re, a.im - b.im};
}

SPECIALISED point times_minus_i(point a) {
    return (point){a.im, -a.re};
}

SPECIALISED point times(point a, const real factor[2]) {
    return (point){a.re * factor[0] - a.im * factor[1], a.re * factor[1] + a.im * factor[0]};
}

SPECIALISED point plus_scaled(point sum, point a, real scale) {
    return (point){sum.re + scale * a.re, sum.im + scale * a.im};
}

SPECIALISED void dft_2(point *a, point *b) {
    const point difference = minus(*a, *b);
    *a = plus(*a, *b);
    *b = difference;
}

SPECIALISED void dft_4(point x[4]) {
    dft_2(&x[0], &x[2]);
    dft_2(&x[1], &x[3]);
    const point even = x[1];
    const point odd = times_minus_i(x[3]);
    x[1] = plus(x[2], odd);
    x[3] = minus(x[2], odd);
    x[2] = minus(x[0], even);
    x[0] = plus(x[0], even);
}

SPECIALISED void dft_8(point x[8]) {
    point even[4] = {x[0], x[2], x[4], x[6]};
    point odd[4] = {x[1], x[3], x[5], x[7]};
    dft_4(even);
    dft_4(odd);
    odd[1] = plus(odd[1], times_minus_i(odd[1]));
    odd[2] = times_minus_i(odd[2]);
    odd[3] = minus(times_minus_i(odd[3]), odd[3]);
    UNROLLED
    for (int k = 0; k < 4; k++) {
        const real scale = k % 2 == 0 ? 1 : (real)RAPEL_SQRT_HALF;
        x[k] = plus_scaled(even[k], odd[k], scale);
        x[k + 4] = plus_scaled(even[k], odd[k], -scale);
    }
}

/* Sums and differences of mirrored points halve the multiplications. */
SPECIALISED void dft_odd(point *x, const int radix, const real *roots) {
    point sums[RAPEL_LARGEST_RADIX / 2 + 1];
    point differences[RAPEL_LARGEST_RADIX / 2 + 1];
    const int half = radix / 2;
    const point first = x[0];
    for (int t = 1; t <= half; t++) {
        sums[t] = plus(x[t], x[radix - t]);
        differences[t] = minus(x[t], x[radix - t]);
        x[0] = plus(x[0], sums[t]);
    }
    for (int k = 1; k <= half; k++) {
        const real *root = roots + 2 * (ptrdiff_t)k;
        point even = plus_scaled(first, sums[1], root[0]);
        point odd = {root[1] * differences[1].re, root[1] * differences[1].im};
        for (int t = 2, turn = k; t <= half; t++) {
            turn += turn + k < radix ? k : k - radix;
            root = roots + 2 * (ptrdiff_t)turn;
            even = plus_scaled(even, sums[t], root[0]);
            odd = plus_scaled(odd, differences[t], root[1]);
        }
        x[k] = minus(even, times_minus_i(odd));
        x[radix - k] = plus(even, times_minus_i(odd));
    }
}

SPECIALISED void dft(point *x, const int radix, const real *roots) {
    if (radix == 2)
        dft_2(&x[0], &x[1]);
    else if (radix == 4)
        dft_4(x);
    else if (radix == 8)
        dft_8(x);
    else
        dft_odd(x, radix, roots);
}
