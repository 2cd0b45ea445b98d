/* Against the assembled matrix. */
#include "suite/suite.h"
#include "support/general_axes.h"

static const usage plain = {0};

static void lines_of_every_kind_and_length(void **state) {
    (void)state;
    for (int kind = 0; kind < AXIS_KINDS; kind++)
        for (int n = 1; n <= 33; n++)
            check_problem(
                &(rapel_problem){1, {axis_of(kind, n, 1.5)}, .lambda = n % 3 == 0 ? -2 : 0},
                1 + n % 2, plain);
}

static void one_to_three_points_with_every_boundary(void **state) {
    (void)state;
    for (int kinds = 0; kinds < AXIS_KINDS * AXIS_KINDS; kinds++)
        for (int sizes = 0; sizes < 9; sizes++)
            check_problem(&(rapel_problem){2,
                                           {axis_of(kinds % AXIS_KINDS, 1 + sizes % 3, 1),
                                            axis_of(kinds / AXIS_KINDS, 1 + sizes / 3, 0.7)}},
                          1, plain);
}

static void every_length_on_every_axis(void **state) {
    (void)state;
    for (int dims = 2; dims <= 3; dims++)
        for (int axis = 0; axis < dims; axis++)
            for (int n = 1; n <= 33; n++)
                for (int kind = dims == 2 ? 0 : n % 2; kind < AXIS_KINDS; kind += dims - 1) {
                    rapel_problem problem = {
                        dims,
                        {axis_of(NN, dims == 2 ? 5 : 2, 1), axis_of(PP, 3, 1), axis_of(NN, 2, 1)}};
                    problem.axis[axis] = axis_of(kind, n, 2);
                    check_problem(&problem, 1, plain);
                }
    check_problem(
        &(rapel_problem){3, {axis_of(DN, 7, 1), axis_of(PP, 9, 1), axis_of(NODES_ND, 11, 1)}}, 1,
        plain);
}

static void all_triples_of_sides(void **state) {
    (void)state;
    for (int triple = 0; triple < 125; triple++) {
        /* All eight mixes of cells and nodes come round as well. */
        const int nodes = triple % 8;
        check_problem(&(rapel_problem){3,
                                       {axis_of(triple % 5 + 5 * (nodes & 1), 6, 1),
                                        axis_of(triple / 5 % 5 + 5 * (nodes >> 1 & 1), 7, 1.3),
                                        axis_of(triple / 25 + 5 * (nodes >> 2), 8, 0.8)}},
                      1, plain);
    }
}

static void every_pair_of_layouts(void **state) {
    (void)state;
    const rapel_problem problems[] = {
        {1, {axis_of(NODES_DN, 19, 1)}},
        {2, {axis_of(DD, 18, 1), axis_of(NODES_DN, 19, 1)}, .lambda = -1},
        {3, {axis_of(NODES_NN, 17, 1), axis_of(PP, 3, 1), axis_of(NN, 4, 1)}}};
    for (int i = 0; i < COUNT(problems); i++)
        for (layout_kind f = PACKED; f < LAYOUT_KINDS; f++) {
            check_problem(&problems[i], 2, (usage){.f_layout = f, .in_place = true});
            for (layout_kind u = PACKED; u < LAYOUT_KINDS; u++)
                check_problem(&problems[i], 2, (usage){f, u});
        }
}

static void one_general_axis_anywhere(void **state) {
    (void)state;
    for (int dims = 1, count = 0; dims <= 3; dims++)
        for (int axis = 0; axis < dims; axis++)
            for (int kind = 0; kind < AXIS_KINDS; kind++, count++) {
                rapel_problem problem = {dims,
                                         {axis_of(NN, 5, 1),
                                          axis_of(count % 2 ? PP : NODES_DN, 6, 1),
                                          axis_of(NN, 3, 1)}};
                problem.axis[axis] = axis_of(kind, 9 + count % 11, 1);
                stretch(&problem, axis, 0.7);
                check_problem(&problem, 1, plain);
                give_coefficients(&problem, axis, (form)(1 + count % (COEFFICIENT_FORMS - 1)));
                if (count % 3 == 0 && kind % SIDE_PAIRS != PP)
                    make_robin(&problem.axis[axis], count % 2, 2, 0.5);
                check_problem(&problem, 2,
                              (usage){.f_layout = (layout_kind)(count % LAYOUT_KINDS),
                                      .in_place = count % 2});
            }
}

static void indefinite_problems(void **state) {
    (void)state;
    /* From just above zero, through the spectrum, to beyond it. */
    const double lambdas[] = {1e-3, 7.3, 61.7, 333.1, 1021.9, 1e5};
    for (int kind = 0; kind < AXIS_KINDS; kind++)
        for (int i = 0; i < COUNT(lambdas); i++) {
            const rapel_axis last = axis_of(kind, 9 + i % 2, 1);
            const rapel_axis other = axis_of((kind + 3 * i) % AXIS_KINDS, 14, 1.1);
            check_problem(&(rapel_problem){1, {last}, .lambda = lambdas[i]}, 2, plain);
            check_problem(&(rapel_problem){2, {other, last}, .lambda = lambdas[i]}, 1,
                          (usage){.threads = 1 + i % 3});
            check_problem(&(rapel_problem){3,
                                           {axis_of(NN, 3, 1), axis_of(i, 5, 1), last},
                                           .lambda = lambdas[i]},
                          1, plain);
        }
}

/* This lambda zeroes the diagonal of one mode, which stops an elimination that does not pivot. */
static void a_zero_diagonal(void **state) {
    (void)state;
    check_problem(&(rapel_problem){2, {axis_of(NN, 4, 1.1), axis_of(NODES_DD, 10, 9)}, .lambda = 2},
                  1, plain);
}

static void extreme_shifts_and_spacings(void **state) {
    (void)state;
    for (int kind = 0; kind < AXIS_KINDS; kind++)
        for (int power = -3; power <= 3; power += 2) {
            const double scale = pow(10, power);
            const rapel_axis axis = axis_of(kind, 13, 1);
            check_problem(&(rapel_problem){2, {axis, axis_of(kind, 14, scale)}}, 1, plain);
            check_problem(&(rapel_problem){2, {axis, axis}, .lambda = -scale * scale * scale}, 1,
                          plain);
        }
}

static void seeded_random_problems(void **state) {
    (void)state;
    uint64_t seed = 1970;
    for (int trial_number = 0; trial_number < 250; trial_number++) {
        rapel_problem problem = {.dims = 1 + random_below(&seed, 3)};
        for (int axis = 0, room = 400; axis < problem.dims; axis++) {
            const int n = 1 + random_below(&seed, room < 70 ? room : 70 / (problem.dims - axis));
            const int kind = random_below(&seed, AXIS_KINDS);
            problem.axis[axis] = axis_of(kind, n, exp(2 * random_value(&seed)));
            problem.axis[axis].lo = -random_below(&seed, 3);
            room = 1 + room / (n + 1);
        }
        const int sign = random_below(&seed, variant_takes_positive_lambda() ? 4 : 3);
        problem.lambda = sign < 2 ? 0 : (sign == 2 ? -1 : 1) * exp(5 * random_value(&seed));
        usage how = plain;
        how.f_layout = (layout_kind)random_below(&seed, LAYOUT_KINDS);
        how.u_layout = (layout_kind)random_below(&seed, LAYOUT_KINDS);
        how.in_place = random_below(&seed, 3) == 0;
        how.threads = 1 + random_below(&seed, 4);
        fields input = random_fields(&problem, 1 + random_below(&seed, 4), true, seed);
        const int without_data = random_below(&seed, 6);
        free(input.boundary[without_data / 2][without_data % 2]);
        input.boundary[without_data / 2][without_data % 2] = NULL;
        check_fields(&input, how);
        free_fields(&input);
    }
}

int run_small_grids(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_of_every_kind_and_length),
        cmocka_unit_test(one_to_three_points_with_every_boundary),
        cmocka_unit_test(every_length_on_every_axis),
        cmocka_unit_test(all_triples_of_sides),
        cmocka_unit_test(every_pair_of_layouts),
        cmocka_unit_test(one_general_axis_anywhere),
        cmocka_unit_test(extreme_shifts_and_spacings),
        cmocka_unit_test(seeded_random_problems),
    };
    const struct CMUnitTest with_positive_lambda[] = {cmocka_unit_test(indefinite_problems),
                                                      cmocka_unit_test(a_zero_diagonal)};
    samples_fields = true;
    int failures = cmocka_run_group_tests_name("small grids", tests, NULL, NULL);
    if (variant_takes_positive_lambda())
        failures += cmocka_run_group_tests(with_positive_lambda, NULL, NULL);
    samples_fields = false;
    return failures;
}
