// Times solves on device arrays with CUDA events. Under the emulator this only tests itself: the
// grids are tiny and the events count launches, not time.
#include "peers/cufft_cusparse.hpp"
#include "registry.hpp"

#include <algorithm>
#include <cstdio>
#include <limits>

namespace {

// `work` gets f and u on the device.
template <typename Real, typename Work>
void measure(benchmark::State &state, const Shape &shape, bool solves, Work work) {
    Fields<Real> &fields = Fields<Real>::of(shape);
    const size_t bytes = shape.points() * sizeof(Real);
    const DeviceMemory f = to_device(fields.f.get(), bytes);
    const DeviceMemory u = to_device(nullptr, bytes);
    cudaEvent_t events[2];
    for (cudaEvent_t &event : events)
        require_success(cudaEventCreateWithFlags(&event, cudaEventDefault));
    float best = std::numeric_limits<float>::infinity();
    work(static_cast<Real *>(f.get()), static_cast<Real *>(u.get()));
    while (state.KeepRunning()) {
        float milliseconds = 0;
        require_success(cudaEventRecord(events[0], nullptr));
        work(static_cast<Real *>(f.get()), static_cast<Real *>(u.get()));
        require_success(cudaEventRecord(events[1], nullptr));
        require_success(cudaEventSynchronize(events[1]));
        require_success(cudaEventElapsedTime(&milliseconds, events[0], events[1]));
        state.SetIterationTime(milliseconds / 1e3);
        best = std::min(best, milliseconds);
    }
    for (cudaEvent_t event : events) cudaEventDestroy(event);
    state.counters["ns_per_point"] = best * 1e6 / static_cast<double>(shape.points());
    require_success(cudaMemcpy(fields.u.get(), u.get(), bytes, cudaMemcpyDeviceToHost));
    if (!fields.take_answer() && solves) fail(state, "wrong answer");
}

template <typename Real>
void run_solve(benchmark::State &state, const Shape &shape, const rapel_options &options) {
    const rapel_problem problem = shape.problem();
    rapel_plan *plan = nullptr;
    if (rapel_plan_create(&plan, &problem, &options) != RAPEL_OK)
        return fail(state, rapel_last_error());
    measure<Real>(state, shape, true,
                  [&](Real *f, Real *u) { require_success(rapel_solve(plan, f, u, nullptr)); });
    rapel_plan_info info;
    rapel_plan_get_info(plan, &info);
    rapel_plan_destroy(plan);
    state.counters["grids_of_memory"] =
        static_cast<double>(info.device_bytes) / static_cast<double>(shape.points() * sizeof(Real));
    state.SetLabel(rapel_method_name(info.method));
}

void time_solve(const Shape &shape, const std::string &name, rapel_method method,
                rapel_precision precision = RAPEL_F64,
                rapel_tridiagonal_solver engine = RAPEL_TRIDIAGONAL_AUTO) {
    rapel_options options{};
    options.memory = RAPEL_DEVICE;
    options.method = method;
    options.precision = precision;
    options.tridiagonal_solver = engine;
    add_timing(shape, name, [=](benchmark::State &state) {
        (precision == RAPEL_F32 ? run_solve<float> : run_solve<double>)(state, shape, options);
    })->UseManualTime();
}

void add_shape(const Shape &shape) {
    add_timing(shape, "copy", [=](benchmark::State &state) {
        measure<double>(state, shape, false, [&](double *f, double *u) {
            require_success(cudaMemcpyAsync(u, f, shape.points() * sizeof(double),
                                            cudaMemcpyDeviceToDevice, nullptr));
        });
    })->UseManualTime();
    if (shape.sides == Sides::channel)
        add_timing(shape, "cufft_cusparse", [=](benchmark::State &state) {
            const CufftCusparse peer(shape);
            measure<double>(state, shape, true, [&](double *f, double *u) { peer.solve(f, u); });
        })->UseManualTime();
    for (const rapel_method method :
         {RAPEL_METHOD_AUTO, RAPEL_FOURIER, RAPEL_BUNEMAN, RAPEL_BUNEMAN_COMPACT, RAPEL_FACR})
        time_solve(shape, rapel_method_name(method), method);
    time_solve(shape, "fourier_float", RAPEL_FOURIER, RAPEL_F32);
    time_solve(shape, "fourier_cusparse", RAPEL_FOURIER, RAPEL_F64, RAPEL_CUSPARSE);
}

} // namespace

int main(int count, char **words) {
    using Size = std::array<int64_t, 3>;
#ifdef RAPEL_EMULATED
    const Size sizes[] = {{16, 20}, {8, 6, 12}};
#else
    const Size sizes[] = {{1024, 1024}, {4096, 4096}, {128, 128, 128}, {256, 256, 256}};
#endif
    rapel_device_info device;
    if (rapel_device_get_info(0, &device) != RAPEL_OK) {
        const int skipped = 77;
        std::printf("Skipped: the benchmark on a GPU: %s\n", rapel_last_error());
        return skipped;
    }
    benchmark::AddCustomContext("device", device.name);
    for (const Size &size : sizes)
        for (const Sides sides : {Sides::channel, Sides::neumann_cells, Sides::dirichlet_nodes})
            in_rounds("device", [&] { add_shape({size, sides}); });
    return run_timings(count, words);
}
