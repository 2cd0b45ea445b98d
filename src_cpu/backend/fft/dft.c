/* Chooses how a DFT is done: by which passes, or by Bluestein's convolution. */
#include "backend/fft/dft.h"

/* Powers of two go in as few passes as possible, then as evenly as possible. The widest comes last,
 * where it may close the transform. */
static bool factorise(int64_t n, rapel_radices *radices) {
    const int widest_bits = __builtin_ctz(RAPEL_CLOSING_RADIX);
    int bits = __builtin_ctzll((unsigned long long)n);
    n >>= bits;
    const int last_bits = (int)rapel_min(bits, widest_bits);
    bits -= last_bits;
    for (int left = (int)rapel_ceil_div(bits, widest_bits); left > 0; left--) {
        const int taken = (int)rapel_ceil_div(bits, left);
        radices->radix[radices->count++] = 1 << taken;
        bits -= taken;
    }
    for (int prime = 3; prime <= RAPEL_LARGEST_RADIX; prime += 2)
        for (; n % prime == 0; n /= prime) radices->radix[radices->count++] = prime;
    if (last_bits > 0) radices->radix[radices->count++] = 1 << last_bits;
    return n == 1;
}

/* Only a real butterfly has radix 6, and only the first pass of a real transform has no others. */
bool rapel_choose_radices(int64_t n, bool is_real, rapel_radices *radices) {
    const bool paired = is_real && n % 2 == 0;
    const int64_t length = paired ? n / 2 : n;
    rapel_radices with_six = {1, {6}};
    *radices = (rapel_radices){0};
    if (!factorise(length, radices)) return false;
    const bool spares_closing = length % 16 != RAPEL_CLOSING_RADIX;
    if (paired && length % 6 == 0 && spares_closing && factorise(length / 6, &with_six) &&
        with_six.count < radices->count)
        *radices = with_six;
    return true;
}

static void narrow_first_radix(rapel_radices *radices) {
    int *radix = radices->radix;
    if (radices->count < 2 || radix[0] <= RAPEL_WIDEST_OPENING || radix[0] % 2 == 1) return;
    for (int pass = radices->count++; pass > 0; pass--) radix[pass] = radix[pass - 1];
    radix[0] = 2;
    radix[1] /= 2;
}

rapel_status rapel_fft_add_dft(rapel_fft_builder *builder, rapel_dft *dft) {
    const int64_t n = dft->n;
    RAPEL_NEW(dft->input, builder->arena, n);
    RAPEL_NEW(dft->output, builder->arena, n);
    rapel_radices radices;
    const bool has_passes = rapel_choose_radices(n, dft->is_real, &radices);
    const bool is_even = n % 2 == 0;
    dft->opens = dft->opens && builder->target->opens && (is_even || !dft->is_real);
    if (dft->opens) narrow_first_radix(&radices);
    const int64_t first = builder->slot_count;
    for (int64_t p = 0; p < n; p++) {
        dft->output[p] = -1;
        dft->input[p] = (int32_t)(first + (has_passes ? rapel_input_slot(dft, &radices, p)
                                           : dft->is_real && is_even ? p
                                                                     : 2 * p));
        const bool by_upper_half =
            dft->negates_upper_half && 2 * p >= n && !(has_passes && is_even);
        if (by_upper_half != (dft->negates_odd && p % 2 == 1))
            rapel_fft_negate(builder, dft->input[p]);
    }
    if (!has_passes) return rapel_fft_add_bluestein(builder, dft);
    rapel_fft_add_passes(builder, dft, &radices,
                         rapel_fft_take_slots(builder, dft->is_real ? n : 2 * n));
    return RAPEL_OK;
}
