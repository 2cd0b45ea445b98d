// The clock around every timing on the CPU.
#pragma once

#include "registry.hpp"

#include <algorithm>
#include <chrono>
#include <limits>

// Other work on the machine only ever adds time, so the best run is the figure to compare.
// `prepare` is not timed.
template <typename Work, typename Prepare = void (*)()>
void measure(
    benchmark::State &state, int64_t points, Work work, Prepare prepare = [] {}) {
    using Clock = std::chrono::steady_clock;
    double best = std::numeric_limits<double>::infinity();
    prepare();
    work();
    while (state.KeepRunning()) {
        prepare();
        const auto start = Clock::now();
        work();
        best =
            std::min(best, std::chrono::duration<double, std::nano>(Clock::now() - start).count());
    }
    state.counters["ns_per_point"] = best / static_cast<double>(points);
}

template <typename Work>
void measure(benchmark::State &state, const Shape &shape, Work work) {
    measure(state, shape.points(), work);
}
