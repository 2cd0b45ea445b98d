// The table of stages/device_tools.h.
#include "runtime/device.hpp"
#include "runtime/module.hpp"

#include <cstdlib>

struct rapel_device_session {
    cudaStream_t stream;
    cudaEvent_t start, stop;
    cudaGraphExec_t graph;
};

namespace rapel {
namespace {

using Session = rapel_device_session;

void get_versions(int *runtime, int *driver) {
    *runtime = CUDART_VERSION;
    if (cudaDriverGetVersion(driver) != cudaSuccess) *driver = 0;
}

void close(Session *session) {
    if (session == nullptr) return;
    if (session->graph != nullptr) cudaGraphExecDestroy(session->graph);
    if (session->start != nullptr) cudaEventDestroy(session->start);
    if (session->stop != nullptr) cudaEventDestroy(session->stop);
    if (session->stream != nullptr) cudaStreamDestroy(session->stream);
    std::free(session);
}

rapel_status fill(Session &session, int device) {
    RAPEL_CUDA_TRY(cudaSetDevice, device);
    RAPEL_CUDA_TRY(cudaStreamCreateWithFlags, &session.stream, cudaStreamNonBlocking);
    RAPEL_CUDA_TRY(cudaEventCreateWithFlags, &session.start, cudaEventDefault);
    return checked(cudaEventCreateWithFlags(&session.stop, cudaEventDefault), "cudaEventCreate");
}

rapel_status open(int device, Session **session, void **stream) {
    auto *made = static_cast<Session *>(std::calloc(1, sizeof(Session)));
    if (made == nullptr) return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "out of host memory");
    const rapel_status status = fill(*made, device);
    *session = status == RAPEL_OK ? made : nullptr;
    *stream = made->stream;
    if (status != RAPEL_OK) close(made);
    return status;
}

rapel_status allocate(size_t bytes, bool pinned, void **memory) {
    return pinned ? checked(cudaMallocHost(memory, bytes), "cudaMallocHost")
                  : checked(cudaMalloc(memory, bytes), "cudaMalloc");
}

void release(void *memory, bool pinned) {
    (pinned ? cudaFreeHost : cudaFree)(memory);
}

rapel_status copy(Session *session, void *to, const void *from, size_t bytes,
                  rapel_direction direction) {
    const cudaMemcpyKind kind = direction == RAPEL_UPLOAD     ? cudaMemcpyHostToDevice
                                : direction == RAPEL_DOWNLOAD ? cudaMemcpyDeviceToHost
                                                              : cudaMemcpyDeviceToDevice;
    return checked(cudaMemcpyAsync(to, from, bytes, kind, session->stream), "cudaMemcpyAsync");
}

rapel_status begin_capture(Session *session) {
    if (session->graph != nullptr) cudaGraphExecDestroy(session->graph);
    session->graph = nullptr;
    RAPEL_CUDA_TRY(cudaStreamBeginCapture, session->stream, cudaStreamCaptureModeGlobal);
    return RAPEL_OK;
}

rapel_status end_capture(Session *session) {
    cudaGraph_t graph = nullptr;
    RAPEL_CUDA_TRY(cudaStreamEndCapture, session->stream, &graph);
    const cudaError_t result = cudaGraphInstantiate(&session->graph, graph, 0);
    cudaGraphDestroy(graph);
    return checked(result, "cudaGraphInstantiate");
}

rapel_status launch_graph(Session *session) {
    return checked(cudaGraphLaunch(session->graph, session->stream), "cudaGraphLaunch");
}

rapel_status start_clock(Session *session) {
    return checked(cudaEventRecord(session->start, session->stream), "cudaEventRecord");
}

rapel_status stop_clock(Session *session, double *seconds) {
    float milliseconds = 0;
    RAPEL_CUDA_TRY(cudaEventRecord, session->stop, session->stream);
    RAPEL_CUDA_TRY(cudaEventSynchronize, session->stop);
    RAPEL_CUDA_TRY(cudaEventElapsedTime, &milliseconds, session->start, session->stop);
    *seconds = 1e-3 * milliseconds;
    return RAPEL_OK;
}

#ifdef RAPEL_EMULATED
constexpr bool is_emulated = true;
#else
constexpr bool is_emulated = false;
#endif

} // namespace

const rapel_device_tools device_tools = {.is_emulated = is_emulated,
                                         .get_versions = get_versions,
                                         .open = open,
                                         .close = close,
                                         .allocate = allocate,
                                         .release = release,
                                         .copy = copy,
                                         .begin_capture = begin_capture,
                                         .end_capture = end_capture,
                                         .launch_graph = launch_graph,
                                         .start_clock = start_clock,
                                         .stop_clock = stop_clock};

} // namespace rapel
