// Kernels built with -fsanitize=thread, but linked to these hooks and not to the sanitizer, report
// every access. That finds races, uninitialised reads, stray pointers and misalignment.
#include "emulator.hpp"

#include <link.h>

#include <algorithm>

namespace emulator {
namespace {

std::vector<Cell> &shared_cells() {
    static auto *const cells = new std::vector<Cell>(most_shared_bytes / 4);
    return *cells;
}

bool is_within(uintptr_t address, const void *start, size_t bytes) {
    return address - reinterpret_cast<uintptr_t>(start) < bytes;
}

// Literals and tables in the program's own image.
bool is_constant(uintptr_t address) {
    static uintptr_t begin = 0;
    static uintptr_t end = 0;
    const auto search = [](dl_phdr_info *image, size_t, void *wanted) {
        for (int i = 0; i < image->dlpi_phnum; i++) {
            const auto &segment = image->dlpi_phdr[i];
            const uintptr_t start = image->dlpi_addr + segment.p_vaddr;
            if (segment.p_type != PT_LOAD || (segment.p_flags & PF_W) != 0 ||
                *static_cast<uintptr_t *>(wanted) - start >= segment.p_memsz)
                continue;
            begin = start;
            end = start + segment.p_memsz;
            return 1;
        }
        return 0;
    };
    return (address >= begin && address < end) || dl_iterate_phdr(search, &address) != 0;
}

bool is_read_only(uintptr_t address) {
    for (const void *builtin : {static_cast<void *>(&threadIdx), static_cast<void *>(&blockIdx),
                                static_cast<void *>(&blockDim), static_cast<void *>(&gridDim)})
        if (is_within(address, builtin, sizeof(uint3))) return true;
    return is_within(address, running.argument, running.argument_bytes);
}

// Library code that the report itself runs may be instrumented too.
__attribute__((noinline)) void report(const char *what) {
    in_kernel = false;
    fault(std::string(what) + " in " + running.kernel + ", thread " +
          std::to_string(running.thread));
}

bool in_other_block(uint32_t thread) {
    return thread / running.block_threads != running.thread / running.block_threads;
}

// A barrier of their common block orders two threads, and so does acquiring the other's block.
bool is_unordered(uint32_t thread, uint16_t epoch) {
    if (in_other_block(thread)) return thread / running.block_threads >= acquired_blocks();
    return thread != running.thread && epoch == running.epoch;
}

// `bytes` has a bit for each byte of the cell that is touched. Threads may write different ones.
void check_cell(Cell &cell, uint32_t stamp, bool initialised, bool write, unsigned bytes = 0xf) {
    if (cell.write_stamp != stamp && write) cell.written_bytes = 0;
    if (cell.write_stamp == stamp && (!write || (cell.written_bytes & bytes) != 0) &&
        is_unordered(cell.writer, cell.write_epoch))
        return report("race: an access after another thread's write");
    const bool was_read = cell.read_stamp == stamp;
    const bool read_just_now =
        was_read && cell.read_epoch == running.epoch && !in_other_block(cell.reader);
    if (write) {
        if (was_read &&
            (cell.earlier_readers > acquired_blocks() ||
             is_unordered(cell.reader, cell.read_epoch) || (read_just_now && cell.read_by_threads)))
            return report("race: a write after another thread's read");
        cell.write_stamp = stamp;
        cell.written_bytes |= static_cast<uint8_t>(bytes);
        cell.writer = running.thread;
        cell.write_epoch = running.epoch;
        cell.initialised = true;
        return;
    }
    if (!initialised) return report("uninitialised read");
    const bool by_another = was_read && cell.reader != running.thread;
    if (!was_read) cell.earlier_readers = 0;
    if (by_another && in_other_block(cell.reader))
        cell.earlier_readers = cell.reader / running.block_threads + 1;
    cell.read_by_threads = read_just_now && (cell.read_by_threads || by_another);
    cell.read_stamp = stamp;
    cell.reader = running.thread;
    cell.read_epoch = running.epoch;
}

void check_shared(size_t offset, size_t bytes, bool write) {
    if (offset + bytes > running.shared_bytes) return report("out of bounds in shared memory");
    for (size_t i = offset / 4; i < (offset + bytes + 3) / 4 && in_kernel; i++) {
        Cell &cell = shared_cells()[i];
        check_cell(cell, running.block_stamp, cell.write_stamp == running.block_stamp, write);
    }
}

// A kernel uses few allocations, and none changes while it runs.
Allocation *recent_allocation(const void *pointer, size_t bytes) {
    static Allocation *recent[8];
    static unsigned count = 0;
    static uint32_t stamp = 0;
    if (stamp != running.launch_stamp) count = 0;
    stamp = running.launch_stamp;
    const auto address = reinterpret_cast<uintptr_t>(pointer);
    for (unsigned i = 0; i < std::min(count, 8U); i++)
        if (is_within(address, recent[i]->start, recent[i]->bytes) &&
            is_within(address + bytes - 1, recent[i]->start, recent[i]->bytes))
            return recent[i];
    Allocation *found = find_allocation(pointer, bytes);
    if (found != nullptr) recent[count++ % 8] = found;
    return found;
}

__attribute__((noinline)) void check_access(const void *site, const void *pointer, size_t bytes,
                                            size_t alignment, bool write) {
    const auto address = reinterpret_cast<uintptr_t>(pointer);
    if (!write && is_read_only(address)) return;
    if (address % alignment != 0) return report("misaligned access");
    if (is_within(address, shared_memory(), most_shared_bytes + shared_red_zone)) {
        const size_t offset = address - reinterpret_cast<uintptr_t>(shared_memory());
        if (state().counting) count_shared_access(site, offset, bytes, write);
        return check_shared(offset, bytes, write);
    }
    Allocation *allocation = recent_allocation(pointer, bytes);
    if (allocation == nullptr || allocation->type == cudaMemoryTypeHost) {
        if (is_in_device_range(pointer)) return report("out of bounds");
        if (write || !is_constant(address)) report("host pointer");
        return;
    }
    running.last_access_epoch = running.epoch;
    const size_t offset = address - reinterpret_cast<uintptr_t>(allocation->start);
    for (size_t i = offset / 4;
         i < (offset + bytes + 3) / 4 && in_kernel && !allocation->cells.empty(); i++)
        check_cell(allocation->cells[i], running.launch_stamp, allocation->cells[i].initialised,
                   write, bytes == 1 ? 1U << offset % 4 : 0xf);
    if (state().counting) count_access(*allocation, offset, bytes, write);
}

// Inlined into a hook, whose caller is the place in the kernel.
__attribute__((always_inline)) inline void on_access(const void *pointer, size_t bytes,
                                                     size_t alignment, bool write) {
    if (in_kernel &&
        !is_within(reinterpret_cast<uintptr_t>(pointer), running.stacks, running.stack_bytes))
        check_access(__builtin_return_address(0), pointer, bytes, alignment, write);
}

} // namespace
} // namespace emulator

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
#define ACCESS_HOOKS(bytes)                                                                        \
    void __tsan_read##bytes(void *at) {                                                            \
        emulator::on_access(at, bytes, std::min(bytes, 8), false);                                 \
    }                                                                                              \
    void __tsan_write##bytes(void *at) {                                                           \
        emulator::on_access(at, bytes, std::min(bytes, 8), true);                                  \
    }                                                                                              \
    void __tsan_unaligned_read##bytes(void *at) {                                                  \
        emulator::on_access(at, bytes, 1, false);                                                  \
    }                                                                                              \
    void __tsan_unaligned_write##bytes(void *at) {                                                 \
        emulator::on_access(at, bytes, 1, true);                                                   \
    }

extern "C" {
ACCESS_HOOKS(1)
ACCESS_HOOKS(2)
ACCESS_HOOKS(4)
ACCESS_HOOKS(8)
ACCESS_HOOKS(16)

void __tsan_read_range(void *at, size_t bytes) {
    emulator::on_access(at, bytes, 1, false);
}

void __tsan_write_range(void *at, size_t bytes) {
    emulator::on_access(at, bytes, 1, true);
}

// The guard of a static variable in host code.
char __tsan_atomic8_load(const volatile char *at, int /*order*/) {
    return __atomic_load_n(at, __ATOMIC_SEQ_CST);
}

void __tsan_init() {
    emulator::state().checking = true;
}
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
