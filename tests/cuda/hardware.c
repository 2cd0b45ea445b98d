/* What real machines do and the emulator must be told to: lack a device or a usable one, keep
 * contexts, load kernels lazily, unload at exit, and overflow in cuSPARSE. */
#include "cuda/cuda_tests.h"

#include <control.h>

static const rapel_problem large = {2, {{1031, 0, 1}, {1031, 0, 1}}};

static void host_arrays_stay_on_the_cpu(void **state) {
    (void)state;
    rapel_plan *plan = NULL;
    rapel_plan_info info;
    emulator_reset_contexts();
    require_ok(rapel_plan_create(&plan, &large, &(rapel_options){.threads = 1}));
    require_ok(rapel_plan_get_info(plan, &info));
    rapel_plan_destroy(plan);
    assert_int_equal(info.backend, RAPEL_CPU);
    assert_int_equal(emulator_get_contexts(), 0);
}

static void a_missing_or_full_device_is_named(void **state) {
    (void)state;
    rapel_plan *plan = NULL;
    emulator_set_memory(1 << 20);
    require_error(rapel_plan_create(&plan, &large, &variant), RAPEL_ERROR_MEMORY, "out of memory");
    emulator_set_memory(INT64_C(4) << 30);
    variant.tridiagonal_solver = RAPEL_CUSPARSE;
    for (int has_driver = 0; has_driver < 2; has_driver++) {
        emulator_set_devices(0, has_driver);
        assert_int_equal(rapel_device_count(), 0);
        require_error(rapel_plan_create(&plan, &large, &variant), RAPEL_ERROR_NO_DEVICE,
                      has_driver ? "no CUDA-capable" : "driver");
    }
    emulator_set_devices(2, true);
    assert_string_equal(emulator_take_fault(), "");
}

static void a_device_that_cannot_run_the_kernels_is_refused(void **state) {
    (void)state;
    rapel_plan *plan = NULL;
    emulator_set_kernel_error(cudaErrorNoKernelImageForDevice);
    require_error(rapel_plan_create(&plan, &large, &variant), RAPEL_ERROR_NO_DEVICE,
                  "no kernel image is available for execution on the device; build rapel with "
                  "CUDAARCHS=75");
    emulator_set_kernel_error(cudaErrorUnsupportedPtxVersion);
    require_error(rapel_plan_create(&plan, &large, &variant), RAPEL_ERROR_NO_DEVICE,
                  "update the driver");
    emulator_set_kernel_error(0);
}

/* As an MPI rank that owns the second GPU, in a thread that has not touched CUDA. */
static void no_context_is_left_on_another_device(void **state) {
    (void)state;
    for (int which = 0; which <= ITERATED_SAMPLE; which++) {
        rapel_device_info device;
        int current = -1;
        fields input = sample_plan(which);
        variant.memory = RAPEL_HOST;
        variant.device = RAPEL_DEVICE_NUMBER(1);
        emulator_reset_contexts();
        require_ok(rapel_device_get_info(0, &device));
        trial run = begin_trial(&input, (usage){0});
        enqueue_trial(&run, NULL);
        require_ok(rapel_device_wait(1, NULL));
        require_solved(&run);
        end_trial(&run);
        require_cuda(cudaGetDevice(&current));
        assert_int_equal(emulator_get_contexts(), 1U << 1);
        assert_int_equal(current, 0);
        free_fields(&input);
    }
}

static void the_first_solve_of_a_process_can_be_captured(void **state) {
    (void)state;
    cudaStream_t stream = NULL;
    require_cuda(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking));
    for (int which = 0; which < SAMPLE_PLANS; which++) {
        cudaGraph_t graph = NULL;
        cudaGraphExec_t runnable = NULL;
        fields input = sample_plan(which);
        emulator_reset_contexts();
        trial run = begin_trial(&input, (usage){0});
        require_cuda(cudaStreamBeginCapture(stream, cudaStreamCaptureModeGlobal));
        enqueue_trial(&run, stream);
        require_cuda(cudaStreamEndCapture(stream, &graph));
        require_cuda(cudaGraphInstantiate(&runnable, graph, 0));
        require_cuda(cudaGraphLaunch(runnable, stream));
        require_cuda(cudaStreamSynchronize(stream));
        require_solved(&run);
        require_cuda(cudaGraphExecDestroy(runnable));
        require_cuda(cudaGraphDestroy(graph));
        end_trial(&run);
        free_fields(&input);
    }
    require_cuda(cudaStreamDestroy(stream));
}

static void cusparse_is_used_only_when_it_is_named(void **state) {
    (void)state;
    for (variant.method = RAPEL_FOURIER; variant.method <= RAPEL_FACR; variant.method++)
        for (int named = 0; named < 2; named++) {
            const int64_t calls = emulator_get_statistics().sparse_calls;
            variant.tridiagonal_solver = named ? RAPEL_CUSPARSE : RAPEL_TRIDIAGONAL_AUTO;
            check_problem(&(rapel_problem){2,
                                           {axis_of(NN, 12, 12), axis_of(PP, 11, 11)},
                                           .lambda = variant.method == RAPEL_FOURIER ? 1.3 : 0},
                          1, (usage){0});
            assert_int_equal(emulator_get_statistics().sparse_calls > calls, named);
        }
}

static void the_buffer_of_cusparse_does_not_overflow(void **state) {
    (void)state;
    const rapel_axis axis = axis_of(DD, 16384, 1);
    const double grid = 8.0 * 16384 * 16384;
    rapel_plan_info info;
    variant.tridiagonal_solver = RAPEL_CUSPARSE;
    for (variant.method = RAPEL_FOURIER; variant.method <= RAPEL_BUNEMAN; variant.method++) {
        require_ok(rapel_plan_estimate(&info, &(rapel_problem){2, {axis, axis}}, &variant));
        assert_in_range(info.workspace_bytes, (size_t)grid, (size_t)(8 * grid));
        const int64_t absurd[] = {-938463232, INT64_C(1) << 50};
        for (int i = 0; i < COUNT(absurd); i++) {
            emulator_set_sparse_buffer(absurd[i]);
            require_error(rapel_plan_estimate(&info, &large, &variant), RAPEL_ERROR_DEVICE,
                          "cannot be right");
        }
        emulator_set_sparse_buffer(0);
    }
}

/* The emulator keeps what is leaked here within reach, so this test comes last. */
static void a_plan_can_outlive_the_runtime(void **state) {
    (void)state;
    for (int which = 0; which <= ITERATED_SAMPLE; which++) {
        fields input = sample_plan(which);
        emulator_expect_leaks(true);
        trial run = begin_trial(&input, (usage){0});
        emulator_expect_leaks(false);
        emulator_set_unloading(true);
        rapel_plan_destroy(run.plan);
        emulator_set_unloading(false);
        assert_string_equal(emulator_take_fault(), "");
        run.plan = NULL;
        end_trial(&run);
        free_fields(&input);
    }
}

int run_hardware(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(host_arrays_stay_on_the_cpu),
        cmocka_unit_test_teardown(a_missing_or_full_device_is_named, restore_variant),
        cmocka_unit_test(a_device_that_cannot_run_the_kernels_is_refused),
        cmocka_unit_test_teardown(no_context_is_left_on_another_device, restore_variant),
        cmocka_unit_test_teardown(the_first_solve_of_a_process_can_be_captured, restore_variant),
        cmocka_unit_test_teardown(cusparse_is_used_only_when_it_is_named, restore_variant),
        cmocka_unit_test_teardown(the_buffer_of_cusparse_does_not_overflow, restore_variant),
        cmocka_unit_test_teardown(a_plan_can_outlive_the_runtime, restore_variant),
    };
    return cmocka_run_group_tests_name("hardware", tests, NULL, NULL);
}
