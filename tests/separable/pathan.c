/* Pathan's tables; tests/data/README.md describes them. */
#include "separable/separable.h"

#include <stdio.h>

static int example;

static double exact(const rapel_problem *problem, const double x[3]) {
    (void)problem;
    if (example == 1) return exp(x[0] + x[1]);
    if (example == 2) return x[0] * (x[0] - 1) * x[1] * (x[1] - 1);
    if (example == 3) return 1 + sin(PI * x[0]) * sin(PI * x[1]);
    return sin(PI * x[0]) * cosh(PI * (x[1] - 0.5)) / cosh(PI / 2);
}

static double right_side(const rapel_problem *problem, const double x[3]) {
    const double h2 = problem->f_is_corrected ? pow(axis_spacing(problem->axis), 2) : 0;
    if (example == 2) return 2 * (x[0] * (x[0] - 1) + x[1] * (x[1] - 1)) + h2 / 12 * 8;
    /* In the others, each second derivative of f is the same multiple of f. */
    const double bend = example == 1 ? 1 : -PI * PI;
    const double f = example == 4 ? 0 : 2 * bend * (exact(problem, x) - (example == 3));
    return f *
           (1 + h2 * 2 * bend / 12 + (problem->order == 6 ? h2 * h2 * 6 * bend * bend / 360 : 0));
}

static rapel_problem problem_of(const char *stencil, int64_t n) {
    const rapel_axis axis = axis_of(NODES_DD, n + 2, 1);
    rapel_problem problem = {
        2, {axis, axis}, .order = (int)strtol(stencil, NULL, 10) / 2, .stencil = RAPEL_WIDE};
    if (strcmp(stencil, "13b") == 0) problem.wall_points = 8;
    if (strncmp(stencil, "9b", 2) == 0) {
        problem.stencil = RAPEL_COMPACT;
        problem.f_is_corrected = 1;
        problem.order = strcmp(stencil, "9b_2.3.17") == 0 ? 6 : 4;
    }
    return problem;
}

/* Returns whether the row is of this kind of stencil, and so was checked. */
static bool check_row(char *line, rapel_stencil_kind stencil, bool iterated) {
    enum { EXAMPLE = 1, STENCIL, SIZE, MEASURE, PRINTED, RECOMPUTED, COLUMNS };
    char *column[COLUMNS] = {line};
    for (int i = 1; i < COLUMNS; i++) {
        char *comma = strchr(column[i - 1], ',');
        require(comma, "a row is short");
        *comma = 0;
        column[i] = comma + 1;
    }
    example = (int)strtol(column[EXAMPLE], NULL, 10);
    const rapel_problem problem = problem_of(column[STENCIL], strtol(column[SIZE], NULL, 10));
    if (problem.stencil != stencil) return false;
    const double expected = strtod(column[RECOMPUTED], NULL);
    const rapel_options own = variant;
    /* The converged rows hold for the iteration as well. */
    for (int hoskins = iterated; hoskins <= (problem.stencil == RAPEL_WIDE); hoskins++) {
        variant.method = hoskins ? RAPEL_HOSKINS : RAPEL_METHOD_AUTO;
        variant.max_iterations = iterated ? (int)strtol(column[MEASURE], NULL, 10) : 0;
        const errors found = solve_manufactured(&problem, (manufactured){exact, right_side});
        variant = own;
        const bool relative = strcmp(column[MEASURE], "rel") == 0;
        const double error = relative ? found.relative : found.absolute;
        /* The table is good to 1e-12 absolute, and the second solution is at most 1/16. */
        const double rounding = relative && example == 2 ? 16e-12 : 1e-12;
        require(fabs(error - expected) <= 1e-5 * expected + rounding,
                "table %s, stencil %s, %s, Hoskins %d: %.5e, not %.5e", line, column[STENCIL],
                column[MEASURE], hoskins, error, expected);
    }
    return true;
}

static void check_table(const char *path, rapel_stencil_kind stencil, bool iterated,
                        int expected_rows) {
    FILE *table = fopen(path, "r");
    char line[256];
    require(table && fgets(line, sizeof line, table), "%s is missing", path);
    int rows = 0;
    while (fgets(line, sizeof line, table)) rows += check_row(line, stencil, iterated);
    require(fclose(table) == 0 && rows == expected_rows, "checked %d rows", rows);
}

static void errors_of_compact_stencils(void **state) {
    (void)state;
    check_table(TEST_DATA "/pathan_errors.csv", RAPEL_COMPACT, false, 16);
}

static void errors_of_wide_stencils(void **state) {
    (void)state;
    check_table(TEST_DATA "/pathan_errors.csv", RAPEL_WIDE, false, 56);
}

static void errors_after_each_iteration(void **state) {
    (void)state;
    check_table(TEST_DATA "/pathan_hoskins.csv", RAPEL_WIDE, true, 39);
}

/* support_table.c shows that CUDA refuses wide stencils. */
int run_pathan(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(errors_of_compact_stencils)};
    const struct CMUnitTest of_the_cpu[] = {cmocka_unit_test(errors_of_wide_stencils),
                                            cmocka_unit_test(errors_after_each_iteration)};
    return cmocka_run_group_tests(tests, NULL, NULL) +
           (variant.backend == RAPEL_CPU ? cmocka_run_group_tests(of_the_cpu, NULL, NULL) : 0);
}
