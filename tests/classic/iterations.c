#include "classic/classic.h"

#include <stdio.h>

enum { SIDE = 46, POINTS = SIDE * SIDE };
static const rapel_classic_grid octagon_grid = {SIDE, SIDE, 1, 1};

static const uint8_t *octagon(void) {
    static uint8_t mask[POINTS];
    for (int p = 0; p < POINTS; p++) {
        const int i = p % SIDE - 1;
        const int j = p / SIDE - 1;
        mask[p] = is_inner(&octagon_grid, p) && (i < 22 ? i : 43 - i) + (j < 22 ? j : 43 - j) >= 12;
    }
    return mask;
}

/* Bijlsma's experiment. */
static int count_steps(rapel_classic_parameters parameters, double tolerance, double *norm) {
    static const double f[POINTS];
    double u[POINTS];
    const uint8_t *mask = octagon();
    rapel_classic_iteration *it = NULL;
    require_ok(rapel_classic_iteration_create(&it, &octagon_grid, mask, NULL, &parameters));
    for (int p = 0; p < POINTS; p++) u[p] = mask[p];
    int step = 0;
    for (; (*norm = largest(u, POINTS)) >= tolerance && step < 10000; step++)
        require_ok(rapel_classic_iteration_step(it, step, f, u));
    rapel_classic_iteration_destroy(it);
    return step;
}

static rapel_classic_parameters parameters_of(const char *name, double value) {
    static const char *const names[] = {[RAPEL_SOR] = "point_sor",
                                        [RAPEL_SOR_RED_BLACK] = "point_sor_red_black",
                                        [RAPEL_CYCLIC_CHEBYSHEV] = "point_cyclic_chebyshev",
                                        [RAPEL_TWO_LINE_SOR] = "two_line_sor",
                                        [RAPEL_TWO_LINE_SOR_ODD_EVEN] = "two_line_sor_odd_even",
                                        [RAPEL_TWO_LINE_CHEBYSHEV] = "two_line_cyclic_chebyshev",
                                        [RAPEL_REDUCED_SOR] = "reduced_diagonal_two_line_sor",
                                        [RAPEL_ADI] = "adi"};
    int method = 0;
    while (method < COUNT(names) && !(names[method] && strcmp(names[method], name) == 0)) method++;
    return (rapel_classic_parameters){method, value > 2 ? (int)value : 0, value < 1 ? value : 0,
                                      value > 1 && value < 2 ? value : 0};
}

static void the_published_counts(void **state) {
    (void)state;
    enum { METHOD, PARAMETER, TOLERANCE, RECOMPUTED = 5, NORM, COLUMNS };
    FILE *table = fopen(TEST_DATA "/bijlsma_iterations.csv", "r");
    char line[256];
    require(table && fgets(line, sizeof line, table), "the table is missing");
    int rows = 0;
    for (; fgets(line, sizeof line, table); rows++) {
        char *column[COLUMNS];
        char *rest = line;
        for (int i = 0; i < COLUMNS; i++) require(column[i] = strsep(&rest, ","), "short row");
        double norm = 0;
        const int steps =
            count_steps(parameters_of(column[METHOD], strtod(column[PARAMETER], NULL)),
                        strtod(column[TOLERANCE], NULL), &norm);
        require(steps == strtol(column[RECOMPUTED], NULL, 10) &&
                    fabs(norm / strtod(column[NORM], NULL) - 1) < 1e-4,
                "%s to %s: %d steps and %g", column[METHOD], column[TOLERANCE], steps, norm);
    }
    require(fclose(table) == 0 && rows == 45, "read %d rows", rows);
}

static void sheldons_start(void **state) {
    (void)state;
    const int counts[] = {30, 42, 56, 77, 95};
    double norm = 0;
    for (int i = 0; i < COUNT(counts); i++)
        assert_int_equal(count_steps((rapel_classic_parameters){RAPEL_SOR_SHELDON, .omega = 1.87},
                                     pow(10, -1 - i), &norm),
                         counts[i]);
}

static rapel_classic_parameters estimated(rapel_classic_iteration_method method,
                                          const rapel_classic_grid *grid, const uint8_t *mask) {
    rapel_classic_parameters parameters = {method};
    rapel_classic_iteration *it = NULL;
    require_ok(rapel_classic_iteration_create(&it, grid, mask, NULL, &parameters));
    rapel_classic_iteration_destroy(it);
    return parameters;
}

static void the_best_parameters_are_found(void **state) {
    (void)state;
    const rapel_classic_parameters point = estimated(RAPEL_SOR, &octagon_grid, octagon());
    assert_true(fabs(point.radius - 0.997284) < 1e-6 && fabs(point.omega - 1.86279) < 1e-5);
    /* From the dense block Jacobi matrices. Bijlsma tuned omega to 1.75 and 1.69. */
    assert_true(fabs(estimated(RAPEL_TWO_LINE_SOR, &octagon_grid, octagon()).omega - 1.744559) <
                1e-5);
    assert_true(fabs(estimated(RAPEL_REDUCED_SOR, &octagon_grid, octagon()).omega - 1.658662) <
                1e-5);
    const double radius = (4 * cos(PI / 39) + cos(PI / 128)) / 5;
    assert_true(fabs(estimated(RAPEL_CHEBYSHEV, &(rapel_classic_grid){40, 129, 1, 2}, NULL).radius -
                     radius) < 1e-7);
}

/* The methods that the table leaves out fall as fast as their theory says. */
static void rates_of_convergence(void **state) {
    (void)state;
    const double radius = 0.997284;
    const double accelerated = -log(1.86279 - 1) / 2;
    const double rates[] = {[RAPEL_JACOBI] = -log(radius),
                            [RAPEL_GAUSS_SEIDEL] = -2 * log(radius),
                            [RAPEL_RICHARDSON] = log(cosh(64 * accelerated)) / 64,
                            [RAPEL_RICHARDSON_SECOND] = accelerated,
                            [RAPEL_CHEBYSHEV] = accelerated};
    for (int method = 0; method < COUNT(rates); method++) {
        double norms[2];
        const rapel_classic_parameters parameters = {method, .cycle = 64};
        const int steps =
            count_steps(parameters, method < RAPEL_RICHARDSON ? 1e-4 : 1e-42, &norms[1]) -
            count_steps(parameters, 1e-2, &norms[0]);
        const double rate = log(norms[0] / norms[1]) / steps;
        require(fabs(rate / rates[method] - 1) < 0.05, "method %d: %g, not %g", method, rate,
                rates[method]);
    }
}

static void every_method_solves_with_a_mask_and_c(void **state) {
    (void)state;
    const rapel_classic_grid grids[] = {
        {19, 14, 0.1, 0.15}, {3, 3, 1, 1}, {3, 8, 1, 2}, {9, 4, 2, 1}};
    uint8_t mask[19 * 14];
    double c[19 * 14];
    for (int p = 0; p < COUNT(mask); p++) {
        mask[p] = p % 19 != 7 && p % 23 != 5;
        c[p] = -30 * (1 + sin(p));
    }
    for (int i = 0; i < COUNT(grids) * (RAPEL_ADI + 1); i++) {
        known problem = make_known(grids[i % COUNT(grids)], mask, c);
        rapel_classic_parameters parameters = {i / COUNT(grids)};
        rapel_classic_iteration *it = NULL;
        int steps = -1;
        require_ok(rapel_classic_iteration_create(&it, &problem.grid, mask, c, &parameters));
        require_error(rapel_classic_iteration_solve(it, problem.f, problem.u, 1e-13, 0, &steps),
                      RAPEL_ERROR_NOT_CONVERGED, "after 0 steps");
        require_ok(rapel_classic_iteration_solve(it, problem.f, problem.u, 1e-13, 1000, &steps));
        require(steps > 0 && error_of(&problem) < 1e-11, "method %d: error %g", parameters.method,
                error_of(&problem));
        rapel_classic_iteration_destroy(it);
        free_known(&problem);
    }
}

static void bad_iterations(void **state) {
    (void)state;
    const rapel_classic_grid grid = {3, 3, 1, 1};
    double values[9] = {[4] = 1};
    rapel_classic_iteration *it = NULL;
#define CREATE(c, ...)                                                                             \
    rapel_classic_iteration_create(&it, &grid, NULL, c, &(rapel_classic_parameters){__VA_ARGS__})
    require_error(CREATE(NULL, (rapel_classic_iteration_method)99), RAPEL_ERROR_ARGUMENT, "method");
    require_error(CREATE(NULL, RAPEL_ADI, 3), RAPEL_ERROR_ARGUMENT, "cycle");
    require_error(CREATE(NULL, RAPEL_SOR, .omega = 2), RAPEL_ERROR_ARGUMENT, "omega");
    require_error(CREATE(NULL, RAPEL_SOR, .radius = NAN), RAPEL_ERROR_ARGUMENT, "radius");
    require_error(CREATE(values, RAPEL_SOR), RAPEL_ERROR_ARGUMENT, "c[4]");
    assert_null(it);
    require_ok(CREATE(NULL, RAPEL_SOR));
    require_error(rapel_classic_iteration_step(it, 0, values, values), RAPEL_ERROR_ARGUMENT,
                  "u: is f");
    require_error(rapel_classic_iteration_step(it, 0, NULL, values), RAPEL_ERROR_ARGUMENT,
                  "f: is NULL");
    require_error(rapel_classic_iteration_solve(it, (double[9]){[4] = NAN}, values, 1e-3, 5, NULL),
                  RAPEL_ERROR_NOT_FINITE, "NaN");
    rapel_classic_iteration_destroy(it);
}

int run_iterations(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_published_counts),
        cmocka_unit_test(sheldons_start),
        cmocka_unit_test(the_best_parameters_are_found),
        cmocka_unit_test(rates_of_convergence),
        cmocka_unit_test(every_method_solves_with_a_mask_and_c),
        cmocka_unit_test(bad_iterations),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
