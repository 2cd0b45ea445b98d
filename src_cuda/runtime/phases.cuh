// Several dependent phases in one launch. A block draws a ticket when it starts, which is its place
// in the work, and waits until the blocks of all earlier phases have finished. Those drew earlier
// tickets, so they are running already, however few blocks the device holds at once.
//
// The fences and barriers are those of a grid-wide barrier in cooperative groups.
#pragma once

#include "runtime/launch.cuh"

#ifdef __CUDACC__
#define RAPEL_POLL(counter) (*static_cast<volatile unsigned *>(counter))
#endif

namespace rapel {

struct Tickets {
    unsigned *counters; // of those drawn and of finished blocks, from zero. Null for one phase
    int shared_at;      // four bytes

    RAPEL_DEVICE_CODE int draw() const {
        if (counters == nullptr) return static_cast<int>(blockIdx.x);
        RAPEL_SHARED_MEMORY(shared);
        int &ticket = *reinterpret_cast<int *>(shared + shared_at);
        if (threadIdx.x == 0) ticket = static_cast<int>(atomicAdd(counters, 1U));
        __syncthreads();
        return ticket;
    }

    RAPEL_DEVICE_CODE void wait_for(int earlier_blocks) const {
        if (earlier_blocks == 0) return;
        if (threadIdx.x == 0) {
            while (RAPEL_POLL(counters + 1) < static_cast<unsigned>(earlier_blocks)) {
            }
            __threadfence();
        }
        __syncthreads();
    }

    RAPEL_DEVICE_CODE void finish() const {
        if (counters == nullptr) return;
        __syncthreads();
        if (threadIdx.x != 0) return;
        __threadfence();
        atomicAdd(counters + 1, 1U);
    }
};

} // namespace rapel
