/* Short DFTs in registers, X[k] = sum of x[t] exp(-2 pi i t k / radix), of complex and of real
 * points. Each lane is a different line. butterflies.inl makes butterflies of them. */
#pragma once

#include "backend/fft/transform.h"
#include "backend/simd/vector.inl"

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

/* Swapping the parts around an operation conjugates its coefficients. */
SPECIALISED point swapped(point a) {
    return (point){a.im, a.re};
}

SPECIALISED point swapped_if(point a, const bool swaps) {
    return swaps ? swapped(a) : a;
}

/* `sign` is a zero. Unlike a product, this is not contracted into each sum that follows. */
SPECIALISED vec flipped(vec value, vec sign) {
    return (vec)((vec_bits)value ^ (vec_bits)sign);
}

SPECIALISED point times(point a, const real factor[2]) {
    return (point){a.re * factor[0] - a.im * factor[1], a.re * factor[1] + a.im * factor[0]};
}

SPECIALISED point plus_scaled(point sum, point a, real scale) {
    return (point){sum.re + scale * a.re, sum.im + scale * a.im};
}

/* cos(2 pi (t / size + quarters / 4)), for a size that divides 16, 20, 24 or 28. */
SPECIALISED real cosine(int t, int size, int quarters) {
    static const double quarter_waves[4][8] = {
        {1, 0.923879532511286756, 0.707106781186547524, 0.382683432365089772},
        {1, 0.951056516295153572, 0.809016994374947424, 0.587785252292473129, 0.309016994374947424},
        {1, 0.965925826289068287, 0.866025403784438647, 0.707106781186547524, 0.5,
         0.258819045102520762},
        {1, 0.974927912181823607, 0.900968867902419126, 0.781831482468029809, 0.623489801858733531,
         0.433883739117558121, 0.222520933956314404}};
    const int steps = size % 5 == 0 ? 5 : size % 3 == 0 ? 6 : size % 7 == 0 ? 7 : 4;
    const int turned = (t * (4 * steps / size) + quarters * steps) % (4 * steps);
    const int at = turned > 2 * steps ? 4 * steps - turned : turned;
    return (real)(at <= steps ? quarter_waves[steps - 4][at]
                              : -quarter_waves[steps - 4][2 * steps - at]);
}

/* a exp(-2 pi i t / size), for t below size / 4. */
SPECIALISED point twiddled(point a, const int t, const int size) {
    const real c = cosine(t, size, 0);
    const real s = cosine(t, size, 3);
    if (t == 0) return a;
    if (8 * t == size) return (point){(a.re + a.im) * c, (a.im - a.re) * c};
    return (point){a.re * c + a.im * s, a.im * c - a.re * s};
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

SPECIALISED void dft_3(point x[3]) {
    const point sum = plus(x[1], x[2]);
    const point turned = times_minus_i(minus(x[1], x[2]));
    const point middle = plus_scaled(x[0], sum, cosine(1, 3, 0));
    x[0] = plus(x[0], sum);
    x[1] = plus_scaled(middle, turned, cosine(1, 3, 3));
    x[2] = plus_scaled(middle, turned, -cosine(1, 3, 3));
}

/* Of at most four points. */
SPECIALISED void dft(point *x, const int size) {
    if (size == 2) dft_2(&x[0], &x[1]);
    if (size == 3) dft_3(x);
    if (size == 4) dft_4(x);
}

/* A radix, and for a large one its matrix. */
typedef struct {
    int size;
    const real *matrix;
} dft_radix;

enum { MOST_ODD_POINTS = RAPEL_LARGEST_RADIX / 2 + RAPEL_ODD_ROWS };

static __attribute__((noinline)) void large_odd_sums(point *restrict z, const point *restrict x,
                                                     int half, const real *restrict matrix) {
    z[0].re = x[0].re;
    for (int t = 1; t <= half; t++) z[0].re += x[t].re;
    for (int k = 1; k <= half; k += RAPEL_ODD_ROWS) {
        point sums[RAPEL_ODD_ROWS];
        UNROLLED
        for (int row = 0; row < RAPEL_ODD_ROWS; row++) sums[row] = (point){x[0].re, splat(0)};
        for (int t = 1; t <= half; t++) {
            UNROLLED
            for (int row = 0; row < RAPEL_ODD_ROWS; row++, matrix += 2) {
                sums[row].re += matrix[0] * x[t].re;
                sums[row].im += matrix[1] * x[t].im;
            }
        }
        UNROLLED
        for (int row = 0; row < RAPEL_ODD_ROWS; row++) z[k + row] = sums[row];
    }
}

/* z[k] = (sum of cos(2 pi k t / size) x[t].re, sum of sin(2 pi k t / size) x[t].im), for k and t up
 * to half the size. This is the heart of every odd DFT, and is its own transpose. */
SPECIALISED void odd_sums(point *z, const point *x, const dft_radix radix) {
    const int half = radix.size / 2;
    if (radix.matrix) {
        large_odd_sums(z, x, half, radix.matrix);
        return;
    }
    z[0].re = x[0].re;
    UNROLLED
    for (int k = 1; k <= half; k++) {
        z[0].re += x[k].re;
        z[k].re = x[0].re;
        UNROLLED
        for (int t = 1; t <= half; t++) {
            const vec term = cosine(k * t, radix.size, 3) * x[t].im;
            z[k].re += cosine(k * t, radix.size, 0) * x[t].re;
            if (t == 1)
                z[k].im = term;
            else
                z[k].im += term;
        }
    }
}

/* Gives X[0] in y[0].re, and X[k] in y[k] up to half the size. */
SPECIALISED void odd_real_dft(point *y, const vec *v, const dft_radix radix) {
    point x[MOST_ODD_POINTS];
    x[0].re = v[0];
    UNROLLED
    for (int t = 1; t <= radix.size / 2; t++)
        x[t] = (point){v[t] + v[radix.size - t], v[radix.size - t] - v[t]};
    odd_sums(y, x, radix);
}

SPECIALISED void odd_real_dft_transposed(vec *v, const point *y, const dft_radix radix) {
    point z[MOST_ODD_POINTS];
    odd_sums(z, y, radix);
    v[0] = z[0].re;
    UNROLLED
    for (int t = 1; t <= radix.size / 2; t++) {
        v[t] = z[t].re - z[t].im;
        v[radix.size - t] = z[t].re + z[t].im;
    }
}

/* A real DFT of twice an odd length q, by prime factors. x[t] holds points t and t + q. y[0] gets
 * the sums of the even and of the odd points; then come the even frequencies, and then the odd
 * ones. */
SPECIALISED void twice_odd_dft(point *y, const point *x, const dft_radix odd) {
    const int q = odd.size;
    vec parts[2][RAPEL_LARGEST_RADIX];
    point sums[2][MOST_ODD_POINTS];
    UNROLLED
    for (int t = 0; t < q; t++) {
        parts[0][t] = x[t].re + x[t].im;
        parts[1][t] = t % 2 == 0 ? x[t].re - x[t].im : x[t].im - x[t].re;
    }
    odd_real_dft(sums[0], parts[0], odd);
    odd_real_dft(sums[1], parts[1], odd);
    const vec mean = (real)0.5 * sums[0][0].re;
    y[0] = (point){mean + (real)0.5 * sums[1][0].re, mean - (real)0.5 * sums[1][0].re};
    UNROLLED
    for (int k = 1; k <= q / 2; k++) y[k] = sums[0][k], y[q / 2 + k] = sums[1][k];
}

SPECIALISED void twice_odd_dft_transposed(point *x, const point *y, const dft_radix odd) {
    const int q = odd.size;
    vec parts[2][RAPEL_LARGEST_RADIX];
    point sums[2][MOST_ODD_POINTS];
    const vec mean = (real)0.5 * y[0].re;
    sums[0][0].re = mean + (real)0.5 * y[0].im;
    sums[1][0].re = mean - (real)0.5 * y[0].im;
    UNROLLED
    for (int k = 1; k <= q / 2; k++) sums[0][k] = y[k], sums[1][k] = y[q / 2 + k];
    odd_real_dft_transposed(parts[0], sums[0], odd);
    odd_real_dft_transposed(parts[1], sums[1], odd);
    UNROLLED
    for (int t = 0; t < q; t++) {
        const point pair = {parts[0][t] + parts[1][t], parts[0][t] - parts[1][t]};
        x[t] = swapped_if(pair, t % 2 == 1);
    }
}
