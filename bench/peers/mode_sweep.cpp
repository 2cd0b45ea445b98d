#include "peers/peers.hpp"

#include <cmath>
#include <limits>
#include <vector>

namespace {

double shift_of(const Shape &shape, int axis, int64_t k, bool periodic_pairs) {
    const int64_t n = shape.intervals[axis];
    if (shape.has_walls() && (k == 0 || k == n)) return std::numeric_limits<double>::infinity();
    auto half_waves = static_cast<double>(k);
    if (shape.sides == Sides::mixed) half_waves += 0.5;
    if (shape.boundary(axis) == RAPEL_PERIODIC)
        half_waves = static_cast<double>(periodic_pairs ? k + k % 2 : 2 * k);
    return std::pow(2 * std::sin(M_PI * half_waves / static_cast<double>(2 * n)), 2);
}

} // namespace

ModeSweep::ModeSweep(const Shape &shape, bool periodic_pairs) : sweep(nullptr, thomas_destroy) {
    const int swept = shape.dims() - 1;
    const int64_t wall = shape.has_walls() ? 1 : 0;
    thomas_system system{};
    system.scale = 1;
    for (int axis = 0; axis < swept; axis++) {
        first_unknown += wall * layer_points;
        layer_points *= shape.n(axis);
        system.scale /= static_cast<double>(shape.intervals[axis]);
        if (shape.boundary(axis) != RAPEL_PERIODIC) system.scale /= 2;
    }
    first_layer = wall * layer_points;
    first_unknown += first_layer;
    std::vector<double> shifts(layer_points);
    for (int64_t mode = 0; mode < layer_points; mode++)
        for (int64_t axis = 0, rest = mode; axis < swept; rest /= shape.n(static_cast<int>(axis++)))
            shifts[mode] += shift_of(shape, static_cast<int>(axis),
                                     rest % shape.n(static_cast<int>(axis)), periodic_pairs);
    system.layers = layers = shape.n(swept) - 2 * wall;
    system.modes = layer_points;
    system.shifts = shifts.data();
    system.ring = shape.boundary(swept) == RAPEL_PERIODIC ? 1 : 0;
    for (int side = 0; side < 2; side++)
        system.ends[side] = system.ring != 0 || shape.has_walls()          ? 2
                            : shape.boundary(swept, side) == RAPEL_NEUMANN ? 1
                                                                           : 3;
    sweep.reset(thomas_create(&system));
    if (!sweep) throw std::bad_alloc();
}
