// Counts the wavefronts of shared memory. A warp's request is served 128 bytes at a time: all its
// lanes for floats, half of them for doubles, and so on. Each such part takes as many wavefronts as
// the most words that it wants from one of the 32 banks, and ideally one.
#include "emulator.hpp"

#include <algorithm>

namespace emulator {
namespace {

constexpr int lanes = 32;
constexpr int banks = 32;

// Blocks are alike, so this takes the first few and a sample of the others.
bool is_sampled() {
    const uint32_t block = running.thread / running.block_threads;
    return block < 2 || block % 61 == 0;
}

// The n-th time that lanes come to one place in the code, they do so together.
struct Request {
    int offset[lanes]; // or -1
    int bytes;
    bool write;
};

struct Site {
    int visits[lanes];
    std::vector<size_t> requests;
};

struct Warp {
    std::map<const void *, Site> sites;
    std::vector<Request> requests;
};

Warp &warp() {
    static auto *const instance = new Warp;
    return *instance;
}

// The host's compiler splits an aligned pair of values that nvcc moves in one piece.
bool join(Request &first, Request &second) {
    if (first.bytes != second.bytes || first.write != second.write || first.bytes > 8) return false;
    for (int lane = 0; lane < lanes; lane++)
        if (first.offset[lane] < 0 ? second.offset[lane] >= 0
                                   : second.offset[lane] != (first.offset[lane] ^ first.bytes))
            return false;
    for (int &offset : first.offset) offset = offset < 0 ? offset : offset & ~first.bytes;
    first.bytes *= 2;
    second.bytes = 0;
    return true;
}

void serve(const Request &request) {
    const int words = std::min((request.bytes + 3) / 4, 4);
    const int together = lanes / words;
    for (int first = 0; first < lanes; first += together) {
        std::set<int> wanted;
        for (int lane = first; lane < std::min(first + together, lanes); lane++)
            for (int word = 0; word < words && request.offset[lane] >= 0; word++)
                wanted.insert(request.offset[lane] / 4 + word);
        int in_bank[banks] = {};
        for (const int word : wanted) in_bank[word % banks]++;
        running.counts.wavefronts += *std::max_element(in_bank, in_bank + banks);
        running.counts.ideal_wavefronts += wanted.empty() ? 0 : 1;
    }
}

} // namespace

void count_shared_access(const void *site, size_t offset, size_t bytes, bool write) {
    count_step();
    if (!is_sampled()) return;
    in_kernel = false;
    const uint32_t lane = running.thread % running.block_threads % lanes;
    Site &visited = warp().sites[site];
    const size_t visit = visited.visits[lane]++;
    if (visit == visited.requests.size()) {
        visited.requests.push_back(warp().requests.size());
        warp().requests.push_back({{}, static_cast<int>(bytes), write});
        std::fill_n(warp().requests.back().offset, lanes, -1);
    }
    warp().requests[visited.requests[visit]].offset[lane] = static_cast<int>(offset);
    in_kernel = true;
}

void count_wavefronts() {
    const size_t reach = 16; // within which the compiler may have moved the other half
    std::vector<Request> &requests = warp().requests;
    for (size_t i = 0; i < requests.size(); i++) {
        if (requests[i].bytes == 0) continue;
        for (size_t later = i + 1; later < std::min(i + reach, requests.size()); later++)
            if (join(requests[i], requests[later])) break;
        serve(requests[i]);
    }
    requests.clear();
    warp().sites.clear();
}

} // namespace emulator
