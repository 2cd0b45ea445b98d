/* The direct methods for Poisson's equation. */
#include "classic/classic.h"

/* Section 10: the step for rows h apart multiplies rounding errors by cosh(h z), cosh z = 3.
 * Solving for the middle row then damps them as it does the smoothest mode. */
static void corf_loses_the_predicted_digits(void **state) {
    (void)state;
    for (int64_t intervals = 2; intervals <= 128; intervals *= 2) {
        known problem = make_known((rapel_classic_grid){33, intervals + 1, 1, 1}, NULL, NULL);
        require_ok(rapel_classic_corf(&problem.grid, problem.f, problem.u));
        const double predicted = DBL_EPSILON * cosh(((double)intervals / 2 - 1) * acosh(3)) /
                                 cosh((double)intervals / 2 * PI / 32);
        const double error = error_of(&problem);
        require(error < 10 * predicted && (intervals < 16 || error > predicted / 1000),
                "%d intervals: %g, predicted %g", (int)intervals, error, predicted);
        free_known(&problem);
    }
}

static void marches_of_any_length_lose_what_their_length_costs(void **state) {
    (void)state;
    const rapel_classic_grid grids[] = {
        {40, 51, 1, 1}, {3, 3, 1, 1}, {18, 7, 1, 0.3}, {9, 30, 0.5, 1}};
    for (int i = 0; i < COUNT(grids); i++)
        for (int length = 0; length <= 9; length++) {
            known problem = make_known(grids[i], NULL, NULL);
            require_ok(rapel_classic_march(&problem.grid, length, problem.f, problem.u));
            const double growth =
                length == 0 ? 1e4
                            : exp((length - 1) * acosh(1 + 2 * pow(grids[i].dy / grids[i].dx, 2)));
            require(error_of(&problem) < 100 * DBL_EPSILON * growth, "grid %d, length %d: %g", i,
                    length, error_of(&problem));
            free_known(&problem);
        }
}

static void one_long_march_is_unstable(void **state) {
    (void)state;
    known problem = make_known((rapel_classic_grid){33, 33, 1, 1}, NULL, NULL);
    require_ok(rapel_classic_march(&problem.grid, 1000, problem.f, problem.u));
    assert_true(error_of(&problem) > 1);
    free_known(&problem);
}

static void two_rectangles_make_an_l(void **state) {
    (void)state;
    const int64_t corners[][2] = {{12, 9}, {2, 2}, {24, 18}, {2, 18}};
    for (int i = 0; i < COUNT(corners); i++) {
        uint8_t mask[25 * 20];
        for (int p = 0; p < COUNT(mask); p++)
            mask[p] = p % 25 < corners[i][0] || p / 25 < corners[i][1];
        known problem = make_known((rapel_classic_grid){25, 20, 0.1, 0.13}, mask, NULL);
        require_ok(rapel_classic_two_rectangles(&problem.grid, corners[i][0], corners[i][1],
                                                problem.f, problem.u));
        require(error_of(&problem) < 100 * DBL_EPSILON, "corner %d: %g", i, error_of(&problem));
        free_known(&problem);
    }
}

static void bad_calls_leave_u_alone(void **state) {
    (void)state;
    known problem = make_known((rapel_classic_grid){8, 1025, 1, 1}, NULL, NULL);
    const double *f = problem.f;
    double *u = problem.u;
    require_error(rapel_classic_corf(&problem.grid, f, u), RAPEL_ERROR_NOT_FINITE, "overflows");
    require_error(rapel_classic_corf(&(rapel_classic_grid){8, 8, 1, 1}, f, u),
                  RAPEL_ERROR_UNSUPPORTED, "ny");
    require_error(rapel_classic_corf(NULL, f, u), RAPEL_ERROR_ARGUMENT, "grid");
    require_error(rapel_classic_march(&(rapel_classic_grid){2, 8, 1, 1}, 0, f, u),
                  RAPEL_ERROR_ARGUMENT, "nx");
    require_error(rapel_classic_march(&(rapel_classic_grid){8, 8, 0, 1}, 0, f, u),
                  RAPEL_ERROR_ARGUMENT, "dx");
    require_error(rapel_classic_march(&problem.grid, -1, f, u), RAPEL_ERROR_ARGUMENT, "length");
    require_error(rapel_classic_march(&problem.grid, 0, f, NULL), RAPEL_ERROR_ARGUMENT,
                  "u: is NULL");
    require_error(rapel_classic_two_rectangles(&problem.grid, 8, 5, f, u), RAPEL_ERROR_ARGUMENT,
                  "corner_i");
    require_error(rapel_classic_point_reduction(&problem.grid, 0, f, NULL, u),
                  RAPEL_ERROR_UNSUPPORTED, "square");
    require_error(rapel_classic_biharmonic(&problem.grid, (rapel_classic_edge)2, NULL, f, u),
                  RAPEL_ERROR_ARGUMENT, "edge");
    require_error(
        rapel_classic_separable(4, &(rapel_tridiagonal){0}, 4, &(rapel_tridiagonal){0}, f, u),
        RAPEL_ERROR_UNSUPPORTED, "y: lower[1]");
    for (int64_t p = 0; p < problem.points; p++)
        assert_true(u[p] == (is_inner(&problem.grid, p) ? 3 : problem.exact[p]));
    free_known(&problem);
}

int run_direct(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(corf_loses_the_predicted_digits),
        cmocka_unit_test(marches_of_any_length_lose_what_their_length_costs),
        cmocka_unit_test(one_long_march_is_unstable),
        cmocka_unit_test(two_rectangles_make_an_l),
        cmocka_unit_test(bad_calls_leave_u_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
