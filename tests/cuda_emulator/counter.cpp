// Counts the 32-byte sectors that each phase of a launch and each of its warps touch, the bytes
// used of them, and the longest serial chain.
#include "emulator.hpp"

#include <algorithm>

namespace emulator {
namespace {

constexpr size_t sector_bytes = 32;
constexpr size_t table_slots = size_t{1} << 20;

// The sectors that the running block has touched, by warp and direction.
struct Touched {
    std::vector<uint64_t> keys = std::vector<uint64_t>(table_slots);
    std::vector<uint32_t> bytes_used = std::vector<uint32_t>(table_slots); // a bit for each
    std::vector<size_t> filled;

    uint32_t &find(uint64_t key) {
        size_t slot = (key * 0x9e3779b97f4a7c15U) >> 44;
        while (keys[slot] != key && keys[slot] != 0) slot = (slot + 1) % table_slots;
        if (keys[slot] == 0) filled.push_back(slot);
        keys[slot] = key;
        return bytes_used[slot];
    }
};

Touched &touched() {
    static auto *const table = new Touched;
    return *table;
}

// Steps of each thread since the last barrier, and the chains of the block and the phase so far.
int64_t steps[1024], block_chain, phase_chain;

} // namespace

void begin_phase(uint32_t start) {
    running.phase_start = start;
    running.phase_stamp++;
    running.counts.chain += phase_chain;
    phase_chain = 0;
}

void count_step() {
    steps[running.thread % running.block_threads]++;
}

void count_barrier() {
    block_chain += 1 + *std::max_element(steps, steps + running.block_threads);
    std::fill_n(steps, running.block_threads, 0);
}

void count_access(Allocation &allocation, size_t offset, size_t bytes, bool write) {
    count_step();
    allocation.sector_stamps.resize(2 * (allocation.bytes / sector_bytes + 1));
    const uint64_t warp = running.thread % running.block_threads / 32;
    for (size_t sector = offset / sector_bytes; sector * sector_bytes < offset + bytes; sector++) {
        uint32_t &stamp = allocation.sector_stamps[2 * sector + (write ? 1 : 0)];
        if (stamp != running.phase_stamp)
            (write ? running.counts.bytes_written : running.counts.bytes_read) += sector_bytes;
        stamp = running.phase_stamp;
        const size_t start = sector * sector_bytes;
        const size_t begin = std::max(offset, start) - start;
        const size_t end = std::min(offset + bytes - start, sector_bytes);
        const uint64_t key =
            (reinterpret_cast<uintptr_t>(allocation.start) + start + warp) * 2 + (write ? 1 : 0);
        if (touched().filled.size() > table_slots / 2)
            return fault("a block touches too much to count");
        touched().find(key) |= static_cast<uint32_t>((uint64_t{1} << end) - (uint64_t{1} << begin));
    }
}

void count_block() {
    if (!state().counting) return;
    phase_chain = std::max(phase_chain, block_chain);
    block_chain = 0;
    for (const size_t slot : touched().filled) {
        running.counts.bytes_touched += sector_bytes;
        running.counts.bytes_used += __builtin_popcount(touched().bytes_used[slot]);
        touched().keys[slot] = touched().bytes_used[slot] = 0;
    }
    touched().filled.clear();
}

} // namespace emulator
