/* Each route of matrix decomposition on the device, at the sizes that take it. */
#include "cuda/cuda_tests.h"

/* Rows enough for a grid not to fit one block. */
static int64_t rows_beside(int64_t points) {
    return 9000 / points + 2;
}

static usage in_layout(int round, const char *path, int sweep_axis) {
    return (usage){round % LAYOUT_KINDS, round / 3 % LAYOUT_KINDS, round % 4 == 1,
                   .steering.sweep_axis = sweep_axis + 1, .path = path};
}

static void check_spectrally(const rapel_problem *problem, int64_t batch, usage how) {
    fields input = random_fields(problem, batch, false, (uint64_t)problem_points(problem));
    check_large_fields(&input, how, 100);
    free_fields(&input);
}

/* The spectral oracle takes no data and no stretched axis, so there the CPU is the reference. */
static void check_beside_the_cpu(const rapel_problem *problem, int64_t batch, usage how) {
    fields input = random_fields(problem, batch, true, 1);
    solution got = solve_once(&input, how);
    const rapel_options under_test = variant;
    variant = (rapel_options){.backend = RAPEL_CPU};
    solution expected = solve_once(&input, (usage){0});
    variant = under_test;
    const double error = relative_error(&input, &got, &expected) / variant_epsilon();
    require(error <= 100, "%s: %g epsilons from the CPU", describe(problem), error);
    for (int64_t member = 0; member < batch; member++)
        require(fabs(got.offset[member] - expected.offset[member]) <= 8 * variant_epsilon(),
                "%s: offset %g", describe(problem), got.offset[member]);
    free_solution(&got);
    free_solution(&expected);
    free_fields(&input);
}

static void on_chip_for_every_length_and_kind_of_axis(void **state) {
    (void)state;
    int round = 0;
    for (int64_t power = 32; power <= 4096; power *= 2)
        for (int64_t n = power; n < 2 * power && n <= 4096; n += power / 2)
            for (int kind = 0; kind < AXIS_KINDS; kind++, round++) {
                if (is_left_out()) continue;
                const int64_t rows = rows_beside(n) + 2 + round % 3;
                const rapel_axis swept = axis_of((kind + round / 10) % AXIS_KINDS, rows, (double)n);
                check_spectrally(&(rapel_problem){2, {with_intervals(kind, n), swept}},
                                 1 + round % 7 / 6, in_layout(round, "on_chip", 1));
            }
}

static void on_chip_in_three_dimensions(void **state) {
    (void)state;
    const int64_t lengths[] = {32, 48, 64, 96};
    for (int round = 0; round < 4 * AXIS_KINDS; round++) {
        const int kind = round % AXIS_KINDS;
        const int middle = round < AXIS_KINDS ? kind : (3 * kind + round / 10) % AXIS_KINDS;
        const rapel_problem problem = {3,
                                       {with_intervals(kind, lengths[round % 3]),
                                        with_intervals(middle, lengths[round / 2 % 4]),
                                        axis_of(round < AXIS_KINDS ? kind : round % 7, 11, 30)}};
        if (is_left_out()) continue;
        (round % 2 == 0 ? check_spectrally : check_beside_the_cpu)(&problem, 1 + round % 9 / 8,
                                                                   in_layout(round, "on_chip", 2));
    }
    /* So long that fewer lines lie side by side. */
    for (int64_t n = 1024; n <= 4096; n *= 4)
        check_spectrally(
            &(rapel_problem){3,
                             {with_intervals(PP, 32), with_intervals(n == 4096 ? NODES_ND : NN, n),
                              axis_of(NN, 2, 200)}},
            1, (usage){.steering.sweep_axis = 3, .path = "on_chip"});
}

static void on_chip_with_data_and_a_stretched_axis(void **state) {
    (void)state;
    double coordinates[200];
    for (int j = 0; j < COUNT(coordinates); j++) coordinates[j] = j + 9 * sin(j / 10.0);
    for (int round = 0; round < 3 * AXIS_KINDS; round++) {
        const int kind = round % AXIS_KINDS;
        rapel_problem problem = {
            2, {with_intervals(kind, 64), axis_of((kind + round / 10 * 4) % AXIS_KINDS, 150, 150)}};
        if (round % 2 == 1 || round < AXIS_KINDS) problem.axis[1].coordinates = coordinates;
        if (!is_left_out())
            check_beside_the_cpu(&problem, 1 + round % 2, in_layout(round, "on_chip", 1));
    }
}

static void small_grids_take_one_block_each(void **state) {
    (void)state;
    const int64_t lengths[] = {32, 48, 64, 7, 96, 45, 128, 16, 200};
    for (int round = 0; round < 9 * AXIS_KINDS; round++) {
        const int kind = round % AXIS_KINDS;
        const int other = round % 4 == 0 ? kind : round / 9;
        const int64_t n = lengths[round % COUNT(lengths)];
        const int64_t rest = 4096 / (n + 1) / (1 + round % 3);
        const int64_t middle = rest > 70 ? 32 : 3 + round % 2;
        rapel_problem problem = {2, {with_intervals(kind, n), axis_of(other, rest, (double)n)}};
        if (round % 5 < 2 && rest / (middle + 1) >= 4) {
            problem.dims = 3;
            problem.axis[1] = with_intervals(other, middle);
            problem.axis[2] = axis_of(kind, rest / (middle + 1), 9);
        }
        if (is_left_out()) continue;
        (round % 2 == 0 ? check_spectrally : check_beside_the_cpu)(
            &problem, 1 + round % 3, in_layout(round, "one_block", problem.dims - 1));
    }
    check_spectrally(&(rapel_problem){2, {with_intervals(NN, 64), with_intervals(NN, 64)}}, 2,
                     (usage){.path = "one_block"});
}

/* In place, one element into an allocation. */
static void check_misaligned(const rapel_problem *problem) {
    fields input = random_fields(problem, 1, false, 1);
    const int64_t points = problem_points(problem);
    double *values = new_doubles(points + 1);
    array shifted = new_packed_array(points + 1, &variant);
    memcpy(values + 1, input.f, (size_t)points * sizeof(double));
    fill_array(&shifted, values);
    trial run = begin_trial(&input, (usage){.path = "real_cufft"});
    char *start = (char *)array_pointer(&shifted) + (variant.precision == RAPEL_F32 ? 4 : 8);
    require_ok(rapel_solve(run.plan, start, start, NULL));
    read_array(&shifted, values);
    solution exact = solve_spectrally(&input);
    require(relative_error(&input, &(solution){values + 1}, &exact) < 100 * variant_epsilon(),
            "%s, misaligned", describe(problem));
    free_solution(&exact);
    free_array(&shifted);
    free(values);
    end_trial(&run);
    free_fields(&input);
}

static void periodic_arrays_take_real_transforms(void **state) {
    (void)state;
    variant.method = RAPEL_FOURIER;
    for (int round = 0; round < 2 * AXIS_KINDS; round++) {
        const int kind = round % AXIS_KINDS;
        rapel_problem problem = {2 + round / AXIS_KINDS,
                                 {with_intervals(PP, 14), with_intervals(PP, 5 + kind % 2)},
                                 .lambda = round % 3 == 2 ? 0.37 : 0};
        problem.axis[problem.dims - 1] = with_intervals(kind, 9);
        const usage how = {
            .in_place = round % 2, .steering.sweep_axis = problem.dims, .path = "real_cufft"};
        const bool has_gaps = kind >= NODES_DD && kind < NODES_NN;
        check_problem(&problem, has_gaps ? 1 : 2, how);
        if (problem.lambda == 0) check_spectrally(&problem, 1, how);
    }
    const rapel_axis axis = with_intervals(PP, 12);
    check_misaligned(&(rapel_problem){2, {axis, axis}, .lambda = -1});
    check_misaligned(&(rapel_problem){3, {axis, axis, axis}});
}

static const struct {
    const char *path;
    rapel_transform_engine engine;
    int kind;
} large_routes[] = {{"on_chip", RAPEL_ON_CHIP, NN},
                    {"paired_cufft", RAPEL_CUFFT, NN},
                    {"real_cufft", RAPEL_CUFFT, PP}};

/* A block holds 2048 rows. A tiny lambda makes the last multiplier of mode 0 huge. */
static void long_columns_are_joined_by_tiles(void **state) {
    (void)state;
    const int kinds[] = {NN, PP, DN, NODES_NN, NN, NN};
    for (int route = 0; route < COUNT(large_routes); route++)
        for (int i = 0; i < COUNT(kinds); i++) {
            const int64_t rows = i == 5 ? 2048 : 2049 + 301 * i;
            const rapel_problem problem = {2,
                                           {with_intervals(large_routes[route].kind, 32),
                                            axis_of(kinds[i], rows, (double)rows / 32)},
                                           .lambda = i == 4 ? -0x1p-40 : 0};
            variant.transform_engine = large_routes[route].engine;
            if (is_left_out()) continue;
            fields input = random_fields(&problem, 1 + i % 2, false, 1);
            for (int64_t point = 0; point < 32 * rows && i == 4; point++) input.f[point] += 1;
            check_large_fields(
                &input, (usage){.steering.sweep_axis = 2, .path = large_routes[route].path}, 100);
            free_fields(&input);
        }
}

/* Adding the constants is exact, and changes only the offsets. */
static void check_biased(const rapel_problem *problem, usage how) {
    const double constants[] = {1e5, -3e4};
    fields input = random_fields(problem, 2, false, 1);
    const int64_t points = problem_points(problem);
    for (int64_t point = 0; point < 2 * points; point++)
        input.f[point] = round(64 * input.f[point]) / 64;
    solution exact = solve_spectrally(&input);
    for (int64_t point = 0; point < 2 * points; point++)
        input.f[point] += constants[point / points];
    for (int in_place = 0; in_place < 2; in_place++) {
        how.in_place = in_place;
        solution got = solve_once(&input, how);
        const double error = relative_error(&input, &got, &exact) / variant_epsilon();
        require(error <= 100, "%s, %s: %g epsilons", describe(problem), how.path, error);
        for (int member = 0; member < 2; member++)
            require(fabs((got.offset[member] - exact.offset[member]) / constants[member] - 1) <=
                        variant_epsilon(),
                    "%s, %s: offset %.17g", describe(problem), how.path, got.offset[member]);
        free_solution(&got);
    }
    free_solution(&exact);
    free_fields(&input);
}

static void a_large_constant_costs_no_digits_on_any_route(void **state) {
    (void)state;
    for (int route = 0; route < COUNT(large_routes); route++) {
        const rapel_axis axis = with_intervals(large_routes[route].kind, 32);
        usage how = {.steering.sweep_axis = 2, .path = large_routes[route].path};
        variant.transform_engine = large_routes[route].engine;
        check_biased(&(rapel_problem){2, {axis, axis_of(NN, 300, 32)}}, how);
        check_biased(&(rapel_problem){2, {axis, axis_of(PP, 2100, 32)}}, how);
        how.steering.sweep_axis = 3;
        check_biased(&(rapel_problem){3, {axis, axis, axis_of(NODES_NN, 10, 32)}}, how);
    }
    variant.transform_engine = RAPEL_TRANSFORM_AUTO;
    const rapel_axis nodes = with_intervals(NODES_NN, 128);
    const rapel_problem problem = {2, {nodes, axis_of(NN, 67, 67)}};
    check_biased(&problem, (usage){.path = "on_chip"});
    check_biased(&(rapel_problem){2, {nodes, axis_of(NN, 9, 99)}}, (usage){.path = "one_block"});
    variant.method = RAPEL_FACR;
    check_biased(&problem, (usage){.steering = {2, true}, .path = "facr2"});
    variant.method = RAPEL_BUNEMAN;
    check_biased(&problem, (usage){.path = ""});
}

static void indefinite_modes_leave_the_on_chip_route(void **state) {
    (void)state;
    for (int kind = 0; kind < AXIS_KINDS; kind++) {
        const rapel_problem problem = {
            2, {with_intervals(kind, 32), with_intervals(kind % 2 ? PP : DN, 7)}, .lambda = 0.77};
        check_problem(&problem, 2, (usage){.steering.sweep_axis = 2, .path = "on_chip"});
    }
}

static rapel_transform_engine engine_of(const rapel_problem *problem) {
    rapel_plan_info info;
    rapel_plan *plan = NULL;
    require_ok(rapel_plan_create(&plan, problem, &variant));
    require_ok(rapel_plan_get_info(plan, &info));
    rapel_plan_destroy(plan);
    assert_false(info.on_chip_failed);
    return info.transform_engine;
}

static void the_engine_is_chosen_or_named_and_reported(void **state) {
    (void)state;
    const rapel_problem fitting = {2, {with_intervals(NN, 128), with_intervals(DN, 100)}};
    const rapel_problem awkward = {2, {with_intervals(NN, 300), with_intervals(DN, 300)}};
    rapel_plan_info info;
    assert_int_equal(engine_of(&fitting), RAPEL_ON_CHIP);
    assert_int_equal(engine_of(&awkward), RAPEL_CUFFT);
    for (variant.method = RAPEL_FOURIER; variant.method <= RAPEL_FACR; variant.method++) {
        const bool transforms = variant.method == RAPEL_FOURIER || variant.method == RAPEL_FACR;
        variant.transform_engine = RAPEL_TRANSFORM_AUTO;
        assert_int_equal(engine_of(&fitting), transforms ? RAPEL_CUFFT : RAPEL_TRANSFORM_AUTO);
        variant.transform_engine = RAPEL_ON_CHIP;
        assert_int_equal(engine_of(&fitting), transforms ? RAPEL_ON_CHIP : RAPEL_TRANSFORM_AUTO);
        check_spectrally(&fitting, 1, (usage){0});
    }
    variant.method = RAPEL_METHOD_AUTO;
    require_error(rapel_plan_estimate(&info, &awkward, &variant), RAPEL_ERROR_UNSUPPORTED,
                  "transform_engine");
    variant.transform_engine = RAPEL_CUFFT;
    assert_int_equal(engine_of(&fitting), RAPEL_CUFFT);
    require_error(rapel_plan_estimate(
                      &info, &fitting,
                      &(rapel_options){.backend = RAPEL_CPU, .transform_engine = RAPEL_CUFFT}),
                  RAPEL_ERROR_ARGUMENT, "transform_engine");
}

#ifdef RAPEL_EMULATED
#include <control.h>

static void a_wrong_on_chip_kernel_is_found_while_planning(void **state) {
    (void)state;
    const struct {
        const char *kernel;
        int64_t rows;
    } cases[] = {{"TransformToModes", 200},
                 {"TransformToPoints", 200},
                 {variant.precision == RAPEL_F32 ? "SolveColumns<float, rapel::Plain"
                                                 : "SolveColumns<double, rapel::Plain",
                  200},
                 {"SolveSmallGrids", 20}};
    for (int i = 0; i < COUNT(cases); i++) {
        const rapel_problem problem = {2, {with_intervals(DD, 64), axis_of(NN, cases[i].rows, 64)}};
        fields input = random_fields(&problem, 1, false, 1);
        emulator_break_kernel(cases[i].kernel);
        trial run = begin_trial(&input, (usage){0});
        const rapel_plan_info info = info_of(&run);
        end_trial(&run);
        assert_true(info.on_chip_failed && info.transform_engine == RAPEL_CUFFT);
        check_large_fields(&input, (usage){.path = "paired_cufft"}, 100);
        emulator_break_kernel("");
        free_fields(&input);
    }
}

static void a_device_with_less_shared_memory_takes_cufft(void **state) {
    (void)state;
    const rapel_problem problem = {2, {with_intervals(NODES_DD, 4096), axis_of(NN, 3, 999)}};
    emulator_set_shared_limit(48 << 10);
    check_spectrally(&problem, 1,
                     (usage){.steering.sweep_axis = 2,
                             .path = variant.precision == RAPEL_F32 ? "on_chip" : "paired_cufft"});
    emulator_set_shared_limit(64 << 10);
}
#endif

int run_routes(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_chip_for_every_length_and_kind_of_axis),
        cmocka_unit_test(on_chip_in_three_dimensions),
        cmocka_unit_test(on_chip_with_data_and_a_stretched_axis),
        cmocka_unit_test(small_grids_take_one_block_each),
        cmocka_unit_test(indefinite_modes_leave_the_on_chip_route),
        cmocka_unit_test_teardown(periodic_arrays_take_real_transforms, restore_variant),
        cmocka_unit_test_teardown(long_columns_are_joined_by_tiles, restore_variant),
        cmocka_unit_test_teardown(a_large_constant_costs_no_digits_on_any_route, restore_variant),
        cmocka_unit_test_teardown(the_engine_is_chosen_or_named_and_reported, restore_variant),
#ifdef RAPEL_EMULATED
        cmocka_unit_test(a_wrong_on_chip_kernel_is_found_while_planning),
        cmocka_unit_test(a_device_with_less_shared_memory_takes_cufft),
#endif
    };
    return cmocka_run_group_tests_name("routes", tests, NULL, NULL);
}
