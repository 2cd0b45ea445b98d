// A model in passes over the grid, from counts of the kernels' traffic. It is not fitted to
// timings.
#include "runtime/program.hpp"

#include <cmath>

namespace rapel {
namespace {

// cuFFT turns to Bluestein's convolution for a prime factor above 127.
double fft_passes(const rapel_line &line) {
    const bool extended = line.end[0] == line.end[1] && rapel_end_half_steps(line.end[0]) != 1;
    int64_t rest = extended ? rapel_line_half_steps(&line) : line.n;
    for (int factor = 2; factor <= 127; factor++)
        while (rest % factor == 0) rest /= factor;
    return (rest > 1 ? 8 : 2) * (extended ? 2 : 1);
}

// Threads lie along axis 0, so any other stride wastes most of each sector.
double access_passes(const rapel_view &view) {
    return rapel_abs(view.stride[0]) == 1 || view.n[0] == 1 ? 1 : 4;
}

} // namespace

double estimate_cost(const rapel_workload *work, const rapel_target * /*target*/) {
    if (work->by_gaps) return INFINITY;
    const double points_per_launch = 4e5;
    const double points =
        static_cast<double>(rapel_view_points(&work->u)) * static_cast<double>(work->batch);
    const double u = access_passes(work->u);
    const double ends = access_passes(work->f) + u;
    const double second_axis = work->u.n[1] > 1 ? 2 * fft_passes(work->line[1]) : 0;
    const double analysis = 6 + 2 * fft_passes(work->line[0]);
    const double products = work->matrix_products * static_cast<double>(work->batch) / 20;
    if (!work->reduces)
        return points * (ends + analysis + second_axis) + products + 7 * points_per_launch;
    const auto rows = static_cast<double>(work->u.n[2]);
    double passes =
        ends + (work->terms * u + work->solves) / rows + (second_axis > 0 ? second_axis + 6 : 0);
    if (work->levels > 0)
        passes += (2 + analysis) * static_cast<double>(work->analysed_rows) / rows;
    return points * passes + products + (2 * work->steps + 9) * points_per_launch;
}

} // namespace rapel
