/* What takes the emulator's help: making calls fail, and seeing what a solve asks for. */
#include "cuda/cuda_tests.h"
#include "support/samples.h"

#include <control.h>

static void a_device_solve_only_enqueues(void **state) {
    (void)state;
    for (int which = 0; which < SAMPLE_PLANS; which++) {
        fields input = sample_plan(which);
        trial run = begin_trial(&input, (usage){0});
        const emulator_statistics before = emulator_get_statistics();
        enqueue_trial(&run, NULL);
        const emulator_statistics after = emulator_get_statistics();
        assert_memory_equal(&before, &after, sizeof before);
        require_solved(&run);
        end_trial(&run);
        free_fields(&input);
    }
}

static void staged_copies_overlap_the_solves(void **state) {
    (void)state;
    variant.memory = RAPEL_HOST;
    fields input = sample_plan(0);
    trial run = begin_trial(&input, (usage){0});
    const emulator_statistics before = emulator_get_statistics();
    enqueue_trial(&run, NULL);
    const emulator_statistics after = emulator_get_statistics();
    assert_true(after.allocations == before.allocations &&
                after.overlapping_copies > before.overlapping_copies);
    require_solved(&run);
    end_trial(&run);
    free_fields(&input);
}

/* Three times the members take hardly more launches than one. */
static void an_iteration_seldom_waits_and_takes_its_batch_together(void **state) {
    (void)state;
    for (rapel_preconditioner named = RAPEL_FAST_SOLVER; named <= RAPEL_MULTIGRID; named++) {
        int64_t launches[2];
        for (int i = 0; i < 2; i++) {
            fields input = random_fields(
                &(rapel_problem){2, {axis_of(NN, 14, 1), axis_of(NN, 12, 1)}}, 1 + 2 * i, false, 1);
            give_fields(&input, JUMPING_K);
            trial run = begin_trial(&input, (usage){.preconditioner = named});
            int iterations[3] = {0};
            run.args.iterations = iterations;
            require_cuda(cudaDeviceSynchronize());
            const emulator_statistics before = emulator_get_statistics();
            enqueue_trial(&run, NULL);
            const int64_t waits = emulator_get_statistics().waits - before.waits;
            require_solved(&run);
            launches[i] = emulator_get_statistics().kernels_run - before.kernels_run;
            /* Each of the two cycles ends with one. */
            require(waits > 0 && waits <= iterations[0] / 4 + 2, "%d waits in %d iterations",
                    (int)waits, iterations[0]);
            end_trial(&run);
            free_fields(&input);
        }
        require(launches[1] < 3 * launches[0] / 2, "%d launches, then %d", (int)launches[0],
                (int)launches[1]);
    }
}

typedef rapel_status attempt(void *context);

static array coefficients[2];

static rapel_status plan_and_destroy(void *context) {
    const trial *run = context;
    rapel_plan *plan = NULL;
    rapel_problem problem = run->input->problem;
    problem.k = array_pointer(&coefficients[0]);
    problem.c = array_pointer(&coefficients[1]);
    const rapel_status status = rapel_plan_create(&plan, &problem, &run->options);
    if (!emulator_has_failed_call()) emulator_fail_call(0);
    rapel_plan_destroy(plan);
    return status;
}

static rapel_status solve(void *context) {
    trial *run = context;
    return rapel_solve(run->plan, array_pointer(&run->f), trial_u(run), &run->args);
}

static void fail_each_call(void *context, attempt *call) {
    for (int64_t failing = 1;; failing++) {
        const int64_t resources = emulator_get_statistics().resources;
        emulator_fail_call(failing);
        const rapel_status status = call(context);
        const bool failed = emulator_has_failed_call();
        emulator_fail_call(0);
        assert_int_equal(emulator_get_statistics().resources, resources);
        if (!failed) {
            require(status == RAPEL_OK && failing > 5, "%s", rapel_last_error());
            return;
        }
        require((status == RAPEL_ERROR_MEMORY || status == RAPEL_ERROR_DEVICE) &&
                    (strstr(rapel_last_error(), "device: ") ||
                     strstr(rapel_last_error(), "host memory")),
                "call %d: %s; %s", (int)failing, rapel_status_name(status), rapel_last_error());
    }
}

static void each_call_fails_in_turn_and_nothing_leaks(void **state) {
    (void)state;
    const int64_t resources = emulator_get_statistics().resources;
    for (int which = 0; which <= ITERATED_SAMPLE + 2; which++) {
        /* The last two are staged. */
        variant.memory = which <= ITERATED_SAMPLE ? RAPEL_DEVICE : RAPEL_HOST;
        fields input =
            sample_plan(which <= ITERATED_SAMPLE ? which : which % 2 * (SAMPLE_PLANS - 1));
        trial run = begin_trial(&input, (usage){.tolerance = 0.05});
        upload_coefficients(&input, coefficients);
        fail_each_call(&run, plan_and_destroy);
        fail_each_call(&run, solve);
        if (which != ITERATED_SAMPLE) require_solved(&run);
        for (int i = 0; i < 2; i++) free_array(&coefficients[i]);
        end_trial(&run);
        free_fields(&input);
    }
    assert_int_equal(emulator_get_statistics().resources, resources);
}

static rapel_status plan_sample_and_destroy(void *sample) {
    rapel_plan *plan = NULL;
    const rapel_status status = plan_sample(&plan, sample);
    if (!emulator_has_failed_call()) emulator_fail_call(0);
    rapel_plan_destroy(plan);
    return status;
}

static void every_kind_of_plan_fails_cleanly_and_solves_without_allocating(void **state) {
    (void)state;
    static double u[SAMPLE_VALUES];
    for (int which = 0; which < SAMPLE_KINDS; which++) {
        sample_kind sample = sample_of_kind(which, RAPEL_CUDA);
        rapel_plan *plan = NULL;
        if (sample.problem.order > 6) continue; /* wide stencils are the CPU's */
        sample.options.tolerance = 0.05;
        require_ok(plan_sample(&plan, &sample));
        const int64_t allocations = emulator_get_statistics().allocations;
        require_ok(rapel_solve(plan, sample_right_side(), u, NULL));
        assert_int_equal(emulator_get_statistics().allocations, allocations);
        rapel_plan_destroy(plan);
        fail_each_call(&sample, plan_sample_and_destroy);
    }
}

static void a_failed_change_of_lambda_leaves_the_plan_working(void **state) {
    (void)state;
    fields input = sample_plan(0);
    trial run = begin_trial(&input, (usage){0});
    for (int64_t failing = 1;; failing++) {
        emulator_fail_call(failing);
        const rapel_status status = rapel_plan_set_lambda(run.plan, 0.7);
        emulator_fail_call(0);
        if (status == RAPEL_OK) input.problem.lambda = 0.7;
        enqueue_trial(&run, NULL);
        require_solved(&run);
        if (status == RAPEL_OK) break;
    }
    end_trial(&run);
    free_fields(&input);
}

/* A device that fails while the new operator is assembled leaves that one, to be assembled again.
 */
static void a_failed_move_leaves_the_plan_working(void **state) {
    (void)state;
    fields shapes[2];
    for (int i = 0; i < 2; i++) {
        shapes[i] =
            random_fields(&(rapel_problem){2, {axis_of(DN, 6, 1), axis_of(PP, 5, 1)}}, 1, false, 1);
        give_mask(&shapes[i], i == 0 ? NOTCH : BLOBS, RAPEL_FIXED);
    }
    for (int64_t failing = 1, done = false; !done; failing += 7) {
        trial run = begin_trial(&shapes[0], (usage){.preconditioner = RAPEL_MULTIGRID});
        emulator_fail_call(failing);
        done = rapel_plan_set_mask(run.plan, shapes[1].problem.mask) == RAPEL_OK;
        emulator_fail_call(0);
        solution got = solve_trial(&run);
        const int64_t corner = 29; /* which only the first mask fixes */
        assert_true(!shapes[0].problem.mask[corner] && shapes[1].problem.mask[corner]);
        if (done || got.u[corner] != shapes[0].f[corner]) run.input = &shapes[1];
        require_solved(&run);
        free_solution(&got);
        end_trial(&run);
    }
    for (int i = 0; i < 2; i++) free_fields(&shapes[i]);
}

int run_failures(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_device_solve_only_enqueues, restore_variant),
        cmocka_unit_test_teardown(staged_copies_overlap_the_solves, restore_variant),
        cmocka_unit_test(an_iteration_seldom_waits_and_takes_its_batch_together),
        cmocka_unit_test(a_failed_move_leaves_the_plan_working),
        cmocka_unit_test_teardown(each_call_fails_in_turn_and_nothing_leaks, restore_variant),
        cmocka_unit_test_teardown(a_failed_change_of_lambda_leaves_the_plan_working,
                                  restore_variant),
    };
    const struct CMUnitTest in_double[] = {
        cmocka_unit_test(every_kind_of_plan_fails_cleanly_and_solves_without_allocating)};
    return cmocka_run_group_tests_name("failures", tests, NULL, NULL) +
           (variant.precision == RAPEL_F64 ? cmocka_run_group_tests(in_double, NULL, NULL) : 0);
}
