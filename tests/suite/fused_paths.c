/* Shapes for which the CPU has kernels of their own: FACR(2) by gaps, short rows, and batches of
 * small grids. */
#include "suite/suite.h"

static int choose_two_levels(void **state) {
    (void)state;
    variant.levels = variant.method == RAPEL_FACR ? 2 : 0;
    return 0;
}

static int restore_levels(void **state) {
    (void)state;
    variant.levels = 0;
    return 0;
}

static void require_cpu_method(rapel_method method) {
    if (variant.backend != RAPEL_CPU || variant.method != method) skip();
}

/* The spectral oracle takes no boundary data, so with data the reference is the Fourier method. */
static void check_gaps(const rapel_problem *problem, usage how) {
    fields input = random_fields(problem, 1, false, (uint64_t)problem_points(problem));
    check_large_fields(&input, how, 100);
    free_fields(&input);

    input = random_fields(problem, 1, true, 1);
    solution got = solve_once(&input, how);
    const rapel_options under_test = variant;
    variant.method = RAPEL_FOURIER;
    variant.levels = 0;
    solution expected = solve_once(&input, (usage){0});
    variant = under_test;
    const double error = relative_error(&input, &got, &expected) / variant_epsilon();
    require(error <= 100, "%s: %g epsilons with data", describe(problem), error);
    free_solution(&got);
    free_solution(&expected);
    free_fields(&input);
}

static void gaps_for_every_pair_of_sides_and_last_gap(void **state) {
    (void)state;
    require_cpu_method(RAPEL_FACR);
    const layout_kind layouts[] = {PACKED, GHOSTS};
    for (int kinds = 0; kinds < AXIS_KINDS * AXIS_KINDS; kinds++) {
        const int across = kinds / AXIS_KINDS;
        const int points = 126 + kinds % 19;
        const int rows = 66 + kinds % 7 * 11;
        if (is_left_out()) continue;
        check_gaps(
            &(rapel_problem){2,
                             {axis_of(kinds % AXIS_KINDS, points, points),
                              axis_of(across, rows, rows * (1 + 0.5 * (kinds % 3)))},
                             .lambda = kinds % 7 == 6 ? -0.01 : 0},
            (usage){layouts[kinds % 2], layouts[kinds / 2 % 2], kinds % 3 == 0, 1 + kinds % 4});
    }
}

static void gaps_along_rows_of_several_chunks(void **state) {
    (void)state;
    require_cpu_method(RAPEL_FACR);
    for (int kind = 0; kind < AXIS_KINDS; kind++) {
        const int points = 560 + 13 * kind;
        check_gaps(
            &(rapel_problem){2, {axis_of(kind, points, points), axis_of(NN, 128 + kind, 128)}},
            (usage){.threads = 1 + kind % 2});
    }
}

/* Every length of the closing gap, in every lane. A small spacing across the rows makes the low
 * modes careful, and a large one makes the closing link millions of times the others. */
static void gaps_around_rings_of_any_length(void **state) {
    (void)state;
    require_cpu_method(RAPEL_FACR);
    const double spacings[] = {1, 0.01, 4};
    for (int rows = 64; rows < 131; rows++) {
        const int points = 190 + rows % 13;
        const int along = rows % 5 < 2 ? PP : rows % AXIS_KINDS;
        if (is_left_out()) continue;
        check_gaps(&(rapel_problem){2,
                                    {axis_of(along, points, points),
                                     axis_of(PP, rows, rows * spacings[rows % 3])},
                                    .lambda = rows % 7 == 6 ? -3 : 0},
                   (usage){.in_place = rows % 11 < 5, .threads = 1 + rows / 4 % 3});
    }
}

static void gaps_hold_no_spare_rows(void **state) {
    (void)state;
    require_cpu_method(RAPEL_FACR);
    const rapel_axis across[] = {axis_of(NN, 2048, 1), axis_of(PP, 2047, 1)};
    for (int i = 0; i < 2; i++) {
        const rapel_problem problem = {2, {across[i], across[i]}};
        rapel_plan_info info;
        require_ok(rapel_plan_estimate(&info, &problem, &variant));
        require(info.host_bytes < 2048 * 2048 * sizeof(float) / 4, "%zu bytes", info.host_bytes);
    }
}

/* Several chunks of every width, with either axis the short one. */
static void short_rows_in_several_chunks(void **state) {
    (void)state;
    require_cpu_method(RAPEL_FOURIER);
    for (int round = 0; round < 3 * AXIS_KINDS * AXIS_KINDS; round++) {
        const int width = 3 + round % 31;
        const int rows = 97 + round % 67;
        const int narrow = round % 7 == 0;
        rapel_problem problem = {2, .lambda = round % 11 == 0 ? -0.3 : 0};
        problem.axis[narrow] = axis_of(round % AXIS_KINDS, width, width);
        problem.axis[!narrow] =
            axis_of(round / AXIS_KINDS % AXIS_KINDS, rows, rows * (round % 3 == 0 ? 0.1 : 1));
        if (is_left_out()) continue;
        fields input = random_fields(&problem, 1, false, (uint64_t)round);
        check_large_fields(&input,
                           (usage){round % LAYOUT_KINDS, round / 3 % LAYOUT_KINDS, round % 4 == 0,
                                   1 + round / 2 % 3},
                           100);
        free_fields(&input);
    }
    for (int kind = 0; kind < AXIS_KINDS; kind++)
        check_problem(
            &(rapel_problem){2,
                             {axis_of(kind, 5, 5), axis_of(AXIS_KINDS - 1 - kind, 70, 70)},
                             .lambda = kind % 2 * 0.77},
            1, (usage){0});
}

static void batches_of_small_grids(void **state) {
    (void)state;
    require_cpu_method(RAPEL_FOURIER);
    uint64_t seed = 5;
    for (int round = 0; round < 150; round++) {
        rapel_problem problem = {2 + round % 2};
        for (int axis = 0; axis < problem.dims; axis++) {
            const int kind =
                round % 5 == 0 ? NN + random_below(&seed, 2) : random_below(&seed, AXIS_KINDS);
            problem.axis[axis] = axis_of(kind, 2 + random_below(&seed, axis == 0 ? 18 : 5), 1);
        }
        problem.lambda = round % 3 == 0 ? 0 : round % 3 == 1 ? -2 : 37.3;
        const int threads = 1 + round % 7 / 6;
        if (!is_left_out())
            check_problem(
                &problem, threads * (16 + round % 11),
                (usage){round % LAYOUT_KINDS, round / 3 % LAYOUT_KINDS, round % 4 == 0, threads});
    }
}

int run_fused_paths(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gaps_for_every_pair_of_sides_and_last_gap),
        cmocka_unit_test(gaps_along_rows_of_several_chunks),
        cmocka_unit_test(gaps_around_rings_of_any_length),
        cmocka_unit_test(gaps_hold_no_spare_rows),
        cmocka_unit_test(short_rows_in_several_chunks),
        cmocka_unit_test(batches_of_small_grids),
    };
    return cmocka_run_group_tests_name("fused paths", tests, choose_two_levels, restore_levels);
}
