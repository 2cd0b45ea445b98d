#include "emulator.hpp"

#include <dlfcn.h>
#include <sanitizer/lsan_interface.h>

#include <cstdio>
#include <cstdlib>

namespace emulator {

State &state() {
    static State *const instance = [] {
        auto *made = new State;
        made->reverse = std::getenv("EMULATOR_REVERSE") != nullptr; // NOLINT(concurrency-mt-unsafe)
        return made;
    }();
    return *instance;
}

int &context_device() {
    static thread_local int device = -1;
    return device;
}

int current_device() {
    if (context_device() < 0) cudaSetDevice(0);
    return context_device();
}

void require_runtime(const char *call) {
    if (state().unloading) fault(std::string(call) + " after the runtime has been unloaded");
}

bool injected_failure() {
    if (state().calls_until_failure == 0 || --state().calls_until_failure > 0) return false;
    state().has_failed_call = true;
    return true;
}

void fault(const std::string &what) {
    if (!state().fault.empty()) return;
    state().fault = what;
    (void)std::fprintf(stderr, "emulator: %s\n", what.c_str());
}

void record_launch(const std::string &name, emulator_launch counts) {
    state().statistics.kernels_run++;
    (void)std::snprintf(counts.name, sizeof counts.name, "%s", name.c_str());
    if (state().counting) state().launches.push_back(counts);
}

} // namespace emulator

using emulator::state;

void emulator_set_devices(int count, bool has_driver) {
    state().devices = count;
    state().has_driver = has_driver;
}

void emulator_set_kernel_error(int error) {
    state().kernel_error = static_cast<cudaError_t>(error);
}

void emulator_reset_contexts() {
    state().contexts = 0;
    state().loaded_kernels.clear();
    state().opted_shared_bytes.clear();
    emulator::context_device() = -1;
}

unsigned emulator_get_contexts() {
    return state().contexts;
}

void emulator_set_unloading(bool unloading) {
    state().unloading = unloading;
}

void emulator_expect_leaks([[maybe_unused]] bool expected) {
#ifdef __SANITIZE_ADDRESS__
    (expected ? __lsan_disable : __lsan_enable)();
#endif
}

void emulator_set_sparse_buffer(int64_t bytes) {
    state().sparse_buffer = bytes;
}

void emulator_break_kernel(const char *name) {
    state().broken_kernel = name;
}

void emulator_count_kernels(int *loaded, int *never_launched) {
    *loaded = *never_launched = 0;
    for (const auto &[device, kernel] : state().loaded_kernels) {
        Dl_info module{};
        ++*loaded;
        if (state().launched_kernels.count(kernel) > 0) continue;
        ++*never_launched;
        dladdr(kernel, &module);
        (void)std::fprintf(stderr, "never launched: addr2line -Cfe %s %#tx\n", module.dli_fname,
                           static_cast<const char *>(kernel) -
                               static_cast<const char *>(module.dli_fbase));
    }
}

void emulator_set_shared_limit(int bytes) {
    state().shared_limit = bytes;
    state().opted_shared_bytes.clear();
}

void emulator_set_memory(int64_t bytes) {
    state().memory_bytes = bytes;
}

void emulator_set_reverse(bool reverse) {
    state().reverse = reverse;
}

void emulator_fail_call(int64_t n) {
    state().calls_until_failure = n;
    state().has_failed_call = false;
}

bool emulator_has_failed_call() {
    return state().has_failed_call;
}

const char *emulator_take_fault() {
    static std::string taken;
    taken = state().fault;
    state().fault.clear();
    return taken.c_str();
}

emulator_statistics emulator_get_statistics() {
    return state().statistics;
}

void emulator_start_counting() {
    state().launches.clear();
    state().counting = true;
}

int emulator_get_launches(const emulator_launch **launches) {
    state().counting = false;
    *launches = state().launches.data();
    return static_cast<int>(state().launches.size());
}

// NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's name
extern "C" void *__wrap_malloc(size_t size) {
    const emulator::Lock lock(state().lock);
    state().statistics.allocations++;
    return emulator::injected_failure() ? nullptr : std::malloc(size);
}
