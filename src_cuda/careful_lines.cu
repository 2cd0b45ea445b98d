#include "careful_lines.hpp"
#include "line_solve.cuh"

namespace rapel {

// A block for each line, or a smaller team for a lone short one: before the solve, the scan itself,
// and after it.
struct SolveCarefulLines {
    CarefulLines lines;
    Team team;
    double *values;
    int64_t first_line;
    bool before, after;
    rapel_precision precision;
    const void *plateaus;
    void *offsets;

    RAPEL_DEVICE_CODE double mass(int64_t j) const {
        return rapel_chain_row_at(&lines.chain, j)->mass;
    }

    RAPEL_DEVICE_CODE double remove_mean(double *line) const {
        double sum = 0;
        double volume = 0;
        for (int64_t j = team.rank(); j < lines.chain.n; j += team.size) {
            sum += mass(j) * line[j];
            volume += mass(j);
        }
        sum = team_sum(team, sum);
        const double mean = sum / team_sum(team, volume);
        for (int64_t j = team.rank(); j < lines.chain.n; j += team.size) line[j] -= mean;
        return mean;
    }

    RAPEL_DEVICE_CODE void fold(double *line, int64_t number, double scale) const {
        // The singular line is cut open instead.
        const bool folded = lines.chain.ring && (number > 0 || !lines.singular);
        const int64_t last = lines.chain.n - 1;
        __syncthreads();
        for (int64_t j = team.rank(); j < last - j && folded; j += team.size) {
            const double difference = scale * (line[j] - line[last - j]);
            line[j] = scale * (line[j] + line[last - j]);
            line[last - j] = difference;
        }
        __syncthreads();
    }

    RAPEL_DEVICE_CODE void prepare(double *line, int64_t number, int64_t member) const {
        const int64_t n = lines.chain.n;
        if (number == 0 && lines.singular) {
            // The second pass takes off the rounding of the first, which would grow as n^2.
            double mean = remove_mean(line);
            mean += remove_mean(line);
            if (plateaus != nullptr) mean += rapel_real_get(plateaus, member, precision);
            if (team.rank() == 0 && offsets != nullptr)
                rapel_real_set(offsets, member, precision, mean);
        }
        for (int64_t j = team.rank(); j < n; j += team.size)
            line[j] *= j == 0 && number == 0 && lines.singular ? 0 : lines.gains[number] * mass(j);
        const int64_t padding = lines.member_pitch - lines.count * n;
        if (number == lines.count - 1 && team.rank() < padding) line[n + team.rank()] = 0;
        fold(line, number, 0.5);
    }

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = {blockIdx.x};
        const int64_t number = first_line + index.take(static_cast<int>(lines.count - first_line));
        const int n = static_cast<int>(lines.chain.n);
        double *line = values + index.rest * lines.member_pitch + number * n;
        const bool scanned = number < lines.scanned;
        if (before) prepare(line, number, index.rest);
        if (scanned) {
            const double *factors = lines.factors + number * n * RAPEL_FACTOR_FIELDS;
            LineSolve<double>{team, {factors, nullptr, nullptr, nullptr, n, n}}.solve_in_tiles(
                line);
        }
        if (scanned || after) fold(line, number, 1);
        if (number == 0 && lines.singular) remove_mean(line);
    }
};

namespace {

// The singular line is pinned at its first point, which only moves its mean.
rapel_status factor_line(Builder &builder, const rapel_chain &chain, const rapel_chain_terms &terms,
                         bool pinned, double *factors) {
    rapel_chain_row *rows = nullptr;
    RAPEL_NEW(rows, builder.scratch, chain.n);
    for (int64_t j = 0; j < chain.n; j++) {
        const rapel_equation equation =
            pinned ? rapel_pinned_equation(&chain, j) : rapel_folded_equation(&chain, &terms, j);
        rows[j] = {equation.lower, equation.upper, equation.excess, 1, 0, 0, 0};
    }
    rapel_chain folded{};
    folded.n = chain.n;
    folded.rows = rows;
    const auto unshifted = [](const void *, int64_t, int, rapel_chain_terms *member) {
        *member = rapel_shift_terms(0);
        return true;
    };
    const rapel_pivot_request request = {&folded, RAPEL_F64, true, 1, 1, unshifted, nullptr};
    rapel_pivot_table table;
    RAPEL_TRY(rapel_pivot_table_create(&table, &request, builder.scratch, builder.scratch));
    for (int64_t j = 0; j < chain.n; j++)
        for (int field = 0; field < RAPEL_FACTOR_FIELDS; field++)
            *factors++ = static_cast<const double *>(
                table.values)[rapel_pivot_entry(&table, 0, j) * RAPEL_FACTOR_FIELDS + field];
    return RAPEL_OK;
}

rapel_status upload_factors(Builder &builder, const rapel_careful_mode *modes,
                            CarefulLines &lines) {
    const int64_t per_line = lines.chain.n * RAPEL_FACTOR_FIELDS;
    double *factors = nullptr;
    RAPEL_TRY(builder.stage(lines.scanned * per_line, &factors));
    for (int64_t i = 0; i < lines.scanned && factors != nullptr; i++)
        RAPEL_TRY(factor_line(builder, lines.chain, modes[i].terms, i == 0 && lines.singular,
                              factors + i * per_line));
    return builder.upload(factors, lines.scanned * per_line, &lines.factors);
}

// gtsv2 pivots but takes one matrix, so the lines are joined with zero links between them. It wants
// three rows at least, and the batch members are its right sides.
rapel_status upload_diagonals(Builder &builder, const rapel_careful_mode *modes,
                              CarefulLines &lines) {
    const int64_t n = lines.chain.n;
    const int64_t used = (lines.count - lines.scanned) * n;
    const int64_t rows = rapel_max(used, 3);
    lines.member_pitch += rows - used;
    if (rapel_size_times(lines.member_pitch, builder.members) > INT32_MAX)
        return RAPEL_FAIL(
            RAPEL_ERROR_UNSUPPORTED,
            "batch: cuSPARSE takes at most 2^31 - 1 points in a call; solve fewer at once");
    lines.sparse_rows = static_cast<int>(rows);
    double *bands = nullptr;
    RAPEL_TRY(builder.stage(3 * rows, &bands));
    for (int64_t i = 0; i < rows && bands != nullptr; i++) {
        const rapel_equation equation =
            i < used
                ? rapel_folded_equation(&lines.chain, &modes[lines.scanned + i / n].terms, i % n)
                : rapel_equation{0, 0, 1};
        bands[i] = equation.lower;
        bands[rows + i] = -(equation.lower + equation.upper + equation.excess);
        bands[2 * rows + i] = equation.upper;
    }
    for (int band = 0; band < 3; band++)
        RAPEL_TRY(builder.upload(bands != nullptr ? bands + band * rows : nullptr, rows,
                                 &lines.diagonals[band]));
    size_t bytes = 0;
    RAPEL_TRY(need_cusparse(builder.context));
    RAPEL_CUDA_TRY(cusparseDgtsv2_bufferSizeExt, builder.context.sparse, lines.sparse_rows,
                   static_cast<int>(builder.members), lines.diagonals[0], lines.diagonals[1],
                   lines.diagonals[2], nullptr, static_cast<int>(lines.member_pitch), &bytes);
    lines.buffer_at = builder.take(static_cast<int64_t>(bytes), 1);
    return RAPEL_OK;
}

} // namespace

bool is_scanned(const Builder &builder, const rapel_chain &chain, const rapel_chain_terms &terms) {
    // Above this shift no pivot but the last changes sign. So near to zero, the diagonal that
    // cuSPARSE wants would have lost the shift altogether.
    const double small = (chain.rows != nullptr ? 1e-6 : 0.25) /
                         (static_cast<double>(chain.n) * static_cast<double>(chain.n));
    return terms.shift + chain.least_sink > -small &&
           (terms.shift + terms.bend < small || !builder.with_cusparse);
}

rapel_status compile_careful_lines(Builder &builder, const rapel_chain &chain,
                                   const rapel_careful_mode *modes, int64_t count, bool singular,
                                   double gain, CarefulLines *lines) {
    *lines = {chain, count, 0, singular, nullptr, count * chain.n, nullptr, {}, 0, 0, 0};
    while (lines->scanned < count && is_scanned(builder, chain, modes[lines->scanned].terms))
        lines->scanned++;
    RAPEL_TRY(upload_factors(builder, modes, *lines));
    if (lines->scanned < count) RAPEL_TRY(upload_diagonals(builder, modes, *lines));
    lines->values_at = builder.take(lines->member_pitch * builder.members, sizeof(double));
    double *gains = nullptr;
    RAPEL_NEW(gains, builder.scratch, count);
    for (int64_t i = 0; i < count; i++) gains[i] = gain * modes[i].terms.gain;
    RAPEL_TRY(builder.upload(gains, count, &lines->gains));
    return builder.upload(chain.rows, chain.rows != nullptr ? chain.n : 0, &lines->chain.rows);
}

rapel_status solve_careful_lines(const Run &run, const CarefulLines &lines, const void *plateaus) {
    auto *values = run.at<double>(lines.values_at);
    const auto pass = [&](int64_t first_line, bool before) {
        const int64_t count = (lines.count - first_line) * run.members;
        const Team team = team_for(
            count > 1 ? INT32_MAX : rapel_max(lines.chain.n, warp_threads * points_per_thread),
            points_per_thread);
        return launch(run, count * team.size,
                      SolveCarefulLines{lines, team, values, first_line, before, !before,
                                        run.context.precision, plateaus, run.arrays.offset},
                      scanning<double>(team));
    };
    RAPEL_TRY(pass(0, true));
    if (lines.scanned == lines.count) return RAPEL_OK;
    RAPEL_CUDA_TRY(cusparseSetStream, run.context.sparse, run.stream);
    RAPEL_CUDA_TRY(cusparseDgtsv2, run.context.sparse, lines.sparse_rows,
                   static_cast<int>(run.members), lines.diagonals[0], lines.diagonals[1],
                   lines.diagonals[2], values + lines.scanned * lines.chain.n,
                   static_cast<int>(lines.member_pitch), run.at<char>(lines.buffer_at));
    return lines.chain.ring ? pass(lines.scanned, false) : RAPEL_OK;
}

} // namespace rapel
