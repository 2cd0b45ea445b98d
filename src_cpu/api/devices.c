#include "api/sized.h"
#include "backend/cuda_module.h"

int rapel_device_count(void) {
    const rapel_cuda_module *module = NULL;
    int count = 0;
    return rapel_load_cuda_module(&module) == RAPEL_OK && module->count_devices(&count) == RAPEL_OK
               ? count
               : 0;
}

rapel_status rapel_device_get_info_sized(int number, rapel_device_info *info, size_t info_size) {
    if (!info) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "info: is NULL");
    if (number < 0 || number == INT32_MAX)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "number: %d is no device's number", number);
    const rapel_cuda_module *module = NULL;
    rapel_device_info found = {0};
    RAPEL_TRY(rapel_load_cuda_module(&module));
    RAPEL_TRY(module->describe_device(number, &found));
    rapel_write_struct(info, info_size, &found, sizeof found);
    return RAPEL_OK;
}

rapel_status rapel_device_wait(int device, void *stream) {
    const rapel_cuda_module *module = NULL;
    if (device < 0) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "device: must not be negative");
    RAPEL_TRY(rapel_load_cuda_module(&module));
    RAPEL_TRY(module->choose_device(device, &device));
    return module->backend->wait(device, stream);
}
