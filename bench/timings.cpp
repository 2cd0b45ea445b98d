#include "timings.hpp"

#include "measure.hpp"

#include <algorithm>
#include <cstring>

namespace {

template <typename Real>
void run_solve(benchmark::State &state, const Shape &shape, const rapel_options &options) {
    Fields<Real> &fields = Fields<Real>::of(shape);
    const rapel_problem problem = shape.problem();
    rapel_plan *plan = nullptr;
    if (rapel_plan_create(&plan, &problem, &options) != RAPEL_OK)
        return fail(state, rapel_last_error());
    measure(state, shape, [&] { rapel_solve(plan, fields.f.get(), fields.u.get(), nullptr); });
    rapel_plan_info info;
    rapel_plan_get_info(plan, &info);
    rapel_plan_destroy(plan);
    state.counters["grids_of_memory"] =
        static_cast<double>(info.host_bytes) / static_cast<double>(shape.points() * sizeof(Real));
    state.SetLabel(rapel_method_name(info.method) +
                   (info.levels > 0 ? "_" + std::to_string(info.levels) : ""));
    if (!fields.take_answer()) fail(state, "wrong answer");
}

} // namespace

rapel_options one_thread() {
    rapel_options options{};
    options.backend = RAPEL_CPU;
    options.threads = 1;
    return options;
}

void time_copy(const Shape &shape, const std::string &name, int threads) {
    add_timing(shape, name, [shape, threads](benchmark::State &state) {
        Fields<double> &fields = Fields<double>::of(shape);
        measure(state, shape, [&] {
#pragma omp parallel for num_threads(threads)
            for (int part = 0; part < threads; part++) {
                const int64_t first = shape.points() * part / threads;
                const int64_t end = shape.points() * (part + 1) / threads;
                std::memcpy(&fields.u[first], &fields.f[first], (end - first) * sizeof(double));
            }
            benchmark::ClobberMemory();
        });
    });
}

void time_solve(const Shape &shape, const std::string &name, const rapel_options &options) {
    add_timing(shape, name, [shape, options](benchmark::State &state) {
        (options.precision == RAPEL_F32 ? run_solve<float> : run_solve<double>)(state, shape,
                                                                                options);
    });
}

void time_planning(const Shape &shape, const std::string &name, const rapel_options &options) {
    add_timing(shape, name, [shape, options](benchmark::State &state) {
        const rapel_problem problem = shape.problem();
        bool planned = true;
        measure(state, shape, [&] {
            rapel_plan *plan = nullptr;
            planned = rapel_plan_create(&plan, &problem, &options) == RAPEL_OK && planned;
            rapel_plan_destroy(plan);
        });
        if (!planned) fail(state, rapel_last_error());
    });
}
