// mean[j] = sum of weight[i] row[j][i], and row[j] += (what its mean should be) - mean[j].
// src_cpu/methods/reduction.c asks for it.
#include "buneman/row_means.hpp"

#include "runtime/bias.cuh"
#include "tridiagonal/batched_solve.cuh"

namespace rapel {

// A team for each row, which it reads twice.
template <typename Real>
struct MoveMeans {
    Source<Real> source;
    Field<Real> target;
    Team team;
    int64_t members;
    const Real *weights;
    double *means;
    int64_t member_pitch;
    Real *row_biases; // null when the means return

    RAPEL_DEVICE_CODE void operator()() const {
        const int rows = source.last[2] + 1;
        Index index = Index::of_thread();
        const int rank = index.take(team.size);
        const int row = index.take(rows);
        const bool present = index.rest < members;
        const LinePlace place = {{0, 0, row}, present ? index.rest : 0};
        const int n = present ? source.last[0] + 1 : 0;
        const bool takes = row_biases != nullptr && present;
        const Real bias =
            takes ? samples_of_line(n, source.f.stride[0]).bias_of(place.along<0>(source.f).start)
                  : 0;
        double &kept = means[place.member * member_pitch + row];
        Real shift = row_biases == nullptr && present ? static_cast<Real>(kept) : 0;
        RAPEL_KEEP_LOOP
        for (int writes = 0; writes < 2; writes++) {
            Real sum = 0;
            for (int64_t first = rank; first < n; first += team.size * points_per_thread) {
                const RowPoints own = {static_cast<int>(first), team.size, n};
                Partition<Real> values;
                Partition<Real> weight;
                own.load(Strided<const Real>{weights, 1}, weight);
                source.template load<0>(place, own, bias, values);
                RAPEL_UNROLL
                for (int c = 0; c < points_per_thread; c++) {
                    sum += weight[c] * values[c];
                    values[c] += shift;
                }
                if (writes == 1) own.store(place.along<0>(target), values);
            }
            if (writes == 1) return;
            const Real mean = team_sum(team, sum);
            shift -= mean;
            __syncthreads(); // the samples have been read
            if (!takes || rank != 0) continue;
            kept = mean;
            row_biases[place.member * rows + row] = bias;
        }
    }
};

namespace {

rapel_status move_means(const LaunchContext &run, const RowMeans &means, const rapel_source &source,
                        const rapel_view &rows, bool takes) {
    const Team team = team_for(rows.n[0], points_per_thread);
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        return launch(
            run, rows.n[2] * run.members * team.size,
            MoveMeans<Real>{.source = source_of<Real>(run, source),
                            .target = field_of<Real>(run, rows),
                            .team = team,
                            .members = run.members,
                            .weights = static_cast<const Real *>(means.weights),
                            .means = run.at<double>(means.line.values_at),
                            .member_pitch = means.line.member_pitch,
                            .row_biases = takes ? run.at<Real>(means.row_biases_at) : nullptr},
            scanning<Real>(team));
    });
}

} // namespace

rapel_status compile_row_means(Builder &builder, const MeansProblem &problem, RowMeans *means) {
    const rapel_line &row = problem.row;
    double *weights = nullptr;
    RAPEL_NEW(weights, builder.scratch, row.n);
    for (int64_t i = 0; i < row.n; i++)
        weights[i] =
            problem.weights != nullptr
                ? problem.weights[i]
                : 2 * rapel_line_weight(&row, i) / static_cast<double>(rapel_line_half_steps(&row));
    RAPEL_TRY(builder.upload_rounded(weights, row.n, &means->weights));
    means->biases_at = builder.take(builder.members, builder.real_size());
    means->row_biases_at = builder.take(problem.across.n, builder.real_size() * builder.members);
    const rapel_fallback_mode mode = {{0, 0}, rapel_shift_terms(0)};
    return compile_fallback_lines(
        builder, problem.across,
        {.modes = &mode, .count = 1, .singular = true, .gain = problem.gain}, &means->line);
}

rapel_status take_means(const LaunchContext &run, const RowMeans &means, const rapel_source &source,
                        const rapel_view &rows) {
    return move_means(run, means, source, rows, true);
}

rapel_status restore_means(const LaunchContext &run, const RowMeans &means,
                           const rapel_view &rows) {
    return move_means(run, means, {rows, {}}, rows, false);
}

} // namespace rapel
