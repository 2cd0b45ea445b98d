/* What a plan promises besides the right answer. */
#include "suite/suite.h"

#include <fenv.h>
#include <pthread.h>

static fields sample_fields(int64_t batch) {
    return random_fields(
        &(rapel_problem){2, {axis_of(NODES_DN, 37, 1), axis_of(PP, 42, 2)}, .lambda = -1}, batch,
        true, 11);
}

static bool same_bits(const fields *input, const solution *a, const solution *b) {
    return memcmp(a->u, b->u,
                  sizeof(double) * (size_t)(input->batch * problem_points(&input->problem))) == 0;
}

static void require_same(const fields *input, solution got, const solution *expected) {
    require(same_bits(input, &got, expected), "%s: the bits differ", describe(&input->problem));
    free_solution(&got);
}

static void the_plan_reports_what_was_asked_for(void **state) {
    (void)state;
    fields input = sample_fields(1);
    trial run = begin_trial(&input, (usage){0});
    rapel_plan_info info;
    rapel_plan_info estimate;
    require_ok(rapel_plan_get_info(run.plan, &info));
    require_ok(rapel_plan_estimate(&estimate, &input.problem, &run.options));
    assert_true(variant.method ? info.method == variant.method : info.method != RAPEL_METHOD_AUTO);
    assert_true(variant.backend ? info.backend == variant.backend
                                : info.backend != RAPEL_BACKEND_AUTO);
    assert_true(!variant.isa || info.isa == variant.isa);
    assert_true(info.threads >= 1 && info.host_bytes > 0 && !info.singular);
    assert_int_equal(estimate.method, info.method);
    assert_int_equal(estimate.host_bytes, info.host_bytes);
    end_trial(&run);
    free_fields(&input);
}

static void a_solve_repeats_to_the_bit_even_after_a_nan(void **state) {
    (void)state;
    fields input = sample_fields(1);
    trial run = begin_trial(&input, (usage){.threads = 3});
    solution first = solve_trial(&run);
    const double kept = input.f[100];
    input.f[100] = NAN;
    fill_array(&run.f, input.f);
    solution spoilt = solve_trial(&run);
    assert_true(isnan(spoilt.u[100]));
    input.f[100] = kept;
    fill_array(&run.f, input.f);
    for (int repeat = 0; repeat < 3; repeat++) require_same(&input, solve_trial(&run), &first);
    free_solution(&spoilt);
    free_solution(&first);
    end_trial(&run);
    free_fields(&input);
}

static void changing_lambda_equals_planning_anew(void **state) {
    (void)state;
    const double lambdas[] = {-100, 0, -1e-3, variant_takes_positive_lambda() ? 50.5 : -7, -1};
    fields input = random_fields(
        &(rapel_problem){2, {axis_of(NN, 24, 1), axis_of(NN, 30, 1)}, .lambda = -1}, 2, true, 1);
    trial run = begin_trial(&input, (usage){.threads = 2});
    for (int i = 0; i < COUNT(lambdas); i++) {
        input.problem.lambda = lambdas[i];
        require_ok(rapel_plan_set_lambda(run.plan, lambdas[i]));
        require_error(rapel_plan_set_lambda(run.plan, NAN), RAPEL_ERROR_ARGUMENT, "lambda");
        solution fresh = solve_once(&input, (usage){.threads = 2});
        require_same(&input, solve_trial(&run), &fresh);
        free_solution(&fresh);
    }
    end_trial(&run);
    free_fields(&input);
}

static void check_apply_and_residual(const rapel_problem *problem) {
    enum { BATCH = 2 };
    const int64_t points = problem_points(problem);
    fields input = random_fields(problem, BATCH, true, 2);
    trial run = begin_trial(&input, (usage){GHOSTS, C_ORDER});
    solution got = solve_trial(&run);
    double norms[BATCH];
    require_ok(rapel_residual(run.plan, array_pointer(&run.f), trial_u(&run), &run.args, norms));
    require(largest(norms, BATCH) < 200 * variant_epsilon(), "residual %g", largest(norms, BATCH));

    double *applied = new_doubles(BATCH * points);
    require_ok(rapel_apply(run.plan, trial_u(&run), array_pointer(&run.f), &run.args));
    read_array(&run.f, applied);
    const bool first_is_fixed = problem->axis[0].centering == RAPEL_NODES &&
                                problem->axis[0].boundary[0] == RAPEL_DIRICHLET;
    for (int64_t i = 0; i < BATCH * points; i++) {
        const double expected =
            first_is_fixed && i % problem->axis[0].n == 0 ? 0 : input.f[i] - got.offset[i / points];
        require(fabs(applied[i] - expected) <
                    200 * variant_epsilon() * (1 + largest(got.u, BATCH * points)),
                "%s: f[%d] is %g, not %g", describe(problem), (int)i, applied[i], expected);
    }

    /* With u = 0 the residual is the right-hand side. */
    memset(got.u, 0, sizeof(double) * (size_t)points);
    fill_array(&run.own_u, got.u);
    require_ok(rapel_residual(run.plan, array_pointer(&run.f), trial_u(&run), &run.args, norms));
    require(fabs(norms[0] - 1) < 1e-6 && norms[1] < 200 * variant_epsilon(), "residuals %g, %g",
            norms[0], norms[1]);
    free(applied);
    free_solution(&got);
    end_trial(&run);
    free_fields(&input);
}

static void apply_and_residual_invert_the_solve(void **state) {
    (void)state;
    check_apply_and_residual(&(rapel_problem){1, {axis_of(ND, 9, 9)}});
    check_apply_and_residual(
        &(rapel_problem){2, {axis_of(NODES_DN, 9, 8), axis_of(DD, 7, 9)}, .lambda = -0.5});
    check_apply_and_residual(
        &(rapel_problem){3, {axis_of(PP, 5, 5), axis_of(NODES_NN, 6, 7), axis_of(NN, 4, 3)}});
}

static void the_finite_check_names_the_place(void **state) {
    (void)state;
    fields input = sample_fields(2);
    variant.check_finite = 1;
    trial run = begin_trial(&input, (usage){.f_layout = GHOSTS, .u_layout = C_ORDER});
    variant.check_finite = 0;
    solution before = solve_trial(&run);
    input.boundary[0][1][50] = -INFINITY;
    fill_array(&run.boundary[0][1], input.boundary[0][1]);
    require_error(rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args),
                  RAPEL_ERROR_NOT_FINITE, "boundary[0][1]: NaN or infinity at index 50");
    input.f[37 * 42 + 37 * 5 + 3] = NAN;
    fill_array(&run.f, input.f);
    require_error(rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args),
                  RAPEL_ERROR_NOT_FINITE, "(3, 5, 0) of batch member 1");
    solution after = new_solution(&input);
    read_array(&run.own_u, after.u);
    require_same(&input, after, &before);
    free_solution(&before);
    end_trial(&run);
    free_fields(&input);
}

static void the_callers_rounding_mode_is_kept_and_ignored(void **state) {
    (void)state;
    fields input = sample_fields(1);
    trial run = begin_trial(&input, (usage){0});
    solution nearest = solve_trial(&run);
    fesetround(FE_UPWARD);
    solution upward = solve_trial(&run);
    volatile double tiny = 1e-310;
    volatile double third = 1;
    third /= 3;
    volatile bool kept = tiny * 2 > 0 && third * 3 > 1;
    fesetround(FE_TONEAREST);
    require(kept, "the floating-point mode changed");
    require_same(&input, upward, &nearest);
    free_solution(&nearest);
    end_trial(&run);
    free_fields(&input);
}

typedef struct {
    const fields *input;
    const solution *expected;
    int differences;
} worker;

static void *plan_and_solve_repeatedly(void *argument) {
    worker *job = argument;
    for (int repeat = 0; repeat < 50; repeat++) {
        solution got = solve_once(job->input, (usage){.threads = 1});
        job->differences += !same_bits(job->input, &got, job->expected);
        free_solution(&got);
    }
    return NULL;
}

static void plans_are_made_and_used_from_many_threads(void **state) {
    (void)state;
    fields input =
        random_fields(&(rapel_problem){2, {axis_of(NN, 12, 1), axis_of(PP, 10, 1)}}, 1, true, 1);
    solution serial = solve_once(&input, (usage){.threads = 1});
    pthread_t threads[8];
    worker jobs[COUNT(threads)];
    for (int i = 0; i < COUNT(threads); i++) {
        jobs[i] = (worker){&input, &serial, 0};
        assert_int_equal(pthread_create(&threads[i], NULL, plan_and_solve_repeatedly, &jobs[i]), 0);
    }
    for (int i = 0; i < COUNT(threads); i++) pthread_join(threads[i], NULL);
    for (int i = 0; i < COUNT(threads); i++) assert_int_equal(jobs[i].differences, 0);
    free_solution(&serial);
    free_fields(&input);
}

int run_plan_use(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_plan_reports_what_was_asked_for),
        cmocka_unit_test(a_solve_repeats_to_the_bit_even_after_a_nan),
        cmocka_unit_test(changing_lambda_equals_planning_anew),
        cmocka_unit_test(apply_and_residual_invert_the_solve),
        cmocka_unit_test(the_finite_check_names_the_place),
        cmocka_unit_test(the_callers_rounding_mode_is_kept_and_ignored),
        cmocka_unit_test(plans_are_made_and_used_from_many_threads),
    };
    return cmocka_run_group_tests_name("plan use", tests, NULL, NULL);
}
