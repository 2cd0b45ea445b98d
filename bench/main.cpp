// What is timed. Peers run in the same process, next to rapel, so that ratios mean something.
#include "timings.hpp"

#include <benchmark/benchmark.h>

namespace {

rapel_options one_thread() {
    rapel_options options{};
    options.backend = RAPEL_CPU;
    options.threads = 1;
    return options;
}

template <typename Field>
rapel_options with(Field rapel_options::*field, Field value) {
    rapel_options options = one_thread();
    options.*field = value;
    return options;
}

void add_headline(std::array<int64_t, 3> intervals) {
    const Shape neumann{intervals};
    time_copy(neumann);
    time_baseline(neumann);
    time_solve(neumann, "rapel", one_thread());
    time_solve(neumann, "rapel_two_threads", with(&rapel_options::threads, 2));
    time_solve(neumann, "rapel_float", with(&rapel_options::precision, RAPEL_F32));
    time_planning(neumann, "rapel_planning", one_thread());
    const rapel_problem problem = neumann.problem();
    const rapel_options avx2 = with(&rapel_options::isa, RAPEL_ISA_AVX2);
    rapel_plan_info info;
    if (rapel_plan_estimate(&info, &problem, &avx2) == RAPEL_OK)
        time_solve(neumann, "rapel_avx2", avx2);

    const Shape dirichlet{intervals, Sides::dirichlet_nodes};
    time_baseline(dirichlet);
    time_solve(dirichlet, "rapel", one_thread());
    time_solve({intervals, Sides::periodic}, "rapel", one_thread());
}

} // namespace

int main(int count, char **words) {
    for (const int64_t n : {256, 1024, 4096}) add_headline({n, n, 0});
    for (const int64_t n : {128, 256}) add_headline({n, n, n});

    benchmark::Initialize(&count, words);
    if (benchmark::ReportUnrecognizedArguments(count, words)) return 2;
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
    return any_failure() ? 1 : 0;
}
