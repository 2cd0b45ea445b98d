// Tabulates the twiddle factors and the p and q of line_transform.hpp.
#include "fft/line_transform.hpp"

namespace rapel {
namespace {

constexpr int fewest_intervals = 32;
constexpr int most_intervals = 4096;

// Calls `value(thread, number)` for a table that table_place finds its way in.
template <typename Value>
void tabulate(rapel_list &table, int threads, int values, Value value) {
    for (int warp = 0; warp < threads; warp += warp_threads)
        for (int number = 0; number < values; number++)
            for (int thread = warp; thread < warp + warp_threads; thread++) {
                const Number entry = thread < threads ? value(thread, number) : 0;
                rapel_list_push(&table, &entry);
            }
}

template <typename Fill>
rapel_status upload_table(Builder &builder, const void **device, Fill fill) {
    rapel_list table = rapel_list_of(sizeof(Number), builder.scratch);
    fill(table);
    RAPEL_TRY(rapel_arena_status(builder.scratch));
    return builder.upload_rounded(static_cast<const double *>(table.items), 2 * table.count,
                                  device);
}

void tabulate_twiddles(rapel_list &table, const BlockFft &fft) {
    for (int span = fft.first_radix; span < fft.binary_length; span *= fft_points)
        tabulate(table, span, pass_twiddles,
                 [&](int k, int r) { return phase(2 * k * (r + 1), fft_points * span); });
    if (fft.binary_length == fft.length) return;
    tabulate(table, fft.binary_length, 2,
             [&](int k, int r) { return phase(2 * k * (r + 1), fft.length); });
}

struct Bins {
    const LineTransform &transform;
    bool sine;

    int shift() const { return transform.half_shifted ? 1 : 0; }
    int mirror(int k) const { return transform.fft.length - k - shift(); }

    // The way back takes the bins in pairs. Bins 0 and M / 2 are their own mirrors.
    int partner(int k) const { return k + shift() == 0 ? transform.fft.length / 2 : mirror(k); }

    // exp(-2 pi i (k + s) / L)
    Number root(int k) const { return phase(2 * k + shift(), 2 * transform.fft.length); }

    // W = turn V / L.
    Number turn(int k) const {
        const bool on_cells = !transform.extended && !transform.periodic;
        return (on_cells ? phase(2 * k + shift(), 4 * transform.intervals) : Number(1)) *
               (sine ? Number(0, 1) : Number(1));
    }

    // Unshifted, bin 0 holds the two real values V[0] and V[M].
    Number factor(int k, bool of_mirror, bool forward) const {
        const Number i(0, 1);
        const double scale = forward ? 0.5 / transform.fft.length : 1;
        if (k + shift() == 0) return of_mirror == forward ? scale * (1.0 + i) : 0;
        if (forward) return scale * turn(k) * (1.0 + (of_mirror ? i : -i) * root(k)) / 2.0;
        const Number twist = i * conj(root(mirror(k)));
        return of_mirror ? (1.0 + twist) * conj(turn(mirror(k))) : (1.0 - twist) * turn(k);
    }
};

} // namespace

bool has_line_transform(const rapel_line &line) {
    const int64_t half_steps = rapel_line_half_steps(&line);
    const int64_t intervals = half_steps / 2;
    const int64_t binary = intervals % 3 == 0 ? intervals / 3 : intervals;
    return half_steps % 2 == 0 && intervals >= fewest_intervals && intervals <= most_intervals &&
           binary == ceil_power_of_two(binary);
}

LineTransform describe_line_transform(const rapel_line &line) {
    const int intervals = static_cast<int>(rapel_line_half_steps(&line) / 2);
    const bool extended = rapel_end_half_steps(line.end[0]) != 1;
    return {.n = static_cast<int>(line.n),
            .intervals = intervals,
            .extended = extended,
            .periodic = rapel_line_is_periodic(&line),
            .half_shifted = rapel_line_dirichlet_ends(&line) == 1,
            .odd = rapel_end_is_dirichlet(line.end[1]),
            .first_node = line.end[0] == RAPEL_END_DIRICHLET_NODE ? 1 : 0,
            .first_bin = extended && rapel_line_dirichlet_ends(&line) == 2 ? 1 : 0,
            .fft = block_fft_of(extended ? intervals : intervals / 2)};
}

rapel_status compile_line_transform(Builder &builder, const rapel_line &line,
                                    LineTransform *transform) {
    *transform = describe_line_transform(line);
    BlockFft &fft = transform->fft;
    RAPEL_TRY(upload_table(builder, &fft.twiddles,
                           [&](rapel_list &table) { tabulate_twiddles(table, fft); }));
    RAPEL_TRY(upload_table(builder, &transform->shifts, [&](rapel_list &table) {
        tabulate(table, transform->half_shifted ? fft.threads : 0, fft_points,
                 [&](int thread, int c) { return phase(thread + c * fft.threads, fft.length); });
    }));
    const Bins bins = {*transform, rapel_end_is_dirichlet(line.end[0])};
    const auto upload_factors = [&](bool forward, const void **device) {
        return upload_table(builder, device, [&](rapel_list &table) {
            tabulate(table, fft.threads, 2 * fft_points, [&](int thread, int number) {
                const int k = thread + number / (forward ? 2 : 4) * fft.threads;
                return bins.factor(!forward && number % 4 >= 2 ? bins.partner(k) : k,
                                   number % 2 == 1, forward);
            });
        });
    };
    RAPEL_TRY(upload_factors(true, &transform->to_modes));
    return upload_factors(false, &transform->from_modes);
}

int mode_at_place(const rapel_line &line, int place) {
    if (rapel_end_half_steps(line.end[0]) != 1) return place;
    const int n = static_cast<int>(line.n);
    const int k = place % (n / 2);
    const bool imaginary = place >= n / 2;
    if (rapel_line_is_periodic(&line))
        return k == 0 ? (imaginary ? n - 1 : 0) : 2 * k - (imaginary ? 0 : 1);
    // A mode has (2 mode + walls) quarter waves.
    const int walls = rapel_line_dirichlet_ends(&line);
    const int waves = 2 * k + walls % 2;
    if (waves == 0) return ((imaginary ? n : walls * n) - walls) / 2;
    return ((imaginary ? 2 * n - waves : waves) - walls) / 2;
}

size_t shared_bytes_of(LineLayout layout, int64_t real_size) {
    return 2 * real_size * layout.lines() * layout.pitch;
}

} // namespace rapel
