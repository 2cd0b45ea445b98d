/* A DFT whose length has a large prime factor. 2 j k = j^2 + k^2 - (k - j)^2 makes it a convolution
 * between two chirps, which FFTs of a convenient length compute.
 *
 * That is complex. So the even and the odd points of a real line form one line of half the length,
 * whose spectrum is then untangled. A real line of odd length has imaginary parts of zero. */
#include "backend/fft/dft.h"

/* exp(-i pi j^2 / n) */
static double complex chirp(int64_t j, int64_t n) {
    return rapel_phase(j * j % (2 * n), n);
}

/* The passes of passes.c on scalars, for a block with phi = numerator / denominator. */
static void transform_scalars(double complex *values, int64_t length, int64_t numerator,
                              int64_t denominator, const int *radix) {
    if (length == 1) return;
    const int r = *radix;
    const int64_t span = length / r;
    double complex matrix[RAPEL_CLOSING_RADIX][RAPEL_CLOSING_RADIX];
    for (int s = 0; s < r; s++)
        for (int t = 0; t < r; t++)
            matrix[s][t] = rapel_phase(2 * (s * denominator + numerator) * t, r * denominator);
    for (int64_t j = 0; j < span; j++) {
        double complex sums[RAPEL_CLOSING_RADIX] = {0};
        for (int s = 0; s < r; s++)
            for (int t = 0; t < r; t++) sums[s] += matrix[s][t] * values[j + t * span];
        for (int s = 0; s < r; s++) values[j + s * span] = sums[s];
    }
    for (int s = 0; s < r; s++)
        transform_scalars(values + s * span, span, s * denominator + numerator, r * denominator,
                          radix + 1);
}

typedef struct {
    const double complex *values; /* in the order of the slots */
    int32_t first;
} kernel_spectrum;

static double complex by_kernel(const rapel_dft *dft, int64_t k) {
    const kernel_spectrum *kernel = dft->context;
    return kernel->values[(dft->output[k] - kernel->first) / 2];
}

static void begin_multiply(rapel_fft_builder *builder, int32_t first, int64_t count) {
    rapel_fft_add_op(
        builder, (rapel_op){.kind = RAPEL_OP_MULTIPLY, .count = (int32_t)count, .first = first});
}

/* Of n complex points from slot `first` on, all but the last chirp. Output k is at first + 2 k. */
static rapel_status add_convolution(rapel_fft_builder *builder, int64_t n, int64_t outputs,
                                    int quarters, int32_t *first) {
    const int64_t length = rapel_smooth_length(n + outputs - 1);
    rapel_radices radices;
    rapel_choose_radices(length, false, &radices);
    *first = rapel_fft_take_slots(builder, 2 * length);

    double complex *kernel = NULL;
    RAPEL_NEW(kernel, builder->arena, length);
    for (int64_t lag = 1 - n; lag < outputs; lag++)
        kernel[(lag + length) % length] = conj(chirp(lag, n)) / (double)length;
    transform_scalars(kernel, length, 0, 1, radices.radix);

    begin_multiply(builder, *first, n);
    for (int64_t j = 0; j < n; j++)
        rapel_fft_add_complex(builder, rapel_phase(2 * (j * j % (2 * n)) + j * quarters, 2 * n));
    rapel_dft fft = {.n = length, .turn = by_kernel, .context = &(kernel_spectrum){kernel, *first}};
    RAPEL_NEW(fft.output, builder->arena, length);
    rapel_fft_add_passes(builder, &fft, &radices, *first);
    const int64_t mark = rapel_fft_mark(builder);
    fft.turn = NULL;
    rapel_fft_add_passes(builder, &fft, &radices, *first);
    rapel_fft_transpose_since(builder, mark);
    return RAPEL_OK;
}

/* Takes in the last chirp too. */
static void untangle(rapel_fft_builder *builder, rapel_dft *dft) {
    const int64_t half = dft->n / 2;
    const int32_t *slot = dft->output;
    for (int64_t k = 1; 2 * k < half; k++) {
        const double complex odd = RAPEL_IMAGINARY * rapel_phase(k, half);
        const double complex low = rapel_dft_turn(dft, k) / 2;
        const double complex high = conj(rapel_dft_turn(dft, half - k)) / 2;
        const double complex a = chirp(k, half);
        const double complex b = conj(chirp(half - k, half));
        rapel_fft_complex_2x2(builder, slot[k], slot[half - k],
                              (double complex[]){low * (1 - odd) * a, low * (1 + odd) * b,
                                                 high * (1 + odd) * a, high * (1 - odd) * b});
    }
    if (half % 2 == 0) {
        const double complex w = rapel_dft_turn(dft, half / 2) * conj(chirp(half / 2, half));
        rapel_fft_real_2x2(builder, slot[half / 2], slot[half / 2] + 1,
                           (double[]){creal(w), cimag(w), cimag(w), -creal(w)});
    }
    rapel_fft_real_2x2(builder, slot[0], slot[0] + 1,
                       (double[]){dft->gain[0], dft->gain[0], dft->gain[1], -dft->gain[1]});
    dft->output[half] = slot[0] + 1;
}

rapel_status rapel_fft_add_bluestein(rapel_fft_builder *builder, rapel_dft *dft) {
    const bool is_halved = dft->is_real && dft->n % 2 == 0;
    const int64_t n = is_halved ? dft->n / 2 : dft->n;
    const int64_t outputs = dft->is_real ? (dft->n + 1) / 2 : n;
    int32_t first = 0;
    RAPEL_TRY(add_convolution(builder, n, outputs, dft->quarters, &first));
    for (int64_t k = 0; k < outputs; k++) dft->output[k] = (int32_t)(first + 2 * k);
    if (is_halved) {
        untangle(builder, dft);
        return RAPEL_OK;
    }
    begin_multiply(builder, first, outputs);
    for (int64_t k = 0; k < outputs; k++)
        rapel_fft_add_complex(
            builder, dft->is_real && k == 0 ? dft->gain[0] : chirp(k, n) * rapel_dft_turn(dft, k));
    return RAPEL_OK;
}
