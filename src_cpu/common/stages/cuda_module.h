/* The CUDA back end is a module beside the library, loaded when a plan first wants it. */
#pragma once

#include "stages/backend.h"
#include "stages/device_tools.h"

typedef struct {
    const rapel_backend_table *backend;
    /* Fails, with the reason, unless there is at least one. */
    rapel_status (*count_devices)(int *count);
    /* From a value of options.device. */
    rapel_status (*choose_device)(int wanted, int *number);
    /* The same for a new plan. Fails, with the reason, if that device cannot run the kernels. */
    rapel_status (*open_device)(int wanted, int *number);
    rapel_status (*describe_device)(int number, rapel_device_info *info);
    const rapel_device_tools *tools;
} rapel_cuda_module;

/* The module's one export. Returns NULL if it belongs to another release. */
typedef const rapel_cuda_module *rapel_cuda_module_opener(const char *version,
                                                          void (*report)(const char *message));

/* RAPEL_ERROR_NO_DEVICE, with the reason, if the module does not load. */
RAPEL_INTERNAL rapel_status rapel_load_cuda_module(const rapel_cuda_module **module);
