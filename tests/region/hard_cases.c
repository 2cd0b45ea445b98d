/* Regions on which a plain capacitance solve loses its digits, or plain conjugate gradients its
 * way. tests/property looks for more of them. */
#include "region/region.h"
#include "support/general_axes.h"

typedef bool (*shape)(const double x[3]);

static fields solid_region(const rapel_problem *problem, shape is_open) {
    fields input = random_fields(problem, 1, false, 1);
    uint8_t *mask = new_array(problem_points(problem), 1);
    for (int64_t point = 0; point < problem_points(problem); point++) {
        double x[3];
        position_of(problem, point, x);
        mask[point] = is_open(x);
        input.f[point] = (float)sin(3 * x[0]);
    }
    input.problem.mask = mask;
    input.problem.mask_kind = RAPEL_SOLID;
    return input;
}

static double allowed_error(void) {
    return variant.precision == RAPEL_F32 ? 1e-5 : 1e-12;
}

static void require_accurate(const fields *input, rapel_approach approach) {
    double sensitivity = 0;
    solution exact = solve_banded(input, &sensitivity);
    solution got = solve_once(input, (usage){.approach = approach});
    const double error = relative_error(input, &got, &exact);
    require(error <= allowed_error(), "%s, %s: error %g", describe(&input->problem),
            rapel_approach_name(approach), error);
    free_solution(&got);
    free_solution(&exact);
}

static bool above_a_hill(const double x[3]) {
    return x[2] > 0.1 + 0.5 * exp(-12 * (pow(x[1] - 0.4, 2) + pow(x[0] - 0.5, 2)));
}

static void terrain_under_flat_cells(void **state) {
    (void)state;
    const double spacings[][2] = {{1e3, 1}, {1e5, 10}, {30, 1}};
    for (int i = 0; i < COUNT(spacings); i++) {
        const rapel_problem problem = {3,
                                       {axis_of(NN, 20, 20 * spacings[i][0]),
                                        axis_of(NN, 20, 20 * spacings[i][0]),
                                        axis_of(NN, 12, 12 * spacings[i][1])}};
        fields input = solid_region(&problem, above_a_hill);
        require_accurate(&input, RAPEL_APPROACH_AUTO);
        if (i == 2) require_accurate(&input, RAPEL_CAPACITANCE);
        rapel_options named = variant;
        rapel_plan *plan = NULL;
        named.approach = RAPEL_CAPACITANCE;
        if (i == 1)
            require_error(rapel_plan_create(&plan, &input.problem, &named), RAPEL_ERROR_SINGULAR,
                          "RAPEL_CONJUGATE_GRADIENTS");
        free_fields(&input);
    }
}

static bool outside_a_disc(const double x[3]) {
    return hypot(x[0] - 0.45, x[1] - 0.5) > 0.2;
}

/* A centimetre of copper in air at 300 K. */
static void a_weakly_cooled_plate_takes_the_air_temperature(void **state) {
    (void)state;
    const int64_t n = variant.backend == RAPEL_CUDA ? 48 : 128;
    rapel_problem problem = {2, {axis_of(NN, n, 0.01), axis_of(NN, n, 0.01)}};
    for (int side = 0; side < 4; side++) make_robin(&problem.axis[side / 2], side % 2, 5, 400);
    fields input = solid_region(&problem, outside_a_disc);
    memset(input.f, 0, (size_t)(n * n) * sizeof(double));
    for (int side = 0; side < 4; side++) {
        double *data = input.boundary[side / 2][side % 2] = new_doubles(n);
        for (int i = 0; i < n; i++) data[i] = 1500;
    }
    for (rapel_approach approach = RAPEL_CAPACITANCE; approach <= RAPEL_CONJUGATE_GRADIENTS;
         approach++) {
        solution got = solve_once(&input, (usage){.approach = approach});
        for (int64_t point = 0; point < n * n; point++)
            require(fabs(got.u[point] - 300 * input.problem.mask[point]) <= 300 * allowed_error(),
                    "%s: %.9g", rapel_approach_name(approach), got.u[point]);
        free_solution(&got);
    }
    free_fields(&input);
}

static bool off_a_closed_ring(const double x[3]) {
    return fabs(hypot(x[0] - 0.5, x[1] - 0.5) - 0.25) > 0.04;
}

/* Inside the ring only lambda holds u, and there is no source. */
static void a_sealed_pocket_with_a_tiny_lambda_stays_empty(void **state) {
    (void)state;
    const rapel_problem problem = {2, {axis_of(DD, 40, 1), axis_of(PP, 36, 1)}, .lambda = -1e-9};
    fields input = solid_region(&problem, off_a_closed_ring);
    for (int point = 0; point < 40 * 36; point++) input.f[point] = point % 40 == 3;
    require_accurate(&input, RAPEL_APPROACH_AUTO);
    require_accurate(&input, RAPEL_CONJUGATE_GRADIENTS);
    free_fields(&input);
}

static bool outside_a_ball(const double x[3]) {
    return pow(x[0] - 0.4, 2) + pow(x[1] - 0.5, 2) + pow(x[2] - 0.5, 2) > 0.06;
}

static void a_ball_in_a_closed_box_converges(void **state) {
    (void)state;
    const bool is_slow = variant.backend == RAPEL_CUDA || getenv("SAMPLE_CASES"); // NOLINT
    const rapel_axis axis = axis_of(NN, is_slow ? 24 : 128, 1);
    fields input = solid_region(&(rapel_problem){3, {axis, axis, axis}}, outside_a_ball);
    trial run = begin_trial(&input, (usage){.approach = RAPEL_CONJUGATE_GRADIENTS});
    int iterations = 0;
    run.args.iterations = &iterations;
    require_ok(rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args));
    require(iterations <= 26, "%d iterations", iterations);
    end_trial(&run);
    free_fields(&input);
}

/* With lambda at an eigenvalue no u exists, and the iterates grow without bound. */
static void a_diverging_iteration_stops_early(void **state) {
    (void)state;
    const rapel_problem problem = {2,
                                   {axis_of(NODES_DD, 17, 16), axis_of(NODES_DD, 17, 16)},
                                   .lambda = 8 * pow(sin(PI / 32), 2)};
    for (uint64_t seed = 1; seed <= 8; seed++) {
        fields input = random_fields(&problem, 1, false, seed);
        input.c = new_doubles(17 * 17);
        trial run = begin_trial(&input, (usage){0});
        int iterations = 0;
        run.args.iterations = &iterations;
        require_error(rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args),
                      RAPEL_ERROR_NOT_CONVERGED, "singular");
        require(iterations < 30, "%d iterations", iterations);
        end_trial(&run);
        free_fields(&input);
    }
}

static bool left_of_a_block(const double x[3]) {
    return x[0] < 7.0 / 12;
}

/* The masked part has a mode at lambda, which only the capacitance matrix feels. */
static void a_resonance_of_the_masked_part_is_no_obstacle(void **state) {
    (void)state;
    const rapel_problem problem = {2,
                                   {axis_of(NODES_DD, 12, 11), axis_of(NODES_DD, 9, 8)},
                                   4 * pow(sin(PI / 8), 2) + 4 * pow(sin(PI / 16), 2)};
    fields input = solid_region(&problem, left_of_a_block);
    input.problem.mask_kind = RAPEL_FIXED;
    check_region_fields(&input, (usage){0});
    free_fields(&input);
}

int run_hard_cases(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(terrain_under_flat_cells),
        cmocka_unit_test(a_weakly_cooled_plate_takes_the_air_temperature),
        cmocka_unit_test(a_sealed_pocket_with_a_tiny_lambda_stays_empty),
        cmocka_unit_test(a_ball_in_a_closed_box_converges),
        cmocka_unit_test(a_diverging_iteration_stops_early),
        cmocka_unit_test(a_resonance_of_the_masked_part_is_no_obstacle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
