// The fallback modes of matrix decomposition: the tridiagonal systems T x = b that stored pivots
// cannot take. They are solved in double in both precisions.
//
// - An indefinite T is eliminated with partial pivoting (tridiagonal/pivoting.h).
// - A singular T has the mean taken off b, and is solved with x[0] = 0; x then loses its mean.
// - With cuSPARSE, all other modes come here too, and go to gtsv2.
//
// A periodic system is folded into its even and odd halves. stages/decomposition.c says which modes
// these are, in the schedule of methods/fourier.c.
#include "tridiagonal/fallback.cuh"

namespace rapel {

// A thread for each line. It loads a few points at a time, so that the recurrences wait for no
// memory.
struct SubstitutePivotedLines {
    static constexpr int points_ahead = 4;

    FallbackLines lines;
    double *values;
    int64_t members;

    // Leaves y in the line, with x[n-1] last.
    RAPEL_DEVICE_CODE void eliminate(double *line, const rapel_pivot_step *pivots) const {
        const int64_t n = lines.family.n;
        double open = line[0];
        for (int64_t first = 0; first < n; first += points_ahead) {
            rapel_pivot_step steps[points_ahead];
            double below[points_ahead];
            RAPEL_UNROLL
            for (int i = 0; i < points_ahead; i++) {
                steps[i] = pivots[rapel_min(first + i, n - 1) * lines.pivoted];
                below[i] = line[rapel_min(first + i + 1, n - 1)];
            }
            RAPEL_UNROLL
            for (int i = 0; i < points_ahead; i++)
                if (first + i < n)
                    line[first + i] = rapel_eliminate_rhs(&steps[i], &open, below[i]);
        }
    }

    RAPEL_DEVICE_CODE void substitute(double *line, const rapel_pivot_step *pivots) const {
        double x = line[lines.family.n - 1];
        double difference = 0;
        for (int64_t last = lines.family.n - 2; last >= 0; last -= points_ahead) {
            rapel_pivot_step steps[points_ahead];
            double y[points_ahead];
            RAPEL_UNROLL
            for (int i = 0; i < points_ahead; i++) {
                steps[i] = pivots[rapel_max(last - i, 0) * lines.pivoted];
                y[i] = line[rapel_max(last - i, 0)];
            }
            RAPEL_UNROLL
            for (int i = 0; i < points_ahead; i++) {
                difference =
                    rapel_back_difference(y[i], steps[i].sum, steps[i].beyond, x, difference);
                x += difference;
                if (last - i >= 0) line[last - i] = x;
            }
        }
    }

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = Index::of_thread();
        const int number = index.take(static_cast<int>(lines.pivoted));
        if (index.rest >= members) return;
        double *line =
            values + index.rest * lines.member_pitch + (lines.scanned + number) * lines.family.n;
        eliminate(line, lines.pivots + number);
        substitute(line, lines.pivots + number);
    }
};

namespace {

// The singular line is pinned at its first point, which only moves its mean.
rapel_status factor_line(Builder &builder, const rapel_family &family,
                         const rapel_system_terms &terms, bool pinned, double *factors) {
    rapel_family_row *rows = nullptr;
    RAPEL_NEW(rows, builder.scratch, family.n);
    for (int64_t j = 0; j < family.n; j++) {
        const rapel_equation equation =
            pinned ? rapel_pinned_equation(&family, j) : rapel_folded_equation(&family, &terms, j);
        rows[j] = {equation.lower, equation.upper, equation.excess, 1, 0, 0, 0};
    }
    rapel_family folded{};
    folded.n = family.n;
    folded.rows = rows;
    const auto unshifted = [](const void *, int64_t, int, rapel_system_terms *member) {
        *member = rapel_shift_terms(0);
        return true;
    };
    const rapel_pivot_request request = {.family = &folded,
                                         .precision = RAPEL_F64,
                                         .general = true,
                                         .group_count = 1,
                                         .width = 1,
                                         .system = unshifted,
                                         .context = nullptr};
    rapel_pivot_table table;
    RAPEL_TRY(rapel_pivot_table_create(&table, &request, builder.scratch, builder.scratch));
    for (int64_t j = 0; j < family.n; j++)
        for (int field = 0; field < RAPEL_FACTOR_FIELDS; field++)
            *factors++ = static_cast<const double *>(
                table.values)[rapel_pivot_entry(&table, 0, j) * RAPEL_FACTOR_FIELDS + field];
    return RAPEL_OK;
}

rapel_status upload_factors(Builder &builder, const rapel_fallback_mode *modes,
                            FallbackLines &lines) {
    const int64_t per_line = lines.family.n * RAPEL_FACTOR_FIELDS;
    double *factors = nullptr;
    RAPEL_TRY(builder.stage(lines.scanned * per_line, &factors));
    for (int64_t i = 0; i < lines.scanned && factors != nullptr; i++)
        RAPEL_TRY(factor_line(builder, lines.family, modes[i].terms, i == 0 && lines.singular,
                              factors + i * per_line));
    return builder.upload(factors, lines.scanned * per_line, &lines.factors);
}

rapel_status upload_pivots(Builder &builder, const rapel_fallback_mode *modes,
                           FallbackLines &lines) {
    const int64_t n = lines.family.n;
    rapel_pivot_step *pivots = nullptr;
    RAPEL_TRY(builder.stage(n * lines.pivoted, &pivots));
    for (int64_t line = 0; line < lines.pivoted && pivots != nullptr; line++) {
        const auto equation = [&](int64_t j) {
            return rapel_folded_equation(&lines.family, &modes[line].terms, j);
        };
        rapel_open_row row = rapel_first_open_row(equation(0));
        for (int64_t j = 0; j < n - 1; j++)
            pivots[j * lines.pivoted + line] = rapel_eliminate(&row, equation(j + 1));
        pivots[(n - 1) * lines.pivoted + line] = {1 / row.sum, 0, 0, 0, false};
    }
    return builder.upload(pivots, n * lines.pivoted, &lines.pivots);
}

// gtsv2 takes one matrix, so the lines are joined with zero links between them. The batch members
// are its right-hand sides.
rapel_status upload_diagonals(Builder &builder, const rapel_fallback_mode *modes, int64_t count,
                              FallbackLines &lines) {
    const int64_t n = lines.family.n;
    const int64_t rows = rapel_max(count * n, fewest_sparse_rows);
    lines.member_pitch += rows - count * n;
    lines.sparse = {.count = count,
                    .length = n,
                    .rhs_count = builder.members,
                    .pitch = lines.member_pitch,
                    .padding = rows - count * n};
    int64_t bytes = 0;
    RAPEL_TRY(plan_sparse(builder.context, lines.sparse, &bytes));
    lines.buffer_at = builder.take(bytes, 1);
    double *bands = nullptr;
    RAPEL_TRY(builder.stage(3 * rows, &bands));
    for (int64_t i = 0; i < rows && bands != nullptr; i++) {
        const rapel_equation equation =
            i < count * n ? rapel_folded_equation(&lines.family, &modes[i / n].terms, i % n)
                          : rapel_equation{0, 0, 1};
        bands[i] = equation.lower;
        bands[rows + i] = -(equation.lower + equation.upper + equation.excess);
        bands[2 * rows + i] = equation.upper;
    }
    for (int band = 0; band < 3; band++)
        RAPEL_TRY(builder.upload(bands != nullptr ? bands + band * rows : nullptr, rows,
                                 &lines.sparse.bands[band]));
    return RAPEL_OK;
}

Team team_of_line(const FallbackLines &lines) {
    return team_for(rapel_max(lines.family.n, warp_threads * points_per_thread), points_per_thread);
}

rapel_status launch_pass(const LaunchContext &run, const SolveFallbackLines &kernel) {
    const int threads = kernel.team.size;
    return launch_blocks(run,
                         {(kernel.lines.count - kernel.first_line) * run.members, threads,
                          scan_bytes(kernel.team, threads, sizeof(double))},
                         kernel);
}

} // namespace

LineSolver solver_of(const Builder &builder, const rapel_family &family,
                     const rapel_system_terms &terms) {
    // Above this shift no pivot but the last changes sign. So near to zero, the diagonal that
    // cuSPARSE wants would have lost the shift altogether.
    const double small = (family.rows != nullptr ? 1e-6 : 0.25) /
                         (static_cast<double>(family.n) * static_cast<double>(family.n));
    if (terms.shift + family.least_excess <= -small) return LineSolver::pivoting;
    const bool is_dominant =
        terms.shift + family.least_excess >= 0 && terms.shift + terms.angular >= small;
    return builder.with_cusparse && is_dominant && family.n <= most_sparse_rows
               ? LineSolver::cusparse
               : LineSolver::scan;
}

rapel_status compile_fallback_lines(Builder &builder, const rapel_family &family,
                                    const FallbackModes &given, FallbackLines *lines) {
    const auto [modes, count, singular, gain] = given;
    *lines = {
        .family = family, .count = count, .singular = singular, .member_pitch = count * family.n};
    for (const rapel_fallback_mode *mode = modes; mode < modes + count; mode++) {
        const LineSolver solver = solver_of(builder, family, mode->terms);
        lines->scanned += solver == LineSolver::scan ? 1 : 0;
        lines->pivoted += solver == LineSolver::pivoting ? 1 : 0;
    }
    const int64_t own = lines->scanned + lines->pivoted;
    RAPEL_TRY(upload_factors(builder, modes, *lines));
    RAPEL_TRY(upload_pivots(builder, modes + lines->scanned, *lines));
    if (own < count) RAPEL_TRY(upload_diagonals(builder, modes + own, count - own, *lines));
    lines->values_at = builder.take(lines->member_pitch * builder.members, sizeof(double));
    double *gains = nullptr;
    RAPEL_NEW(gains, builder.scratch, count);
    for (int64_t i = 0; i < count; i++) gains[i] = gain * modes[i].terms.gain;
    RAPEL_TRY(builder.upload(gains, count, &lines->gains));
    return builder.upload(family.rows, family.rows != nullptr ? family.n : 0, &lines->family.rows);
}

rapel_status solve_fallback_lines(const LaunchContext &run, const FallbackLines &lines,
                                  TakenOff taken_off) {
    RAPEL_TRY(launch_pass(run, first_fallback_pass(run, lines, taken_off, team_of_line(lines))));
    return finish_fallback_lines(run, lines);
}

rapel_status finish_fallback_lines(const LaunchContext &run, const FallbackLines &lines) {
    if (lines.scanned == lines.count) return RAPEL_OK;
    auto *values = run.at<double>(lines.values_at);
    RAPEL_TRY(launch(run, lines.pivoted * run.members,
                     SubstitutePivotedLines{lines, values, run.members}));
    SparseSystems sparse = lines.sparse;
    sparse.values = values + (lines.scanned + lines.pivoted) * lines.family.n;
    if (sparse.count > 0) RAPEL_TRY(solve_sparse(run, sparse, run.at<char>(lines.buffer_at)));
    SolveFallbackLines unfolding = first_fallback_pass(run, lines, {}, team_of_line(lines));
    unfolding.first_line = lines.scanned;
    unfolding.before = false;
    return lines.family.periodic ? launch_pass(run, unfolding) : RAPEL_OK;
}

} // namespace rapel
