// The clock around every timing on the CPU.
#pragma once

#include "registry.hpp"

#include <algorithm>
#include <chrono>
#include <limits>

// Other work on the machine only ever adds time, so the best run is the figure to compare.
template <typename Work>
void measure(benchmark::State &state, const Shape &shape, Work work) {
    using Clock = std::chrono::steady_clock;
    double best = std::numeric_limits<double>::infinity();
    work();
    while (state.KeepRunning()) {
        const auto start = Clock::now();
        work();
        best =
            std::min(best, std::chrono::duration<double, std::nano>(Clock::now() - start).count());
    }
    state.counters["ns_per_point"] = best / static_cast<double>(shape.points());
}
