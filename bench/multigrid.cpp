// Coefficients and solids that need multigrid, beside hypre, with the set-up.
#include "region_problem.hpp"
#include "tables.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace {

enum class Medium { bubbles, log_normal, porous, odd_periodic };

using Random = std::minstd_rand;

double uniform(Random &random) {
    return static_cast<double>(random()) / Random::modulus;
}

// 60 spheres of k = 1000 that do not touch, with a tenth of the volume.
void add_bubbles(RegionProblem &problem, Random &random) {
    const int dims = problem.n[2] > 1 ? 3 : 2;
    const double radius = dims == 3 ? 0.0735 : 0.023;
    std::vector<std::array<double, 3>> centres;
    const auto is_near = [&](std::array<double, 3> x, double distance) {
        return std::any_of(centres.begin(), centres.end(), [&](const auto &c) {
            return std::pow(x[0] - c[0], 2) + std::pow(x[1] - c[1], 2) + std::pow(x[2] - c[2], 2) <
                   distance * distance;
        });
    };
    while (centres.size() < 60) {
        std::array<double, 3> centre = {0.5, 0.5, 0.5};
        for (int axis = 0; axis < dims; axis++)
            centre[axis] = radius + (1 - 2 * radius) * uniform(random);
        if (!is_near(centre, 2.2 * radius)) centres.push_back(centre);
    }
    for (int p = 0; p < problem.points(); p++) {
        std::array<double, 3> x{};
        for (int axis = 0, rest = p; axis < 3; rest /= problem.n[axis++])
            x[axis] = (rest % problem.n[axis] + 0.5) / problem.n[axis];
        problem.k.push_back(is_near(x, radius) ? 1000 : 1);
    }
}

// Noise, smoothed until it is nearly normal, with a correlation length of about three cells.
std::vector<double> smooth_noise(const RegionProblem &problem, Random &random) {
    std::vector<double> field(problem.points());
    for (double &value : field) value = uniform(random);
    for (int sweep = 0; sweep < 9; sweep++)
        for (int axis = 0, stride = 1; axis < 3; stride *= problem.n[axis++]) {
            const std::vector<double> old = field;
            for (int p = 0; p < problem.points() && problem.n[axis] > 1; p++)
                field[p] = old[p] + old[(p + stride) % problem.points()] +
                           old[(p + problem.points() - stride) % problem.points()];
        }
    return field;
}

void fill_medium(RegionProblem &problem, Medium medium, Random &random) {
    if (medium == Medium::bubbles || medium == Medium::odd_periodic)
        return add_bubbles(problem, random);
    const std::vector<double> field = smooth_noise(problem, random);
    std::vector<double> sorted = field;
    std::sort(sorted.begin(), sorted.end());
    for (const double value : field) {
        if (medium == Medium::porous)
            problem.mask.push_back(value > sorted[sorted.size() * 3 / 10] ? 1 : 0);
        else
            problem.k.push_back(
                std::pow(1e6, (value - sorted.front()) / (sorted.back() - sorted.front())));
    }
}

// An enclosed pore is a singular problem of its own, which hypre does not take. There, a uniform f
// gives u = 0.
void fill_pores(RegionProblem &problem) {
    std::vector<double> u(problem.points(), 1);
    rapel_plan *plan = problem.plan({});
    rapel_solve(plan, u.data(), u.data(), nullptr);
    rapel_plan_destroy(plan);
    for (int p = 0; p < problem.points(); p++) problem.mask[p] = u[p] < -1e-3 ? 1 : 0;
}

// f is noise.
const RegionProblem &problem_of(Medium medium, int dims) {
    static RegionProblem problem;
    static std::pair<Medium, int> latest;
    if (latest == std::pair(medium, dims)) return problem;
    Random random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): runs must be comparable
    const bool is_odd = medium == Medium::odd_periodic;
    const int n = (dims == 3 ? 128 : 2048) - (is_odd ? 1 : 0);
    latest = {medium, dims};
    problem = {{n, n, dims == 3 ? n : 1}, is_odd, RAPEL_SOLID};
    fill_medium(problem, medium, random);
    if (medium == Medium::porous) fill_pores(problem);
    for (int p = 0; p < problem.points(); p++)
        problem.f.push_back(problem.mask.empty() || problem.mask[p] != 0 ? 2 * uniform(random) - 1
                                                                         : 0);
    const double mean = std::accumulate(problem.f.begin(), problem.f.end(), 0.0) / problem.points();
    for (double &value : problem.f) value -= is_odd ? mean : 0;
    return problem;
}

void add_medium(Medium medium, const std::string &name, int dims) {
    const std::string column = (dims == 3 ? "128^3/" : "2048^2/") + name;
    for (int round = 0; round < 3; round++)
        add_timing(column, "rapel", [=](benchmark::State &state) {
            run_rapel(state, problem_of(medium, dims), {}, Timed::setup_and_solve);
        })->Iterations(1);
    time_hypre(
        column, [=]() -> const RegionProblem & { return problem_of(medium, dims); }, true,
        Timed::setup_and_solve);
}

} // namespace

// Each of hypre's settings takes seconds, so there is one round of them.
void add_multigrid_timings() {
    in_rounds(
        "multigrid",
        [] {
            for (const int dims : {3, 2}) {
                add_medium(Medium::bubbles, "bubbles", dims);
                add_medium(Medium::log_normal, "log_normal", dims);
                add_medium(Medium::porous, "porous", dims);
                add_medium(Medium::odd_periodic, "odd_periodic", dims);
            }
        },
        1);
}
