/* The complex FFT: in place, natural order in, scrambled order out.
 *
 * A block of length r m evaluates its polynomial at frequencies k + phi. One pass of radix r turns
 * it into r blocks of length m with phi' = (s + phi) / r. Twiddles are constant within a block, and
 * a shifted transform costs nothing extra. Lengths with a large prime factor use Bluestein's
 * convolution. */
#include "backend/fft/builder.h"

enum { MOST_PASSES = 32 };

/* Blocks up to this size get all their passes at once, while they are in the first-level cache. */
static const int64_t cached_bytes = 16384;

typedef struct {
    int count;
    int radix[MOST_PASSES];
} factors;

/* Returns false if a prime factor is too large. */
static bool factorise(int64_t n, int widest_radix, factors *passes) {
    *passes = (factors){0};
    const int widest_bits = __builtin_ctz((unsigned)widest_radix);
    int bits = __builtin_ctzll((unsigned long long)n);
    n >>= bits;
    /* As few passes as possible, then as even as possible. */
    for (int left = (int)rapel_ceil_div(bits, widest_bits); left > 0; left--) {
        const int taken = (int)rapel_ceil_div(bits, left);
        passes->radix[passes->count++] = 1 << taken;
        bits -= taken;
    }
    for (int prime = 3; prime <= RAPEL_LARGEST_RADIX; prime += 2)
        for (; n % prime == 0; n /= prime) passes->radix[passes->count++] = prime;
    return n == 1;
}

/* phi = numerator / denominator */
typedef struct {
    int32_t first;
    int64_t length, numerator, denominator;
} block;

static block child_of(block parent, int radix, int s) {
    const int64_t length = parent.length / radix;
    return (block){(int32_t)(parent.first + 2 * length * s), length,
                   s * parent.denominator + parent.numerator, radix * parent.denominator};
}

/* The twiddles of the pass that lies `levels` below this block, in the order of memory. */
static void add_twiddles(rapel_fft_builder *builder, block parent, const int *radix, int levels) {
    for (int s = 0; s < *radix; s++) {
        if (levels > 0)
            add_twiddles(builder, child_of(parent, *radix, s), radix + 1, levels - 1);
        else if (s > 0)
            rapel_fft_add_coefficient(
                builder, rapel_phase(2 * parent.numerator * s, *radix * parent.denominator));
    }
}

static void add_pass(rapel_fft_builder *builder, block parent, const int *radix, int levels) {
    int64_t blocks = 1;
    for (int level = 0; level < levels; level++) blocks *= radix[level];
    const int r = radix[levels];
    const bool twiddled = levels > 0 || parent.numerator != 0;
    rapel_fft_add_op(builder, (rapel_op){.kind = RAPEL_OP_BUTTERFLIES,
                                         .twiddled = twiddled,
                                         .radix = r,
                                         .span = (int32_t)(parent.length / blocks / r),
                                         .count = (int32_t)blocks,
                                         .first = parent.first});
    for (int s = 0; s < r && r % 2 == 1; s++)
        rapel_fft_add_coefficient(builder, rapel_phase(2 * (int64_t)s, r));
    if (twiddled) add_twiddles(builder, parent, radix, levels);
}

static void add_passes(rapel_fft_builder *builder, block parent, const int *radix, int count) {
    const rapel_transform_target *target = builder->target;
    const int64_t bytes = 2 * parent.length * target->lanes * rapel_real_size(target->precision);
    if (bytes <= cached_bytes || count == 1) {
        for (int levels = 0; levels < count; levels++) add_pass(builder, parent, radix, levels);
        return;
    }
    add_pass(builder, parent, radix, 0);
    for (int s = 0; s < *radix; s++)
        add_passes(builder, child_of(parent, *radix, s), radix + 1, count - 1);
}

static int64_t scrambled_place(const factors *passes, int64_t n, int64_t k) {
    int64_t place = 0;
    for (int pass = 0; pass < passes->count; pass++) {
        n /= passes->radix[pass];
        place += k % passes->radix[pass] * n;
        k /= passes->radix[pass];
    }
    return place;
}

int64_t rapel_smooth_length(int64_t n) {
    int64_t best = INT64_MAX;
    for (int64_t fives = 2; fives < 5 * n || fives == 2; fives *= 5)
        for (int64_t threes = fives; threes < 3 * n || threes == 2; threes *= 3) {
            int64_t length = threes;
            while (length < n) length *= 2;
            best = rapel_min(best, length);
        }
    return best;
}

/* exp(-i pi j^2 / n) */
static double complex chirp(int64_t j, int64_t n) {
    return rapel_phase(j * j % (2 * n), n);
}

/* The same passes on scalars, for the spectrum of Bluestein's kernel. */
static void transform_scalars(double complex *values, block parent, const int *radix) {
    if (parent.length == 1) return;
    const int r = *radix;
    const int64_t span = parent.length / r;
    double complex matrix[8][8];
    for (int s = 0; s < r; s++)
        for (int t = 0; t < r; t++)
            matrix[s][t] =
                rapel_phase(2 * child_of(parent, r, s).numerator * t, r * parent.denominator);
    for (int64_t j = 0; j < span; j++) {
        double complex sums[8] = {0};
        for (int s = 0; s < r; s++)
            for (int t = 0; t < r; t++) sums[s] += matrix[s][t] * values[j + t * span];
        for (int s = 0; s < r; s++) values[j + s * span] = sums[s];
    }
    for (int s = 0; s < r; s++)
        transform_scalars(values + s * span, child_of(parent, r, s), radix + 1);
}

static void begin_multiply(rapel_fft_builder *builder, int32_t first, int64_t count) {
    rapel_fft_add_op(
        builder, (rapel_op){.kind = RAPEL_OP_MULTIPLY, .count = (int32_t)count, .first = first});
}

/* 2 j k = j^2 + k^2 - (k - j)^2 makes the transform a convolution between two chirps. */
static rapel_status add_bluestein(rapel_fft_builder *builder, rapel_complex_fft *fft) {
    const int64_t n = fft->n;
    const int64_t length = rapel_smooth_length(n + fft->outputs - 1);
    factors passes;
    factorise(length, builder->target->widest_radix, &passes);
    fft->first = rapel_fft_take_slots(builder, 2 * length);
    const block whole = {fft->first, length, 0, 1};

    double complex *kernel = NULL;
    RAPEL_NEW(kernel, builder->arena, length);
    for (int64_t lag = 1 - n; lag < fft->outputs; lag++)
        kernel[(lag + length) % length] = conj(chirp(lag, n)) / (double)length;
    transform_scalars(kernel, whole, passes.radix);

    begin_multiply(builder, fft->first, n);
    for (int64_t j = 0; j < n; j++)
        rapel_fft_add_coefficient(builder,
                                  rapel_phase(2 * (j * j % (2 * n)) + j * fft->quarters, 2 * n));
    add_passes(builder, whole, passes.radix, passes.count);
    begin_multiply(builder, fft->first, length);
    for (int64_t k = 0; k < length; k++) rapel_fft_add_coefficient(builder, kernel[k]);
    const int64_t mark = rapel_fft_mark(builder);
    add_passes(builder, whole, passes.radix, passes.count);
    rapel_fft_transpose_since(builder, mark);
    begin_multiply(builder, fft->first, fft->outputs);
    for (int64_t k = 0; k < fft->outputs; k++) {
        rapel_fft_add_coefficient(builder, chirp(k, n));
        fft->output[k] = (int32_t)(fft->first + 2 * k);
    }
    return RAPEL_OK;
}

rapel_status rapel_fft_add_complex(rapel_fft_builder *builder, rapel_complex_fft *fft) {
    RAPEL_NEW(fft->output, builder->arena, fft->outputs);
    factors passes;
    if (!factorise(fft->n, builder->target->widest_radix, &passes))
        return add_bluestein(builder, fft);
    fft->first = rapel_fft_take_slots(builder, 2 * fft->n);
    add_passes(builder, (block){fft->first, fft->n, fft->quarters, 4}, passes.radix, passes.count);
    for (int64_t k = 0; k < fft->outputs; k++)
        fft->output[k] = (int32_t)(fft->first + 2 * scrambled_place(&passes, fft->n, k));
    return RAPEL_OK;
}
