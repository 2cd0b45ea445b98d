/* A machine on which the CUDA module does not load. */
#include "support/trial.h"

static const rapel_problem large = {2, {{.n = 1031, .hi = 1}, {.n = 1031, .hi = 1}}};

static void asking_for_cuda_gives_the_reason(void **state) {
    (void)state;
    rapel_plan *plan = NULL;
    rapel_device_info device;
    require_error(rapel_plan_create(&plan, &large, &(rapel_options){.backend = RAPEL_CUDA}),
                  RAPEL_ERROR_NO_DEVICE, "no-such-module.so");
    require_error(rapel_plan_create(&plan, &large, &(rapel_options){.memory = RAPEL_DEVICE}),
                  RAPEL_ERROR_NO_DEVICE, "did not load");
    require_error(rapel_device_get_info(0, &device), RAPEL_ERROR_NO_DEVICE, "did not load");
    assert_int_equal(rapel_device_count(), 0);
}

static void the_automatic_choice_falls_back_silently(void **state) {
    (void)state;
    rapel_plan_info info;
    require_error(rapel_plan_get_info(NULL, &info), RAPEL_ERROR_ARGUMENT, "plan");
    require_ok(rapel_plan_estimate(&info, &large, &(rapel_options){.threads = 1}));
    assert_true(info.backend == RAPEL_CPU && info.device == -1 && info.device_bytes == 0);
    assert_string_equal(rapel_last_error(), "plan: is NULL");
}

int main(void) {
    setenv("RAPEL_CUDA_MODULE", "no-such-module.so", 1); // NOLINT(concurrency-mt-unsafe)
    const struct CMUnitTest tests[] = {cmocka_unit_test(asking_for_cuda_gives_the_reason),
                                       cmocka_unit_test(the_automatic_choice_falls_back_silently)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
