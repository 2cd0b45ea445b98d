// What the library finds when it loads the module.
#include "runtime/module.hpp"

#include <cstdarg>
#include <cstdio>
#include <cstring>

namespace rapel {
namespace {

// The library's, set once when it loads the module.
void (*report)(const char *message);

rapel_status describe_device(int number, rapel_device_info *info) {
    int device = 0;
    cudaDeviceProp properties{};
    RAPEL_TRY(choose_device(RAPEL_DEVICE_NUMBER(number), &device));
    RAPEL_CUDA_TRY(cudaGetDeviceProperties, &properties, device);
    (void)std::snprintf(info->name, sizeof info->name, "%s", properties.name);
    info->memory_bytes = properties.totalGlobalMem;
    info->major = properties.major;
    info->minor = properties.minor;
    return RAPEL_OK;
}

} // namespace

} // namespace rapel

// The shared layers report through this, and the message belongs in the library's buffer.
extern "C" void rapel_set_message(const char *format, ...) { // NOLINT(cert-dcl50-cpp)
    char text[RAPEL_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)std::vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    rapel::report(text);
}

extern "C" RAPEL_API const rapel_cuda_module *rapel_cuda_module_open(const char *version,
                                                                     void (*report)(const char *)) {
    static const rapel_cuda_module module = {&rapel::backend_table,  rapel::count_devices,
                                             rapel::choose_device,   rapel::open_device,
                                             rapel::describe_device, &rapel::device_tools};
    rapel::report = report;
    return std::strcmp(version, RAPEL_VERSION_TEXT) == 0 ? &module : nullptr;
}
