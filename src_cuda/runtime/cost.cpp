// Estimates the time of a method on a grid, in points moved.
#include "runtime/program.hpp"
#include "runtime/tuning.hpp"

#include <cmath>

namespace rapel {
namespace {

double fft_passes(const rapel_line &line) {
    const bool extended = line.end[0] == line.end[1] && rapel_end_half_steps(line.end[0]) != 1;
    int64_t rest = extended ? rapel_line_half_steps(&line) : line.n;
    for (int factor = 2; factor <= costs::largest_cufft_radix; factor++)
        while (rest % factor == 0) rest /= factor;
    return (rest > 1 ? costs::bluestein_passes : costs::fft_passes) * (extended ? 2 : 1);
}

// Threads lie along axis 0, so any other stride wastes most of each sector.
double access_passes(const rapel_view &view) {
    return rapel_abs(view.stride[0]) == 1 || view.n[0] == 1 ? 1 : costs::strided_passes;
}

struct Count {
    double passes, launches;
};

// Of the analysed rows, but for reading and writing them once.
Count count_analysis(const rapel_workload &work, const rapel_target &target, int transforms) {
    bool on_chip = target.transform_engine != RAPEL_CUFFT && work.matrix_products == 0;
    double passes = costs::column_passes + costs::staging_passes;
    for (int axis = 0; axis < transforms; axis++) {
        on_chip = on_chip && has_line_transform(work.line[axis]);
        passes += 2 * fft_passes(work.line[axis]);
    }
    if (on_chip)
        return {costs::column_passes + (2 * transforms - 1) * costs::fft_passes,
                1.0 + 2 * transforms};
    return {target.transform_engine == RAPEL_ON_CHIP ? costs::refused : passes,
            costs::cufft_launches};
}

Count count_decomposition(const rapel_workload &work, const rapel_target &target) {
    const int64_t *n = work.u.n;
    const SmallGrid grid =
        lay_out_small_grid(n, work.line, rapel_real_size(target.precision), most_shared_bytes);
    if (target.transform_engine == RAPEL_CUFFT || work.matrix_products > 0 || grid.threads == 0) {
        const Count analysis = count_analysis(work, target, n[1] > 1 ? 2 : 1);
        return {access_passes(work.f) + access_passes(work.u) + analysis.passes, analysis.launches};
    }
    // Whichever way a block reads a whole grid, it uses all of each sector.
    Count count = {2, 1};
    for (int axis = 0; axis < 2; axis++)
        if (!grid.has_fft[axis])
            count.passes += 2 * static_cast<double>(n[axis]) / costs::dense_products_per_point;
    return count;
}

Count count_reduction(const rapel_workload &work, const rapel_target &target) {
    const auto rows = static_cast<double>(work.u.n[2]);
    const double f = access_passes(work.f);
    const double u = access_passes(work.u);
    const Count analysis = count_analysis(work, target, 1);
    if (work.fused_facr2)
        return {2 * f + u + 1.5 * costs::solve_passes +
                    (2 + analysis.passes) / double{RAPEL_FACR2_STRIDE},
                2 + analysis.launches};
    Count count = {f + u + (work.terms * u + work.solves * costs::solve_passes) / rows,
                   work.steps + costs::reduction_launches};
    if (work.u.n[1] > 1) {
        count.passes += 2 * fft_passes(work.line[1]) + 3 * costs::staging_passes;
        count.launches += costs::cufft_launches;
    }
    if (work.levels > 0) {
        count.passes += (2 + analysis.passes) * static_cast<double>(work.analysed_rows) / rows;
        count.launches += analysis.launches;
    }
    return count;
}

} // namespace

double estimate_cost(const rapel_workload *work, const rapel_target *target) {
    if (work->fused_facr2 && (target->with_cusparse || !fits_one_tile(work->u.n[0])))
        return INFINITY;
    const Count count = (work->reduces ? count_reduction : count_decomposition)(*work, *target);
    const double in_member = static_cast<double>(rapel_view_points(&work->u)) * count.passes +
                             work->matrix_products / costs::products_per_point;
    return in_member * static_cast<double>(work->batch) + count.launches * costs::points_per_launch;
}

} // namespace rapel
