// Order between the blocks of one launch. Blocks run one after another here, but the checker takes
// an earlier block to be ordered only once the running one has acquired it:
//
// - A block releases its work by a barrier, a fence and an atomic addition, in that order.
// - Polls of that counter rise one at a time, so a block learns no more than it waits for.
// - A fence after the poll acquires that many blocks, and a barrier passes that on to the others.
#include "emulator.hpp"

namespace emulator {
namespace {

uint32_t released; // the blocks so far, unless one of them failed to

// Of the running block.
struct {
    unsigned polls;
    uint32_t fenced_thread, acquired;
    int fenced_epoch;
} own;

bool check_counter(const unsigned *counter) {
    const bool was_in_kernel = in_kernel;
    in_kernel = false;
    if (!is_on_device(counter, sizeof *counter)) fault("an atomic operation outside device memory");
    if (state().fault.empty()) require_initialised(counter, sizeof *counter, "an atomic operation");
    in_kernel = was_in_kernel;
    return state().fault.empty();
}

} // namespace

void begin_ordering(uint32_t block) {
    if (block == 0) released = 0;
    own = {0, 0, 0, -1};
    running.last_access_epoch = -1;
}

uint32_t acquired_blocks() {
    return running.epoch > own.fenced_epoch || running.thread == own.fenced_thread ? own.acquired
                                                                                   : 0;
}

unsigned add_atomically(unsigned *counter, unsigned value) {
    if (!check_counter(counter)) return 0;
    if (own.fenced_epoch == running.epoch && own.fenced_thread == running.thread &&
        running.last_access_epoch < running.epoch &&
        released == running.thread / running.block_threads)
        released++;
    return (*counter += value) - value;
}

unsigned poll(const unsigned *counter) {
    if (own.polls == 0 && !check_counter(counter)) return UINT32_MAX;
    if (own.polls <= *counter) return own.polls++;
    in_kernel = false;
    fault(std::string("deadlock: a block waits for a later one in ") + running.kernel);
    return UINT32_MAX;
}

void fence() {
    const uint32_t acquired = own.polls > 0 ? std::min(own.polls - 1, released) : 0;
    if (acquired > running.phase_start) begin_phase(acquired);
    own = {own.polls, running.thread, acquired, running.epoch};
}

} // namespace emulator
