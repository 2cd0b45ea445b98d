/* Stretching, coefficients and curved grids, against the assembled matrix. */
#include "separable/separable.h"
#include "support/equations.h"

static usage usage_number(int count) {
    return (usage){(layout_kind)(count % LAYOUT_KINDS), (layout_kind)(count / 2 % LAYOUT_KINDS),
                   count % 3 == 0, count % 3};
}

static void several_general_axes(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int count = 0; count < 160; count++) {
        rapel_problem problem = {2 + count % 2, .lambda = count % 5 == 0   ? -3
                                                          : count % 7 == 0 ? 17
                                                                           : 0};
        for (int number = 0; number < problem.dims; number++) {
            const int kind = count % 8 < 2
                                 ? NN + random_below(&seed, 2) + 5 * random_below(&seed, 2)
                                 : random_below(&seed, AXIS_KINDS);
            const int n = 1 + random_below(&seed, problem.dims == 2 ? 21 : 8);
            problem.axis[number] = axis_of(kind, n, 1);
            if (random_below(&seed, 4) > 0) stretch(&problem, number, 0.6);
            if (random_below(&seed, 2))
                give_coefficients(&problem, number, (form)random_below(&seed, COEFFICIENT_FORMS));
            if (kind % SIDE_PAIRS != PP && random_below(&seed, 4) == 0)
                make_robin(&problem.axis[number], count % 2, count % 3, 0.5);
        }
        check_problem(&problem, 1 + count % 2, usage_number(count));
    }
}

static void whole_bodies(void **state) {
    (void)state;
    const rapel_boundary walls[] = {RAPEL_DIRICHLET, RAPEL_NEUMANN, RAPEL_ROBIN};
    for (int which = 0, count = 0; which < BODY_COUNT; which++)
        for (int choice = 0; choice < 18; choice++, count++) {
            const int dims = bodies[which].dims;
            rapel_problem problem =
                whole_body(bodies[which].geometry, dims, (dims == 3 ? 3 : 8) + count % 5,
                           choice % 2, walls[choice / 2 % 3]);
            if (choice / 6 == 1) problem.lambda = choice % 4 < 2 ? -1.5 : 7;
            for (int axis = 0; axis < dims && choice / 6 == 2; axis++) stretch(&problem, axis, 0.5);
            check_problem(&problem, 1 + count % 2, usage_number(count));
        }
}

static void shells_and_sectors(void **state) {
    (void)state;
    uint64_t seed = 7;
    for (int count = 0; count < 12 * BODY_COUNT; count++) {
        rapel_problem problem = {bodies[count % BODY_COUNT].dims,
                                 .geometry = bodies[count % BODY_COUNT].geometry};
        for (int number = 0; number < problem.dims; number++) {
            rapel_axis *axis = &problem.axis[number];
            *axis = axis_of((count % 5 == 0 ? NN : random_below(&seed, PP)) +
                                5 * random_below(&seed, 2),
                            3 + random_below(&seed, 5), 2);
            if (number == 0 && axis->centering == RAPEL_CELLS && count % 3 == 0)
                axis->boundary[0] = RAPEL_POLE;
            else
                axis->lo = 0.5;
            if (random_below(&seed, 3) == 0) stretch(&problem, number, 0.5);
        }
        check_problem(&problem, 1, usage_number(count));
    }
}

static void lambda_can_change(void **state) {
    (void)state;
    rapel_problem problem = whole_body(RAPEL_SPHERICAL, 3, 5, false, RAPEL_NEUMANN);
    fields input = random_fields(&problem, 1, true, 3);
    trial run = begin_trial(&input, (usage){0});
    for (int step = 1; step >= 0; step--) {
        input.problem.lambda = -4 * step;
        require_ok(rapel_plan_set_lambda(run.plan, input.problem.lambda));
        solution got = solve_trial(&run);
        solution fresh = solve_once(&input, (usage){0});
        require(relative_error(&input, &got, &fresh) <= 8 * variant_epsilon(), "lambda %g",
                input.problem.lambda);
        free_solution(&got);
        free_solution(&fresh);
    }
    end_trial(&run);
    free_fields(&input);
}

static void require_small_residual(const rapel_problem *problem, double allowed) {
    fields input = random_fields(problem, 1, true, 9);
    trial run = begin_trial(&input, (usage){0});
    solution got = solve_trial(&run);
    double norm = NAN;
    require_ok(rapel_residual(run.plan, array_pointer(&run.f), trial_u(&run), &run.args, &norm));
    require(norm <= allowed, "%s: residual %g", describe(problem), norm);
    free_solution(&got);
    end_trial(&run);
    free_fields(&input);
}

static void residuals_know_the_operator(void **state) {
    (void)state;
    for (int which = 0; which < BODY_COUNT; which++) {
        const rapel_problem problem = whole_body(bodies[which].geometry, bodies[which].dims, 6,
                                                 false, which % 2 ? RAPEL_ROBIN : RAPEL_NEUMANN);
        require_small_residual(&problem, 1000 * variant_epsilon());
    }
}

/* Row by row, the residual is within rounding of the terms that make it up. */
static double backward_error(const fields *input, const double *u) {
    double error = 0;
    const double size = largest(u, problem_points(&input->problem));
    for (int64_t i = 0; i < problem_points(&input->problem); i++) {
        const equation row = equation_at(&input->problem, i);
        if (row.fixed) continue;
        wide residual = right_side_at(input, &row, 0) - row.value[0] * u[i];
        wide terms = fabsl(row.value[0]) * size;
        for (int k = 1; k < row.count; k++) {
            residual -= row.value[k] * ((wide)u[row.column[k]] - u[i]);
            terms += 2 * row.value[k] * size;
        }
        error = worse(error, (double)(residual / terms));
    }
    return error;
}

static void strong_stretching(void **state) {
    (void)state;
    rapel_problem problem = {2, {axis_of(DN, 16, 1), axis_of(DD, 1024, 1)}};
    for (int axis = 1; axis >= 0; axis--) {
        stretch(&problem, axis, 99.0 / 101);
        fields input = random_fields(&problem, 1, false, 11);
        solution got = solve_once(&input, (usage){0});
        const double error = backward_error(&input, got.u) / variant_epsilon();
        require(error <= 32, "%s: backward error of %g epsilons", describe(&problem), error);
        free_solution(&got);
        free_fields(&input);
    }
}

static void nearly_uniform_singular_channel(void **state) {
    (void)state;
    double faces[33];
    for (int i = 0; i < COUNT(faces); i++) faces[i] = i / 32.0;
    rapel_problem problem = {3, {axis_of(PP, 16, 1), axis_of(PP, 16, 1), axis_of(NN, 32, 1)}};
    fields input = random_fields(&problem, 1, false, 13);
    input.problem.axis[2].coordinates = faces;
    check_large_fields(&input, (usage){0}, 64);
    faces[7] = nextafter(faces[7], 1);
    check_large_fields(&input, (usage){0}, 64);
    free_fields(&input);
}

static void large_offset_on_a_stretched_grid(void **state) {
    (void)state;
    double faces[33];
    for (int i = 0; i < COUNT(faces); i++) faces[i] = (pow(1.1, i) - 1) / 20;
    rapel_problem problem = {3, {axis_of(NN, 4, 1), axis_of(NN, 4, 1), axis_of(NN, 32, 1)}};
    problem.axis[2].coordinates = faces;
    fields input = random_fields(&problem, 1, false, 17);
    for (int64_t i = 0; i < problem_points(&problem); i++) input.f[i] = (float)(input.f[i] + 1e4);
    check_fields(&input, (usage){0});
    free_fields(&input);
}

/* The weights that symmetrise this axis span 1e15, so it has to be the one that is swept. */
static void strong_convection(void **state) {
    (void)state;
    double drift[32];
    for (int i = 0; i < COUNT(drift); i++) drift[i] = 32;
    for (int axis = 0; axis < 2; axis++) {
        rapel_problem problem = {2, {axis_of(DN, 9, 1), axis_of(DN, 9, 1)}};
        stretch(&problem, 1 - axis, 0.5);
        problem.axis[axis] = axis_of(DD, COUNT(drift), 1);
        problem.axis[axis].b = drift;
        check_problem(&problem, 1, (usage){0});
        problem.axis[1 - axis] = problem.axis[axis];
        rapel_plan *plan = NULL;
        require_error(rapel_plan_create(&plan, &problem, &variant), RAPEL_ERROR_UNSUPPORTED,
                      "convection");
    }
}

/* A constant k of three triples the uniform grid's eigenvalues. */
static void resonance_on_general_axes(void **state) {
    (void)state;
    const double k[9] = {3, 3, 3, 3, 3, 3, 3, 3, 3};
    const double lowest = 4 * pow(sin(PI / 16), 2);
    for (int general = 1; general <= 2; general++) {
        rapel_problem problem = {
            2, {axis_of(DD, 8, 8), axis_of(DD, 8, 8)}, .lambda = (2 + 2 * general) * lowest};
        for (int axis = 0; axis < general; axis++) problem.axis[axis].k = k;
        rapel_plan *plan = NULL;
        require_error(rapel_plan_create(&plan, &problem, &variant), RAPEL_ERROR_SINGULAR, "lambda");
        problem.lambda *= 1.001;
        check_problem(&problem, 1, (usage){0});
    }
}

/* Long enough for several threads' segments and the device's chunks. */
static void larger_grids_on_threads(void **state) {
    (void)state;
    for (int count = 0; count < 7; count++) {
        rapel_problem problem = {
            3, {axis_of(PP, 35, 1), axis_of(NODES_DN, 21, 1), axis_of(NN, 70, 1)}};
        for (int axis = 0; axis < 3; axis++)
            if ((count + 1) >> axis & 1) stretch(&problem, axis, 0.8);
        fields input = random_fields(&problem, 1, true, 31);
        solution got = solve_once(&input, (usage){.threads = 1 + count % 3});
        const double error = backward_error(&input, got.u) / variant_epsilon();
        require(error <= 32, "%s: backward error of %g epsilons", describe(&problem), error);
        free_solution(&got);
        free_fields(&input);
    }
}

int run_general(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(several_general_axes),
                                       cmocka_unit_test(whole_bodies),
                                       cmocka_unit_test(shells_and_sectors),
                                       cmocka_unit_test(lambda_can_change),
                                       cmocka_unit_test(residuals_know_the_operator),
                                       cmocka_unit_test(strong_stretching),
                                       cmocka_unit_test(strong_convection),
                                       cmocka_unit_test(resonance_on_general_axes),
                                       cmocka_unit_test(larger_grids_on_threads),
                                       cmocka_unit_test(nearly_uniform_singular_channel),
                                       cmocka_unit_test(large_offset_on_a_stretched_grid)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
