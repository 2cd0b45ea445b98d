// oneMKL's Poisson solver, which takes nodes and periodic axes. It must commit each right-hand side
// and solves in place; only the solve is timed.
#include "measure.hpp"
#include "peers/peers.hpp"

#include <mkl_poisson.h>

#include <vector>

namespace {

class Mkl {
public:
    explicit Mkl(const Shape &shape) : three(shape.dims() == 3) {
        const double zero = 0;
        double hi[3];
        MKL_INT n[3];
        std::string sides;
        for (int axis = 0; axis < 3; axis++) {
            n[axis] = static_cast<MKL_INT>(shape.intervals[axis]);
            hi[axis] = n[axis];
            if (axis < shape.dims()) sides.append(2, "DNP"[shape.boundary(axis)]);
        }
        const int64_t longest = *std::max_element(n, n + 3) + 1;
        wall.resize(three ? longest * longest : longest);
        parameters.resize(20 * longest + 100);
        if (three)
            d_init_Helmholtz_3D(&zero, hi, &zero, hi + 1, &zero, hi + 2, n, n + 1, n + 2,
                                sides.c_str(), &zero, settings, parameters.data(), &status);
        else
            d_init_Helmholtz_2D(&zero, hi, &zero, hi + 1, n, n + 1, sides.c_str(), &zero, settings,
                                parameters.data(), &status);
        settings[1] = settings[2] = 0; // no messages
    }
    Mkl(const Mkl &) = delete;
    Mkl &operator=(const Mkl &) = delete;
    ~Mkl() {
        if (three)
            free_Helmholtz_3D(handles, handles + 1, settings, &status);
        else
            free_Helmholtz_2D(handles, settings, &status);
    }

    // Negative statuses are errors.
    bool commit(double *f) {
        const double *w = wall.data();
        if (three)
            d_commit_Helmholtz_3D(f, w, w, w, w, w, w, handles, handles + 1, settings,
                                  parameters.data(), &status);
        else
            d_commit_Helmholtz_2D(f, w, w, w, w, handles, settings, parameters.data(), &status);
        return status >= 0;
    }

    void solve(double *f) {
        const double *w = wall.data();
        if (three)
            d_Helmholtz_3D(f, w, w, w, w, w, w, handles, handles + 1, settings, parameters.data(),
                           &status);
        else
            d_Helmholtz_2D(f, w, w, w, w, handles, settings, parameters.data(), &status);
    }

private:
    bool three;
    std::vector<double> wall, parameters;
    DFTI_DESCRIPTOR_HANDLE handles[2] = {};
    MKL_INT settings[128] = {};
    MKL_INT status = 0;
};

// Its arrays hold both ends of a periodic axis too.
template <typename Visit>
void for_each_node(const Shape &shape, Visit visit) {
    int64_t node = 0;
    for (int64_t k = 0; k <= shape.intervals[2]; k++)
        for (int64_t j = 0; j <= shape.intervals[1]; j++)
            for (int64_t i = 0; i <= shape.intervals[0]; i++)
                visit(node++,
                      (k % shape.n(2) * shape.n(1) + j % shape.n(1)) * shape.n(0) + i % shape.n(0));
}

void run(benchmark::State &state, const Shape &shape) {
    Fields<double> &fields = Fields<double>::of(shape);
    const int64_t nodes = Shape{shape.intervals, Sides::dirichlet_nodes}.points();
    const Buffer<double> committed = allocate<double>(nodes);
    const Buffer<double> u = allocate<double>(nodes);
    for_each_node(shape, [&](int64_t node, int64_t point) { committed[node] = -fields.f[point]; });
    Mkl solver(shape);
    if (!solver.commit(committed.get())) return fail(state, "oneMKL refused the problem");
    measure(
        state, shape.points(), [&] { solver.solve(u.get()); },
        [&] { std::copy_n(committed.get(), nodes, u.get()); });
    for_each_node(shape, [&](int64_t node, int64_t point) { fields.u[point] = u[node]; });
    // The bound is made for rapel, and oneMKL's rounding errors are up to nine times as large.
    if (!fields.take_answer(10)) fail(state, "wrong answer");
}

} // namespace

void time_mkl(const Shape &shape) {
    // On an odd periodic axis it reports success, but its answer fails the check.
    if (shape.sides == Sides::periodic && shape.intervals[0] % 2 == 1) return;
    add_timing(shape, "mkl", [shape](benchmark::State &state) { run(state, shape); });
}
