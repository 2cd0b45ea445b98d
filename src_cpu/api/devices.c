#include "api/sized.h"
#include "stages/cuda_module.h"

int rapel_device_count(void) {
    const rapel_cuda_module *module = NULL;
    int count = 0;
    return rapel_load_cuda_module(&module) == RAPEL_OK && module->count_devices(&count) == RAPEL_OK
               ? count
               : 0;
}

static rapel_status check_number(int number, int least) {
    if (number >= least && number < INT32_MAX) return RAPEL_OK;
    return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "number: %d is no device's number", number);
}

rapel_status rapel_device_get_info_sized(int number, rapel_device_info *info, size_t info_size) {
    if (!info) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "info: is NULL");
    RAPEL_TRY(check_number(number, 0));
    const rapel_cuda_module *module = NULL;
    rapel_device_info found = {0};
    RAPEL_TRY(rapel_load_cuda_module(&module));
    RAPEL_TRY(module->describe_device(number, &found));
    rapel_write_struct(info, info_size, &found, sizeof found);
    return RAPEL_OK;
}

rapel_status rapel_device_wait(int number, void *stream) {
    const rapel_cuda_module *module = NULL;
    int device = 0;
    RAPEL_TRY(check_number(number, -1));
    RAPEL_TRY(rapel_load_cuda_module(&module));
    RAPEL_TRY(module->choose_device(RAPEL_DEVICE_NUMBER(number), &device));
    return module->backend->wait(device, stream);
}
