/* Counts what one emulated solve launches and touches, holds that to the design's limits, and
 * prints it as a row of a Markdown table. Arguments: neumann, dirichlet or periodic; the
 * dimensions; and the variant. With "kernels" in the environment's COUNTS, it also lists each
 * launch. */
#include "support/trial.h"

#include <control.h>
#include <stdio.h>

typedef struct {
    int launches;
    double passes;         /* counting each axis of a cuFFT call as two */
    double passes_by_size; /* counting it by the data that it is given */
    double least_efficiency;
    int64_t fewest_threads;
} summary;

static summary summarise(double grid_bytes) {
    const emulator_launch *launches = NULL;
    summary total = {emulator_get_launches(&launches), 0, 0, 1, INT64_MAX};
    for (const emulator_launch *launch = launches; launch < launches + total.launches; launch++) {
        const double passes = (double)(launch->bytes_read + launch->bytes_written) / grid_bytes;
        const double efficiency = launch->bytes_touched > 0
                                      ? (double)launch->bytes_used / (double)launch->bytes_touched
                                      : 1;
        total.passes += launch->fft_axes > 0 ? 2 * launch->fft_axes : passes;
        total.passes_by_size += launch->fft_axes > 0 ? launch->fft_axes * passes : passes;
        if (getenv("COUNTS")) // NOLINT(concurrency-mt-unsafe)
            printf("%-36s %8lld threads %7.3f passes %4.0f%%\n", launch->name,
                   (long long)launch->threads, passes, 100 * efficiency);
        if (launch->fft_axes > 0 || passes < 0.9) continue;
        total.least_efficiency = fmin(total.least_efficiency, efficiency);
        if (launch->threads < total.fewest_threads) total.fewest_threads = launch->threads;
    }
    return total;
}

int main(int count, char **words) {
    require(count >= 3, "usage: counts <sides> <dims> <variant>");
    variant.memory = RAPEL_DEVICE;
    choose_variant(count - 3, words + 3);
    const int kind = words[1][0] == 'n' ? NN : words[1][0] == 'p' ? PP : NODES_DD;
    const int dims = words[2][0] - '0';
    const int intervals = dims == 2 ? 1024 : 128;
    const rapel_axis axis = axis_of(kind, intervals + (kind == NODES_DD), 1);
    fields input = random_fields(&(rapel_problem){dims, {axis, axis, axis}}, 1, false, 1);
    const int64_t points = problem_points(&input.problem);
    emulator_start_counting();
    check_large_fields(&input, (usage){0}, 100);
    const summary total = summarise((double)points * (variant.precision == RAPEL_F32 ? 4 : 8));
    printf("| %s | %s %d^%d | %s | %d | %.1f | %.1f | %.0f%% | N/%.0f |\n",
           rapel_method_name(variant.method), words[1], intervals, dims,
           variant.precision == RAPEL_F32 ? "float" : "double", total.launches, total.passes,
           total.passes_by_size, 100 * total.least_efficiency,
           (double)points / (double)total.fewest_threads);
    free_fields(&input);
    require(total.passes > 4, "the accesses were not counted");
    require(variant.method != RAPEL_FOURIER || total.passes <= (dims == 2 ? 14 : 22),
            "too many passes over the grid");
    require(total.least_efficiency >= 0.8, "a kernel wastes its sectors");
    require(total.fewest_threads >= points / 64, "a kernel has too few threads");
    require(total.launches <= 6 * log2(intervals) + 12, "too many launches");
    return 0;
}
