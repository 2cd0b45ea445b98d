// Streams, events and graphs. Nothing runs until something waits for it, so a missing wait or a
// wrong stream gives a wrong answer.
#include "emulator.hpp"

#include <algorithm>
#include <cfenv>
#include <deque>
#include <map>
#include <memory>

namespace emulator {
namespace {

struct Stream;

// Reached once a stream has done this many of its operations.
struct Mark {
    std::shared_ptr<Stream> stream;
    uint64_t count;
};

struct Operation {
    std::function<void()> work;
    std::vector<Mark> after;
};

using Graph = std::vector<std::function<void()>>;

struct Stream {
    int device;
    bool blocking; // ordered with the legacy stream
    std::deque<Operation> queue{};
    uint64_t done = 0;
    std::unique_ptr<Graph> capture{};
};

struct Event {
    Mark mark;
    int device;
    float milliseconds; // that it was reached at, on a clock of one for each kernel
};

// The legacy stream of each device has the key of that device's number.
std::map<uintptr_t, std::shared_ptr<Stream>> &streams() {
    static auto *const all = new std::map<uintptr_t, std::shared_ptr<Stream>>;
    return *all;
}

std::shared_ptr<Stream> find_stream(cudaStream_t handle) {
    if (handle == nullptr || handle == cudaStreamLegacy) { // NOLINT(performance-no-int-to-ptr)
        auto &legacy = streams()[current_device()];
        if (!legacy) legacy = std::make_shared<Stream>(Stream{current_device(), true});
        return legacy;
    }
    const auto found = streams().find(reinterpret_cast<uintptr_t>(handle));
    return found != streams().end() ? found->second : nullptr;
}

Mark end_of(const std::shared_ptr<Stream> &stream) {
    return {stream, stream->done + stream->queue.size()};
}

void run_until(const Mark &mark) {
    while (mark.stream && mark.stream->done < mark.count) {
        const DeviceAccess access;
        const Operation operation = std::move(mark.stream->queue.front());
        for (const Mark &earlier : operation.after) run_until(earlier);
        mark.stream->queue.pop_front();
        mark.stream->done++;
        // A device does not share the host's floating-point mode.
        std::fenv_t host_mode;
        std::fegetenv(&host_mode);
        std::fesetenv(FE_DFL_ENV);
        if (operation.work && state().fault.empty()) operation.work();
        std::fesetenv(&host_mode);
    }
}

cudaError_t wait_for(const Mark &mark) {
    if (is_capturing()) return cudaErrorStreamCaptureUnsupported;
    state().statistics.waits++;
    const DeviceAccess access;
    run_until(mark);
    return state().fault.empty() ? cudaSuccess : cudaErrorLaunchFailure;
}

cudaError_t add_operation(cudaStream_t handle, Operation operation) {
    const auto stream = find_stream(handle);
    if (!stream || stream->device != current_device()) return cudaErrorInvalidResourceHandle;
    if (stream->capture) {
        if (!operation.after.empty()) return cudaErrorStreamCaptureIsolation;
        stream->capture->push_back(std::move(operation.work));
        return cudaSuccess;
    }
    const auto legacy = find_stream(nullptr);
    for (const auto &[key, other] : streams())
        if (other != stream && other->device == stream->device && other->blocking &&
            stream->blocking && (stream == legacy || other == legacy))
            operation.after.push_back(end_of(other));
    stream->queue.push_back(std::move(operation));
    return cudaSuccess;
}

// Holds the lock, and gives a test its chance to make the call fail.
template <typename Call>
cudaError_t fallible(Call call) {
    const Lock lock(state().lock);
    return injected_failure() ? cudaErrorUnknown : call();
}

Event &unwrap(cudaEvent_t event) {
    return **reinterpret_cast<std::shared_ptr<Event> *>(event);
}

} // namespace

cudaError_t enqueue(cudaStream_t stream, std::function<void()> work) {
    return add_operation(stream, {std::move(work), {}});
}

// The streams take turns, so that work which they do not order between them is mixed up.
cudaError_t wait_for_device() {
    if (is_capturing()) return cudaErrorStreamCaptureUnsupported;
    const DeviceAccess access;
    for (bool busy = true; busy;) {
        busy = false;
        for (const auto &[key, stream] : streams()) {
            busy = busy || !stream->queue.empty();
            if (!stream->queue.empty()) run_until({stream, stream->done + 1});
        }
    }
    return wait_for({});
}

bool is_capturing() {
    return std::any_of(streams().begin(), streams().end(),
                       [](const auto &entry) { return entry.second->capture != nullptr; });
}

bool is_stream(cudaStream_t stream) {
    return find_stream(stream) != nullptr;
}

bool has_other_work(cudaStream_t stream) {
    const auto own = find_stream(stream);
    return own && own->queue.empty() &&
           std::any_of(streams().begin(), streams().end(),
                       [](const auto &entry) { return !entry.second->queue.empty(); });
}

} // namespace emulator

using namespace emulator;

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

cudaError_t cudaDeviceSynchronize() {
    return fallible(wait_for_device);
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *handle, unsigned flags) {
    return fallible([&] {
        const auto stream =
            std::make_shared<Stream>(Stream{current_device(), flags != cudaStreamNonBlocking});
        streams()[reinterpret_cast<uintptr_t>(stream.get())] = stream;
        *handle = reinterpret_cast<cudaStream_t>(stream.get());
        state().statistics.resources++;
        return cudaSuccess;
    });
}

cudaError_t cudaStreamDestroy(cudaStream_t handle) {
    const Lock lock(state().lock);
    const auto stream = find_stream(handle);
    if (handle == nullptr || !stream) return cudaErrorInvalidResourceHandle;
    run_until(end_of(stream));
    streams().erase(reinterpret_cast<uintptr_t>(handle));
    state().statistics.resources--;
    return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t handle) {
    return fallible([&] {
        return is_stream(handle) ? wait_for(end_of(find_stream(handle)))
                                 : cudaErrorInvalidResourceHandle;
    });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t *event, unsigned /*flags*/) {
    return fallible([&] {
        *event = reinterpret_cast<cudaEvent_t>(
            new std::shared_ptr<Event>(new Event{{}, current_device(), 0}));
        state().statistics.resources++;
        return cudaSuccess;
    });
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
    const Lock lock(state().lock);
    delete reinterpret_cast<std::shared_ptr<Event> *>(event);
    state().statistics.resources--;
    return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t handle, cudaStream_t stream) {
    return fallible([&] {
        const std::shared_ptr<Event> event = *reinterpret_cast<std::shared_ptr<Event> *>(handle);
        if (event->device != current_device() || !is_stream(stream))
            return cudaErrorInvalidResourceHandle;
        if (find_stream(stream)->capture) return cudaErrorCapturedEvent;
        const cudaError_t result = enqueue(stream, [event] {
            event->milliseconds = static_cast<float>(state().statistics.kernels_run);
        });
        if (result == cudaSuccess) event->mark = end_of(find_stream(stream));
        return result;
    });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
    return fallible([&] { return wait_for(unwrap(event).mark); });
}

cudaError_t cudaEventElapsedTime(float *milliseconds, cudaEvent_t start, cudaEvent_t end) {
    return fallible([&] {
        for (const Mark &mark : {unwrap(start).mark, unwrap(end).mark})
            if (!mark.stream || mark.stream->done < mark.count) return cudaErrorNotReady;
        *milliseconds = unwrap(end).milliseconds - unwrap(start).milliseconds;
        return cudaSuccess;
    });
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
    return fallible([&] { return add_operation(stream, {nullptr, {unwrap(event).mark}}); });
}

cudaError_t cudaStreamIsCapturing(cudaStream_t handle, cudaStreamCaptureStatus *status) {
    return fallible([&] {
        if (!is_stream(handle)) return cudaErrorInvalidResourceHandle;
        *status = find_stream(handle)->capture ? cudaStreamCaptureStatusActive
                                               : cudaStreamCaptureStatusNone;
        return cudaSuccess;
    });
}

cudaError_t cudaStreamBeginCapture(cudaStream_t handle, cudaStreamCaptureMode /*mode*/) {
    return fallible([&] {
        if (handle == nullptr || !is_stream(handle)) return cudaErrorStreamCaptureUnsupported;
        find_stream(handle)->capture = std::make_unique<Graph>();
        return cudaSuccess;
    });
}

cudaError_t cudaStreamEndCapture(cudaStream_t handle, cudaGraph_t *graph) {
    const Lock lock(state().lock);
    *graph = reinterpret_cast<cudaGraph_t>(find_stream(handle)->capture.release());
    return *graph != nullptr ? cudaSuccess : cudaErrorIllegalState;
}

cudaError_t cudaGraphInstantiate(cudaGraphExec_t *runnable, cudaGraph_t graph,
                                 unsigned long long /*flags*/) {
    *runnable = reinterpret_cast<cudaGraphExec_t>(new Graph(*reinterpret_cast<Graph *>(graph)));
    return cudaSuccess;
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t runnable, cudaStream_t stream) {
    return fallible([&] {
        return enqueue(stream, [graph = *reinterpret_cast<Graph *>(runnable)] {
            for (const auto &work : graph) work();
        });
    });
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
    delete reinterpret_cast<Graph *>(graph);
    return cudaSuccess;
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t runnable) {
    delete reinterpret_cast<Graph *>(runnable);
    return cudaSuccess;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
