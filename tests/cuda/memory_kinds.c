#include "cuda/cuda_tests.h"
#include "support/device.h"

static const rapel_problem square = {2, {{.n = 8, .hi = 1}, {.n = 8, .hi = 1}}};

static void the_wrong_kind_of_pointer_is_named(void **state) {
    (void)state;
    double host[2][64] = {{0}};
    double *device = device_allocate(sizeof host);
    rapel_plan *plan = NULL;
    require_ok(rapel_plan_create(&plan, &square, &variant));
    require_error(rapel_solve(plan, host[0], device, NULL), RAPEL_ERROR_ARGUMENT,
                  "f: is host memory");
    require_error(rapel_solve(plan, device, host[0], NULL), RAPEL_ERROR_ARGUMENT,
                  "u: is host memory");
    require_error(rapel_solve(plan, device, device, &(rapel_solve_args){.offset = host}),
                  RAPEL_ERROR_ARGUMENT, "offset");
    require_error(rapel_solve(plan, device, device, &(rapel_solve_args){.boundary[1][0] = host}),
                  RAPEL_ERROR_ARGUMENT, "boundary[1][0]");
    rapel_plan_destroy(plan);
    variant.memory = RAPEL_HOST;
    require_ok(rapel_plan_create(&plan, &square, &variant));
    require_error(rapel_solve(plan, device, host[0], NULL), RAPEL_ERROR_ARGUMENT,
                  "f: is device memory");
    rapel_plan_destroy(plan);
    device_free(device);
}

static void managed_memory_serves_both_kinds_of_plan(void **state) {
    (void)state;
    variant.precision = RAPEL_F64;
    fields input = random_fields(&square, 1, false, 1);
    solution exact = solve_spectrally(&input);
    double *managed = NULL;
    require_cuda(cudaMallocManaged((void **)&managed, 64 * sizeof(double), cudaMemAttachGlobal));
    for (variant.memory = RAPEL_HOST; variant.memory <= RAPEL_DEVICE; variant.memory++) {
        rapel_plan *plan = NULL;
        require_ok(rapel_plan_create(&plan, &square, &variant));
        memcpy(managed, input.f, 64 * sizeof(double));
        require_ok(rapel_solve(plan, managed, managed, NULL));
        require_cuda(cudaStreamSynchronize(NULL));
        assert_true(relative_error(&input, &(solution){.u = managed}, &exact) < 1e-14);
        rapel_plan_destroy(plan);
    }
    device_free(managed);
    free_solution(&exact);
    free_fields(&input);
}

static void the_caller_can_supply_the_workspace(void **state) {
    (void)state;
    for (int which = 0; which < SAMPLE_PLANS; which++) {
        fields input = sample_plan(which);
        variant.callers_workspace = 1;
        trial run = begin_trial(&input, (usage){0});
        rapel_plan_info info;
        rapel_plan_info owning;
        require_ok(rapel_plan_get_info(run.plan, &info));
        run.options.callers_workspace = 0;
        require_ok(rapel_plan_estimate(&owning, &input.problem, &run.options));
        assert_int_equal(owning.device_bytes, info.device_bytes + info.workspace_bytes);
        char *workspace = info.workspace_bytes > 0 ? device_allocate(info.workspace_bytes) : NULL;
        require(workspace || info.transform_engine == RAPEL_ON_CHIP, "no workspace");
        for (int misaligned = 0; misaligned < 2 && workspace; misaligned++) {
            run.args.workspace = misaligned ? workspace + 8 : NULL;
            require_error(rapel_solve(run.plan, array_pointer(&run.f), trial_u(&run), &run.args),
                          RAPEL_ERROR_ARGUMENT, "workspace");
        }
        run.args.workspace = workspace;
        enqueue_trial(&run, NULL);
        require_solved(&run);
        end_trial(&run);
        device_free(workspace);
        free_fields(&input);
    }
}

/* An indefinite problem needs room for its fallback modes. */
static void a_new_lambda_never_outgrows_the_callers_workspace(void **state) {
    (void)state;
    variant.callers_workspace = 1;
    for (variant.method = RAPEL_METHOD_AUTO; variant.method <= RAPEL_FOURIER; variant.method++) {
        fields input = random_fields(
            &(rapel_problem){2, {axis_of(DD, 12, 12), axis_of(NN, 20, 20)}}, 1, false, 1);
        trial run = begin_trial(&input, (usage){0});
        const size_t bytes = info_of(&run).workspace_bytes;
        run.args.workspace = bytes > 0 ? device_allocate(bytes) : NULL;
        require_ok(rapel_plan_set_lambda(run.plan, input.problem.lambda = 1.3));
        assert_true(info_of(&run).workspace_bytes > bytes);
        enqueue_trial(&run, NULL);
        require_solved(&run);
        end_trial(&run);
        device_free(run.args.workspace);
        free_fields(&input);
    }
}

static void a_plan_keeps_to_its_device(void **state) {
    (void)state;
    const int count = rapel_device_count();
    rapel_device_info device;
    rapel_plan *plan = NULL;
    require_ok(rapel_device_get_info(count - 1, &device));
    assert_true(strlen(device.name) > 0 && device.memory_bytes > 0 && device.major >= 7);
    require_error(rapel_device_get_info(count, &device), RAPEL_ERROR_NO_DEVICE, "device");
    variant.device = RAPEL_DEVICE_NUMBER(count);
    require_error(rapel_plan_create(&plan, &square, &variant), RAPEL_ERROR_NO_DEVICE, "device");
    if (count < 2) skip_for_lack_of_gpu("this test needs two CUDA devices");

    fields input = sample_plan(2);
    variant.device = RAPEL_DEVICE_NUMBER(1);
    trial misplaced = begin_trial(&input, (usage){0});
    require_error(
        rapel_solve(misplaced.plan, array_pointer(&misplaced.f), trial_u(&misplaced), NULL),
        RAPEL_ERROR_ARGUMENT, "is on device 0");
    end_trial(&misplaced);
    variant.device = 0;
    require_cuda(cudaSetDevice(1));
    trial run = begin_trial(&input, (usage){0});
    require_cuda(cudaSetDevice(0));
    enqueue_trial(&run, NULL);
    int current = -1;
    rapel_plan_info info;
    require_cuda(cudaGetDevice(&current));
    require_ok(rapel_plan_get_info(run.plan, &info));
    assert_true(current == 0 && info.device == 1);
    require_cuda(cudaSetDevice(1));
    require_solved(&run);
    require_cuda(cudaSetDevice(0));
    end_trial(&run);
    free_fields(&input);
}

/* Members go in passes, and the last pass repeats one of them. */
static void a_host_batch_is_staged_in_place(void **state) {
    (void)state;
    variant.memory = RAPEL_HOST;
    for (int batch = 1; batch <= 7; batch += 2)
        check_problem(&(rapel_problem){2, {axis_of(NN, 9, 1), axis_of(NODES_NN, 8, 1)}}, batch,
                      (usage){GHOSTS, .in_place = true});
    fields input =
        random_fields(&(rapel_problem){2, {axis_of(DD, 512, 1), axis_of(NN, 400, 1)}}, 7, false, 1);
    check_large_fields(&input, (usage){.in_place = true}, 100);
    free_fields(&input);
}

int run_memory_kinds(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(the_wrong_kind_of_pointer_is_named, restore_variant),
        cmocka_unit_test_teardown(managed_memory_serves_both_kinds_of_plan, restore_variant),
        cmocka_unit_test_teardown(the_caller_can_supply_the_workspace, restore_variant),
        cmocka_unit_test_teardown(a_new_lambda_never_outgrows_the_callers_workspace,
                                  restore_variant),
        cmocka_unit_test_teardown(a_plan_keeps_to_its_device, restore_variant),
        cmocka_unit_test_teardown(a_host_batch_is_staged_in_place, restore_variant),
    };
    return cmocka_run_group_tests_name("kinds of memory", tests, NULL, NULL);
}
