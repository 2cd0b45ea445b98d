#include "cuda/cuda_tests.h"

static void cusparse_solves_with_every_method(void **state) {
    (void)state;
    variant.tridiagonal_solver = RAPEL_CUSPARSE;
    for (variant.method = RAPEL_FOURIER; variant.method <= RAPEL_FACR; variant.method++)
        for (int kind = 0; kind < AXIS_KINDS; kind++)
            for (int n = 1; n <= 13; n += n < 3 ? 1 : 5) {
                const rapel_axis other = axis_of((kind + n) % AXIS_KINDS, 9, 9);
                check_problem(&(rapel_problem){2, {axis_of(kind, n, n), other}}, 1 + n % 2,
                              (usage){0});
                check_problem(&(rapel_problem){3,
                                               {other, axis_of(PP, 2, 2), axis_of(kind, n, n)},
                                               .lambda = -0.1},
                              1, (usage){0});
            }
}

/* Neumann cells at h = 1 and lambda = 1 give many lines a singular leading block, on which pivoting
 * within partitions breaks down. A tiny lambda is lost in a formed diagonal. */
static void no_engine_breaks_down(void **state) {
    (void)state;
    const rapel_axis axis = axis_of(NN, 100, 100);
    for (variant.tridiagonal_solver = RAPEL_TRIDIAGONAL_AUTO;
         variant.tridiagonal_solver <= RAPEL_CUSPARSE; variant.tridiagonal_solver++) {
        fields input = random_fields(&(rapel_problem){2, {axis, axis}, .lambda = 1}, 1, false, 1);
        variant.method = RAPEL_FOURIER;
        check_large_fields(&input, (usage){0}, variant.precision == RAPEL_F32 ? 100 : 1e5);
        input.problem.lambda = -1e-20;
        for (int point = 0; point < 100 * 100; point++) input.f[point] = fabs(input.f[point]);
        for (; variant.method <= RAPEL_FACR; variant.method++)
            check_large_fields(&input, (usage){0}, 100);
        free_fields(&input);
    }
}

static void cusparse_needs_the_device(void **state) {
    (void)state;
    const rapel_problem problem = {1, {axis_of(DD, 8, 1)}};
    rapel_plan_info info;
    require_ok(rapel_plan_estimate(&info, &problem,
                                   &(rapel_options){.tridiagonal_solver = RAPEL_CUSPARSE}));
    assert_int_equal(info.backend, RAPEL_CUDA);
    require_error(rapel_plan_estimate(
                      &info, &problem,
                      &(rapel_options){.backend = RAPEL_CPU, .tridiagonal_solver = RAPEL_CUSPARSE}),
                  RAPEL_ERROR_ARGUMENT, "tridiagonal_solver");
}

/* A team holds 4096 points in registers. */
static void rows_longer_than_a_tile(void **state) {
    (void)state;
    for (variant.method = RAPEL_BUNEMAN; variant.method <= RAPEL_FACR; variant.method++)
        for (int kind = NN; kind <= PP; kind++) {
            fields input = random_fields(
                &(rapel_problem){
                    2, {axis_of(kind, 4200, 4200), axis_of(DN, 7, 7)}, .lambda = -1e-4},
                1, false, 1);
            check_large_fields(&input, (usage){0}, 100);
            free_fields(&input);
        }
}

int run_engines(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(cusparse_solves_with_every_method, restore_variant),
        cmocka_unit_test_teardown(no_engine_breaks_down, restore_variant),
        cmocka_unit_test_teardown(cusparse_needs_the_device, restore_variant),
        cmocka_unit_test_teardown(rows_longer_than_a_tile, restore_variant),
    };
    return cmocka_run_group_tests_name("engines", tests, NULL, NULL);
}
