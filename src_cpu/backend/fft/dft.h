/* The discrete Fourier transform, as the DCTs and DSTs ask for it:
 *
 *     X[k] = turn(k) times the sum of v[p] exp(-2 pi i p (k + quarters / 4) / n).
 *
 * For real v, only one of X[k] and X[n - k] is computed. X[0] and X[n/2] are real sums, which take
 * one slot each and a gain in place of the turn. */
#pragma once

#include "backend/fft/builder.h"

typedef struct rapel_dft {
    int64_t n;
    bool is_real;
    int quarters;                         /* zero if it is real */
    bool negates_upper_half, negates_odd; /* of the real v[p], on their way in */
    double complex (*turn)(const struct rapel_dft *dft, int64_t k); /* or NULL */
    const void *context;                                            /* of the turn */
    double gain[2];
    bool opens, closes; /* all its inputs are the transform's points; all its outputs, modes */

    int32_t *input;  /* out: the slot of each v[p], or of its real part */
    int32_t *output; /* out: the same for each X[k], or -1 */
} rapel_dft;

static inline double complex rapel_dft_turn(const rapel_dft *dft, int64_t k) {
    return dft->turn ? dft->turn(dft, k) : 1;
}

/* Takes new slots for it. */
rapel_status rapel_fft_add_dft(rapel_fft_builder *builder, rapel_dft *dft);

enum { RAPEL_MOST_PASSES = 32 };

/* Of a real transform of even length, they multiply to half of it. */
typedef struct {
    int count;
    int radix[RAPEL_MOST_PASSES];
} rapel_radices;

/* Returns false if a prime factor is too large. */
bool rapel_choose_radices(int64_t n, bool is_real, rapel_radices *radices);

/* The two ways to do it. The first works in the slots from `first` on, and leaves the signs to its
 * caller, but for the upper half of an even length. Neither allocates the ports. */
void rapel_fft_add_passes(rapel_fft_builder *builder, rapel_dft *dft, const rapel_radices *radices,
                          int32_t first);
rapel_status rapel_fft_add_bluestein(rapel_fft_builder *builder, rapel_dft *dft);

/* Where the passes want v[p], from their first slot. */
int32_t rapel_input_slot(const rapel_dft *dft, const rapel_radices *radices, int64_t p);
