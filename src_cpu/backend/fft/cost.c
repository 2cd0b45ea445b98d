/* What a transform costs, in processor cycles for each vector of points, without planning it. */
#include "backend/fft/dft.h"

#include <math.h>

/* Of all passes, for each slot. */
static double passes_cost(const rapel_radices *radices, const rapel_cpu_costs *of) {
    double cost = 0;
    for (int pass = 0; pass < radices->count; pass++) {
        const int radix = radices->radix[pass];
        cost += rapel_is_large_radix(radix)
                    ? of->fft_large_prime + of->fft_large_prime_slope * radix
                    : of->fft_pass + of->fft_radix_bit * log2(radix);
    }
    return cost;
}

static double buffer_cost(int64_t slots, double cost, const rapel_cpu_costs *of) {
    return (double)slots * cost *
           (slots > 16 * RAPEL_CACHED_FFT_SLOTS  ? of->fft_most_spilled_factor
            : slots > 4 * RAPEL_CACHED_FFT_SLOTS ? of->fft_more_spilled_factor
            : slots > RAPEL_CACHED_FFT_SLOTS     ? of->fft_spilled_factor
                                                 : 1);
}

static double real_cost(int64_t n, const rapel_cpu_costs *of) {
    rapel_radices radices;
    const double processing = (double)n * of->fft_turn + of->fft_call;
    if (rapel_choose_radices(n, true, &radices))
        return processing +
               buffer_cost(n, passes_cost(&radices, of) + of->fft_odd_length * (double)(n % 2), of);
    const int64_t padded = rapel_smooth_length((n % 2 == 0 ? n / 2 : n) + (n + 1) / 2 - 1);
    rapel_choose_radices(padded, false, &radices);
    return processing +
           buffer_cost(2 * padded, 2 * passes_cost(&radices, of) + of->fft_bluestein, of);
}

static double type_1_cost(int64_t intervals, const rapel_cpu_costs *of) {
    if (intervals % 2 == 1) return real_cost(2 * intervals, of);
    return (double)intervals * of->fft_fold + real_cost(intervals / 2, of) +
           type_1_cost(intervals / 2, of);
}

double rapel_transform_cost(const rapel_line *line, const rapel_cpu_costs *of) {
    const bool type_1 = line->end[0] == line->end[1] && rapel_end_half_steps(line->end[0]) != 1;
    return (type_1 ? type_1_cost(rapel_line_half_steps(line) / 2, of) : real_cost(line->n, of)) /
           (double)line->n;
}
