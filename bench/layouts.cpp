// The same solve on other arrays: in C order, among ghost cells, off the cache lines, in a batch,
// and from one point.
#include "measure.hpp"
#include "tables.hpp"
#include "timings.hpp"

#include <cmath>

namespace {

using Plan = std::unique_ptr<rapel_plan, decltype(&rapel_plan_destroy)>;

Plan plan_for(const Shape &shape, const rapel_options &options) {
    const rapel_problem problem = shape.problem();
    rapel_plan *plan = nullptr;
    rapel_plan_create(&plan, &problem, &options);
    return {plan, rapel_plan_destroy};
}

struct Arrangement {
    bool c_order = false;
    int64_t ghosts = 0, batch = 1;
    int64_t skipped = 0; // elements from the start of a cache line
};

void run_arranged(benchmark::State &state, const Shape &shape, Arrangement arranged) {
    Fields<double> &fields = Fields<double>::of(shape);
    rapel_options options = one_thread();
    ptrdiff_t *stride = options.f_layout.stride;
    int64_t size = 1;
    int64_t origin = arranged.skipped;
    for (int i = 0; i < shape.dims(); i++) {
        const int axis = arranged.c_order ? shape.dims() - 1 - i : i;
        stride[axis] = size;
        origin += arranged.ghosts * size;
        size *= shape.n(axis) + 2 * arranged.ghosts;
    }
    options.u_layout = options.f_layout;
    options.batch = arranged.batch;
    const auto place = [&](int64_t member, int64_t point) {
        return member * size + origin + point % shape.n(0) * stride[0] +
               point / shape.n(0) % shape.n(1) * stride[1] +
               point / shape.n(0) / shape.n(1) * stride[2];
    };
    const Buffer<double> f = allocate<double>(arranged.skipped + arranged.batch * size);
    const Buffer<double> u = allocate<double>(arranged.skipped + arranged.batch * size);
    for (int64_t member = 0; member < arranged.batch; member++)
        for (int64_t point = 0; point < shape.points(); point++)
            f[place(member, point)] = static_cast<double>(member + 1) * fields.f[point];
    const Plan plan = plan_for(shape, options);
    if (!plan) return fail(state, rapel_last_error());
    measure(state, arranged.batch * shape.points(),
            [&] { rapel_solve(plan.get(), &f[origin], &u[origin], nullptr); });
    for (int64_t member = 0; member < arranged.batch; member++) {
        for (int64_t point = 0; point < shape.points(); point++)
            fields.u[point] = u[place(member, point)] / static_cast<double>(member + 1);
        if (!fields.take_answer()) return fail(state, "wrong answer");
    }
}

// Its modes decay through the subnormal numbers.
void run_point_source(benchmark::State &state, const Shape &shape) {
    const Buffer<double> f = allocate<double>(shape.points());
    const Buffer<double> u = allocate<double>(shape.points());
    f[shape.points() / 2 + shape.n(0) / 3] = 1;
    const Plan plan = plan_for(shape, one_thread());
    if (!plan) return fail(state, rapel_last_error());
    measure(state, shape, [&] { rapel_solve(plan.get(), f.get(), u.get(), nullptr); });
    const Buffer<double> applied = laplacian(shape, u.get());
    const double mean = 1 / static_cast<double>(shape.points());
    for (int64_t point = 0; point < shape.points(); point++)
        if (!(std::abs(applied[point] + mean - f[point]) < 1e-12))
            return fail(state, "wrong answer");
}

void add(const Shape &shape, const std::string &name, Arrangement arranged) {
    add_timing(shape, name, [=](benchmark::State &state) { run_arranged(state, shape, arranged); });
}

} // namespace

void add_layout_timings() {
    for (const Shape &shape :
         {Shape{{256, 256}}, {{1024, 1024}}, {{4096, 4096}}, {{128, 128, 128}}, {{256, 256, 256}}})
        in_rounds("layouts", [&] {
            add(shape, "packed", {});
            add(shape, "c_order", {true});
            add(shape, "ghost_cells", {false, 1});
            add(shape, "aligned_to_16_bytes", {false, 0, 1, 2});
            add_timing(shape, "point_source",
                       [=](benchmark::State &state) { run_point_source(state, shape); });
        });
    in_rounds("batch", [] {
        add({{256, 256}}, "one", {});
        add({{256, 256}}, "4M_points", {false, 0, 64});
        add({{32, 32}}, "one", {});
        add({{32, 32}}, "4M_points", {false, 0, 4096});
    });
}
