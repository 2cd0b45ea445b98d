/* Choices, changes, progress and refusals of plans for regions. */
#include "region/region.h"
#include "support/general_axes.h"

static fields masked(int kind, int64_t n, mask_shape shape, rapel_mask_kind mask_kind) {
    const rapel_problem problem = {2, {axis_of(kind, n, 1), axis_of(kind, n + 1, 1)}};
    fields input = random_fields(&problem, 1, true, 1);
    give_mask(&input, shape, mask_kind);
    return input;
}

static void a_large_border_is_iterated_on(void **state) {
    (void)state;
    for (mask_shape shape = BLOBS; shape <= SPECKLE; shape++) {
        fields input = masked(DD, 64, shape, RAPEL_FIXED);
        trial run = begin_trial(&input, (usage){0});
        const rapel_plan_info info = info_of(&run);
        rapel_plan_info estimate;
        require_ok(rapel_plan_estimate(&estimate, &input.problem, &run.options));
        assert_int_equal(info.approach,
                         shape == BLOBS ? RAPEL_CAPACITANCE : RAPEL_CONJUGATE_GRADIENTS);
        assert_int_equal(info.border_points > 0, shape == BLOBS);
        assert_true(estimate.approach == info.approach &&
                    estimate.border_points == info.border_points);
        assert_int_equal(estimate.device_bytes, info.device_bytes);
        assert_int_equal(estimate.host_bytes, info.host_bytes);
        double residual = 1;
        require_ok(rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args));
        require_ok(
            rapel_residual(run.plan, array_pointer(&run.f), trial_u(&run), &run.args, &residual));
        require(residual < 1000 * variant_epsilon(), "residual %g", residual);
        end_trial(&run);
        free_fields(&input);
    }
}

static rapel_status set_fields(trial *run, const fields *input) {
    array values[2];
    upload_coefficients(input, values);
    const rapel_status status = rapel_plan_set_coefficients(run->plan, array_pointer(&values[0]),
                                                            array_pointer(&values[1]), NULL);
    for (int i = 0; i < 2; i++) free_array(&values[i]);
    return status;
}

static void coefficients_and_lambda_are_replaced(void **state) {
    (void)state;
    for (int i = 0; i < 2; i++) {
        fields input = masked(NN, 12, i == 0 ? NO_MASK : RING, RAPEL_SOLID);
        give_fields(&input, SMOOTH_K);
        trial run = begin_trial(&input, (usage){0});
        for (int shape = COEFFICIENT_SHAPES - 1; shape >= 0; shape--) {
            give_fields(&input, shape);
            require_ok(set_fields(&run, &input));
            if (shape % 2 == 0)
                require_ok(
                    rapel_plan_set_lambda(run.plan, input.problem.lambda = -500 * (shape & 2)));
            check_region_trial(&run);
        }
        assert_true(info_of(&run).singular);
        end_trial(&run);
        free_fields(&input);
    }
}

static void lambda_moves_a_mask_between_the_approaches(void **state) {
    (void)state;
    const double lambdas[] = {-3, -1e-8, 0, -1e-5, -50};
    fields input = masked(NN, 11, BLOBS, RAPEL_FIXED);
    trial run = begin_trial(&input, (usage){0});
    for (int i = 0; i < COUNT(lambdas); i++) {
        require_ok(rapel_plan_set_lambda(run.plan, input.problem.lambda = lambdas[i]));
        assert_int_equal(info_of(&run).approach,
                         i % 2 ? RAPEL_CONJUGATE_GRADIENTS : RAPEL_CAPACITANCE);
        check_region_trial(&run);
    }
    end_trial(&run);
    free_fields(&input);
}

/* Each kind of plan moves on to the arrays of another trial. */
static void layouts_and_batch_are_replaced(void **state) {
    (void)state;
    for (int i = 0; i < 3; i++) {
        const rapel_problem problem = {
            3, {axis_of(NN, 6, 1), axis_of(NODES_DN, 5, 1), axis_of(PP, 4, 1)}};
        fields input = random_fields(&problem, 3, true, 1);
        give_mask(&input, i == 0 ? NO_MASK : NOTCH, RAPEL_FIXED);
        give_fields(&input, i == 2 ? SMOOTH_K : CONSTANT);
        fields single = input;
        single.batch = 1;
        trial first = begin_trial(&single, (usage){0});
        trial later = begin_trial(&input, (usage){GHOSTS, C_ORDER});
        rapel_plan *own = later.plan;
        later.plan = first.plan;
        require_ok(rapel_plan_set_layouts(first.plan, 3, &later.options.f_layout,
                                          &later.options.u_layout));
        require_error(rapel_plan_set_layouts(first.plan, 1, NULL, &(rapel_layout){{1, 1, 1}}),
                      RAPEL_ERROR_ARGUMENT, "u_layout");
        check_region_trial(&later);
        require_ok(rapel_plan_set_layouts(first.plan, 0, NULL, NULL));
        check_region_trial(&first);
        later.plan = own;
        end_trial(&first);
        end_trial(&later);
        free_fields(&input);
    }
}

static void bad_coefficients_are_named_and_change_nothing(void **state) {
    (void)state;
    const double bad[] = {0, -1, NAN, INFINITY};
    fields input = masked(NODES_DN, 9, NO_MASK, RAPEL_FIXED);
    give_fields(&input, SMOOTH_K_AND_C);
    trial run = begin_trial(&input, (usage){C_ORDER, C_ORDER});
    for (int i = 0; i < COUNT(bad); i++) {
        input.k[9 * 7 + 4] = bad[i];
        require_error(set_fields(&run, &input), RAPEL_ERROR_ARGUMENT,
                      "k: must be positive and finite, and is not at (4, 7, 0)");
    }
    give_fields(&input, SMOOTH_K_AND_C);
    input.c[9 * 2 + 8] = NAN;
    require_error(set_fields(&run, &input), RAPEL_ERROR_NOT_FINITE,
                  "c: NaN or infinity at (8, 2, 0)");
    give_fields(&input, SMOOTH_K_AND_C);
    check_region_trial(&run);
    end_trial(&run);
    free_fields(&input);
}

static void only_what_is_read_must_be_finite(void **state) {
    (void)state;
    variant.check_finite = 1;
    for (rapel_mask_kind kind = RAPEL_FIXED; kind <= RAPEL_SOLID; kind++) {
        fields input = masked(DD, 8, NOTCH, kind);
        input.f[8 * 8 + 7] = NAN;
        trial run = begin_trial(&input, (usage){0});
        const rapel_status status =
            rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args);
        if (kind == RAPEL_SOLID) require_ok(status);
        if (kind == RAPEL_FIXED)
            require_error(status, RAPEL_ERROR_NOT_FINITE, "f: NaN or infinity at (7, 8, 0)");
        end_trial(&run);
        free_fields(&input);
    }
    variant.check_finite = 0;
}

static void applying_the_operator_undoes_a_solve(void **state) {
    (void)state;
    for (int i = 0; i < 4; i++) {
        fields input = masked(ND, 9, BLOBS, i % 2);
        input.problem.lambda = -2;
        give_fields(&input, i < 2 ? CONSTANT : SMOOTH_K_AND_C);
        trial run = begin_trial(&input, (usage){GHOSTS, SPREAD});
        solution got = solve_trial(&run);
        const double size = 81 * 8 * largest(got.u, 90);
        fill_array(&run.f, got.u);
        require_ok(rapel_apply(run.plan, trial_u(&run), array_pointer(&run.f), &run.args));
        read_array(&run.f, got.u);
        for (int point = 0; point < 90; point++)
            if (isnan(input.f[point])) input.f[point] = 0;
        const double error = largest_difference(got.u, input.f, 90);
        require(error < 1000 * variant_epsilon() * size, "off by %g", error);
        free_solution(&got);
        end_trial(&run);
        free_fields(&input);
    }
}

typedef struct {
    int calls, cancel_at;
    double latest;
    bool went_back;
} listener;

static int listen(double fraction, void *context) {
    listener *heard = context;
    heard->went_back =
        heard->went_back || fraction < heard->latest || (heard->calls == 0 && fraction != 0);
    heard->latest = fraction;
    return ++heard->calls == heard->cancel_at;
}

static void planning_reports_progress_and_can_be_cancelled(void **state) {
    (void)state;
    for (int i = 0; i < 3; i++) {
        fields input = masked(DD, 8, i < 2 ? NOTCH : NO_MASK, RAPEL_FIXED);
        for (int axis = 0; axis < 2 && i > 0; axis++) stretch(&input.problem, axis, 0.3);
        rapel_options options = variant;
        listener whole = {0};
        rapel_plan *plan = NULL;
        options.progress = listen;
        options.progress_context = &whole;
        require_ok(rapel_plan_create(&plan, &input.problem, &options));
        const int calls = whole.calls;
        require_ok(rapel_plan_set_lambda(plan, -1));
        rapel_plan_destroy(plan);
        assert_true(calls > 3 && whole.calls == calls && whole.latest == 1 && !whole.went_back);
        for (int call = 1; call <= calls; call++) {
            listener impatient = {.cancel_at = call};
            options.progress_context = &impatient;
            require_error(rapel_plan_create(&plan, &input.problem, &options), RAPEL_ERROR_CANCELLED,
                          "progress");
            assert_true(plan == NULL && impatient.calls == call);
        }
        free_fields(&input);
    }
}

static void a_resonant_region_is_refused(void **state) {
    (void)state;
    uint8_t mask[12 * 9];
    for (int point = 0; point < COUNT(mask); point++) mask[point] = point % 12 < 7;
    const rapel_problem problem = {2,
                                   {axis_of(NODES_DD, 12, 11), axis_of(NODES_DD, 9, 8)},
                                   4 * pow(sin(PI / 14), 2) + 4 * pow(sin(PI / 16), 2),
                                   .mask = mask};
    rapel_plan *plan = NULL;
    require_error(rapel_plan_create(&plan, &problem, &variant), RAPEL_ERROR_SINGULAR,
                  "resonance of the region");
}

int run_planning(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_large_border_is_iterated_on),
        cmocka_unit_test(coefficients_and_lambda_are_replaced),
        cmocka_unit_test(lambda_moves_a_mask_between_the_approaches),
        cmocka_unit_test(layouts_and_batch_are_replaced),
        cmocka_unit_test(bad_coefficients_are_named_and_change_nothing),
        cmocka_unit_test(only_what_is_read_must_be_finite),
        cmocka_unit_test(applying_the_operator_undoes_a_solve),
        cmocka_unit_test(planning_reports_progress_and_can_be_cancelled),
        cmocka_unit_test(a_resonant_region_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
