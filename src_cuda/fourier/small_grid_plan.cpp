// Fits a grid and the scratch of its transforms into the shared memory of one block.
#include "fourier/plan.hpp"

namespace rapel {
namespace {

constexpr int64_t most_grid_bytes = 32 << 10;

// A product with a longer matrix would take more time than cuFFT's passes over memory.
constexpr int64_t longest_dense_line = 256;

// Each line that a warp works on must start in other banks. Along axis 0 that takes an odd multiple
// of the threads of a short line, and along axis 1 an odd number.
int choose_pitch(const int64_t n[3], const rapel_line &row) {
    const int threads =
        n[1] == 1 && has_line_transform(row) ? describe_line_transform(row).fft.threads : 1;
    const int unit = threads < warp_threads ? threads & -threads : 1;
    return static_cast<int>(rapel_ceil_div(n[0], unit) | 1) * unit;
}

// Its `threads` are zero if that many cannot do it.
SmallGrid lay_out_for(int threads, const int64_t n[3], const rapel_line lines[2],
                      int64_t real_size) {
    SmallGrid grid = {.threads = threads, .row_pitch = choose_pitch(n, lines[0])};
    grid.scratch_bytes = scan_bytes(team_of(2, warp_threads), threads, real_size);
    for (int axis = 0; axis < 2 && n[axis] > 1; axis++) {
        size_t bytes = 0;
        grid.has_fft[axis] = has_line_transform(lines[axis]);
        if (grid.has_fft[axis]) {
            const LineTransform transform = describe_line_transform(lines[axis]);
            if (threads % transform.fft.threads != 0) return {};
            grid.layout[axis] = lay_out_lines(transform.fft, real_size, threads, false);
            bytes = shared_bytes_of(grid.layout[axis], real_size);
        } else {
            if (n[axis] > longest_dense_line) return {};
            grid.layout[axis].groups = static_cast<int>(rapel_max(1, 2 * threads / n[axis]));
            bytes = grid.layout[axis].groups * n[axis] * dense_lines * real_size;
        }
        grid.scratch_bytes = std::max(grid.scratch_bytes, bytes);
    }
    grid.scratch_bytes = rapel_round_up(static_cast<int64_t>(grid.scratch_bytes), bank_row_bytes);
    grid.shared_bytes = grid.scratch_bytes + grid.row_pitch * n[1] * n[2] * real_size;
    return threads * partition_bytes >= n[2] * real_size ? grid : SmallGrid{};
}

// Mode 0 is the weighted mean if no end is Dirichlet.
rapel_status upload_matrices(Builder &builder, const rapel_line &line, const void **to_modes,
                             const void **from_modes) {
    const int64_t n = line.n;
    const double scale = std::sqrt(static_cast<double>(rapel_line_half_steps(&line)) / 2);
    double *ahead = nullptr;
    double *back = nullptr;
    RAPEL_NEW(ahead, builder.scratch, n * n);
    RAPEL_NEW(back, builder.scratch, n * n);
    for (int64_t k = 0; k < n; k++)
        for (int64_t j = 0; j < n; j++) {
            const double mode = rapel_line_mode(&line, k, j);
            ahead[j * n + k] = rapel_line_weight(&line, j) * mode / scale;
            back[k * n + j] = mode * scale;
        }
    RAPEL_TRY(builder.upload_rounded(ahead, n * n, to_modes));
    return builder.upload_rounded(back, n * n, from_modes);
}

} // namespace

// The fewest threads that hold the whole grid in their registers, or else the most that fit.
SmallGrid lay_out_small_grid(const int64_t n[3], const rapel_line lines[2], int64_t real_size,
                             int shared_bytes) {
    const int64_t points = n[0] * n[1] * n[2];
    SmallGrid best = {};
    if (points > most_grid_bytes / real_size || n[0] == 1) return best;
    const bool on_cells = rapel_end_half_steps(lines[0].end[0]) == 1;
    const int64_t wanted = points / (on_cells ? 2 * fft_points : fft_points);
    for (const int threads : {32, 64, 96, 128, 192, 256}) {
        if (best.threads > 0 && best.threads >= wanted) break;
        const SmallGrid grid = lay_out_for(threads, n, lines, real_size);
        if (grid.threads > 0 && grid.shared_bytes <= static_cast<size_t>(shared_bytes)) best = grid;
    }
    return best;
}

rapel_status compile_small_grid(Builder &builder, Decomposition &stage) {
    const rapel_decomposition &spec = stage.spec;
    SmallGrid &grid = stage.small;
    grid = lay_out_small_grid(spec.target.n, spec.line, builder.real_size(),
                              builder.context.shared_bytes);
    for (int axis = 0; axis < spec.transforms; axis++)
        RAPEL_TRY(grid.has_fft[axis]
                      ? compile_line_transform(builder, spec.line[axis], &stage.transform[axis])
                      : upload_matrices(builder, spec.line[axis], &grid.to_modes[axis],
                                        &grid.from_modes[axis]));
    return RAPEL_OK;
}

} // namespace rapel
