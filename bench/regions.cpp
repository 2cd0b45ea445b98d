// Masks and varying coefficients on Dirichlet cells, beside the plain box and multigrid.
#include "measure.hpp"
#include "peers/hypre_pfmg.h"
#include "tables.hpp"

#include <cmath>
#include <random>
#include <vector>

namespace {

constexpr double pi = 3.14159265358979323846;

// Of the position in the unit square.
struct Case {
    std::string name;
    bool (*inside)(double, double);
    double (*k)(double, double);
    double tolerance = 1e-9;
};

struct Data {
    int n;
    double tolerance;
    std::vector<uint8_t> mask;
    std::vector<double> k, f, u;

    Data(const Case &what, int size)
        : n(size), tolerance(what.tolerance), u(static_cast<size_t>(size) * size) {
        std::minstd_rand random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): runs must be comparable
        for (int j = 0; j < n; j++)
            for (int i = 0; i < n; i++) {
                const double x = (i + 0.5) / n;
                const double y = (j + 0.5) / n;
                const double value =
                    std::sin(5 * x + 3 * y) + static_cast<double>(random() % 2001) / 1000 - 1;
                if (what.inside != nullptr) mask.push_back(what.inside(x, y) ? 1 : 0);
                if (what.k != nullptr) k.push_back(what.k(x, y));
                f.push_back(mask.empty() || mask.back() != 0 ? value : 0);
            }
    }

    Shape shape() const { return {{n, n}}; }

    rapel_plan *plan(rapel_mask_kind kind, rapel_approach approach) const {
        rapel_problem problem{};
        problem.dims = 2;
        for (rapel_axis &axis : problem.axis) axis.hi = static_cast<double>(axis.n = n);
        problem.mask = mask.empty() ? nullptr : mask.data();
        problem.mask_kind = kind;
        problem.k = k.empty() ? nullptr : k.data();
        rapel_options options{};
        options.backend = RAPEL_CPU;
        options.threads = 1;
        options.approach = approach;
        options.tolerance = tolerance;
        rapel_plan *made = nullptr;
        rapel_plan_create(&made, &problem, &options);
        return made;
    }

    // Destroys the plan.
    void check(benchmark::State &state, rapel_plan *made) {
        double residual = 1;
        rapel_residual(made, f.data(), u.data(), nullptr, &residual);
        rapel_plan_destroy(made);
        state.counters["residual"] = residual;
        if (!(residual <= 1.1 * tolerance)) fail(state, "the residual is too large");
    }
};

template <typename Make>
auto timed_setup(benchmark::State &state, Make make) {
    const auto start = std::chrono::steady_clock::now();
    const auto made = make();
    state.counters["setup_s"] =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return made;
}

void run_rapel(benchmark::State &state, Data data, rapel_mask_kind kind, rapel_approach approach) {
    rapel_plan *plan = timed_setup(state, [&] { return data.plan(kind, approach); });
    if (plan == nullptr) return fail(state, rapel_last_error());
    int steps = 0;
    rapel_solve_args args{};
    args.iterations = &steps;
    measure(state, data.shape(), [&] { rapel_solve(plan, data.f.data(), data.u.data(), &args); });
    state.counters["steps"] = steps;
    data.check(state, plan);
}

void add_rapel(const std::string &column, const char *name, const Case &what, int n,
               rapel_mask_kind kind = RAPEL_FIXED, rapel_approach approach = RAPEL_APPROACH_AUTO) {
    add_timing(column, name, [=](benchmark::State &state) {
        run_rapel(state, {what, n}, kind, approach);
    })->Iterations(what.k == nullptr && approach == RAPEL_APPROACH_AUTO ? 20 : 2);
}

#ifdef WITH_HYPRE
void run_hypre(benchmark::State &state, const Case &what, int n, int setting) {
    Data data(what, n);
    hypre_pfmg *solver = timed_setup(state, [&] {
        return hypre_pfmg_create(
            n, what.name == "l_shape" ? n / 2 : n, data.mask.empty() ? nullptr : data.mask.data(),
            data.k.empty() ? nullptr : data.k.data(), data.f.data(), what.tolerance, setting);
    });
    if (solver == nullptr) return fail(state, "out of memory");
    measure(state, data.shape(), [&] { state.counters["steps"] = hypre_pfmg_solve(solver); });
    hypre_pfmg_read(solver, data.u.data());
    hypre_pfmg_destroy(solver);
    // At the masked points it has only rounding errors, which would count as fixed values.
    for (size_t p = 0; p < data.mask.size(); p++) data.u[p] *= data.mask[p];
    data.check(state, data.plan(RAPEL_FIXED, RAPEL_CONJUGATE_GRADIENTS));
}
#endif

void add_case(const Case &what) {
    const int n = 1024;
    const std::string column = "1024x1024/" + what.name;
    add_rapel(column, "plain_box", {}, n);
    add_rapel(column, "rapel_auto", what, n);
    if (what.k == nullptr) add_rapel(column, "rapel_solid", what, n, RAPEL_SOLID);
    if (what.k == nullptr)
        add_rapel(column, "rapel_iterating", what, n, RAPEL_FIXED, RAPEL_CONJUGATE_GRADIENTS);
#ifdef WITH_HYPRE
    for (int setting = 0; setting < HYPRE_PFMG_SETTINGS; setting++)
        add_timing(column, "hypre:" + std::to_string(setting), [=](benchmark::State &state) {
            run_hypre(state, what, n, setting);
        })->Iterations(1);
#endif
}

double wave(double x, double y) {
    return std::sin(2 * pi * x) * std::cos(2 * pi * y);
}

bool in_octagon(double x, double y) {
    return std::abs(x - 0.5) + std::abs(y - 0.5) < 1 - 12.0 / 44;
}

} // namespace

void add_region_timings() {
    const std::vector<Case> cases = {
        {"l_shape", [](double x, double y) { return x < 0.5 || y < 0.5; }, nullptr},
        {"octagon", in_octagon, nullptr},
        {"disc", [](double x, double y) { return std::hypot(x - 0.5, y - 0.5) < 0.48; }, nullptr},
        {"smooth_k_3", nullptr, [](double x, double y) { return 1 + wave(x, y) / 2; }},
        {"smooth_k_100", nullptr, [](double x, double y) { return std::pow(10, wave(x, y)); }},
        {"bubble_1000", nullptr,
         [](double x, double y) { return std::hypot(x - 0.5, y - 0.4) < 0.2 ? 1e3 : 1; },
         1e-6}}; // rounding allows little less
    for (const Case &what : cases) in_rounds("regions", [&] { add_case(what); });
    in_rounds("regions", [&] {
        for (int n = 64; n <= 2048; n *= 2)
            for (const Case &what : {cases[3], cases[4]})
                add_rapel("by_size/" + std::to_string(n), what.name.c_str(), what, n);
    });
}
