// What is timed. Peers run in the same process, next to rapel, so that ratios mean something.
#include "peers/peers.hpp"
#include "registry.hpp"
#include "tables.hpp"
#include "timings.hpp"

namespace {

template <typename Field>
rapel_options with(Field rapel_options::*field, Field value) {
    rapel_options options = one_thread();
    options.*field = value;
    return options;
}

// oneMKL takes no cells, and the sweep of the other two no Neumann nodes.
void add_with_peers(const Shape &shape) {
    time_solve(shape, "rapel", one_thread());
    if (shape.sides != Sides::neumann_nodes) time_fftw(shape);
#ifdef WITH_DUCC
    if (shape.sides != Sides::neumann_nodes) time_ducc(shape);
#endif
#ifdef WITH_MKL
    if (shape.has_nodes() || shape.sides == Sides::periodic) time_mkl(shape);
#endif
}

void add_headline(std::array<int64_t, 3> intervals) {
    const Shape neumann{intervals};
    time_copy(neumann, "copy", 1);
    add_with_peers(neumann);
    time_copy(neumann, "copy_two_threads", 2);
    time_solve(neumann, "rapel_two_threads", with(&rapel_options::threads, 2));
    time_solve(neumann, "rapel_float", with(&rapel_options::precision, RAPEL_F32));
    time_planning(neumann, "rapel_planning", one_thread());
    const rapel_problem problem = neumann.problem();
    const rapel_options avx2 = with(&rapel_options::isa, RAPEL_ISA_AVX2);
    rapel_plan_info info;
    if (rapel_plan_estimate(&info, &problem, &avx2) == RAPEL_OK)
        time_solve(neumann, "rapel_avx2", avx2);
    for (const Sides sides :
         {Sides::dirichlet_nodes, Sides::neumann_nodes, Sides::periodic, Sides::mixed})
        add_with_peers({intervals, sides});
}

// The peers stop where their planning and their stored pivots begin to take long.
void add_sizes() {
    for (const int64_t dims : {2, 3})
        for (int64_t n = 16; n <= (dims == 2 ? 8192 : 512); n *= 2) {
            const Shape shape{{n, n, dims == 3 ? n : 0}};
            in_rounds("sizes", [&] {
                if (shape.points() <= 1 << 24)
                    add_with_peers(shape);
                else
                    time_solve(shape, "rapel", one_thread());
            });
        }
}

void add_methods(const Shape &shape) {
    time_fftw(shape);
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
    for (const Size size : {Size{256, 256},
                            {1024, 1024},
                            {4096, 4096},
                            {128, 128, 128},
                            {256, 256, 256},
                            {1000, 1000},
                            {192, 192, 192},
                            {1021, 1021}})
        in_rounds("speed", [&] { add_headline(size); });
    add_sizes();
    add_layout_timings();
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
    add_multigrid_timings();
    add_projection_timings();
#ifdef WITH_CLASSIC
    add_classic_timings();
#endif
    return run_timings(count, words);
}
