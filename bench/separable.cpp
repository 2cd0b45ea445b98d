#include "tables.hpp"

#include "measure.hpp"
#include "timings.hpp"

#include <cmath>
#include <vector>

namespace {

constexpr double pi = 3.14159265358979323846;

struct Scheme {
    std::string name;
    int order = 0;
    rapel_stencil_kind stencil = RAPEL_STENCIL_AUTO;
    int stretched_axes = 0; // a bit for each
};

// The solution is a product of one of these along each axis.
struct Wave {
    std::vector<double> faces, values;
    double squared_number = 0;

    Wave(rapel_axis &axis, bool stretched) : values(axis.n) {
        for (int64_t i = 0; i <= axis.n && stretched; i++) {
            const double even = 2 * static_cast<double>(i) / static_cast<double>(axis.n) - 1;
            faces.push_back(axis.hi * (1 + std::tanh(2 * even) / std::tanh(2)) / 2);
        }
        if (stretched) axis.coordinates = faces.data();
        rapel_axis_points(&axis, values.data());
        const double number = 6 * pi / axis.hi;
        for (double &value : values)
            value = std::sin(number * value + (axis.boundary[0] == RAPEL_NEUMANN ? pi / 2 : 0));
        squared_number = number * number;
    }
};

void run(benchmark::State &state, const Shape &shape, const Scheme &scheme) {
    rapel_problem problem = shape.problem();
    problem.order = scheme.order;
    problem.stencil = scheme.stencil;
    std::vector<Wave> waves;
    waves.reserve(3);
    double eigenvalue = 0;
    for (int axis = 0; axis < shape.dims(); axis++)
        eigenvalue -= waves.emplace_back(problem.axis[axis], scheme.stretched_axes >> axis & 1)
                          .squared_number;
    const Buffer<double> f = allocate<double>(shape.points());
    const Buffer<double> u = allocate<double>(shape.points());
    for (int64_t k = 0, point = 0; k < shape.n(2); k++)
        for (const double y : waves[1].values)
            for (const double x : waves[0].values)
                f[point++] = eigenvalue * x * y * (shape.dims() == 3 ? waves[2].values[k] : 1);

    const rapel_options options = one_thread();
    rapel_plan *plan = nullptr;
    if (rapel_plan_create(&plan, &problem, &options) != RAPEL_OK)
        return fail(state, rapel_last_error());
    measure(state, shape, [&] { rapel_solve(plan, f.get(), u.get(), nullptr); });
    rapel_plan_destroy(plan);

    // No scheme here should be much worse than second order on the coarsest cells.
    const double allowed = waves[0].squared_number * (scheme.stretched_axes != 0 ? 1 : 0.2);
    double error = 0;
    bool right = true;
    for (int64_t point = 0; point < shape.points(); point++) {
        const double difference = std::abs(u[point] - f[point] / eigenvalue);
        right = right && difference <= allowed;
        error = std::max(error, difference);
    }
    state.counters["error"] = error;
    state.counters["points"] = static_cast<double>(shape.points());
    if (!right) fail(state, "wrong answer");
}

void add(const Shape &shape, const std::vector<Scheme> &schemes) {
    for (const Scheme &scheme : schemes)
        add_timing(shape, scheme.name,
                   [shape, scheme](benchmark::State &state) { run(state, shape, scheme); });
}

} // namespace

void add_separable_timings() {
    const Scheme plain{"order_2"};
    const Scheme fourth{"compact_4", 4};
    const Scheme sixth{"compact_6", 6};
    const Scheme spectral{"spectral", 0, RAPEL_SPECTRAL};
    const auto stretched = [](const char *name, int axes) {
        return Scheme{name, 0, RAPEL_STENCIL_AUTO, axes};
    };
    in_rounds("separable", [&] {
        add({{256, 256, 256}, Sides::neumann_channel},
            {plain, stretched("stretched_z", 4), fourth});
    });
    in_rounds("separable", [&] {
        add({{128, 128, 128}}, {plain, stretched("stretched_x", 1), stretched("stretched_z", 4),
                                stretched("stretched_all", 7), fourth});
    });
    for (const auto size : {std::array<int64_t, 3>{1024, 1024}, {256, 256, 256}})
        in_rounds("separable", [&] {
            add({size, Sides::dirichlet_nodes}, {plain, fourth, sixth, spectral});
        });
    for (int64_t n = 16; n <= 1024; n *= 2) {
        const Shape square{{n, n}, Sides::dirichlet_nodes};
        in_rounds("accuracy", [&] {
            add(square, {plain, fourth, sixth});
            for (int order = 4; order <= 10 && n <= 256; order += 2)
                add(square, {{"wide_" + std::to_string(order), order, RAPEL_WIDE}});
        });
    }
}
