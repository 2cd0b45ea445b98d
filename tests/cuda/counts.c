/* Counts what one emulated solve launches and touches, holds that to the design's limits, and
 * prints it as a row of the manual's table. The argument is a case's name. Its launches go to
 * <name>.launches, for tools/cuda_kernels.py. */
#include "support/trial.h"

#include <control.h>
#include <stdio.h>

typedef struct {
    const char *name;
    int kind;
    int64_t intervals[3];
    rapel_options options;
    struct {
        int launches;
        double passes;
        int64_t chain;
        double sector_use; /* rows of an odd length start anywhere in a sector */
    } limit;
} counted_case;

#define F32 .precision = RAPEL_F32
#define SQUARE                                                                                     \
    { 1024, 1024 }
#define CUBE                                                                                       \
    { 128, 128, 128 }

static const counted_case cases[] = {
    {"on_chip_2d", NN, SQUARE, {0}, {3, 6.3, 1050, 0.95}},
    {"on_chip_2d_float", NN, SQUARE, {F32}, {3, 6.3, 1050, 0.95}},
    {"on_chip_2d_nodes", NODES_DD, SQUARE, {0}, {3, 6.3, 700, 0.7}},
    {"on_chip_2d_long", NN, {256, 4096}, {0}, {5, 7.6, 1850, 0.95}},
    {"on_chip_3d", NN, CUBE, {0}, {5, 10.5, 1200, 0.95}},
    {"on_chip_3d_periodic", PP, CUBE, {0}, {5, 10.5, 1250, 0.95}},
    {"on_chip_3d_mixed", DN, CUBE, {0}, {5, 10.5, 1100, 0.95}},
    {"on_chip_3d_nodes", NODES_DD, CUBE, {0}, {5, 10.5, 950, 0.7}},
    {"batch_of_32x32", NN, {32, 32}, {.batch = 256}, {1, 2.1, 650, 0.95}},
    {"batch_of_64x64", NN, {64, 64}, {.batch = 128}, {1, 2.1, 1250, 0.95}},
    {"batch_of_16x16x16", NN, {16, 16, 16}, {.batch = 128}, {1, 2.1, 2150, 0.95}},
    {"cufft_2d", NN, SQUARE, {.method = RAPEL_FOURIER}, {5, 10.3, 700, 0.8}},
    {"cufft_2d_periodic", PP, SQUARE, {.method = RAPEL_FOURIER}, {4, 8.3, 750, 0.8}},
    {"cufft_3d", NN, CUBE, {.method = RAPEL_FOURIER}, {5, 14.5, 550, 0.8}},
    {"facr_2d", NN, SQUARE, {.method = RAPEL_FACR}, {9, 12, 3300, 0.8}},
    {"buneman_2d", NN, SQUARE, {.method = RAPEL_BUNEMAN}, {20, 16, 11500, 0.9}},
    {"buneman_compact_2d", NN, SQUARE, {.method = RAPEL_BUNEMAN_COMPACT}, {20, 16, 11500, 0.9}},
    {"buneman_3d", NN, CUBE, {.method = RAPEL_BUNEMAN}, {20, 24, 5100, 0.8}}};

enum { MULTIPROCESSORS = 108 }; /* of an A100 */

typedef struct {
    int launches;
    double passes; /* each axis of a cuFFT call counts as two */
    int64_t chain;

    /* The worst among the kernels that move a whole grid. */
    double sector_use, wavefronts;
    int64_t blocks;
} summary;

static double ratio(int64_t a, int64_t b) {
    return b > 0 ? (double)a / (double)b : 1;
}

static summary summarise(int64_t grid_bytes, int64_t points, FILE *list) {
    const emulator_launch *launches = NULL;
    summary total = {emulator_get_launches(&launches), 0, 0, 1, 1, INT64_MAX};
    for (const emulator_launch *launch = launches; launch < launches + total.launches; launch++) {
        const double passes = ratio(launch->bytes_read + launch->bytes_written, grid_bytes);
        const double sector_use = ratio(launch->bytes_used, launch->bytes_touched);
        const double wavefronts = ratio(launch->wavefronts, launch->ideal_wavefronts);
        total.passes += launch->fft_axes > 0 ? 2 * launch->fft_axes : passes;
        total.chain += launch->chain;
        if (launch->fft_axes > 0) continue;
        require(fprintf(list, "%s\t%lld\t%d\t%d\t%lld\t%.3f\t%.2f\t%.2f\t%lld\n", launch->name,
                        (long long)launch->blocks, launch->block_threads, launch->shared_bytes,
                        (long long)points, passes, sector_use, wavefronts,
                        (long long)launch->chain) > 0,
                "the list of launches was not written");
        if (passes < 0.9) continue;
        total.sector_use = fmin(total.sector_use, sector_use);
        total.wavefronts = fmax(total.wavefronts, wavefronts);
        if (launch->blocks < total.blocks) total.blocks = launch->blocks;
    }
    return total;
}

static summary count_solve(const counted_case *counted) {
    rapel_problem problem = {counted->intervals[2] > 0 ? 3 : 2};
    for (int axis = 0; axis < problem.dims; axis++)
        problem.axis[axis] =
            axis_of(counted->kind, counted->intervals[axis] + (counted->kind == NODES_DD), 1);
    variant = counted->options;
    variant.memory = RAPEL_DEVICE;
    fields input = random_fields(&problem, variant.batch > 0 ? variant.batch : 1, false, 1);
    const int64_t points = input.batch * problem_points(&problem);
    trial run = begin_trial(&input, (usage){.steering.sweep_axis = problem.dims});
    emulator_start_counting();
    solution got = solve_trial(&run);

    char path[80];
    require(snprintf(path, sizeof path, "%s.launches", counted->name) > 0, "no name");
    FILE *list = fopen(path, "w");
    require(list, "%s: cannot be written", path);
    const summary total =
        summarise(points * (variant.precision == RAPEL_F32 ? 4 : 8), points, list);
    require(fclose(list) == 0, "%s: was not written", path);

    solution exact = solve_spectrally(&input);
    require(relative_error(&input, &got, &exact) <= 100 * variant_epsilon(), "a wrong answer");
    free_solution(&exact);
    free_solution(&got);
    end_trial(&run);
    free_fields(&input);
    return total;
}

int main(int count, char **words) {
    const counted_case *counted = cases;
    require(count == 2, "usage: counts <case>");
    while (strcmp(counted->name, words[1]) != 0)
        require(++counted < cases + COUNT(cases), "%s: no such case", words[1]);
    const summary total = count_solve(counted);
    printf("| %s | %d | %.2f | %.0f%% | %.2f | %lld | %lld |\n", counted->name, total.launches,
           total.passes, 100 * total.sector_use, total.wavefronts, (long long)total.blocks,
           (long long)total.chain);
    require(total.passes >= 2, "the accesses were not counted");
    require(total.launches <= counted->limit.launches, "too many launches");
    require(total.passes <= counted->limit.passes, "too many passes over the grid");
    require(total.sector_use >= counted->limit.sector_use, "a kernel wastes its sectors");
    /* The short lines of small grids share their banks. */
    require(total.wavefronts <= (variant.batch > 0 ? 1.25 : 1.1),
            "a kernel has conflicts between banks");
    require(total.blocks >= MULTIPROCESSORS, "a kernel leaves multiprocessors idle");
    require(total.chain <= counted->limit.chain, "the serial chain is too long");
    return 0;
}
