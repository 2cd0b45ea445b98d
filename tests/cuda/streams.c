#include "cuda/cuda_tests.h"
#include "support/velocities.h"

static cudaStream_t new_stream(void) {
    cudaStream_t stream = NULL;
    require_cuda(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking));
    return stream;
}

static void a_solve_runs_on_the_stream_that_it_is_given(void **state) {
    (void)state;
    cudaStream_t streams[2] = {new_stream(), new_stream()};
    for (int which = 0; which <= ITERATED_SAMPLE; which++) {
        fields input = sample_plan(which);
        trial run = begin_trial(&input, (usage){GHOSTS, GHOSTS});
        for (int turn = 0; turn < 3; turn++) {
            enqueue_trial(&run, streams[turn % 2]);
            require_cuda(cudaStreamSynchronize(streams[turn % 2]));
            require_solved(&run);
        }
        end_trial(&run);
        free_fields(&input);
    }
    for (int i = 0; i < 2; i++) require_cuda(cudaStreamDestroy(streams[i]));
}

static void share_between_streams(int which) {
    cudaStream_t streams[2] = {new_stream(), new_stream()};
    fields first = sample_plan(which);
    fields second = random_fields(&first.problem, first.batch, true, 99);
    trial runs[2] = {begin_trial(&first, (usage){0}), begin_trial(&second, (usage){0})};
    rapel_plan *unused = runs[1].plan;
    runs[1].plan = runs[0].plan;
    for (int i = 0; i < 2; i++) enqueue_trial(&runs[i], streams[i]);
    require_cuda(cudaDeviceSynchronize());
    runs[1].plan = unused;
    for (int i = 0; i < 2; i++) {
        require_solved(&runs[i]);
        end_trial(&runs[i]);
        require_cuda(cudaStreamDestroy(streams[i]));
    }
    second.problem.mask = NULL;
    free_fields(&first);
    free_fields(&second);
}

static void two_streams_share_a_plan_without_waiting(void **state) {
    (void)state;
    share_between_streams(0);
    share_between_streams(SAMPLE_PLANS - 1);
}

static void a_solve_can_be_captured_and_replayed(void **state) {
    (void)state;
    cudaStream_t stream = new_stream();
    for (int which = 0; which < SAMPLE_PLANS; which++) {
        fields input = sample_plan(which);
        trial run = begin_trial(&input, (usage){0});
        /* The libraries must not stay on this earlier stream. */
        enqueue_trial(&run, NULL);
        require_solved(&run);
        cudaGraph_t graph = NULL;
        cudaGraphExec_t runnable = NULL;
        require_cuda(cudaStreamBeginCapture(stream, cudaStreamCaptureModeGlobal));
        enqueue_trial(&run, stream);
        require_error(rapel_residual(run.plan, array_pointer(&run.f), trial_u(&run), &run.args,
                                     (double[3]){0}),
                      RAPEL_ERROR_UNSUPPORTED, "captured");
        require_cuda(cudaStreamEndCapture(stream, &graph));
        require_cuda(cudaGraphInstantiate(&runnable, graph, 0));
        for (int replay = 0; replay < 2; replay++) {
            input.f[7] += 1;
            fill_array(&run.f, input.f);
            require_cuda(cudaGraphLaunch(runnable, stream));
            require_cuda(cudaStreamSynchronize(stream));
            require_solved(&run);
        }
        require_cuda(cudaGraphExecDestroy(runnable));
        require_cuda(cudaGraphDestroy(graph));
        end_trial(&run);
        free_fields(&input);
    }
    require_cuda(cudaStreamDestroy(stream));
}

static void a_projection_can_be_captured_and_replayed(void **state) {
    (void)state;
    cudaStream_t stream = new_stream();
    for (int i = 0; i < 2; i++) {
        fields input = random_fields(&(rapel_problem){2, {axis_of(DN, 12, 1), axis_of(PP, 9, 1)}},
                                     2, false, 1);
        if (i == 1) give_level_set(&input, RAPEL_SOLID, 0);
        trial run = begin_trial(&input, (usage){0});
        velocity v = new_velocity(&input, GHOSTS, true);
        velocity direct = new_velocity(&input, PACKED, true);
        cudaGraph_t graph = NULL;
        cudaGraphExec_t runnable = NULL;
        run.args.stream = stream;
        require_cuda(cudaStreamBeginCapture(stream, cudaStreamCaptureModeGlobal));
        require_ok(rapel_project(run.plan, &v.field, &v.field, trial_u(&run), &run.args));
        require_cuda(cudaStreamEndCapture(stream, &graph));
        require_cuda(cudaGraphInstantiate(&runnable, graph, 0));
        read_velocity(&v);
        require_ok(rapel_project(run.plan, &direct.field, &direct.field, trial_u(&run), &run.args));
        require_cuda(cudaStreamSynchronize(stream));
        read_velocity(&direct);
        assert_true(velocity_difference(&v, &direct) > 0.1);
        require_cuda(cudaGraphLaunch(runnable, stream));
        require_cuda(cudaStreamSynchronize(stream));
        read_velocity(&v);
        assert_true(velocity_difference(&v, &direct) == 0);
        require_cuda(cudaGraphExecDestroy(runnable));
        require_cuda(cudaGraphDestroy(graph));
        free_velocity(&v);
        free_velocity(&direct);
        end_trial(&run);
        free_fields(&input);
    }
    require_cuda(cudaStreamDestroy(stream));
}

static void lambda_can_change_while_a_solve_is_queued(void **state) {
    (void)state;
    cudaStream_t stream = new_stream();
    fields input = sample_plan(0);
    trial run = begin_trial(&input, (usage){0});
    enqueue_trial(&run, stream);
    require_ok(rapel_plan_set_lambda(run.plan, 0.7));
    require_cuda(cudaStreamSynchronize(stream));
    require_solved(&run);
    input.problem.lambda = 0.7;
    enqueue_trial(&run, stream);
    require_cuda(cudaStreamSynchronize(stream));
    require_solved(&run);
    end_trial(&run);
    free_fields(&input);
    require_cuda(cudaStreamDestroy(stream));
}

int run_streams(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_solve_runs_on_the_stream_that_it_is_given, restore_variant),
        cmocka_unit_test_teardown(two_streams_share_a_plan_without_waiting, restore_variant),
        cmocka_unit_test_teardown(a_solve_can_be_captured_and_replayed, restore_variant),
        cmocka_unit_test(a_projection_can_be_captured_and_replayed),
        cmocka_unit_test_teardown(lambda_can_change_while_a_solve_is_queued, restore_variant),
    };
    return cmocka_run_group_tests_name("streams", tests, NULL, NULL);
}
