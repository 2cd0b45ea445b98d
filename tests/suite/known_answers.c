/* Against closed forms and published figures. */
#include "suite/suite.h"

#include <stdio.h>

static double harmonic(int which, double x, double y) {
    switch (which) {
    case 1: return 1;
    case 2: return cos(x) * cosh(y);
    case 3: return exp(x) * (sin(y) + cos(y));
    default: return pow(x, 5) - 10 * pow(x, 3) * y * y + 5 * x * pow(y, 4);
    }
}

static double buzbee_error(int which, const int n[2], const double h[2]) {
    const rapel_problem problem = {
        2,
        {axis_of(NODES_DD, n[0], (n[0] - 1) * h[0]), axis_of(NODES_DD, n[1], (n[1] - 1) * h[1])}};
    fields input = random_fields(&problem, 1, true, 1);
    memset(input.f, 0, sizeof(double) * n[0] * n[1]);
    for (int side = 0; side < 2; side++) {
        for (int j = 0; j < n[1]; j++)
            input.boundary[0][side][j] = harmonic(which, side * (n[0] - 1) * h[0], j * h[1]);
        for (int i = 0; i < n[0]; i++)
            input.boundary[1][side][i] = harmonic(which, i * h[0], side * (n[1] - 1) * h[1]);
    }
    solution got = solve_once(&input, (usage){0});
    double error = 0;
    double size = 1;
    for (int j = 1; j < n[1] - 1; j++)
        for (int i = 1; i < n[0] - 1; i++) {
            error = worse(error, got.u[j * n[0] + i] - harmonic(which, i * h[0], j * h[1]));
            size = worse(size, got.u[j * n[0] + i]);
        }
    free_solution(&got);
    free_fields(&input);
    return error / size;
}

static void buzbee_golub_and_nielsons_table(void **state) {
    (void)state;
    FILE *table = fopen(TEST_DATA "/buzbee_errors.csv", "r");
    char line[128];
    require(table && fgets(line, sizeof line, table), "the table is missing");
    int rows = 0;
    for (; fgets(line, sizeof line, table); rows++) {
        double column[7];
        char *next = line;
        for (int i = 0; i < COUNT(column); i++, next++) column[i] = strtod(next, &next);
        const double error =
            buzbee_error((int)column[0], (int[]){(int)column[1], (int)column[2]}, &column[3]);
        /* The table has five digits and is good to 4e-13. */
        const double allowed = 1e-4 * column[6] + fmax(4e-13, 100 * variant_epsilon());
        require(fabs(error - column[6]) <= allowed, "error %.4e for row %s", error, line);
    }
    require(fclose(table) == 0 && rows == 80, "read %d rows", rows);
}

static double quadratic(double x, double y) {
    return x * x + 2 * y * y + 3 * x - y;
}

static void boundary_data_has_the_documented_signs(void **state) {
    (void)state;
    fields input = random_fields(
        &(rapel_problem){2, {axis_of(NODES_DD, 11, 1), axis_of(NODES_NN, 11, 1)}}, 1, true, 1);
    for (int i = 0; i < 11 * 11; i++) input.f[i] = 6;
    for (int i = 0; i < 11; i++) {
        input.boundary[0][0][i] = quadratic(0, i / 10.0);
        input.boundary[0][1][i] = quadratic(1, i / 10.0);
        input.boundary[1][0][i] = 1;
        input.boundary[1][1][i] = 3;
    }
    solution got = solve_once(&input, (usage){0});
    for (int j = 0; j < 11; j++)
        for (int i = 0; i < 11; i++)
            require(fabs(got.u[11 * j + i] - quadratic(i / 10.0, j / 10.0)) <
                        100 * variant_epsilon(),
                    "wrong at %d, %d", i, j);
    free_solution(&got);
    free_fields(&input);
}

static void a_large_offset_leaves_u_unharmed(void **state) {
    (void)state;
    const rapel_problem problem = {
        3, {axis_of(NN, 8, 8), axis_of(NN, 8, 8 * 1.1), axis_of(NN, 32, 32 * 1.21)}};
    const int64_t points = problem_points(&problem);
    fields input = random_fields(&problem, 1, false, 3);
    /* Coarse enough to stay exact in float when raised. */
    for (int64_t i = 0; i < points; i++) input.f[i] = round(input.f[i] * 256) / 256;
    solution exact = solve_spectrally(&input);
    for (int64_t i = 0; i < points; i++) input.f[i] += 1e4;
    solution got = solve_once(&input, (usage){0});
    require(fabs(got.offset[0] - exact.offset[0] - 1e4) <= 4e4 * variant_epsilon(), "offset %g",
            got.offset[0]);
    const double error = relative_error(&input, &got, &exact);
    require(error <= 100 * variant_epsilon(), "error %g", error);
    free_solution(&got);
    free_solution(&exact);
    free_fields(&input);
}

/* A constant f gives u = f / lambda, however small lambda is. */
static void a_tiny_lambda_is_not_singular(void **state) {
    (void)state;
    for (int kind = NN; kind <= PP; kind++) {
        fields input = random_fields(
            &(rapel_problem){2, {axis_of(NN, 16, 1), axis_of(kind, 16, 1)}, .lambda = -1e-14}, 1,
            false, 1);
        for (int i = 0; i < 256; i++) input.f[i] = 1;
        solution got = solve_once(&input, (usage){0});
        require(got.offset[0] == 0, "offset %g", got.offset[0]);
        for (int i = 0; i < 256; i++)
            require(fabs(got.u[i] * -1e-14 - 1) < 100 * variant_epsilon(), "u is %g", got.u[i]);
        free_solution(&got);
        free_fields(&input);
    }
}

static void f_is_not_read_at_dirichlet_nodes(void **state) {
    (void)state;
    fields input = random_fields(
        &(rapel_problem){2, {axis_of(NODES_DD, 21, 1), axis_of(NODES_DN, 20, 1)}}, 1, true, 5);
    for (int i = 0; i < 21 * 20; i++)
        if (i < 21 || i % 21 == 0 || i % 21 == 20) input.f[i] = NAN;
    check_fields(&input, (usage){0});
    check_fields(&input, (usage){.in_place = true});
    free_fields(&input);
}

int run_known_answers(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(buzbee_golub_and_nielsons_table),
        cmocka_unit_test(boundary_data_has_the_documented_signs),
        cmocka_unit_test(a_large_offset_leaves_u_unharmed),
        cmocka_unit_test(a_tiny_lambda_is_not_singular),
        cmocka_unit_test(f_is_not_read_at_dirichlet_nodes),
    };
    return cmocka_run_group_tests_name("known answers", tests, NULL, NULL);
}
