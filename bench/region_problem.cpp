#include "region_problem.hpp"

#include "measure.hpp"
#include "peers/hypre.h"

namespace {

double seconds_of(const std::function<void()> &work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void time_both(benchmark::State &state, int points, Timed timed,
               const std::function<void()> &set_up, const std::function<void()> &solve) {
    state.counters["setup_s"] = seconds_of(set_up);
    if (timed == Timed::solve) return measure(state, points, solve);
    while (state.KeepRunning())
        state.counters["ns_per_point"] =
            (state.counters["setup_s"] + seconds_of(solve)) * 1e9 / points;
}

// Destroys the plan.
bool has_small_residual(benchmark::State &state, const RegionProblem &problem, rapel_plan *plan,
                        const std::vector<double> &u) {
    double residual = 1;
    rapel_residual(plan, problem.f.data(), u.data(), nullptr, &residual);
    rapel_plan_destroy(plan);
    state.counters["residual"] = residual;
    return residual <= 1.1 * problem.tolerance;
}

#ifdef WITH_HYPRE
// A setting that does not converge is left out of the table, and is no failure of the benchmark.
void run_hypre(benchmark::State &state, const RegionProblem &problem, int setting, Timed timed) {
    const hypre_problem given = {{problem.n[0], problem.n[1], problem.n[2]},
                                 problem.periodic,
                                 problem.mask_kind == RAPEL_SOLID,
                                 problem.notch,
                                 problem.mask.empty() ? nullptr : problem.mask.data(),
                                 problem.k.empty() ? nullptr : problem.k.data(),
                                 problem.f.data(),
                                 problem.tolerance};
    std::vector<double> u(problem.points());
    hypre_peer *peer = hypre_peer_create(&given, setting);
    if (peer == nullptr) return fail(state, "out of memory");
    time_both(
        state, problem.points(), timed, [&] { hypre_peer_set_up(peer); },
        [&] { state.counters["steps"] = hypre_peer_solve(peer); });
    hypre_peer_read(peer, u.data());
    hypre_peer_destroy(peer);
    // At the masked points it has only rounding errors, which would count as fixed values.
    for (size_t p = 0; p < problem.mask.size(); p++) u[p] *= problem.mask[p];
    rapel_options options{};
    options.preconditioner = RAPEL_FAST_SOLVER;
    if (!has_small_residual(state, problem, problem.plan(options), u))
        state.SkipWithError("does not converge");
}
#endif

} // namespace

rapel_plan *RegionProblem::plan(rapel_options options) const {
    rapel_problem problem{};
    problem.dims = n[2] > 1 ? 3 : 2;
    for (int number = 0; number < problem.dims; number++) {
        rapel_axis &axis = problem.axis[number];
        axis.hi = static_cast<double>(axis.n = n[number]);
        axis.boundary[0] = axis.boundary[1] = periodic ? RAPEL_PERIODIC : RAPEL_DIRICHLET;
    }
    problem.mask = mask.empty() ? nullptr : mask.data();
    problem.mask_kind = mask_kind;
    problem.k = k.empty() ? nullptr : k.data();
    options.backend = RAPEL_CPU;
    options.threads = 1;
    options.tolerance = tolerance;
    rapel_plan *made = nullptr;
    rapel_plan_create(&made, &problem, &options);
    return made;
}

void run_rapel(benchmark::State &state, const RegionProblem &problem, const rapel_options &options,
               Timed timed) {
    std::vector<double> u(problem.points());
    rapel_plan *plan = nullptr;
    int steps = 0;
    rapel_solve_args args{};
    args.iterations = &steps;
    time_both(
        state, problem.points(), timed, [&] { plan = problem.plan(options); },
        [&] { rapel_solve(plan, problem.f.data(), u.data(), &args); });
    if (plan == nullptr) return fail(state, "planning failed");
    state.counters["steps"] = steps;
    if (!has_small_residual(state, problem, plan, u)) fail(state, "the residual is too large");
}

void time_hypre([[maybe_unused]] const std::string &column,
                [[maybe_unused]] const std::function<const RegionProblem &()> &make,
                [[maybe_unused]] bool with_amg, [[maybe_unused]] Timed timed) {
#ifdef WITH_HYPRE
    for (int setting = 0; setting < (with_amg ? HYPRE_SETTINGS : HYPRE_PFMG_SETTINGS); setting++)
        add_timing(column, "hypre:" + std::to_string(setting), [=](benchmark::State &state) {
            run_hypre(state, make(), setting, timed);
        })->Iterations(1);
#endif
}
