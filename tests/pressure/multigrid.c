/* Multigrid as a preconditioner, and the choice between it and the fast solver. */
#include "pressure/pressure.h"
#include "support/general_axes.h"

static const usage by_multigrid = {.preconditioner = RAPEL_MULTIGRID};

static int iterations_of(trial *run) {
    int iterations[4] = {0};
    run->args.iterations = iterations;
    require_ok(rapel_solve(run->plan, array_pointer(&run->f), trial_u(run), &run->args));
    run->args.iterations = NULL;
    return iterations[0];
}

/* A cycle that is wrong in its coarse levels still converges, so the count is held down too. */
static void any_small_box_agrees_with_its_matrix(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int i = 0; i < (variant.backend == RAPEL_CUDA ? 12 : 150); i++) {
        rapel_problem problem = {1 + i % 3, .lambda = i % 4 == 0 ? -7 : 0};
        for (int axis = 0; axis < problem.dims; axis++) {
            const int64_t n = 1 + random_below(&seed, problem.dims == 3   ? 8
                                                      : problem.dims == 2 ? 19
                                                                          : 70);
            const int kind = i % 5 == 0 ? PP : random_below(&seed, AXIS_KINDS);
            problem.axis[axis] = axis_of(kind, n, 1 + 3 * random_below(&seed, 2));
            if (n > 3 && random_below(&seed, 5) == 0) stretch(&problem, axis, 0.6);
        }
        fields input = random_fields(&problem, 1 + i % 7 / 5, true, 1);
        give_mask(&input, i % 2 ? NO_MASK : random_below(&seed, MASK_SHAPES), i / 2 % 2);
        give_fields(&input, 1 + random_below(&seed, COEFFICIENT_SHAPES - 1));
        usage how = by_multigrid;
        how.u_layout = random_below(&seed, LAYOUT_KINDS);
        trial run = begin_trial(&input, how);
        assert_int_equal(info_of(&run).preconditioner, RAPEL_MULTIGRID);
        check_region_trial(&run);
        const int count = variant.backend == RAPEL_CUDA ? 0 : iterations_of(&run);
        require(count <= 30, "%s: %d iterations", describe(&problem), count);
        end_trial(&run);
        free_fields(&input);
    }
}

static fields bubbles(int kind, int64_t n, int dims, double contrast) {
    const rapel_problem problem = {dims,
                                   {axis_of(kind, n, 1), axis_of(kind, n, 1), axis_of(kind, n, 1)}};
    fields input = random_fields(&problem, 1, false, 1);
    input.k = new_doubles(problem_points(&problem));
    for (int64_t point = 0; point < problem_points(&problem); point++) {
        double x[3];
        position_of(&problem, point, x);
        const double wave = sin(4 * PI * x[0] + 1) * sin(4 * PI * x[1] + 2) * cos(4 * PI * x[2]);
        input.k[point] = wave > 0.6 ? contrast : 1;
    }
    return input;
}

/* The larger grids have levels that are revisited, and that threads or blocks share. */
static void counts_are_small_on_every_grid(void **state) {
    (void)state;
    const bool on_device = variant.backend == RAPEL_CUDA;
    const struct {
        int kind, dims;
        int64_t n[2];
    } grids[] = {{NN, 2, {32, on_device ? 68 : 300}},
                 {PP, 2, {31, on_device ? 33 : 255}},
                 {NODES_DN, 3, {17, 41}},
                 {PP, 3, {16, 45}}};
    for (int i = 0; i < (on_device ? 4 : 2 * COUNT(grids)); i++) {
        fields input = bubbles(grids[i / 2].kind, grids[i / 2].n[i % 2], grids[i / 2].dims, 1000);
        const bool in_float = variant.precision == RAPEL_F32;
        usage how = {.threads = 1 + i % 3,
                     .tolerance = in_float ? 0.1 : 1e-9,
                     .preconditioner = RAPEL_MULTIGRID};
        trial run = begin_trial(&input, how);
        const int count = iterations_of(&run);
        require(count > 0 && count <= (in_float ? 4 : 13), "%s: %d iterations",
                describe(&input.problem), count);
        assert_true(info_of(&run).multigrid_levels >= 4);
        end_trial(&run);
        free_fields(&input);
    }
}

static void threads_change_no_digit(void **state) {
    (void)state;
    for (int dims = 2; dims <= 3; dims++) {
        fields input = bubbles(PP, dims == 2 ? 181 : 40, dims, 100);
        usage how = by_multigrid;
        how.threads = 1;
        solution one = solve_once(&input, how);
        how.threads = 3;
        solution three = solve_once(&input, how);
        assert_true(relative_error(&input, &three, &one) == 0);
        free_solution(&one);
        free_solution(&three);
        free_fields(&input);
    }
}

static void require_accuracy(const fields *input, usage how, bool may_fail) {
    double sensitivity = 0;
    solution exact = solve_banded(input, &sensitivity);
    solution got = new_solution(input);
    trial run = begin_trial(input, how);
    const rapel_status status =
        rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args);
    require(status == RAPEL_OK || (may_fail && status == RAPEL_ERROR_NOT_CONVERGED), "%s",
            rapel_last_error());
    if (status == RAPEL_OK) read_array(&run.own_u, got.u);
    const double error = status == RAPEL_OK ? relative_error(input, &got, &exact) : 0;
    require(error < rounding(), "%s: error %g", describe(&input->problem), error);
    free_solution(&got);
    free_solution(&exact);
    end_trial(&run);
}

/* Their residual is tiny long before their error is. */
static void rows_of_very_different_scale(void **state) {
    (void)state;
    const double scales[] = {0x1p20, 0x1p40, 0x1p70};
    const int64_t n = variant.backend == RAPEL_CUDA ? 20 : 64;
    for (int i = 0; i < 2 * COUNT(scales) - 1; i++) {
        const bool is_held = i < COUNT(scales);
        fields input = bubbles(DD, n, 2, scales[i % COUNT(scales)]);
        if (is_held) {
            input.c = input.k;
            input.k = NULL;
        }
        for (int64_t point = 0; point < n * n; point++)
            input.f[point] =
                is_held ? (input.c[point] = input.c[point] > 1 ? -input.c[point] : 0) : 1;
        /* Float cannot hold the differences within such an island. */
        require_accuracy(&input, (usage){0}, !is_held && variant.precision == RAPEL_F32);
        if (variant.backend != RAPEL_CUDA)
            require_accuracy(&input,
                             (usage){.preconditioner = RAPEL_FAST_SOLVER, .iterations = 200}, true);
        free_fields(&input);
    }
}

static void the_choice_follows_the_coefficients(void **state) {
    (void)state;
    const double contrasts[] = {1.5, 1000, 2, 1e5};
    fields input = bubbles(DN, 20, 2, 1);
    trial run = begin_trial(&input, (usage){0});
    for (int i = 0; i < COUNT(contrasts); i++) {
        fields other = bubbles(DN, 20, 2, contrasts[i]);
        array values[2];
        memcpy(input.k, other.k, 400 * sizeof(double));
        upload_coefficients(&input, values);
        require_ok(rapel_plan_set_coefficients(run.plan, array_pointer(&values[0]), NULL, NULL));
        assert_int_equal(info_of(&run).preconditioner, i % 2 ? RAPEL_MULTIGRID : RAPEL_FAST_SOLVER);
        assert_int_equal(info_of(&run).method == RAPEL_METHOD_AUTO, i % 2);
        check_region_trial(&run);
        free_array(&values[0]);
        free_fields(&other);
    }
    end_trial(&run);
    variant.method = RAPEL_BUNEMAN;
    run = begin_trial(&input, (usage){0});
    variant.method = RAPEL_METHOD_AUTO;
    assert_int_equal(info_of(&run).preconditioner, RAPEL_FAST_SOLVER);
    end_trial(&run);
    free_fields(&input);
}

static void a_matrix_is_planned_only_if_it_repays(void **state) {
    (void)state;
    fields input = random_fields(
        &(rapel_problem){3, {axis_of(NN, 48, 1), axis_of(NN, 48, 1), axis_of(NN, 48, 1)}}, 1, false,
        1);
    give_level_set(&input, RAPEL_FIXED, 0);
    for (int64_t solves = 0; solves < 1000; solves = 500 * solves + 1) {
        rapel_options options = variant;
        rapel_plan_info info;
        options.expected_solves = solves;
        require_ok(rapel_plan_estimate(&info, &input.problem, &options));
        assert_int_equal(info.approach,
                         solves == 1 ? RAPEL_CONJUGATE_GRADIENTS : RAPEL_CAPACITANCE);
    }
    free_fields(&input);
}

/* Its members end at different steps, and one has nothing to do. A NaN must not outlast its solve.
 */
static void a_batch_gives_each_member_its_own_answer(void **state) {
    (void)state;
    for (rapel_preconditioner named = 0; named <= RAPEL_MULTIGRID; named++) {
        const rapel_problem problem = {2, {axis_of(NN, 13, 1), axis_of(PP, 11, 1)}};
        fields input = random_fields(&problem, 4, false, 1);
        give_mask(&input, RING, RAPEL_SOLID);
        give_fields(&input, SMOOTH_K);
        for (int point = 0; point < 143; point++) {
            input.f[143 + point] = 0;
            input.f[286 + point] = point % 13 * 0x1p40;
        }
        trial run = begin_trial(&input, (usage){.preconditioner = named});
        const double first = input.f[0];
        input.f[0] = NAN;
        fill_array(&run.f, input.f);
        require_error(rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args),
                      RAPEL_ERROR_NOT_FINITE, "f:");
        input.f[0] = first;
        fill_array(&run.f, input.f);
        oracle_norms norms;
        solution exact = solve_assembled(&input, &norms);
        solution got = solve_trial(&run);
        require(relative_error(&input, &got, &exact) < rounding(), "error %g",
                relative_error(&input, &got, &exact));
        free_solution(&got);
        free_solution(&exact);
        end_trial(&run);
        free_fields(&input);
    }
}

int run_multigrid(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_small_box_agrees_with_its_matrix),
        cmocka_unit_test(counts_are_small_on_every_grid),
        cmocka_unit_test(rows_of_very_different_scale),
        cmocka_unit_test(the_choice_follows_the_coefficients),
        cmocka_unit_test(a_matrix_is_planned_only_if_it_repays),
        cmocka_unit_test(a_batch_gives_each_member_its_own_answer),
    };
    const struct CMUnitTest on_the_cpu[] = {cmocka_unit_test(threads_change_no_digit)};
    return cmocka_run_group_tests(tests, NULL, NULL) +
           (variant.backend == RAPEL_CUDA ? 0 : cmocka_run_group_tests(on_the_cpu, NULL, NULL));
}
