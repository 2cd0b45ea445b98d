/* One butterfly of a pass: twiddles, a short DFT, and turns, or the transposes of those in the
 * opposite order. passes.c has the mathematics.
 *
 * A butterfly of radix 8 fills 16 registers. So each pair is read only when it is needed, and
 * written as soon as it is ready. */
#pragma once

#include "backend/fft/short_dfts.inl"

/* Constants in every call, so that each combination gets a loop of its own. */
typedef struct {
    rapel_op_kind kind;
    dft_radix radix;
    bool turned, transposed;
    bool scaled;  /* a turn is one tangent, and its cosine or sine is left to the caller */
    bool in_rows; /* the points are those of the caller's array */
} butterfly_kind;

/* Pairs lie a stride apart. An odd real butterfly has a single point in place of pair 0. */
typedef struct {
    vec less_bias, sign;
    vec *points, *modes, *single;
    ptrdiff_t points_stride, modes_stride;
    real *const *rows; /* of each point, if they are in rows */
    int64_t column;
    const real *factors;
} butterfly;

SPECIALISED int pairs_of(const butterfly_kind of) {
    return of.kind == RAPEL_OP_ODD_REAL ? of.radix.size / 2 + 1 : of.radix.size;
}

SPECIALISED int factors_before_turns(const butterfly_kind of) {
    return of.kind == RAPEL_OP_COMPLEX ? 2 * (of.radix.size - 1) : of.kind == RAPEL_OP_REAL;
}

/* Of one block. */
SPECIALISED int factors_of(const butterfly_kind of) {
    return factors_before_turns(of) + (of.turned ? 2 * pairs_of(of) : 0);
}

SPECIALISED point load_point(const vec *slot) {
    return (point){slot[0], slot[1]};
}

SPECIALISED void store_point(vec *slot, point value) {
    slot[0] = value.re;
    slot[1] = value.im;
}

/* A complex pair takes its twiddle, and a real one its sign. */
SPECIALISED point on_points_side(const butterfly *b, const int t, point x,
                                 const butterfly_kind of) {
    if (of.kind == RAPEL_OP_REAL) return (point){x.re, flipped(x.im, b->sign)};
    if (of.kind == RAPEL_OP_ODD_REAL || t == 0) return x;
    return swapped_if(times(swapped_if(x, of.transposed), b->factors + 2 * t - 2), of.transposed);
}

/* The first pair of a real block becomes the two real coefficients, each with its gain. */
SPECIALISED point on_modes_side(const butterfly *b, const int t, point x, const butterfly_kind of) {
    const real *turns = b->factors + factors_before_turns(of);
    if (!of.turned) return x;
    if (t == 0 && of.kind == RAPEL_OP_ODD_REAL) return (point){turns[0] * x.re, x.im};
    if (t == 0 && of.kind == RAPEL_OP_REAL) {
        if (!of.transposed) x = (point){x.re + x.im, x.re - x.im};
        x = (point){turns[0] * x.re, turns[1] * x.im};
        return of.transposed ? (point){x.re + x.im, x.re - x.im} : x;
    }
    x = swapped_if(x, of.transposed);
    if (!of.scaled)
        x = times(x, turns + 2 * t);
    else if (rapel_turns_by_sine(t))
        x = (point){turns[t] * x.re - x.im, turns[t] * x.im + x.re};
    else
        x = (point){x.re - turns[t] * x.im, x.im + turns[t] * x.re};
    return swapped_if(x, of.transposed);
}

SPECIALISED int place_of(const int t, const butterfly_kind of) {
    return t - (of.kind == RAPEL_OP_ODD_REAL);
}

SPECIALISED point input(const butterfly *b, const int t, const butterfly_kind of) {
    if (t == 0 && of.kind == RAPEL_OP_ODD_REAL) {
        const point x = {*b->single, splat(0)};
        return of.transposed ? on_modes_side(b, t, x, of) : x;
    }
    if (of.transposed)
        return on_modes_side(b, t, load_point(b->modes + place_of(t, of) * b->modes_stride), of);
    if (!of.in_rows)
        return on_points_side(b, t, load_point(b->points + place_of(t, of) * b->points_stride), of);
    const point x = {load(b->rows[2 * t] + b->column) + b->less_bias,
                     load(b->rows[2 * t + 1] + b->column) + b->less_bias};
    return on_points_side(b, t, x, of);
}

SPECIALISED void output(const butterfly *b, const int t, point x, const butterfly_kind of) {
    x = of.transposed ? on_points_side(b, t, x, of) : on_modes_side(b, t, x, of);
    if (t == 0 && of.kind == RAPEL_OP_ODD_REAL) {
        *b->single = x.re;
    } else if (!of.transposed) {
        store_point(b->modes + place_of(t, of) * b->modes_stride, x);
    } else if (!of.in_rows) {
        store_point(b->points + place_of(t, of) * b->points_stride, x);
    } else {
        store(b->rows[2 * t] + b->column, x.re);
        store(b->rows[2 * t + 1] + b->column, x.im);
    }
}

SPECIALISED void complex_butterfly(const butterfly *b, const butterfly_kind of) {
    point x[4];
    UNROLLED
    for (int t = 0; t < of.radix.size; t++) x[t] = swapped_if(input(b, t, of), of.transposed);
    dft(x, of.radix.size);
    UNROLLED
    for (int t = 0; t < of.radix.size; t++) output(b, t, swapped_if(x[t], of.transposed), of);
}

/* The real and the imaginary parts each take a real DFT. */
SPECIALISED void odd_complex_butterfly(const butterfly *b, const butterfly_kind of) {
    const int size = of.radix.size;
    point parts[2][MOST_ODD_POINTS];
    point sums[2][MOST_ODD_POINTS];
    const point first = swapped_if(input(b, 0, of), of.transposed);
    parts[0][0].re = first.re;
    parts[1][0].re = first.im;
    UNROLLED_THRICE
    for (int t = 1; t <= size / 2; t++) {
        const point low = swapped_if(input(b, t, of), of.transposed);
        const point high = swapped_if(input(b, size - t, of), of.transposed);
        parts[0][t] = (point){low.re + high.re, high.re - low.re};
        parts[1][t] = (point){low.im + high.im, high.im - low.im};
    }
    odd_sums(sums[0], parts[0], of.radix);
    odd_sums(sums[1], parts[1], of.radix);
    output(b, 0, swapped_if((point){sums[0][0].re, sums[1][0].re}, of.transposed), of);
    UNROLLED_THRICE
    for (int k = 1; k <= size / 2; k++) {
        const point re = sums[0][k];
        const point im = sums[1][k];
        output(b, k, swapped_if((point){re.re - im.im, re.im + im.re}, of.transposed), of);
        output(b, size - k, swapped_if((point){re.re + im.im, im.re - re.im}, of.transposed), of);
    }
}

SPECIALISED void complex_butterfly_of_8(const butterfly *b, const butterfly_kind of) {
    point halves[2][4];
    point *even = halves[0];
    point *odd = halves[1];
    UNROLLED
    for (int half = 1; half >= 0; half--) {
        UNROLLED
        for (int t = 0; t < 4; t++)
            halves[half][t] = swapped_if(input(b, 2 * t + half, of), of.transposed);
        dft_4(halves[half]);
        if (half == 0) continue;
        odd[1] = plus(odd[1], times_minus_i(odd[1]));
        odd[3] = (point){odd[3].re - odd[3].im, odd[3].re + odd[3].im};
    }
    UNROLLED
    for (int k = 0; k < 4; k++) {
        const real scale = (k % 2 == 0 ? 1 : (real)RAPEL_SQRT_HALF) * (k == 3 ? -1 : 1);
        const point term = k == 2 ? times_minus_i(odd[k]) : odd[k];
        output(b, k, swapped_if(plus_scaled(even[k], term, scale), of.transposed), of);
        output(b, k + 4, swapped_if(plus_scaled(even[k], term, -scale), of.transposed), of);
    }
}

/* Its points are the single one, and then both parts of each pair. */
SPECIALISED void odd_real_butterfly(const butterfly *b, const butterfly_kind of) {
    point x[MOST_ODD_POINTS];
    vec v[RAPEL_LARGEST_RADIX];
    x[0] = input(b, 0, of);
    v[0] = x[0].re;
    UNROLLED
    for (int t = 1; t < pairs_of(of); t++) {
        const point pair = input(b, t, of);
        if (of.transposed)
            x[t] = pair;
        else
            v[2 * t - 1] = pair.re, v[2 * t] = pair.im;
    }
    if (of.transposed)
        odd_real_dft_transposed(v, x, of.radix);
    else
        odd_real_dft(x, v, of.radix);
    output(b, 0, (point){of.transposed ? v[0] : x[0].re}, of);
    UNROLLED
    for (int t = 1; t < pairs_of(of); t++)
        output(b, t, of.transposed ? (point){v[2 * t - 1], v[2 * t]} : x[t], of);
}

SPECIALISED int levels_of(const butterfly_kind of) {
    return of.radix.matrix ? 0 : __builtin_ctz((unsigned)of.radix.size);
}

/* A real DFT of 4 q points is split in two. The sums of opposite points go on to the next level.
 * Their differences give frequencies 1, 5, 9, ..., which with their conjugates are all the odd
 * ones. At each level, x[t] holds points t and t + 2 q. rapel_pair_frequency() names the outputs.
 */
SPECIALISED void real_butterfly(const butterfly *b, const butterfly_kind of) {
    const int odd = of.radix.size >> levels_of(of);
    point x[RAPEL_LARGEST_RADIX];
    point y[RAPEL_LARGEST_RADIX];
    UNROLLED
    for (int level = 1; level <= levels_of(of); level++) {
        const int q = of.radix.size >> level;
        UNROLLED
        for (int t = 0; t < q; t++) {
            const point low = level == 1 ? input(b, t, of) : x[t];
            const point high = level == 1 ? input(b, t + q, of) : x[t + q];
            x[t] = (point){low.re + low.im, high.re + high.im};
            y[t] = twiddled((point){low.re - low.im, high.im - high.re}, t, 4 * q);
        }
        dft(y, q);
        UNROLLED
        for (int t = 0; t < q; t++) output(b, q + t, y[t], of);
    }
    UNROLLED
    for (int t = 0; t < odd; t++)
        if (levels_of(of) == 0) x[t] = input(b, t, of);
    y[0] = x[0];
    if (odd > 1) twice_odd_dft(y, x, (dft_radix){odd, of.radix.matrix});
    UNROLLED
    for (int t = 0; t < odd; t++) output(b, t, y[t], of);
}

SPECIALISED void real_butterfly_transposed(const butterfly *b, const butterfly_kind of) {
    const int odd = of.radix.size >> levels_of(of);
    point x[RAPEL_LARGEST_RADIX];
    point y[RAPEL_LARGEST_RADIX];
    UNROLLED
    for (int t = 0; t < odd; t++) y[t] = input(b, t, of);
    x[0] = y[0];
    if (odd > 1) twice_odd_dft_transposed(x, y, (dft_radix){odd, of.radix.matrix});
    UNROLLED
    for (int t = 0; t < odd; t++)
        if (levels_of(of) == 0) output(b, t, x[t], of);
    UNROLLED
    for (int level = levels_of(of); level >= 1; level--) {
        const int q = of.radix.size >> level;
        UNROLLED
        for (int t = 0; t < q; t++) y[t] = swapped(input(b, q + t, of));
        dft(y, q);
        UNROLLED
        for (int t = 0; t < q; t++) {
            const point z = swapped(twiddled(y[t], t, 4 * q));
            x[t + q] = (point){x[t].im - z.im, x[t].im + z.im};
            if (level == 1) output(b, t + q, x[t + q], of);
            x[t] = (point){x[t].re + z.re, x[t].re - z.re};
            if (level == 1) output(b, t, x[t], of);
        }
    }
}

SPECIALISED void run_butterfly(butterfly b, const butterfly_kind of) {
    if (of.kind == RAPEL_OP_REAL && !of.in_rows) b.sign = splat(b.factors[0]);
    if (of.kind == RAPEL_OP_ODD_REAL)
        odd_real_butterfly(&b, of);
    else if (of.kind == RAPEL_OP_REAL && of.transposed)
        real_butterfly_transposed(&b, of);
    else if (of.kind == RAPEL_OP_REAL)
        real_butterfly(&b, of);
    else if (of.radix.matrix || of.radix.size % 2 == 1)
        odd_complex_butterfly(&b, of);
    else if (of.radix.size == 8)
        complex_butterfly_of_8(&b, of);
    else
        complex_butterfly(&b, of);
}

/* Cases of a switch on the radix, which call run(..., kind, radix) with constants. */
#define RADIX_CASE(run, kind, radix, ...)                                                          \
    case radix:                                                                                    \
        run(__VA_ARGS__, kind, radix);                                                             \
        break;
#define OPENING_RADIX_CASES(run, kind, ...)                                                        \
    RADIX_CASE(run, kind, 2, __VA_ARGS__)                                                          \
    RADIX_CASE(run, kind, 3, __VA_ARGS__)                                                          \
    RADIX_CASE(run, kind, 4, __VA_ARGS__)                                                          \
    RADIX_CASE(run, kind, 5, __VA_ARGS__)
