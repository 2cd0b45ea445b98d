// A projection beside a solve.
#include "measure.hpp"
#include "tables.hpp"
#include "timings.hpp"

#include <cmath>
#include <vector>

namespace {

// The gradient of the known u, so that phi is that u and no velocity is left.
void fill_component(const Shape &shape, int axis, const double *u, std::vector<double> &v) {
    const bool periodic = shape.boundary(axis) == RAPEL_PERIODIC;
    const int64_t n = shape.n(axis);
    const int64_t stride = axis == 0 ? 1 : axis == 1 ? shape.n(0) : shape.n(0) * shape.n(1);
    v.clear();
    for (int64_t line = 0; line < shape.points(); line += n * stride)
        for (int64_t i = 0; i < (periodic ? n : n + 1); i++) {
            const double *above = u + line + (i < n ? i : n - 1) * stride;
            const double *below = u + line + (i > 0 ? i - 1 : periodic ? n - 1 : 0) * stride;
            for (int64_t j = 0; j < stride; j++) v.push_back(above[j] - below[j]);
        }
}

void run_projection(benchmark::State &state, const Shape &shape) {
    Fields<double> &fields = Fields<double>::of(shape);
    const rapel_problem problem = shape.problem();
    const rapel_options options = one_thread();
    std::array<std::vector<double>, 3> components;
    rapel_vector_field v{};
    rapel_plan *plan = nullptr;
    if (rapel_plan_create(&plan, &problem, &options) != RAPEL_OK)
        return fail(state, rapel_last_error());
    const auto fill = [&] {
        for (int axis = 0; axis < shape.dims(); axis++) {
            fill_component(shape, axis, fields.exact.get(), components[axis]);
            v.component[axis] = components[axis].data();
        }
    };
    measure(
        state, shape.points(), [&] { rapel_project(plan, &v, &v, fields.u.get(), nullptr); }, fill);
    rapel_plan_destroy(plan);
    for (const std::vector<double> &component : components)
        if (!std::all_of(component.begin(), component.end(),
                         [](double left) { return std::abs(left) < 1e-9; }))
            return fail(state, "a velocity is left");
    if (!fields.take_answer()) fail(state, "wrong answer");
}

} // namespace

void add_projection_timings() {
    for (const Shape &shape : {Shape{{256, 256, 256}},
                               {{128, 128, 128}},
                               {{2048, 2048}},
                               {{256, 256, 256}, Sides::neumann_channel}})
        in_rounds("projection", [&] {
            time_solve(shape, "solve", one_thread());
            add_timing(shape, "project", [=](benchmark::State &state) {
                run_projection(state, shape);
            })->Iterations(4);
        });
}
