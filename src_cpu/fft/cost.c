/* What a transform costs, in processor cycles for each vector of points, without planning it. */
#include "backend/fft/transform.h"

static const double mix_cost = 2.5;

/* Of all passes of a complex FFT, for each slot; or zero if it needs Bluestein's convolution. */
static double passes_cost(int64_t n) {
    const int bits = __builtin_ctzll((unsigned long long)n);
    double cost = 0.1 + 1.15 * bits;
    n >>= bits;
    for (int prime = 3; prime <= RAPEL_LARGEST_RADIX; prime += 2)
        for (; n % prime == 0; n /= prime)
            cost += prime <= 7 ? 0.9 + 0.45 * prime : 3 + 0.65 * prime;
    return n == 1 ? cost : 0;
}

/* Large buffers leave the second-level cache. */
static double buffer_cost(int64_t slots, double cost) {
    return (double)slots * cost *
           (slots > 32768  ? 2.2
            : slots > 8192 ? 1.5
            : slots > 2048 ? 1.15
                           : 1);
}

static double real_cost(int64_t n) {
    const int64_t length = n % 2 == 0 ? n / 2 : n;
    const double direct = passes_cost(length);
    const double mixes = (double)n * mix_cost + 30;
    if (direct > 0) return mixes + buffer_cost(2 * length, direct + (double)(n % 2));
    const int64_t padded = rapel_smooth_length(length + (n + 1) / 2 - 1);
    return mixes + buffer_cost(2 * padded, 2 * passes_cost(padded) + 6);
}

static double type_1_cost(int64_t intervals) {
    if (intervals % 2 == 1) return real_cost(2 * intervals);
    return (double)intervals * mix_cost + real_cost(intervals / 2) + type_1_cost(intervals / 2);
}

double rapel_transform_cost(const rapel_line *line) {
    const bool type_1 = line->end[0] == line->end[1] && rapel_end_half_steps(line->end[0]) != 1;
    return (type_1 ? type_1_cost(rapel_line_half_steps(line) / 2) : real_cost(line->n)) /
           (double)line->n;
}
