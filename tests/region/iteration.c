/* What a caller sees of conjugate gradients. */
#include "region/region.h"

static fields varying(int kind, int64_t n, int dims, coefficient_shape shape, int64_t batch) {
    const rapel_problem problem = {dims,
                                   {axis_of(kind, n, 1), axis_of(kind, n, 1), axis_of(kind, n, 1)}};
    fields input = random_fields(&problem, batch, false, 1);
    give_fields(&input, shape);
    return input;
}

static double loose(void) {
    return variant.precision == RAPEL_F32 ? 1e-3 : 1e-8;
}

static int count_iterations(fields input) {
    trial run = begin_trial(&input, (usage){.tolerance = loose()});
    int iterations = -1;
    double reported = -1;
    double measured = -1;
    run.args.iterations = &iterations;
    run.args.residuals = &reported;
    require_ok(rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args));
    require_ok(
        rapel_residual(run.plan, array_pointer(&run.f), trial_u(&run), &run.args, &measured));
    require(reported <= loose() && fabs(measured - reported) < 0.05 * loose(),
            "reported %g, measured %g", reported, measured);
    assert_int_equal(info_of(&run).approach, RAPEL_CONJUGATE_GRADIENTS);
    end_trial(&run);
    free_fields(&input);
    return iterations;
}

static void counts_do_not_grow_with_the_grid(void **state) {
    (void)state;
    const bool on_device = variant.backend == RAPEL_CUDA;
    for (int i = 0; i < 4; i++) {
        const int dims = 2 + i / 3;
        const int kind = i % 3 == 0 ? NN : i == 1 ? NODES_DD : PP;
        const int64_t n = dims == 3 ? 12 : 24;
        const int coarse = count_iterations(varying(kind, n, dims, SMOOTH_K, 1));
        const int fine = count_iterations(varying(kind,
                                                  n * (on_device   ? 2
                                                       : dims == 3 ? 4
                                                                   : 12),
                                                  dims, SMOOTH_K, 1));
        require(coarse > 1 && coarse <= 20 && fine <= coarse, "%d, then %d", coarse, fine);
    }
}

static void a_solid_mask_iterates_alike_on_every_grid(void **state) {
    (void)state;
    int counts[2];
    for (int i = 0; i < 2; i++) {
        fields input = varying(NN,
                               i == 0                          ? 24
                               : variant.backend == RAPEL_CUDA ? 48
                                                               : 192,
                               2, CONSTANT, 1);
        give_mask(&input, NOTCH, RAPEL_SOLID);
        variant.approach = RAPEL_CONJUGATE_GRADIENTS;
        counts[i] = count_iterations(input);
        variant.approach = RAPEL_APPROACH_AUTO;
    }
    require(counts[0] > 1 && counts[1] <= counts[0] + 3, "%d, then %d", counts[0], counts[1]);
}

/* u = exp(x) cos(2y + 1) and k = 1 + x^2 + xy, with data on Dirichlet and Neumann cells. */
static double error_of_manufactured(int64_t n) {
    const rapel_problem problem = {2, {axis_of(DN, n, 1), axis_of(ND, n, 1)}};
    fields input = random_fields(&problem, 1, true, 1);
    solution exact = new_solution(&input);
    input.k = new_doubles(n * n);
    input.c = new_doubles(n * n);
    for (int64_t point = 0; point < n * n; point++) {
        double at[3];
        position_of(&problem, point, at);
        const double x = at[0];
        const double y = at[1];
        const double u = exact.u[point] = exp(x) * cos(2 * y + 1);
        input.k[point] = 1 + x * x + x * y;
        input.c[point] = -x * y;
        input.f[point] =
            (input.c[point] - 3 * input.k[point] + 2 * x + y) * u - 2 * x * exp(x) * sin(2 * y + 1);
        input.boundary[0][0][point / n] = cos(2 * y + 1);
        input.boundary[0][1][point / n] = exp(1) * cos(2 * y + 1);
        input.boundary[1][0][point % n] = 2 * exp(x) * sin(1);
        input.boundary[1][1][point % n] = exp(x) * cos(3);
    }
    solution got = solve_once(&input, (usage){0});
    const double error = relative_error(&input, &got, &exact);
    free_solution(&got);
    free_solution(&exact);
    free_fields(&input);
    return error;
}

static void the_scheme_is_of_second_order(void **state) {
    (void)state;
    const double order = log2(error_of_manufactured(20) / error_of_manufactured(40));
    require(fabs(order - 2) < 0.1, "order %g", order);
}

static void running_out_of_iterations_changes_no_array(void **state) {
    (void)state;
    fields input = varying(DN, 12, 2, JUMPING_K, 2);
    memset(input.f, 0, 144 * sizeof(double));
    trial run = begin_trial(&input, (usage){.in_place = true, .iterations = 2});
    int iterations[2] = {-1, -1};
    double residuals[2] = {-1, -1};
    double after[2 * 144];
    run.args.iterations = iterations;
    run.args.residuals = residuals;
    require_error(rapel_solve(run.plan, trial_u(&run), trial_u(&run), &run.args),
                  RAPEL_ERROR_NOT_CONVERGED, "max_iterations: after 2");
    assert_true(iterations[0] == 0 && residuals[0] == 0 && iterations[1] == 2 &&
                residuals[1] > 0.01);
    read_array(&run.f, after);
    assert_memory_equal(after, input.f, sizeof after);
    end_trial(&run);
    free_fields(&input);
}

static void a_tolerance_below_rounding_is_not_claimed(void **state) {
    (void)state;
    fields input = varying(NN, 12, 2, SMOOTH_K, 1);
    trial run = begin_trial(&input, (usage){.tolerance = variant_epsilon() / 1000});
    require_error(rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args),
                  RAPEL_ERROR_NOT_CONVERGED, "stalls");
    end_trial(&run);
    free_fields(&input);
}

static void a_guess_saves_iterations(void **state) {
    (void)state;
    fields input = varying(NN, 16, 2, JUMPING_K, 2);
    trial run = begin_trial(
        &input,
        (usage){.u_layout = GHOSTS, .tolerance = loose(), .preconditioner = RAPEL_FAST_SOLVER});
    int cold[2];
    int warm[2];
    run.args.iterations = cold;
    solution first = solve_trial(&run);
    run.args.guess = trial_u(&run);
    run.args.iterations = warm;
    solution again = solve_trial(&run);
    assert_true(cold[0] > 4 && cold[1] > 4 && warm[0] == 0 && warm[1] == 0);
    assert_true(relative_error(&input, &again, &first) < 4 * variant_epsilon());
    first.u[5] = NAN;
    fill_array(&run.own_u, first.u);
    require_error(rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args),
                  RAPEL_ERROR_NOT_FINITE, "guess");
    run.args.guess = NULL;
    require_ok(rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args));
    assert_memory_equal(cold, warm, sizeof cold);
    free_solution(&first);
    free_solution(&again);
    end_trial(&run);
    free_fields(&input);
}

/* Neither the size of f nor a constant that it rides on may matter. */
static void extreme_right_sides(void **state) {
    (void)state;
    const double huge = variant.precision == RAPEL_F32 ? 0x1p80 : 0x1p700;
    const double factors[] = {huge, 1 / huge, 1, 0};
    for (int i = 0; i < COUNT(factors); i++) {
        fields input = varying(NN, 10, 2, SMOOTH_K, 1);
        for (int point = 0; point < 100; point++)
            input.f[point] =
                i < 2 ? input.f[point] * factors[i] : (float)(input.f[point] * factors[i] + 1000.1);
        check_region_fields(&input, (usage){0});
        free_fields(&input);
    }
}

static void a_positive_c_that_makes_it_indefinite(void **state) {
    (void)state;
    fields input = varying(DD, 12, 2, SMOOTH_K_AND_C, 1);
    for (int point = 0; point < 144; point++) input.c[point] = (float)(input.c[point] + 40);
    check_region_fields(&input, (usage){0});
    free_fields(&input);
}

int run_iteration(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_do_not_grow_with_the_grid),
        cmocka_unit_test(a_solid_mask_iterates_alike_on_every_grid),
        cmocka_unit_test(the_scheme_is_of_second_order),
        cmocka_unit_test(running_out_of_iterations_changes_no_array),
        cmocka_unit_test(a_tolerance_below_rounding_is_not_claimed),
        cmocka_unit_test(a_guess_saves_iterations),
        cmocka_unit_test(extreme_right_sides),
        cmocka_unit_test(a_positive_c_that_makes_it_indefinite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
