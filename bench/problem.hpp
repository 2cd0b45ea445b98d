// The problems that are timed, and the check that every timed answer must pass.
#pragma once

#include <rapel.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>
#include <string>

// A channel is periodic, but for walls on the cells of its last axis: Dirichlet unless named.
// Mixed sides are cells, with Neumann at each low end and Dirichlet at each high one.
enum class Sides {
    neumann_cells,
    dirichlet_nodes,
    periodic,
    channel,
    neumann_channel,
    mixed,
    neumann_nodes
};

// Unit spacing, so that a thin grid is not also stretched.
struct Shape {
    std::array<int64_t, 3> intervals; // zero: no such axis
    Sides sides = Sides::neumann_cells;

    int dims() const { return intervals[2] > 0 ? 3 : 2; }
    bool has_walls() const { return sides == Sides::dirichlet_nodes; }
    bool has_nodes() const { return has_walls() || sides == Sides::neumann_nodes; }
    rapel_boundary boundary(int axis, int side = 1) const;
    int64_t n(int axis) const {
        return axis < dims() ? intervals[axis] + (has_nodes() ? 1 : 0) : 1;
    }
    int64_t points() const { return n(0) * n(1) * n(2); }
    std::string name() const;
    rapel_problem problem() const;
};

template <typename Real>
using Buffer = std::unique_ptr<Real[], decltype(&std::free)>;

template <typename Real>
Buffer<Real> allocate(int64_t count) {
    const size_t alignment = 64;
    const size_t bytes = (static_cast<size_t>(count) * sizeof(Real) / alignment + 1) * alignment;
    Buffer<Real> buffer(static_cast<Real *>(std::aligned_alloc(alignment, bytes)), std::free);
    if (!buffer) throw std::bad_alloc();
    std::fill_n(buffer.get(), count, Real(0));
    return buffer;
}

// The stencil, for making and checking answers.
template <typename Real>
Buffer<Real> laplacian(const Shape &shape, const Real *u);

// A known u and the f that it solves, shared by all solvers of one shape.
template <typename Real>
struct Fields {
    explicit Fields(const Shape &grid);

    // The latest one is kept, since making it takes longer than most solves.
    static Fields &of(const Shape &shape);

    // Whether `u` is the known one to within the rounding of a plain solver. Spoils `u`, so that a
    // solver cannot pass on another's answer.
    bool take_answer(double slack = 1);

    Shape shape;
    Buffer<Real> exact, f, u;
};
