// The comparison in the appendix of Buzbee, Golub and Nielson: four solutions of Laplace's equation
// on four meshes with five ratios of spacings. Times are means over the four solutions.
#include "measure.hpp"
#include "tables.hpp"

#include <rapel_classic.h>

#include <cmath>
#include <vector>

namespace {

constexpr int rows = 129;
constexpr int examples = 4;

double harmonic(int example, double x, double y) {
    if (example == 0) return 1;
    if (example == 1) return std::cos(x) * std::cosh(y);
    if (example == 2) return std::exp(x) * (std::sin(y) + std::cos(y));
    return x * (std::pow(x, 4) - 10 * x * x * y * y + 5 * std::pow(y, 4));
}

struct Mesh {
    rapel_classic_grid grid;
    std::vector<double> f, exact[examples], u[examples], sides[examples][2];

    explicit Mesh(rapel_classic_grid given) : grid(given), f(grid.nx * rows) {
        for (int example = 0; example < examples; example++)
            for (int j = 0; j < rows; j++)
                for (int i = 0; i < grid.nx; i++) {
                    exact[example].push_back(harmonic(example, i * grid.dx, j * grid.dy));
                    if (i % (grid.nx - 1) == 0)
                        sides[example][i > 0 ? 1 : 0].push_back(exact[example].back());
                }
    }

    template <typename Solve>
    void time(benchmark::State &state, double allowed, Solve solve) {
        measure(state, {{grid.nx, rows * examples}}, [&] {
            for (int example = 0; example < examples; example++) solve(example);
        });
        double worst = 0;
        for (int example = 0; example < examples; example++) {
            double size = 1;
            for (const double value : exact[example]) size = std::max(size, std::abs(value));
            for (size_t p = 0; p < f.size(); p++) {
                const double error = std::abs(u[example][p] - exact[example][p]) / size;
                if (!(error <= worst)) worst = error;
            }
        }
        state.counters["worst_error"] = worst;
        if (!(worst < allowed)) fail(state, "wrong answer");
    }
};

// With coordinates, rapel takes the modes from LAPACK and multiplies by them, as the paper did.
void run_direct(benchmark::State &state, Mesh mesh, rapel_method method, bool by_matrices) {
    rapel_problem problem{};
    std::vector<double> nodes[2];
    problem.dims = 2;
    for (int number = 0; number < 2; number++) {
        rapel_axis &axis = problem.axis[number];
        const double step = number == 0 ? mesh.grid.dx : mesh.grid.dy;
        axis.n = number == 0 ? mesh.grid.nx : rows;
        axis.hi = step * static_cast<double>(axis.n - 1);
        axis.centering = RAPEL_NODES;
        for (int i = 0; i < axis.n && by_matrices; i++) nodes[number].push_back(i * step);
        if (by_matrices) axis.coordinates = nodes[number].data();
    }
    rapel_options options{};
    options.backend = RAPEL_CPU;
    options.threads = 1;
    options.method = method;
    rapel_plan *plan = nullptr;
    if (rapel_plan_create(&plan, &problem, &options) != RAPEL_OK)
        return fail(state, rapel_last_error());
    mesh.time(state, 1e-4, [&](int example) {
        const double *exact = mesh.exact[example].data();
        rapel_solve_args args{};
        for (int side = 0; side < 2; side++) {
            args.boundary[0][side] = mesh.sides[example][side].data();
            args.boundary[1][side] = exact + side * (rows - 1) * mesh.grid.nx;
        }
        mesh.u[example].resize(mesh.f.size());
        rapel_solve(plan, mesh.f.data(), mesh.u[example].data(), &args);
    });
    rapel_plan_destroy(plan);
}

// The paper's test: no value above 1e-5 has changed by more than 1e-4 of itself.
bool has_settled(const std::vector<double> &before, const std::vector<double> &now) {
    for (size_t p = 0; p < now.size(); p++)
        if (std::abs(before[p]) > 1e-5 &&
            std::abs(now[p] - before[p]) >= 1e-4 * std::abs(before[p]))
            return false;
    return true;
}

void run_iteration(benchmark::State &state, Mesh mesh, rapel_classic_parameters parameters) {
    rapel_classic_iteration *iteration = nullptr;
    if (rapel_classic_iteration_create(&iteration, &mesh.grid, nullptr, nullptr, &parameters) !=
        RAPEL_OK)
        return fail(state, rapel_last_error());
    const int cycle = std::max(parameters.cycle, 1);
    int steps[examples];
    std::vector<double> before;
    mesh.time(state, 1e-2, [&](int example) {
        std::vector<double> &u = mesh.u[example] = mesh.exact[example];
        for (int j = 1; j < rows - 1; j++)
            std::fill_n(&u[j * mesh.grid.nx + 1], mesh.grid.nx - 2, 0);
        int &step = steps[example] = 0;
        // The first step starts from zeros, which the test does not look at.
        for (int calm = -1; calm < cycle; calm = has_settled(before, u) ? calm + 1 : 0) {
            before = u;
            rapel_classic_iteration_step(iteration, step++, mesh.f.data(), u.data());
        }
    });
    state.counters["steps"] = (steps[0] + steps[1] + steps[2] + steps[3]) / 4.0;
    rapel_classic_iteration_destroy(iteration);
}

void add_mesh(const std::string &column, rapel_classic_grid grid) {
    const auto add = [&](const char *name, auto run, auto... more) {
        add_timing(column, name, [=](benchmark::State &state) { run(state, Mesh(grid), more...); });
    };
    add("buneman_1970", run_direct, RAPEL_BUNEMAN, false);
    add("decomposition_by_matrices", run_direct, RAPEL_FOURIER, true);
    add("decomposition_by_fft", run_direct, RAPEL_FOURIER, false);
    add("adi", run_iteration, rapel_classic_parameters{RAPEL_ADI, 4, 0, 0});
    add("sor", run_iteration, rapel_classic_parameters{RAPEL_SOR, 0, 0, 0});
}

} // namespace

void add_classic_timings() {
    const struct {
        const char *name;
        double dx, dy;
    } spacings[] = {{"dy_0.01dx", 0.025, 0.00025},
                    {"dy_0.1dx", 0.025, 0.0025},
                    {"dy_dx", 0.025, 0.025},
                    {"dy_10dx", 0.0025, 0.025},
                    {"dy_100dx", 0.00025, 0.025}};
    for (const auto &steps : spacings)
        in_rounds("classic", [&] {
            for (const int nx : {20, 40, 80, 129})
                add_mesh(std::string(steps.name) + "/" + std::to_string(nx) + "x129",
                         {nx, rows, steps.dx, steps.dy});
        });
}
