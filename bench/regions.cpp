// Masks and smooth coefficients on Dirichlet cells, beside the plain box and hypre.
#include "region_problem.hpp"
#include "tables.hpp"

#include <cmath>
#include <random>

namespace {

constexpr double pi = 3.14159265358979323846;

// Of the position in the unit square.
struct Case {
    std::string name;
    bool (*inside)(double, double);
    double (*k)(double, double);
    double tolerance = 1e-9;
};

// It lasts until the next call.
const RegionProblem &problem_of(const Case &what, int n, rapel_mask_kind kind = RAPEL_FIXED) {
    static RegionProblem problem;
    std::minstd_rand random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): runs must be comparable
    problem = {{n, n, 1}, false, kind, what.name == "l_shape" ? n / 2 : 0, what.tolerance};
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) {
            const double x = (i + 0.5) / n;
            const double y = (j + 0.5) / n;
            const double value =
                std::sin(5 * x + 3 * y) + static_cast<double>(random() % 2001) / 1000 - 1;
            if (what.inside != nullptr) problem.mask.push_back(what.inside(x, y) ? 1 : 0);
            if (what.k != nullptr) problem.k.push_back(what.k(x, y));
            problem.f.push_back(problem.mask.empty() || problem.mask.back() != 0 ? value : 0);
        }
    return problem;
}

void add_rapel(const std::string &column, const char *name, const Case &what, int n,
               rapel_mask_kind kind = RAPEL_FIXED, rapel_approach approach = RAPEL_APPROACH_AUTO) {
    rapel_options options{};
    options.approach = approach;
    add_timing(column, name, [=](benchmark::State &state) {
        run_rapel(state, problem_of(what, n, kind), options, Timed::solve);
    })->Iterations(what.k == nullptr && approach == RAPEL_APPROACH_AUTO ? 20 : 2);
}

void add_case(const Case &what) {
    const int n = 1024;
    const std::string column = "1024x1024/" + what.name;
    add_rapel(column, "plain_box", {}, n);
    add_rapel(column, "rapel_auto", what, n);
    if (what.k == nullptr) add_rapel(column, "rapel_solid", what, n, RAPEL_SOLID);
    if (what.k == nullptr)
        add_rapel(column, "rapel_iterating", what, n, RAPEL_FIXED, RAPEL_CONJUGATE_GRADIENTS);
    time_hypre(
        column, [=]() -> const RegionProblem & { return problem_of(what, n); }, false,
        Timed::solve);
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
