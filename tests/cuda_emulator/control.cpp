#include "emulator.hpp"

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

int &current_device() {
    static thread_local int device = 0;
    return device;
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
