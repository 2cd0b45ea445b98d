// Chooses a device, readies it, and makes it current for the length of a call.
#pragma once

#include "runtime/errors.hpp"
#include "runtime/limits.hpp"

struct CUctx_st;

namespace rapel {

rapel_status count_devices(int *count);

// `wanted` is as in the options: zero for the current device, or its number plus one.
rapel_status choose_device(int wanted, int *device);

// The same for a new plan. It also loads the kernels, or says why the device cannot run them.
rapel_status open_device(int wanted, int *device);

// What a block may use: most_shared_bytes, unless the device is older than sm_70.
rapel_status find_shared_bytes(int device, int *bytes);

// Makes a device current, and puts the caller's context back. Setting the caller's device again
// would create a context there, of half a gigabyte, if the caller had none.
class DeviceScope {
public:
    DeviceScope() = default;
    DeviceScope(const DeviceScope &) = delete;
    DeviceScope &operator=(const DeviceScope &) = delete;
    ~DeviceScope();
    rapel_status enter(int device);

private:
    bool has_switched = false;
    CUctx_st *previous = nullptr;
};

// As when a global object's destructor runs after the runtime's own.
bool runtime_has_unloaded();

// Every kernel of the module has one of these. CUDA would load a kernel at its first launch, which
// may allocate and wait in the middle of a capture.
struct KernelEntry {
    explicit KernelEntry(const void *function) noexcept;
    const void *kernel;
    const KernelEntry *next;
};

} // namespace rapel
