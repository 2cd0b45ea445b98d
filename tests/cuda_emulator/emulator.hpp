// What the emulator's parts share. Each stand-in for one of NVIDIA's calls holds the lock.
#pragma once

#include "control.h"
#include "device_language.hpp"

#include <map>
#include <mutex>
#include <set>
#include <string>
#include <vector>

namespace emulator {

// As on sm_75, which has the least. More than the first needs an opt-in.
constexpr int default_shared_bytes = 48 << 10;
constexpr int most_shared_bytes = 64 << 10;
constexpr int shared_red_zone = 16 << 10;

struct State {
    std::recursive_mutex lock;
    int devices = 2;
    bool has_driver = true;
    bool reverse = false;
    bool unloading = false;
    cudaError_t kernel_error = cudaSuccess;
    unsigned contexts = 0;
    std::set<std::pair<int, const void *>> loaded_kernels; // with their devices
    std::set<const void *> launched_kernels;
    std::map<std::pair<int, const void *>, int> opted_shared_bytes;
    int shared_limit = most_shared_bytes;
    std::string broken_kernel;
    int64_t sparse_buffer = 0;
    int64_t memory_bytes = int64_t{4} << 30;
    int64_t calls_until_failure = 0;
    bool has_failed_call = false;
    std::string fault;
    emulator_statistics statistics{};
    bool checking = false; // a module built for the checker is loaded
    bool counting = false;
    std::vector<emulator_launch> launches;
};

State &state();

// Of the thread's current context, or -1 if it has none.
int &context_device();

// The same for a call that needs a context, and so creates one on device 0 if there is none.
int current_device();

// For the calls that release something.
void require_runtime(const char *call);

using Lock = std::lock_guard<std::recursive_mutex>;

// Whether this is the call that a test wants to fail.
bool injected_failure();

// Something that real hardware might not report. Only the first is kept.
void fault(const std::string &what);

void record_launch(const std::string &name, emulator_launch counts);

// ---- Memory ----

// What the checker knows of four bytes. Threads are numbered through the launch, by the order in
// which their blocks run.
struct Cell {
    uint32_t write_stamp, writer, read_stamp, reader;
    uint32_t earlier_readers; // one more than the last block, before the reader's, that read it
    uint16_t write_epoch, read_epoch;
    bool initialised, read_by_threads;
    uint8_t written_bytes;
};

struct Allocation {
    char *start;
    size_t bytes;
    cudaMemoryType type;
    int device;
    std::vector<Cell> cells;
    std::vector<uint32_t> sector_stamps; // read and written, for counting
};

cudaError_t allocate(void **pointer, size_t bytes, cudaMemoryType type);
cudaError_t release(void *pointer, bool pinned);

// The one that holds all of these bytes, or null.
Allocation *find_allocation(const void *pointer, size_t bytes = 1);
bool is_on_device(const void *pointer, size_t bytes);
bool is_in_device_range(const void *pointer);

void mark_initialised(const void *pointer, size_t bytes, bool initialised);
void require_initialised(const void *pointer, size_t bytes, const char *user);

// Leaves NaNs, as a library that may destroy these bytes is free to.
void spoil(void *pointer, size_t bytes);

// Device memory can be touched only while one of these exists.
struct DeviceAccess {
    DeviceAccess();
    DeviceAccess(const DeviceAccess &) = delete;
    DeviceAccess &operator=(const DeviceAccess &) = delete;
    ~DeviceAccess();
};

// ---- Streams ----

// Work runs only when something waits for it.
cudaError_t enqueue(cudaStream_t stream, std::function<void()> work);
cudaError_t wait_for_device();
bool is_capturing();
bool is_stream(cudaStream_t stream);
bool has_other_work(cudaStream_t stream);

// ---- Kernels ----

// The thread that is running, for the checker.
struct Running {
    const char *kernel;
    uint32_t launch_stamp, phase_stamp, block_stamp;
    uint32_t thread, block_threads;
    uint32_t phase_start;  // the blocks that its phase of the launch waits for
    uint16_t epoch;        // barriers that its block has passed
    int last_access_epoch; // in which the block touched global memory
    const char *argument, *stacks;
    size_t argument_bytes, stack_bytes, shared_bytes;
    emulator_launch counts;
};

extern Running running;
extern thread_local bool in_kernel __attribute__((tls_model("initial-exec")));

void run_grid(const Kernel &launched, dim3 grid, dim3 block, size_t shared_bytes);

void begin_ordering(uint32_t block);
uint32_t acquired_blocks(); // the first so many are ordered before the running thread

// ---- Counts ----

void begin_phase(uint32_t start);
void count_access(Allocation &allocation, size_t offset, size_t bytes, bool write);
void count_step();
void count_barrier();
void count_block();

// `site` is the place in the code.
void count_shared_access(const void *site, size_t offset, size_t bytes, bool write);
void count_wavefronts(); // of the warp that has just run

} // namespace emulator
