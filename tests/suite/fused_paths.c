/* Shapes that have kernels of their own: fused FACR(2), and on the CPU short axes and batches of
 * small grids. */
#include "suite/suite.h"

static int choose_two_levels(void **state) {
    (void)state;
    variant.levels = 2;
    return 0;
}

static int restore_levels(void **state) {
    (void)state;
    variant.levels = 0;
    return 0;
}

/* The spectral oracle takes no boundary data, so with data the reference is the Fourier method. */
static void check_facr2(const rapel_problem *problem, usage how) {
    how.steering = (rapel_steering){2, true};
    how.path = "facr2";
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

static void facr2_for_every_pair_of_sides_and_last_subdomain(void **state) {
    (void)state;
    const layout_kind layouts[] = {PACKED, GHOSTS};
    for (int kinds = 0; kinds < AXIS_KINDS * AXIS_KINDS; kinds++) {
        const int across = kinds / AXIS_KINDS;
        const int points = 126 + 30 * (kinds % 3) + kinds % 19;
        const int rows = 66 + kinds % 7 * 11;
        if (is_left_out()) continue;
        check_facr2(
            &(rapel_problem){2,
                             {axis_of(kinds % AXIS_KINDS, points, points),
                              axis_of(across, rows, rows * (1 + 0.5 * (kinds % 3)))},
                             .lambda = kinds % 7 == 6 ? -0.01 : 0},
            (usage){layouts[kinds % 2], layouts[kinds / 2 % 2], kinds % 3 == 0, 1 + kinds % 4});
    }
}

static void facr2_along_rows_of_several_chunks(void **state) {
    (void)state;
    for (int kind = 0; kind < AXIS_KINDS; kind++) {
        const int points = 560 + 13 * kind;
        check_facr2(
            &(rapel_problem){2, {axis_of(kind, points, points), axis_of(NN, 128 + kind, 128)}},
            (usage){.threads = 1 + kind % 2});
    }
}

/* Every length of the last subdomain, in every lane. A small spacing across the rows makes the low
 * modes careful, and a large one makes the closing link millions of times the others. */
static void facr2_on_periodic_axes_of_any_length(void **state) {
    (void)state;
    const double spacings[] = {1, 0.01, 4};
    for (int rows = 64; rows < 131; rows++) {
        const int points = (rows % 3 == 2 ? 300 : 190) + rows % 13;
        const int along = rows % 5 < 2 ? PP : rows % AXIS_KINDS;
        if (is_left_out()) continue;
        check_facr2(&(rapel_problem){2,
                                     {axis_of(along, points, points),
                                      axis_of(PP, rows, rows * spacings[rows % 3])},
                                     .lambda = rows % 7 == 6 ? -3 : 0},
                    (usage){.in_place = rows % 11 < 5, .threads = 1 + rows / 4 % 3});
    }
}

static void facr2_holds_no_spare_rows(void **state) {
    (void)state;
    const rapel_axis across[] = {axis_of(NN, 2048, 1), axis_of(PP, 2047, 1)};
    for (int i = 0; i < 2; i++) {
        const rapel_problem problem = {2, {across[i], across[i]}};
        rapel_plan_info info;
        require_ok(rapel_plan_estimate(&info, &problem, &variant));
        if (variant.backend == RAPEL_CPU)
            require(info.host_bytes < 2048 * 2048 * sizeof(float) / 4, "%zu bytes",
                    info.host_bytes);
        else /* the kept rows, and cuFFT's copy of them */
            require(info.workspace_bytes < 2048 * 2048 * sizeof(double) * 0.55, "%zu bytes",
                    info.workspace_bytes);
    }
}

/* Several chunks of every width, with either axis the short one. */
static void short_rows_in_several_chunks(void **state) {
    (void)state;
    for (int round = 0; round < 3 * AXIS_KINDS * AXIS_KINDS; round++) {
        const int width = 4 + round % 31;
        const int rows = 97 + round % 67;
        const int narrow = round % 7 == 0;
        rapel_problem problem = {2, .lambda = round % 11 == 0 ? -0.3 : 0};
        const bool has_end_nodes = round % AXIS_KINDS >= NODES_DD && round % AXIS_KINDS != NODES_PP;
        problem.axis[narrow] = axis_of(round % AXIS_KINDS, width + has_end_nodes, width);
        problem.axis[!narrow] =
            axis_of(round / AXIS_KINDS % AXIS_KINDS, rows, rows * (round % 3 == 0 ? 0.1 : 1));
        if (is_left_out()) continue;
        fields input = random_fields(&problem, 1, false, (uint64_t)round);
        check_large_fields(&input,
                           (usage){round % LAYOUT_KINDS, round / 3 % LAYOUT_KINDS, round % 4 == 0,
                                   1 + round / 2 % 3,
                                   .steering = {1 + !narrow, .modes = RAPEL_BY_PRODUCTS},
                                   .path = "short rows"},
                           100);
        free_fields(&input);
    }
    for (int kind = 0; kind < AXIS_KINDS; kind++)
        check_problem(
            &(rapel_problem){2,
                             {axis_of(kind, 5, 5), axis_of(AXIS_KINDS - 1 - kind, 70, 70)},
                             .lambda = kind % 2 * 0.77},
            1, (usage){.steering = {2, .modes = RAPEL_BY_PRODUCTS}, .path = "short rows"});
}

static void short_planes_in_several_chunks(void **state) {
    (void)state;
    for (int round = 0; round < AXIS_KINDS * AXIS_KINDS; round++) {
        const int swept = round % 3 == 0 ? round % AXIS_KINDS : (round / 3) % AXIS_KINDS;
        const usage how = {round % LAYOUT_KINDS,
                           round / 3 % LAYOUT_KINDS,
                           round % 4 == 0,
                           1 + round / 2 % 3,
                           .steering = {3, .modes = RAPEL_BY_PRODUCTS},
                           .path = "short rows"};
        rapel_problem problem = {3,
                                 {axis_of(round % AXIS_KINDS, 4 + round % 13, 9),
                                  axis_of(round / AXIS_KINDS, 4 + round % 7, 7),
                                  axis_of(swept, 70 + round, 80)}};
        if (is_left_out()) continue;
        fields input = random_fields(&problem, 1, false, (uint64_t)round);
        check_large_fields(&input, how, 100);
        free_fields(&input);
        problem.axis[0].n = 4 + round % 3;
        problem.axis[1].n = 4;
        problem.axis[2].n = 9;
        problem.lambda = round % 3 * 0.77 - 0.77;
        check_problem(&problem, 1, how);
    }
}

static void batches_of_small_grids(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int round = 0; round < 150; round++) {
        rapel_problem problem = {2 + round % 2};
        for (int axis = 0; axis < problem.dims; axis++) {
            const int kind =
                round % 5 == 0 ? NN + random_below(&seed, 2) : random_below(&seed, AXIS_KINDS);
            problem.axis[axis] = axis_of(kind,
                                         (kind == NODES_DD  ? 4
                                          : kind > NODES_DD ? 3
                                                            : 2) +
                                             random_below(&seed, axis == 0 ? 18 : 5),
                                         1);
        }
        problem.lambda = round % 3 == 0 ? 0 : round % 3 == 1 ? -2 : 37.3;
        const int threads = 1 + round % 7 / 6;
        if (!is_left_out())
            check_problem(&problem, threads * (16 + round % 11),
                          (usage){round % LAYOUT_KINDS, round / 3 % LAYOUT_KINDS, round % 4 == 0,
                                  threads, .path = "interleaved"});
    }
}

/* Other variants have none of these kernels. */
int run_fused_paths(void) {
    const struct CMUnitTest of_facr[] = {
        cmocka_unit_test(facr2_for_every_pair_of_sides_and_last_subdomain),
        cmocka_unit_test(facr2_along_rows_of_several_chunks),
        cmocka_unit_test(facr2_on_periodic_axes_of_any_length),
        cmocka_unit_test(facr2_holds_no_spare_rows),
    };
    const struct CMUnitTest of_fourier[] = {
        cmocka_unit_test(short_rows_in_several_chunks),
        cmocka_unit_test(short_planes_in_several_chunks),
        cmocka_unit_test(batches_of_small_grids),
    };
    if (variant.method == RAPEL_FOURIER && variant.backend == RAPEL_CPU)
        return cmocka_run_group_tests(of_fourier, NULL, NULL);
    if (variant.method != RAPEL_FACR) return 0;
    return cmocka_run_group_tests(of_facr, choose_two_levels, restore_levels);
}
