// Takes a line to its modes and back, by the steps of line_transform.hpp:
//
//     points <-> v in shared memory <-> z <-> Z, by stockham.cuh <-> W = p Z + q conj Z' <-> modes.
//
// Global memory is read and written with neighbouring threads at neighbouring places. Every thread
// of the block must take part, and a line is read whole before any of it is written.
#pragma once

#include "fft/stockham.cuh"
#include "runtime/fields.cuh"

namespace rapel {

// Which of the block's lines a thread works on.
struct LineThreads {
    LineLayout layout;
    Divisor threads;
    int zero = 0;

    __host__ __device__ constexpr LineThreads(const BlockFft &fft, LineLayout chosen)
        : layout(chosen), threads(fft.threads > 0 ? fft.threads : 1) {}

    template <typename Real, bool IsFixed>
    RAPEL_DEVICE_CODE SharedLine<Real> find(int in_block, int *number) const {
        RAPEL_SHARED_MEMORY(shared);
        constexpr int size = sizeof(Complex<Real>);
        const int lane = in_block & ((1 << layout.log_width) - 1);
        const auto [thread, group] =
            threads.split(static_cast<unsigned>(in_block) >> layout.log_width);
        *number = (group << layout.log_width) + lane;
        return {.memory = shared,
                .start = ((group * layout.pitch << layout.log_width) + lane) * size,
                .step = size << layout.log_width,
                .is_aligned = IsFixed && layout.pitch * size % bank_row_bytes == 0,
                .thread = thread,
                .zero = zero};
    }
};

// The ways between memory and the FFT for cells and periodic lines, or if `Extended` for nodes.
template <typename Real, bool Extended>
struct LineEnds;

template <typename Real>
struct LineEnds<Real, false> {
    static constexpr int points = 2 * fft_points;
    const LineTransform &transform;
    SharedLine<Real> line;

    RAPEL_DEVICE_CODE bool is_mirrored(int j) const { return (j & 1) != 0 && !transform.periodic; }

    RAPEL_DEVICE_CODE Real &v_of(int j) const {
        if (transform.periodic) return line.real_at(j);
        return line.real_at(is_mirrored(j) ? transform.n - 1 - (j >> 1) : j >> 1);
    }

    // Calls `visit(c, v)` for the thread's points j = t + c T. Those a multiple of four apart
    // are evenly spaced in v too.
    template <int Apart, typename Visit>
    RAPEL_DEVICE_CODE void visit_evenly(Visit visit) const {
        const int threads = transform.fft.threads;
        const int distance = (transform.periodic ? 2 : 1) * (Apart * threads / 4) * line.step;
        RAPEL_UNROLL
        for (int c = 0; c < Apart; c++) {
            const int j = line.thread + c * threads;
            auto *first = reinterpret_cast<unsigned char *>(&v_of(j));
            const int step = is_mirrored(j) ? -distance : distance;
            RAPEL_UNROLL
            for (int more = 0; more < points / Apart; more++)
                visit(c + Apart * more, *reinterpret_cast<Real *>(first + more * step));
        }
    }

    template <typename Visit>
    RAPEL_DEVICE_CODE void visit_points(Visit visit) const {
        return transform.fft.threads % 4 == 0 ? visit_evenly<1>(visit) : visit_evenly<4>(visit);
    }

    RAPEL_DEVICE_CODE Strided<Real> own_of(Strided<Real> whole) const {
        return {&whole[line.thread], transform.fft.threads * whole.step};
    }

    RAPEL_DEVICE_CODE void read_points(Strided<Real> from, Real bias) const {
        Real values[points];
        own_of(from).template walk<points>([&](int c, const Real *at) { values[c] = *at; });
        visit_points([&](int c, Real &v) { v = values[c] - bias; });
    }

    RAPEL_DEVICE_CODE void add_to_point(int j, Real term) const { v_of(j) += term; }

    RAPEL_DEVICE_CODE void write_points(Strided<Real> to) const {
        Real values[points];
        visit_points([&](int c, Real &v) { values[c] = v; });
        own_of(to).template walk<points>([&](int c, Real *at) { *at = values[c]; });
    }

    RAPEL_DEVICE_CODE void read_modes(Strided<Real> from, FftPoints<Real> &w) const {
        own_of(from).template walk<points>([&](int c, const Real *at) {
            (c < fft_points ? w[c].re : w[c - fft_points].im) = *at;
        });
    }

    // `find(c)` gives the thread's W.
    template <typename Find>
    RAPEL_DEVICE_CODE void write_modes(Strided<Real> to, Find find) const {
        const Strided<Real> own = own_of(to);
        own.template walk<fft_points>([&](int c, Real *at) {
            const Complex<Real> w = find(c);
            at[0] = w.re;
            at[fft_points * own.step] = w.im;
        });
    }
};

// A thread has the nodes t + c T, and thread 0 also node N, on the high wall.
template <typename Real>
struct LineEnds<Real, true> {
    const LineTransform &transform;
    SharedLine<Real> line;

    RAPEL_DEVICE_CODE Real sign() const { return transform.odd ? -1 : 1; }
    RAPEL_DEVICE_CODE bool has_last_node() const { return line.thread == 0 && !transform.odd; }
    RAPEL_DEVICE_CODE bool has_last_mode() const {
        return line.thread == 0 && transform.n > transform.intervals;
    }

    RAPEL_DEVICE_CODE Points<fft_points> own_from(int first) const {
        return {line.thread - first, transform.fft.threads, transform.n};
    }

    RAPEL_DEVICE_CODE void read_points(Strided<Real> from, Real bias) const {
        Real values[fft_points];
        own_from(transform.first_node).load(from, values);
        const Real last = has_last_node() ? from[transform.n - 1] : 0;
        RAPEL_UNROLL
        for (int c = 0; c < fft_points; c++) {
            const int node = line.thread + c * transform.fft.threads;
            const bool on_wall = c == 0 && node == 0;
            line.real_at(node) = values[c] - bias;
            line.real_at(on_wall ? transform.intervals : 2 * transform.intervals - node) =
                sign() * (on_wall ? last : values[c]) - bias;
        }
    }

    RAPEL_DEVICE_CODE void add_to_point(int j, Real term) const {
        const int node = j + transform.first_node;
        line.real_at(node) += term;
        if (node > 0 && node < transform.intervals)
            line.real_at(2 * transform.intervals - node) += sign() * term;
    }

    RAPEL_DEVICE_CODE void write_points(Strided<Real> to) const {
        Real values[fft_points];
        RAPEL_UNROLL
        for (int c = 0; c < fft_points; c++)
            values[c] = line.real_at(line.thread + c * transform.fft.threads);
        own_from(transform.first_node).store(to, values);
        if (has_last_node()) to[transform.n - 1] = line.real_at(transform.intervals);
    }

    RAPEL_DEVICE_CODE void read_modes(Strided<Real> from, FftPoints<Real> &w) const {
        Real values[fft_points];
        own_from(transform.first_bin).load(from, values);
        RAPEL_UNROLL
        for (int c = 0; c < fft_points; c++) w[c] = {values[c], 0};
        if (has_last_mode()) w[0].im = from[transform.intervals];
    }

    template <typename Find>
    RAPEL_DEVICE_CODE void write_modes(Strided<Real> to, Find find) const {
        const Points<fft_points> own = own_from(transform.first_bin);
        own.of(to).template walk<fft_points>([&](int c, Real *at) {
            const Complex<Real> w = find(c);
            if (c > 0 || own.has(0)) *at = w.re;
            if (c == 0 && has_last_mode()) to[transform.intervals] = w.im;
        });
    }
};

// The mirrored half of v gets its sign only in registers.
template <typename Real>
RAPEL_DEVICE_CODE void negate_mirrored_cells(const LineTransform &transform, FftPoints<Real> &z) {
    if (!transform.odd || transform.extended) return;
    RAPEL_UNROLL
    for (int c = fft_points / 2; c < fft_points; c++) z[c] = {-z[c].re, -z[c].im};
}

// Of the thread's own points, in shared memory.
template <typename Real>
RAPEL_DEVICE_CODE void shift_by_half_a_bin(const LineTransform &transform, SharedLine<Real> line) {
    const Complex<Real> *shifts = own_part<Real>(transform.shifts, line.thread, fft_points);
    FftPoints<Real> z;
    RAPEL_UNROLL
    for (int c = 0; c < fft_points; c++) z[c] = shifts[c * warp_threads];
    RAPEL_UNROLL
    for (int c = 0; c < fft_points; c++) {
        Complex<Real> &point = line.at(line.thread + c * transform.fft.threads);
        point = point * z[c];
    }
}

// That of the thread's bin 0, or M if that is its own mirror.
template <typename Real>
RAPEL_DEVICE_CODE int first_mirror(const LineTransform &transform, SharedLine<Real> line) {
    return transform.fft.length - line.thread - (transform.half_shifted ? 1 : 0);
}

// W = p Z + q conj Z' for the thread's bin c.
template <typename Real>
RAPEL_DEVICE_CODE Complex<Real> mix_with_mirror(const LineTransform &transform,
                                                SharedLine<Real> line, int c) {
    const BlockFft &fft = transform.fft;
    const Complex<Real> *p =
        own_part<Real>(transform.to_modes, line.thread, 2 * fft_points) + 2 * c * warp_threads;
    const int first = first_mirror(transform, line);
    const int mirror = c == 0 && first == fft.length ? 0 : first - c * fft.threads;
    return add_product(p[0] * line.at(line.thread + c * fft.threads), p[warp_threads],
                       conjugate(line.at(mirror)));
}

// Z' = p conj W + q W', in place in shared memory. In that order a forward FFT undoes itself.
template <typename Real>
RAPEL_DEVICE_CODE void mix_pairs(const LineTransform &transform, SharedLine<Real> line) {
    const BlockFft &fft = transform.fft;
    const Complex<Real> *p = own_part<Real>(transform.from_modes, line.thread, 2 * fft_points);
    const int first = first_mirror(transform, line);
    RAPEL_UNROLL
    for (int c = 0; c < fft_points / 2; c++, p += 4 * warp_threads) {
        const bool are_alone = c == 0 && first == fft.length;
        Complex<Real> &low = line.at(line.thread + c * fft.threads);
        Complex<Real> &high = line.at(are_alone ? fft.length / 2 : first - c * fft.threads);
        const Complex<Real> given[2] = {low, high};
        // Bin 0 has no q.
        low = add_product(p[0] * conjugate(given[0]), p[warp_threads], given[1]);
        high = add_product(p[2 * warp_threads] * conjugate(given[1]), p[3 * warp_threads],
                           are_alone ? given[1] : given[0]);
    }
}

// Adds the boundary terms of a line along axis 0 to its points in shared memory.
template <typename Ends, typename Real>
RAPEL_DEVICE_CODE void add_boundary_terms(const Ends &ends, const Source<Real> &source,
                                          LinePlace place) {
    const int n = ends.transform.n;
    const bool on_face = source.is_on(1, 0, place.at[1]) || source.is_on(1, 1, place.at[1]) ||
                         source.is_on(2, 0, place.at[2]) || source.is_on(2, 1, place.at[2]);
    // Otherwise only its ends have any, and two threads take those.
    RAPEL_KEEP_LOOP
    for (int j = ends.line.thread * (on_face ? 1 : n - 1); j < n;
         j += on_face ? ends.transform.fft.threads : n)
        ends.add_to_point(j, source.boundary_terms(j, place.at[1], place.at[2], place.member));
}

// From v to Z, both in shared memory and both made whole by a barrier.
template <bool IsFixed, typename Real>
RAPEL_DEVICE_CODE void find_bins(const LineTransform &transform, SharedLine<Real> line) {
    FftPoints<Real> z;
    if (transform.half_shifted) shift_by_half_a_bin(transform, line);
    line.renewed().get(transform.fft.threads, z);
    negate_mirrored_cells(transform, z);
    run_block_fft<IsFixed>(transform.fft, line, z);
    __syncthreads();
    line.renewed().put(transform.fft.threads, z);
    __syncthreads();
}

// A load cannot pass a store, so the factors are loaded for half of the bins at a time.
template <typename Ends, typename Real>
RAPEL_DEVICE_CODE void write_modes_of_bins(const Ends &ends, Strided<Real> to) {
    constexpr int half = fft_points / 2;
    Complex<Real> w[half];
    ends.write_modes(to, [&](int c) {
        RAPEL_UNROLL
        for (int next = 0; next < half; next++)
            if (c % half == 0) w[next] = mix_with_mirror(ends.transform, ends.line, c + next);
        return w[c % half];
    });
}

// From W in registers to v. No thread may still be using the shared memory.
template <bool IsFixed, typename Real>
RAPEL_DEVICE_CODE void find_points(const LineTransform &transform, SharedLine<Real> line,
                                   FftPoints<Real> &z) {
    line.put(transform.fft.threads, z);
    __syncthreads();
    mix_pairs(transform, line);
    __syncthreads();
    line.renewed().get(transform.fft.threads, z);
    run_block_fft<IsFixed>(transform.fft, line, z);
    negate_mirrored_cells(transform, z);
    __syncthreads();
    line.renewed();
    line.put(transform.fft.threads, z);
    if (transform.half_shifted) shift_by_half_a_bin(transform, line);
    __syncthreads();
}

} // namespace rapel
