// Runs a grid, block by block. A thread runs until it meets a barrier or a shuffle; only then does
// it keep its fiber, and the next thread start on another.
#include "emulator.hpp"

#include <boost/context/detail/fcontext.hpp>
#include <sanitizer/asan_interface.h>
#include <sys/mman.h>

uint3 threadIdx, blockIdx;
dim3 blockDim, gridDim; // NOLINT(cert-err58-cpp)

namespace emulator {

Running running;
thread_local bool in_kernel;

namespace {

namespace context = boost::context::detail;

constexpr unsigned warp_threads = 32;
constexpr unsigned most_threads = 1024;
// Not a multiple of the page size, or all the stacks' tops would share their cache sets.
constexpr size_t stack_bytes = (64 << 10) + 1088;

enum class Waiting { to_start, at_shuffle, at_barrier, finished };

struct Fiber {
    context::fcontext_t context;
    char *stack;
};

struct Thread {
    Waiting waiting;
    Fiber *fiber;
    uint64_t offered[2]; // alternately, since a lane may offer again before all have taken
};

const Kernel *kernel;
Thread threads[most_threads];
Fiber fibers[most_threads];
Fiber *idle[most_threads];
unsigned idle_count;
unsigned current, shuffle_round;
uint32_t first_of_block;
bool counts_steps;
context::fcontext_t scheduler;
alignas(16) unsigned char shared[most_shared_bytes + shared_red_zone];

// The warp that is running, and how many of its threads have had their turn in this round.
struct {
    unsigned first, count, done;
    bool reverse;
} warp;

// Whose context a switch has just left.
context::fcontext_t *left;

#ifdef __SANITIZE_ADDRESS__
const void *scheduler_stack;
size_t scheduler_stack_bytes;
#endif

void arrive(context::transfer_t from, [[maybe_unused]] void *fake_stack) {
    *left = from.fctx;
#ifdef __SANITIZE_ADDRESS__
    const bool from_scheduler = left == &scheduler;
    __sanitizer_finish_switch_fiber(fake_stack, from_scheduler ? &scheduler_stack : nullptr,
                                    from_scheduler ? &scheduler_stack_bytes : nullptr);
#endif
}

// A null fiber is the scheduler.
void switch_fibers(Fiber *from, Fiber *to) {
    void *fake_stack = nullptr;
    if (from == to) return;
#ifdef __SANITIZE_ADDRESS__
    __sanitizer_start_switch_fiber(&fake_stack, to != nullptr ? to->stack : scheduler_stack,
                                   to != nullptr ? stack_bytes : scheduler_stack_bytes);
#endif
    left = from != nullptr ? &from->context : &scheduler;
    const context::transfer_t back =
        context::jump_fcontext(to != nullptr ? to->context : scheduler, nullptr);
    arrive(back, fake_stack);
}

bool agree(unsigned first, unsigned count, unsigned step) {
    for (unsigned i = step; i < count; i += step)
        if (threads[first + i].waiting != threads[first].waiting) return false;
    return true;
}

// Returns the fiber of the warp's next thread, or null once the warp can go no further.
Fiber *next_turn() {
    if (warp.done == warp.count) {
        if (threads[warp.first].waiting != Waiting::at_shuffle || !agree(warp.first, warp.count, 1))
            return nullptr;
        warp.done = 0;
        shuffle_round++;
    }
    current = warp.first + (warp.reverse ? warp.count - 1 - warp.done : warp.done);
    warp.done++;
    running.thread = first_of_block + current;
    threadIdx = blockDim.y * blockDim.z == 1
                    ? uint3{current, 0, 0}
                    : uint3{current % blockDim.x, current / blockDim.x % blockDim.y,
                            current / blockDim.x / blockDim.y};
    Thread &thread = threads[current];
    if (thread.waiting == Waiting::to_start) thread.fiber = idle[--idle_count];
    return thread.fiber;
}

void yield(Waiting why) {
    Fiber *own = threads[current].fiber;
    threads[current].waiting = why;
    if (why == Waiting::finished) idle[idle_count++] = own;
    switch_fibers(own, next_turn());
}

void run_threads(context::transfer_t from) {
    arrive(from, nullptr);
    for (;;) {
        kernel->call(kernel->function, kernel->argument);
        yield(Waiting::finished);
    }
}

void make_fibers() {
    static void *const stacks = mmap(nullptr, most_threads * stack_bytes, PROT_READ | PROT_WRITE,
                                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    running.stacks = static_cast<char *>(stacks);
    running.stack_bytes = most_threads * stack_bytes;
    for (idle_count = 0; idle_count < most_threads; idle_count++) {
        char *stack = static_cast<char *>(stacks) + idle_count * stack_bytes;
        if (fibers[idle_count].stack != nullptr) ASAN_UNPOISON_MEMORY_REGION(stack, stack_bytes);
        fibers[idle_count] = {context::make_fcontext(stack + stack_bytes, stack_bytes, run_threads),
                              stack};
        idle[idle_count] = &fibers[idle_count];
    }
}

// Runs a warp up to its next barrier. Returns false if its threads part ways.
bool run_warp(unsigned first, unsigned count, bool reverse) {
    warp = {first, count, 0, reverse};
    switch_fibers(nullptr, next_turn());
    if (state().counting) count_wavefronts();
    return agree(first, count, 1);
}

bool run_block(bool reverse) {
    const unsigned count = running.block_threads;
    const unsigned warps = (count + warp_threads - 1) / warp_threads;
    std::memset(shared, 0xff, running.shared_bytes);
    for (unsigned i = 0; i < count; i++) threads[i].waiting = Waiting::to_start;
    for (running.epoch = 0;; running.epoch++) {
        for (unsigned i = 0; i < warps; i++) {
            const unsigned first = (reverse ? warps - 1 - i : i) * warp_threads;
            if (!run_warp(first, std::min(warp_threads, count - first), reverse)) return false;
        }
        if (state().counting) count_barrier();
        if (!agree(0, count, warp_threads)) return false;
        if (threads[0].waiting == Waiting::finished) return true;
    }
}

// The argument's type, from the signature of launch_kernel.
std::string name_of(const std::string &signature) {
    size_t begin = signature.find("Argument = ") + std::strlen("Argument = ");
    const size_t end = signature.find_first_of(";]", begin);
    const size_t scope = signature.rfind("::", std::min(end, signature.find('<', begin)));
    if (scope != std::string::npos && scope > begin) begin = scope + 2;
    return signature.substr(begin, end - begin);
}

} // namespace

unsigned char *shared_memory() {
    return shared;
}

void barrier() {
    yield(Waiting::at_barrier);
}

uint64_t shuffle(unsigned mask, uint64_t bits, int offset) {
    const unsigned own = current;
    const unsigned slot = shuffle_round % 2;
    if (mask != 0xffffffffU || warp.count < warp_threads)
        fault("a shuffle leaves out part of its warp");
    if (std::abs(offset) >= static_cast<int>(warp_threads))
        fault("a shuffle reaches beyond its warp");
    if (counts_steps) count_step();
    threads[own].offered[slot] = bits;
    yield(Waiting::at_shuffle);
    const unsigned lane = own % warp_threads + offset;
    return lane < warp_threads ? threads[own + offset].offered[slot] : bits;
}

void run_grid(const Kernel &launched, dim3 grid, dim3 block, size_t shared_bytes) {
    if (idle_count != most_threads) make_fibers();
    const std::string name = name_of(launched.signature);
    const uint64_t blocks = uint64_t{grid.x} * grid.y * grid.z;
    kernel = &launched;
    gridDim = grid;
    blockDim = block;
    running.kernel = name.c_str();
    running.launch_stamp = ++running.block_stamp;
    running.block_threads = block.x * block.y * block.z;
    running.argument = static_cast<const char *>(launched.argument);
    running.argument_bytes = launched.argument_bytes;
    running.shared_bytes = shared_bytes;
    running.counts = {};
    running.counts.blocks = static_cast<int64_t>(blocks);
    running.counts.block_threads = static_cast<int>(running.block_threads);
    running.counts.shared_bytes = static_cast<int>(shared_bytes);
    counts_steps = state().counting;
    begin_phase(0);
    const bool is_broken =
        !state().broken_kernel.empty() && name.rfind(state().broken_kernel, 0) == 0;
    ASAN_POISON_MEMORY_REGION(shared + shared_bytes, sizeof shared - shared_bytes);
    in_kernel = true;
    for (uint64_t i = 0; i < blocks && state().fault.empty(); i++) {
        const uint64_t number = state().reverse ? blocks - 1 - i : i;
        blockIdx = {static_cast<unsigned>(number % grid.x),
                    static_cast<unsigned>(number / grid.x % grid.y),
                    static_cast<unsigned>(number / grid.x / grid.y)};
        first_of_block = static_cast<uint32_t>(i * running.block_threads);
        running.block_stamp++;
        begin_ordering(static_cast<uint32_t>(i));
        if (is_broken && i + 1 == blocks) break;
        if (!run_block(state().reverse))
            fault("divergence: not all threads of " + name + " reach a barrier or shuffle");
        count_block();
    }
    begin_phase(0);
    in_kernel = false;
    ASAN_UNPOISON_MEMORY_REGION(shared, sizeof shared);
    record_launch(name, running.counts);
}

} // namespace emulator
