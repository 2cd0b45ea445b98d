// A complex FFT of length M in registers and shared memory, by Stockham's algorithm. A pass of
// radix R joins R transforms of length S into one of length R S:
//
//     out[(b - k) R + k + q S] = sum over r of in[b + r M / R] exp(-2 pi i r (k + q S) / (R S)),
//
// where k = b mod S. Each of T = M / 8 threads holds the points t, t + T, ..., t + 7 T before and
// after each pass. line_transform.cpp tabulates the twiddle factors.
#pragma once

#include "fft/complex.cuh"
#include "fft/line_transform.hpp"

namespace rapel {

template <typename Real>
using FftPoints = Complex<Real>[fft_points];

// A thread's line in shared memory.
template <typename Real>
struct SharedLine {
    static constexpr int bank_bits = bank_row_bytes / sizeof(Complex<Real>) - 1;

    unsigned char *memory;
    int start, step; // in bytes
    bool is_aligned; // the compiler knows that it starts a row of banks
    int thread;
    int zero; // from the kernel's arguments

    // Makes the compiler compute addresses again, and not keep them in registers. Those of an
    // aligned line cost none.
    RAPEL_DEVICE_CODE SharedLine &renewed() {
        if (!is_aligned) thread += zero;
        return *this;
    }

    RAPEL_DEVICE_CODE Complex<Real> &at(int place) const {
        return *reinterpret_cast<Complex<Real> *>(memory + (start + place * step));
    }

    RAPEL_DEVICE_CODE Real &real_at(int place) const {
        constexpr int size = sizeof(Real);
        return *reinterpret_cast<Real *>(memory +
                                         (start + place * size + (place >> 1) * (step - 2 * size)));
    }

    // A pass writes with strides up to 8. This permutation spreads those over all the banks. It is
    // linear in the bits: that of a ^ b is that of a, ^ that of b.
    RAPEL_DEVICE_CODE static int spread(int place) { return place ^ (place >> 3 & bank_bits); }

    // At the spread place of a + b, which have no bit in common. For a constant b that takes one
    // operation, or two if the line is not aligned.
    RAPEL_DEVICE_CODE Complex<Real> &at_spread(int a, int b) const {
        const int turn = spread(b) & bank_bits;
        if (!is_aligned) return at((spread(a) ^ turn) + (b & ~bank_bits));
        return *reinterpret_cast<Complex<Real> *>(
            memory + ((start + spread(a) * step) ^ (turn * step)) + (b & ~bank_bits) * step);
    }

    template <bool IsFixed>
    RAPEL_DEVICE_CODE void get_spread(int threads, FftPoints<Real> &z) const {
        RAPEL_UNROLL
        for (int c = 0; c < fft_points; c++)
            z[c] = IsFixed ? at_spread(thread, c * threads) : at_spread(thread + c * threads, 0);
    }

    RAPEL_DEVICE_CODE void put(int threads, const FftPoints<Real> &z) const {
        RAPEL_UNROLL
        for (int c = 0; c < fft_points; c++) at(thread + c * threads) = z[c];
    }

    RAPEL_DEVICE_CODE void get(int threads, FftPoints<Real> &z) const {
        RAPEL_UNROLL
        for (int c = 0; c < fft_points; c++) z[c] = at(thread + c * threads);
    }
};

template <typename Real>
RAPEL_DEVICE_CODE const Complex<Real> *own_part(const void *table, int thread, int values) {
    return static_cast<const Complex<Real> *>(table) + table_place(thread, values);
}

template <typename Real>
RAPEL_DEVICE_CODE void dft_2(Complex<Real> &a, Complex<Real> &b) {
    const Complex<Real> difference = a - b;
    a = a + b;
    b = difference;
}

// These two begin with dft_2 of points half their length apart, which the caller has done.
template <typename Real>
RAPEL_DEVICE_CODE void finish_dft_4(Complex<Real> &a, Complex<Real> &b, Complex<Real> &c,
                                    Complex<Real> &d) {
    const Complex<Real> even[2] = {a, c};
    const Complex<Real> odd[2] = {b, times_minus_i(d)};
    a = even[0] + odd[0];
    b = even[1] + odd[1];
    c = even[0] - odd[0];
    d = even[1] - odd[1];
}

template <typename Real>
RAPEL_DEVICE_CODE void finish_dft_8(FftPoints<Real> &z) {
    finish_dft_4(z[0], z[2], z[4], z[6]);
    finish_dft_4(z[1], z[3], z[5], z[7]);
    const auto root = static_cast<Real>(RAPEL_SQRT_HALF);
    const Complex<Real> even[4] = {z[0], z[2], z[4], z[6]};
    // The odd half, turned by k eighths, but for the factor of k = 1 and 3.
    const Complex<Real> odd[4] = {z[1], z[3] + times_minus_i(z[3]), times_minus_i(z[5]),
                                  times_minus_i(z[7]) - z[7]};
    RAPEL_UNROLL
    for (int k = 0; k < 4; k++) {
        const Real scale = k % 2 == 0 ? Real(1) : root;
        z[k] = {even[k].re + scale * odd[k].re, even[k].im + scale * odd[k].im};
        z[k + 4] = {even[k].re - scale * odd[k].re, even[k].im - scale * odd[k].im};
    }
}

// The first pass has no twiddle factors. A thread does 8 / Radix of its butterflies.
template <int Radix, typename Real>
RAPEL_DEVICE_CODE void write_first_pass(SharedLine<Real> line, int threads,
                                        const FftPoints<Real> &z) {
    constexpr int butterflies = fft_points / Radix;
    RAPEL_UNROLL
    for (int b = 0; b < butterflies; b++) {
        const int first = (line.thread + b * threads) * Radix;
        RAPEL_UNROLL
        for (int q = 0; q < Radix; q++) line.at_spread(first, q) = z[b + q * butterflies];
    }
}

template <typename Real>
RAPEL_DEVICE_CODE void first_pass_of_2(SharedLine<Real> line, int threads, FftPoints<Real> &z) {
    write_first_pass<2>(line, threads, z);
}

template <typename Real>
RAPEL_DEVICE_CODE void first_pass_of_4(SharedLine<Real> line, int threads, FftPoints<Real> &z) {
    RAPEL_UNROLL
    for (int b = 0; b < 2; b++) finish_dft_4(z[b], z[b + 2], z[b + 4], z[b + 6]);
    write_first_pass<4>(line, threads, z);
}

template <typename Real>
RAPEL_DEVICE_CODE void first_pass_of_8(SharedLine<Real> line, int threads, FftPoints<Real> &z) {
    finish_dft_8(z);
    write_first_pass<8>(line, threads, z);
}

template <bool IsFixed, typename Real>
RAPEL_DEVICE_CODE void pass_of_8(SharedLine<Real> line, int threads, const Complex<Real> *twiddles,
                                 FftPoints<Real> &z) {
    line.template get_spread<IsFixed>(threads, z);
    // Point c + 4 has the factor of c times that of 4, so four factors do for seven.
    const Complex<Real> fourth = twiddles[3 * warp_threads];
    RAPEL_UNROLL
    for (int c = 0; c < 4; c++) {
        const Complex<Real> sum = add_product(z[c], fourth, z[c + 4]);
        z[c + 4] = {fma(Real(2), z[c].re, -sum.re), fma(Real(2), z[c].im, -sum.im)};
        z[c] = sum;
        if (c == 0) continue;
        z[c] = z[c] * twiddles[(c - 1) * warp_threads];
        z[c + 4] = z[c + 4] * twiddles[(c - 1) * warp_threads];
    }
    finish_dft_8(z);
}

template <typename Real>
RAPEL_DEVICE_CODE void write_pass_of_8(SharedLine<Real> line, int span, const FftPoints<Real> &z) {
    const int k = line.thread & (span - 1);
    const int first = (line.thread - k) * fft_points + k;
    RAPEL_UNROLL
    for (int q = 0; q < fft_points; q++) line.at_spread(first, q * span) = z[q];
}

// Three does not divide eight, so this last pass is in place in shared memory.
template <typename Real>
RAPEL_DEVICE_CODE void pass_of_3(SharedLine<Real> line, const BlockFft &fft,
                                 const Complex<Real> *twiddles) {
    const auto height = static_cast<Real>(0.86602540378443864676); // sin(pi / 3)
    RAPEL_KEEP_LOOP
    for (int k = line.thread; k < fft.binary_length; k += fft.threads) {
        const Complex<Real> *factors = own_part<Real>(twiddles, k, 2);
        Complex<Real> &a = line.at_spread(k, 0);
        Complex<Real> &b = line.at_spread(k + fft.binary_length, 0);
        Complex<Real> &c = line.at_spread(k + 2 * fft.binary_length, 0);
        const Complex<Real> given[3] = {a, b * factors[0], c * factors[warp_threads]};
        const Complex<Real> sum = given[1] + given[2];
        const Complex<Real> turned = times_minus_i(given[1] - given[2]);
        const Complex<Real> middle = {given[0].re - sum.re / 2, given[0].im - sum.im / 2};
        a = given[0] + sum;
        b = {middle.re + height * turned.re, middle.im + height * turned.im};
        c = {middle.re - height * turned.re, middle.im - height * turned.im};
    }
}

// Every thread of the block must call this. It begins with a barrier, and ends without one.
// `IsFixed` says that the compiler knows the length.
template <bool IsFixed, typename Real>
RAPEL_DEVICE_CODE void run_block_fft(const BlockFft &fft, SharedLine<Real> &line,
                                     FftPoints<Real> &z) {
    RAPEL_UNROLL
    for (int c = 0; c < 4; c++) dft_2(z[c], z[c + 4]);
    __syncthreads();
    if (fft.first_radix == 8)
        first_pass_of_8(line, fft.threads, z);
    else if (fft.first_radix == 4)
        first_pass_of_4(line, fft.threads, z);
    else
        first_pass_of_2(line, fft.threads, z);
    const auto *twiddles = static_cast<const Complex<Real> *>(fft.twiddles);
    constexpr int most_passes = 3;
    int span = fft.first_radix;
    RAPEL_UNROLL_IF(IsFixed)
    for (int pass = 0; pass < most_passes && span < fft.binary_length; pass++, span *= fft_points) {
        __syncthreads();
        line.renewed();
        pass_of_8<IsFixed>(line, fft.threads,
                           own_part<Real>(twiddles, line.thread & (span - 1), pass_twiddles), z);
        if (span * fft_points == fft.length) return;
        twiddles += pass_twiddles * (span > warp_threads ? span : warp_threads);
        __syncthreads();
        write_pass_of_8(line.renewed(), span, z);
    }
    __syncthreads();
    line.renewed();
    pass_of_3(line, fft, twiddles);
    __syncthreads();
    line.template get_spread<false>(fft.threads, z);
}

} // namespace rapel
