// Device memory starts as NaNs, lies between red zones, and is out of the host's reach.
#include "emulator.hpp"

#include <sanitizer/asan_interface.h>
#include <sys/mman.h>

#include <algorithm>
#include <map>

namespace emulator {
namespace {

constexpr size_t reserved_bytes = size_t{16} << 30;
constexpr size_t red_zone = 256;
constexpr unsigned char red = 0xfe;
constexpr unsigned char not_a_number = 0xff;

std::map<const char *, Allocation> &allocations() {
    static auto *const all = new std::map<const char *, Allocation>;
    return *all;
}

char *device_base() {
    static void *const base = mmap(nullptr, reserved_bytes, PROT_NONE,
                                   MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return static_cast<char *>(base);
}

size_t padded(size_t bytes) {
    return (bytes + red_zone - 1) / red_zone * red_zone + red_zone;
}

// The first gap that fits.
char *find_room(size_t bytes) {
    char *start = device_base() + red_zone;
    for (auto at = allocations().lower_bound(start);
         at != allocations().end() && is_in_device_range(at->first); ++at) {
        if (start + padded(bytes) + red_zone <= at->first) break;
        start = at->second.start + padded(at->second.bytes) + red_zone;
    }
    return start;
}

// Changing the protection costs by the page, so only those in use are opened.
size_t open_bytes = 0;
size_t needed_bytes = 0;
int access_depth = 0;

size_t end_of_pages(const char *start, size_t bytes) {
    return (start - device_base() + padded(bytes) + 0xffff) & ~size_t{0xffff};
}

void check_red_zones(const Allocation &allocation) {
    const auto intact = [](const char *begin, const char *end) {
        ASAN_UNPOISON_MEMORY_REGION(begin, end - begin);
        return std::all_of(begin, end,
                           [](char byte) { return static_cast<unsigned char>(byte) == red; });
    };
    const bool before = intact(allocation.start - red_zone, allocation.start);
    if (!intact(allocation.start + allocation.bytes, allocation.start + padded(allocation.bytes)) ||
        !before)
        fault("out of bounds: a red zone was written");
}

} // namespace

bool is_in_device_range(const void *pointer) {
    return reinterpret_cast<uintptr_t>(pointer) - reinterpret_cast<uintptr_t>(device_base()) <
           reserved_bytes;
}

DeviceAccess::DeviceAccess() {
    if (access_depth++ == 0)
        mprotect(device_base(), open_bytes = needed_bytes, PROT_READ | PROT_WRITE);
}

DeviceAccess::~DeviceAccess() {
    if (--access_depth == 0) mprotect(device_base(), open_bytes, PROT_NONE);
}

cudaError_t allocate(void **pointer, size_t bytes, cudaMemoryType type) {
    const Lock lock(state().lock);
    emulator_statistics &statistics = state().statistics;
    const bool on_device = type == cudaMemoryTypeDevice;
    if (is_capturing()) return cudaErrorStreamCaptureUnsupported;
    if (injected_failure() ||
        (on_device && bytes > static_cast<size_t>(state().memory_bytes - statistics.device_bytes)))
        return cudaErrorMemoryAllocation;
    char *start =
        on_device ? find_room(bytes)
                  : static_cast<char *>(std::aligned_alloc(red_zone, padded(bytes) + red_zone)) +
                        red_zone;
    if (on_device) needed_bytes = std::max(needed_bytes, end_of_pages(start, bytes));
    const DeviceAccess access;
    std::memset(start - red_zone, red, padded(bytes) + red_zone);
    std::memset(start, not_a_number, bytes);
    ASAN_POISON_MEMORY_REGION(start - red_zone, red_zone);
    ASAN_POISON_MEMORY_REGION(start + bytes, padded(bytes) - bytes);
    Allocation &made = allocations()[start] = {start, bytes, type, current_device(), {}, {}};
    if (state().checking && type != cudaMemoryTypeHost) made.cells.resize(bytes / 4 + 1);
    // The emulator cannot see what the host writes there.
    if (type == cudaMemoryTypeManaged) mark_initialised(start, bytes, true);
    statistics.resources++;
    statistics.allocations++;
    statistics.device_bytes += on_device ? static_cast<int64_t>(bytes) : 0;
    *pointer = start;
    return cudaSuccess;
}

// Like the real one, this first waits for the device.
cudaError_t release(void *pointer, bool pinned) {
    const Lock lock(state().lock);
    if (state().unloading) return cudaErrorCudartUnloading;
    if (pointer == nullptr) return cudaSuccess;
    const auto found = allocations().find(static_cast<char *>(pointer));
    if (found == allocations().end() || (found->second.type == cudaMemoryTypeHost) != pinned) {
        fault("a pointer was freed that is not an allocation of that kind");
        return cudaErrorInvalidValue;
    }
    const Allocation &allocation = found->second;
    const DeviceAccess access;
    wait_for_device();
    check_red_zones(allocation);
    state().statistics.resources--;
    if (allocation.type == cudaMemoryTypeDevice)
        state().statistics.device_bytes -= static_cast<int64_t>(allocation.bytes);
    else
        std::free(allocation.start - red_zone);
    allocations().erase(found);
    needed_bytes = 0;
    for (const auto &[start, other] : allocations())
        if (other.type == cudaMemoryTypeDevice) needed_bytes = end_of_pages(start, other.bytes);
    return state().fault.empty() ? cudaSuccess : cudaErrorLaunchFailure;
}

Allocation *find_allocation(const void *pointer, size_t bytes) {
    auto after = allocations().upper_bound(static_cast<const char *>(pointer));
    if (after == allocations().begin()) return nullptr;
    Allocation &allocation = (--after)->second;
    return reinterpret_cast<uintptr_t>(pointer) + bytes <=
                   reinterpret_cast<uintptr_t>(allocation.start) + allocation.bytes
               ? &allocation
               : nullptr;
}

bool is_on_device(const void *pointer, size_t bytes) {
    const Allocation *allocation = find_allocation(pointer, bytes);
    return allocation != nullptr && allocation->type != cudaMemoryTypeHost;
}

namespace {

template <typename Visit>
void for_each_cell(const void *pointer, size_t bytes, Visit visit) {
    Allocation *allocation = find_allocation(pointer, bytes);
    if (allocation == nullptr || allocation->cells.empty()) return;
    const size_t offset = static_cast<const char *>(pointer) - allocation->start;
    for (size_t cell = offset / 4; cell < (offset + bytes + 3) / 4; cell++)
        visit(allocation->cells[cell]);
}

} // namespace

void mark_initialised(const void *pointer, size_t bytes, bool initialised) {
    for_each_cell(pointer, bytes, [&](Cell &cell) { cell.initialised = initialised; });
}

void require_initialised(const void *pointer, size_t bytes, const char *user) {
    for_each_cell(pointer, bytes, [&](const Cell &cell) {
        if (!cell.initialised) fault(std::string("uninitialised memory was given to ") + user);
    });
}

void spoil(void *pointer, size_t bytes) {
    std::memset(pointer, not_a_number, bytes);
    mark_initialised(pointer, bytes, false);
}

} // namespace emulator
