// A thread for each point of a view, in all members.
#pragma once

#include "runtime/launch.cuh"

namespace rapel {

struct IndexSpace {
    int n[3];
    int64_t members;

    struct Point {
        int i, j, k;
        int64_t member;
    };

    IndexSpace(const rapel_view &view, int64_t count)
        : n{static_cast<int>(view.n[0]), static_cast<int>(view.n[1]), static_cast<int>(view.n[2])},
          members(count) {}

    __host__ RAPEL_DEVICE_CODE int64_t points() const {
        return int64_t{n[0]} * n[1] * n[2] * members;
    }

    RAPEL_DEVICE_CODE Point point(Index index) const {
        const int i = index.take(n[0]);
        const int j = index.take(n[1]);
        const int k = index.take(n[2]);
        return {i, j, k, index.rest};
    }
};

} // namespace rapel
