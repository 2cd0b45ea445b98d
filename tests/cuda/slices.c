/* A grid of more than 2^24 points, which cuSPARSE is given in slices. */
#include "support/trial.h"

#include <control.h>

/* With this lambda the inverse has a norm of one, so the residual bounds the error. */
static void slices_join_without_a_seam(void **state) {
    (void)state;
    const int64_t n = 4104;
    const rapel_problem problem = {2, {axis_of(PP, n, (double)n), axis_of(PP, n, (double)n)}, -1};
    fields input = random_fields(&problem, 1, false, 1);
    require(rapel_device_count() > 0, "%s", rapel_last_error());
    const int64_t calls = emulator_get_statistics().sparse_calls;
    solution got = solve_once(&input, (usage){.in_place = true});
    double error = 0;
    for (int64_t j = 0; j < n; j++)
        for (int64_t i = 0; i < n; i++)
            error = worse(error, got.u[j * n + (i + 1) % n] + got.u[j * n + (i + n - 1) % n] +
                                     got.u[(j + 1) % n * n + i] + got.u[(j + n - 1) % n * n + i] -
                                     5 * got.u[j * n + i] - input.f[j * n + i]);
    require(error < 100 * variant_epsilon(), "error %g", error);
    assert_int_equal(emulator_get_statistics().sparse_calls, calls + 2);
    free_solution(&got);
    free_fields(&input);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(slices_join_without_a_seam)};
    variant = (rapel_options){
        .method = RAPEL_FOURIER, .memory = RAPEL_DEVICE, .tridiagonal_solver = RAPEL_CUSPARSE};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
