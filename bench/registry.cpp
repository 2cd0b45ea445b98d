#include "registry.hpp"

namespace {

bool failed = false;
const char *table = "";

} // namespace

benchmark::internal::Benchmark *add_timing(const Shape &shape, const std::string &solver,
                                           const std::function<void(benchmark::State &)> &run) {
    return add_timing(shape.name(), solver, run);
}

benchmark::internal::Benchmark *add_timing(const std::string &column, const std::string &solver,
                                           const std::function<void(benchmark::State &)> &run) {
    const std::string name = std::string(table) + "/" + column + "/" + solver;
    return benchmark::RegisterBenchmark(name.c_str(), run)->Unit(benchmark::kMillisecond);
}

void in_rounds(const char *name, const std::function<void()> &group, int rounds) {
    table = name;
    for (int round = 0; round < rounds; round++) group();
}

void fail(benchmark::State &state, const char *why) {
    failed = true;
    state.SkipWithError(why);
}

int run_timings(int count, char **words) {
    benchmark::Initialize(&count, words);
    if (benchmark::ReportUnrecognizedArguments(count, words)) return 2;
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
    return failed ? 1 : 0;
}
