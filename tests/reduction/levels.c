#include "reduction/reduction.h"

static int restore_variant(void **state) {
    (void)state;
    variant.method = RAPEL_METHOD_AUTO;
    variant.levels = 0;
    return 0;
}

static rapel_plan_info estimate(const rapel_problem *problem) {
    rapel_plan_info info;
    require_ok(rapel_plan_estimate(&info, problem, &variant));
    return info;
}

/* Rows lie along memory, and it is axis 1 that is reduced. */
static void check_rows(int kind, int rows, int threads) {
    if (is_left_out()) return;
    const int walls = kind == NODES_DD ? 2 : kind == NODES_DN || kind == NODES_ND;
    const rapel_problem problem = {
        2,
        {axis_of((kind + rows) % AXIS_KINDS, 66, 66), axis_of(kind, rows + walls, 0.9 * rows)},
        .lambda = rows % 5 == 0 ? -0.01 : 0};
    const rapel_plan_info info = estimate(&problem);
    assert_int_equal(info.method, variant.method);
    fields input = random_fields(&problem, 1, false, (uint64_t)rows);
    check_large_fields(
        &input, (usage){.threads = threads, .steering.sweep_axis = 2, .levels = variant.levels},
        200);
    free_fields(&input);
}

static void buneman_for_every_count_of_rows(void **state) {
    (void)state;
    for (variant.method = RAPEL_BUNEMAN; variant.method <= RAPEL_BUNEMAN_COMPACT; variant.method++)
        for (int kind = 0; kind < AXIS_KINDS; kind++)
            for (int rows = 3; rows <= 70; rows++) check_rows(kind, rows, 1 + rows % 3);
}

static void facr_for_every_level_and_margin(void **state) {
    (void)state;
    variant.method = RAPEL_FACR;
    for (variant.levels = 1; variant.levels <= 6; variant.levels++) {
        const int stride = 1 << variant.levels;
        const int step = (1 + stride / 8 * (stride / 16));
        for (int kind = 0; kind < AXIS_KINDS; kind++)
            for (int rows = 3 * stride + kind % step; rows <= 5 * stride + 2; rows += step)
                check_rows(kind, rows, 1 + rows % 3);
    }
}

static void facr_takes_the_levels_that_fit(void **state) {
    (void)state;
    variant.method = RAPEL_FACR;
    const int cases[][3] = {{256, 4, 4}, {256, 6, 6}, {20, 6, 3}, {4, 2, 0}};
    for (int i = 0; i < COUNT(cases); i++) {
        const rapel_axis axis = axis_of(NN, cases[i][0], 1);
        variant.levels = cases[i][1];
        assert_int_equal(estimate(&(rapel_problem){2, {axis, axis}}).levels, cases[i][2]);
    }
    variant.levels = 0;
    assert_in_range(
        estimate(&(rapel_problem){2, {axis_of(NN, 1024, 1), axis_of(NN, 1024, 1)}}).levels, 1, 4);
}

static void the_compact_variant_saves_most_of_p(void **state) {
    (void)state;
    const rapel_problem problem = {2, {axis_of(NN, 1024, 1), axis_of(NN, 1024, 1)}};
    const double grid = 1024.0 * 1024 * (variant.precision == RAPEL_F32 ? 4 : 8);
    double bytes[2];
    for (int compact = 0; compact < 2; compact++) {
        variant.method = compact ? RAPEL_BUNEMAN_COMPACT : RAPEL_BUNEMAN;
        const rapel_plan_info info = estimate(&problem);
        bytes[compact] = (double)(info.host_bytes + info.device_bytes);
    }
    require(bytes[0] - bytes[1] > 0.4 * grid, "%g and %g grids", bytes[0] / grid, bytes[1] / grid);
}

static void a_positive_lambda_is_sent_to_fourier(void **state) {
    (void)state;
    const rapel_problem problem = {2, {axis_of(DD, 127, 1), axis_of(DD, 127, 1)}, .lambda = 30};
    rapel_plan *plan = NULL;
    assert_int_equal(estimate(&problem).method, RAPEL_FOURIER);
    for (variant.method = RAPEL_BUNEMAN; variant.method <= RAPEL_FACR; variant.method++)
        require_error(rapel_plan_create(&plan, &problem, &variant), RAPEL_ERROR_UNSUPPORTED,
                      "RAPEL_FOURIER");
}

int run_levels(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(buneman_for_every_count_of_rows, restore_variant),
        cmocka_unit_test_teardown(facr_for_every_level_and_margin, restore_variant),
        cmocka_unit_test_teardown(facr_takes_the_levels_that_fit, restore_variant),
        cmocka_unit_test_teardown(the_compact_variant_saves_most_of_p, restore_variant),
        cmocka_unit_test_teardown(a_positive_lambda_is_sent_to_fourier, restore_variant),
    };
    return cmocka_run_group_tests_name("levels", tests, NULL, NULL);
}
