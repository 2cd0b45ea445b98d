// The kernel of fallback.cu that prepares its lines and scans them. Another launch may include it.
#pragma once

#include "tridiagonal/batched_solve.cuh"
#include "tridiagonal/fallback.hpp"

namespace rapel {

// A block for each line: what comes before its solve, the scan itself, and what comes after.
struct SolveFallbackLines {
    FallbackLines lines;
    Team team;
    double *values;
    int64_t first_line;
    bool before;
    rapel_precision precision;
    TakenOff taken_off;
    void *offsets;

    RAPEL_DEVICE_CODE double mass(int64_t j) const {
        return rapel_family_row_at(&lines.family, j)->mass;
    }

    RAPEL_DEVICE_CODE double remove_mean(double *line) const {
        double sum = 0;
        double volume = 0;
        for (int64_t j = rank_in(team); j < lines.family.n; j += team.size) {
            sum += mass(j) * line[j];
            volume += mass(j);
        }
        sum = team_sum(team, sum);
        const double mean = sum / team_sum(team, volume);
        for (int64_t j = rank_in(team); j < lines.family.n; j += team.size) line[j] -= mean;
        return mean;
    }

    RAPEL_DEVICE_CODE void fold(double *line, int64_t number, double scale) const {
        // The singular line is cut open instead.
        const bool folded = lines.family.periodic && (number > 0 || !lines.singular);
        const int64_t last = lines.family.n - 1;
        __syncthreads();
        for (int64_t j = rank_in(team); j < last - j && folded; j += team.size) {
            const double difference = scale * (line[j] - line[last - j]);
            line[j] = scale * (line[j] + line[last - j]);
            line[last - j] = difference;
        }
        __syncthreads();
    }

    // Returns the bias of the whole grid.
    RAPEL_DEVICE_CODE double restore_biases(double *line, int64_t member) const {
        const int64_t n = lines.family.n;
        const double earlier =
            taken_off.biases != nullptr ? rapel_real_get(taken_off.biases, member, precision) : 0;
        if (taken_off.row_biases == nullptr) return earlier;
        const rapel_view rows = {RAPEL_ARRAY_WORK, member * n, {n, 1, 1}, {1, 0, 0}};
        const double bias = rapel_bias_of(&rows, taken_off.row_biases, precision);
        for (int64_t j = rank_in(team); j < n; j += team.size)
            line[j] += rapel_real_get(taken_off.row_biases, member * n + j, precision) - bias;
        return earlier + bias;
    }

    RAPEL_DEVICE_CODE void prepare(double *line, int64_t number, int64_t member) const {
        const int64_t n = lines.family.n;
        if (number == 0 && lines.singular) {
            const double bias = restore_biases(line, member);
            // The second pass takes off the rounding of the first, which would grow as n^2.
            double mean = remove_mean(line);
            mean += remove_mean(line);
            if (rank_in(team) == 0 && offsets != nullptr)
                rapel_real_set(offsets, member, precision, mean + bias);
        }
        for (int64_t j = rank_in(team); j < n; j += team.size)
            line[j] *= j == 0 && number == 0 && lines.singular ? 0 : lines.gains[number] * mass(j);
        const int64_t padding = lines.member_pitch - lines.count * n;
        if (number == lines.count - 1 && rank_in(team) < padding) line[n + rank_in(team)] = 0;
        fold(line, number, 0.5);
    }

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = {blockIdx.x};
        const int64_t number = first_line + index.take(static_cast<int>(lines.count - first_line));
        const int n = static_cast<int>(lines.family.n);
        double *line = values + index.rest * lines.member_pitch + number * n;
        const bool scanned = number < lines.scanned;
        if (before) prepare(line, number, index.rest);
        if (scanned) {
            const double *factors = lines.factors + number * n * RAPEL_FACTOR_FIELDS;
            LineSolve<double>{team,
                              {.early = factors,
                               .converged = nullptr,
                               .last = nullptr,
                               .closure = nullptr,
                               .depth = n,
                               .n = n}}
                .solve_in_tiles(line);
        }
        if (scanned || !before) fold(line, number, 1);
        if (number == 0 && lines.singular) remove_mean(line);
    }
};

inline SolveFallbackLines first_fallback_pass(const LaunchContext &run, const FallbackLines &lines,
                                              TakenOff taken_off, Team team) {
    return {.lines = lines,
            .team = team,
            .values = run.at<double>(lines.values_at),
            .first_line = 0,
            .before = true,
            .precision = run.context.precision,
            .taken_off = taken_off,
            .offsets = run.arrays.offset};
}

} // namespace rapel
