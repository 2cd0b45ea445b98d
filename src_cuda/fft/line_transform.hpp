// The DCTs, DSTs and the real FFT of one line of N intervals, as a block computes them on chip.
//
// The line is extended about its high wall, evenly or oddly. For nodes v is that extension, of
// L = 2N values. For cells v is every second value of it, which is Makhoul's permutation, and for a
// periodic line v is the line; there L = N. With s = 1/2 if the two ends differ and otherwise 0,
//
//     V[k] = sum of v[m] exp(-2 pi i m (k + s) / L)
//
// holds the modes, but for a phase. It comes from a complex FFT of z[m] = v[2m] + i v[2m+1], of
// length M = L / 2, as W[k] = p[k] Z[k] + q[k] conj Z[M - k - 2s]. The inverse takes the same steps
// in the opposite order, with other p and q.
//
// The modes replace the points in an order of their own: Re W[k] at place k, and for cells Im W[k]
// at place M + k. Place 0 has the weighted mean if no end is Dirichlet.
#pragma once

#include "fft/complex.hpp"
#include "runtime/context.hpp"

namespace rapel {

constexpr int fft_points = 8; // complex ones, in the registers of a thread
constexpr int pass_twiddles = 4;

// Tables have `values` for each thread, laid out so that a warp reads neighbours.
__host__ __device__ constexpr unsigned table_place(unsigned thread, unsigned values) {
    return (thread / warp_threads * values * warp_threads) + thread % warp_threads;
}

// A complex FFT of 2^k or 3 2^k points.
struct BlockFft {
    int length, threads;
    int first_radix;      // 2, 4 or 8; later passes have radix 8, and then perhaps 3
    int binary_length;    // the power of two in its length
    const void *twiddles; // of those passes, one after another
};

__host__ __device__ constexpr BlockFft block_fft_of(int length) {
    const int binary_length = length % 3 == 0 ? length / 3 : length;
    return {length, length / fft_points, 2 << (ceil_log2(binary_length) + 2) % 3, binary_length,
            nullptr};
}

struct LineTransform {
    int n, intervals;
    bool extended, periodic, half_shifted;
    bool odd;       // about the high wall
    int first_node; // 1 if that on the low wall is not an unknown
    int first_bin;  // 1 if bin 0 holds no mode
    BlockFft fft;
    const void *shifts;                // exp(-2 pi i m s / M)
    const void *to_modes, *from_modes; // p and q
};

// How a block holds lines. `width` of them lie side by side, in threads and in shared memory, and
// each group of those has `pitch` complex values there for each line.
struct LineLayout {
    int log_width, groups, pitch;

    int lines() const { return groups << log_width; }
};

// 2^k or 3 2^k intervals, from 32 to 4096.
bool has_line_transform(const rapel_line &line);

// Without its tables.
LineTransform describe_line_transform(const rapel_line &line);
rapel_status compile_line_transform(Builder &builder, const rapel_line &line,
                                    LineTransform *transform);

// The number in grid/line.h of the mode at a place.
int mode_at_place(const rapel_line &line, int place);

// For at most `threads` threads, or those of one line. Lines that are neighbours in memory lie side
// by side.
__host__ __device__ constexpr LineLayout lay_out_lines(const BlockFft &fft, int64_t real_size,
                                                       int threads, bool neighbours) {
    const int in_banks = static_cast<int>(bank_row_bytes / (2 * real_size));
    int width = neighbours ? in_banks : 1;
    while (width > 1 && width * fft.threads > most_block_threads) width /= 2;
    // Several short lines are served at once, and each must start in other banks.
    const int skew = width > 1 || fft.threads > in_banks ? 0
                     : fft.threads == in_banks           ? in_banks / 2
                                                         : fft.threads;
    const int groups = threads / (width * fft.threads);
    return {ceil_log2(width), groups > 0 ? groups : 1, fft.length + skew};
}

size_t shared_bytes_of(LineLayout layout, int64_t real_size);

} // namespace rapel
