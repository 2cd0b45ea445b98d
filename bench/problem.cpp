#include "problem.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>

std::string Shape::name() const {
    static const char *const side_names[] = {
        "neumann", "dirichlet", "periodic", "channel", "neumann_channel", "mixed", "neumann_nodes"};
    std::string text = side_names[static_cast<int>(sides)];
    for (int axis = 0; axis < dims(); axis++)
        text += (axis == 0 ? "/" : "x") + std::to_string(intervals[axis]);
    return text;
}

rapel_boundary Shape::boundary(int axis, int side) const {
    static const rapel_boundary kinds[] = {RAPEL_NEUMANN,  RAPEL_DIRICHLET, RAPEL_PERIODIC,
                                           RAPEL_PERIODIC, RAPEL_PERIODIC,  RAPEL_DIRICHLET,
                                           RAPEL_NEUMANN};
    if (sides == Sides::mixed && side == 0) return RAPEL_NEUMANN;
    if (sides == Sides::neumann_channel && axis == dims() - 1) return RAPEL_NEUMANN;
    return sides == Sides::channel && axis == dims() - 1 ? RAPEL_DIRICHLET
                                                         : kinds[static_cast<int>(sides)];
}

rapel_problem Shape::problem() const {
    rapel_problem result{};
    result.dims = dims();
    for (int i = 0; i < dims(); i++) {
        rapel_axis &axis = result.axis[i];
        axis.n = n(i);
        axis.hi = static_cast<double>(intervals[i]);
        axis.centering = has_nodes() ? RAPEL_NODES : RAPEL_CELLS;
        for (int side = 0; side < 2; side++) axis.boundary[side] = boundary(i, side);
    }
    return result;
}

namespace {

template <typename Visit>
void for_each_unknown(const Shape &shape, Visit visit) {
    const int64_t wall = shape.has_walls() ? 1 : 0;
    const int64_t wall_2 = shape.dims() == 3 ? wall : 0;
    for (int64_t k = wall_2; k < shape.n(2) - wall_2; k++)
        for (int64_t j = wall; j < shape.n(1) - wall; j++)
            for (int64_t i = wall; i < shape.n(0) - wall; i++)
                visit((k * shape.n(1) + j) * shape.n(0) + i, std::array<int64_t, 3>{i, j, k});
}

} // namespace

template <typename Real>
Buffer<Real> laplacian(const Shape &shape, const Real *u) {
    Buffer<Real> f = allocate<Real>(shape.points());
    for_each_unknown(shape, [&](int64_t point, auto at) {
        int64_t stride = 1;
        for (int axis = 0; axis < shape.dims(); stride *= shape.n(axis++))
            for (int side = 0; side < 2; side++) {
                const int64_t last = shape.n(axis) - 1;
                const int64_t step = side == 0 ? -stride : stride;
                Real neighbour = u[point];
                if (at[axis] != side * last)
                    neighbour = u[point + step];
                else if (shape.boundary(axis, side) == RAPEL_PERIODIC)
                    neighbour = u[point - last * step];
                else if (shape.boundary(axis, side) == RAPEL_DIRICHLET)
                    neighbour = -u[point];
                else if (shape.has_nodes())
                    neighbour = u[point - step];
                f[point] += neighbour - u[point];
            }
    });
    return f;
}

// Small integers make f exact in either precision.
template <typename Real>
Fields<Real>::Fields(const Shape &grid)
    : shape(grid), exact(allocate<Real>(grid.points())), f(nullptr, std::free),
      u(allocate<Real>(grid.points())) {
    std::minstd_rand random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): runs must be comparable
    for_each_unknown(shape, [&](int64_t point, auto) {
        exact[point] = static_cast<Real>(random() % 2001) - 1000;
    });
    f = laplacian(shape, exact.get());
}

template <typename Real>
Fields<Real> &Fields<Real>::of(const Shape &shape) {
    static std::unique_ptr<Fields> latest;
    if (!latest || latest->shape.name() != shape.name()) {
        latest.reset();
        latest = std::make_unique<Fields>(shape);
    }
    return *latest;
}

template <typename Real>
bool Fields<Real>::take_answer(double slack) {
    // A singular problem's solutions differ by a constant.
    const double shift = shape.boundary(shape.dims() - 1) == RAPEL_DIRICHLET
                             ? 0
                             : static_cast<double>(u[0]) - exact[0];
    // Rounding in f's modes is amplified most along the longest axis.
    const auto longest =
        static_cast<double>(*std::max_element(shape.intervals.begin(), shape.intervals.end()));
    const double amplification =
        10 + longest * longest / std::sqrt(static_cast<double>(shape.points()));
    const double allowed =
        1000 * std::min(0.1, slack * 20 * amplification * std::numeric_limits<Real>::epsilon());
    bool right = true;
    for_each_unknown(shape, [&](int64_t point, auto) {
        right = right && std::abs(u[point] - shift - exact[point]) <= allowed;
        u[point] = 0;
    });
    return right;
}

template Buffer<double> laplacian(const Shape &, const double *);
template struct Fields<float>;
template struct Fields<double>;
