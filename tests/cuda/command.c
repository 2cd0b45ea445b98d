/* Runs the rapel command in this process, so that the emulator can watch it and be made to fail. */
#include "command/command.h"
#include "command/bench_report.h"
#include "support/testing.h"

#include <control.h>
#include <cuda_runtime_api.h>

static int check_only(char *groups) {
    char *words[] = {"rapel", "check", "--backend", "cuda", "--only", groups};
    return run_command(groups ? COUNT(words) : COUNT(words) - 2, words);
}

static void the_check_passes_and_launches_every_kernel(void **state) {
    (void)state;
    int loaded = 0;
    int never_launched = 0;
    assert_int_equal(check_only(NULL), STATUS_OK);
    emulator_count_kernels(&loaded, &never_launched);
    require(loaded > 100 && never_launched == 0, "%d of %d kernels never ran", never_launched,
            loaded);
    assert_int_equal(emulator_get_statistics().resources, 0);
}

static void the_check_catches_a_kernel_that_leaves_out_a_block(void **state) {
    (void)state;
    const struct {
        const char *kernel;
        char *group;
    } faults[] = {{"TransformToPoints<float, 128>", "layouts"},
                  {"SolveSmallGrids<double>", "layouts"},
                  {"Scatter<float", "layouts"},
                  {"FillSubdomains<double>", "layouts"},
                  {"SolveAndUpdatePQ<float", "layouts"},
                  {"Scale<double>", "schemes"},
                  {"ApplyStencil", "operators"},
                  {"VisitSegments", "ranks"}};
    for (int i = 0; i < COUNT(faults); i++) {
        emulator_break_kernel(faults[i].kernel);
        require(check_only(faults[i].group) == STATUS_FAILED, "%s went unnoticed",
                faults[i].kernel);
    }
    emulator_break_kernel("Scatter");
    char *words[] = {"rapel", "bench", "--backend", "cuda", "--size", "40", "--method", "fourier"};
    assert_int_equal(run_command(COUNT(words), words), STATUS_FAILED);
    emulator_break_kernel("");
    assert_int_equal(run_command(COUNT(words), words), STATUS_OK);
}

/* The emulator's events tick a millisecond for each kernel or copy on the device. A small grid is
 * one launch, and five through cuFFT. The report is told that the device is real. */
static void device_times_come_from_events(void **state) {
    (void)state;
    const rapel_problem box = box_of((grid_size){2, {20, 20}}, (rapel_axis[3]){{0}}, 0);
    machine here = survey_machine(RAPEL_CUDA, 0);
    rapel_device_tools tools = *here.cuda->tools;
    rapel_cuda_module module = *here.cuda;
    tools.is_emulated = false;
    module.tools = &tools;
    here.cuda = &module;
    known_problem known;
    require_ok(manufacture(&box, 0, &known));
    for (rapel_method method = RAPEL_METHOD_AUTO; method <= RAPEL_FOURIER; method++) {
        job work = {&known, {.method = method, .backend = RAPEL_CUDA, .memory = RAPEL_DEVICE}};
        bench_row row = {{2, {20, 20}}, "a model of", &work};
        require_ok(begin_job(&work, &here));
        require_ok(measure(&work, 0.1, &row.found));
        assert_true(row.found.modes == SOLVE_MODES && row.found.error <= row.found.allowed);
        assert_float_equal(row.found.copy.seconds, 1e-3, 1e-9);
        for (int mode = 0; mode < SOLVE_MODES; mode++)
            assert_float_equal(row.found.solve[mode].seconds, method == RAPEL_FOURIER ? 5e-3 : 1e-3,
                               1e-9);
        add_row(&(bench_report){&here}, &row);
        end_job(&work);
    }
    free_known(&known);
}

static void a_device_that_cannot_run_the_kernels_fails_the_check(void **state) {
    (void)state;
    char *words[] = {"rapel", "check", "--only", "ranks"};
    emulator_set_kernel_error(cudaErrorNoKernelImageForDevice);
    assert_int_equal(run_command(COUNT(words), words), STATUS_FAILED);
    emulator_set_kernel_error(0);
    emulator_set_devices(0, true);
    assert_int_equal(run_command(COUNT(words), words), STATUS_OK);
    assert_int_equal(check_only("ranks"), STATUS_FAILED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_check_passes_and_launches_every_kernel),
        cmocka_unit_test(the_check_catches_a_kernel_that_leaves_out_a_block),
        cmocka_unit_test(device_times_come_from_events),
        cmocka_unit_test(a_device_that_cannot_run_the_kernels_fails_the_check)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
