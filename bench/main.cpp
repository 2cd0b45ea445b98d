// What is timed. Peers run in the same process, next to rapel, so that ratios mean something.
#include "registry.hpp"
#include "tables.hpp"
#include "timings.hpp"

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

void add_methods(const Shape &shape) {
    if (shape.sides != Sides::periodic) time_baseline(shape);
    for (const rapel_method method :
         {RAPEL_METHOD_AUTO, RAPEL_FOURIER, RAPEL_BUNEMAN, RAPEL_BUNEMAN_COMPACT, RAPEL_FACR})
        time_solve(shape, rapel_method_name(method), with(&rapel_options::method, method));
    rapel_options options = with(&rapel_options::method, RAPEL_FACR);
    for (options.levels = 1; options.levels <= 6; options.levels++)
        time_solve(shape, "facr_" + std::to_string(options.levels), options);
}

} // namespace

int main(int count, char **words) {
    using Size = std::array<int64_t, 3>;
    for (const Size size :
         {Size{256, 256}, {1024, 1024}, {4096, 4096}, {128, 128, 128}, {256, 256, 256}})
        in_rounds("speed", [&] { add_headline(size); });
    for (const Size size : {Size{256, 256},
                            {1024, 1024},
                            {1000, 1000},
                            {1021, 1021},
                            {1021, 1024},
                            {30011, 3},
                            {8, 32768},
                            {128, 128, 128},
                            {127, 127, 127}})
        in_rounds("methods", [&] { add_methods({size}); });
    for (const Size size : {Size{1024, 1024}, {1023, 1023}, {127, 127, 127}})
        in_rounds("methods", [&] { add_methods({size, Sides::dirichlet_nodes}); });

    add_separable_timings();
    add_region_timings();
#ifdef WITH_CLASSIC
    add_classic_timings();
#endif
    return run_timings(count, words);
}
