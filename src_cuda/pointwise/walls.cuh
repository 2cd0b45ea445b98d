// u = data on the Dirichlet nodes. All walls follow each other in one numbering of points.
#pragma once

#include "runtime/fields.cuh"

namespace rapel {

template <typename Real>
struct Walls {
    struct Wall {
        int n[3];
        int64_t points;
        Field<Real> target;
        Field<const Real> values;
    } walls[RAPEL_SIDE_COUNT];
    int64_t points; // of one member

    RAPEL_DEVICE_CODE void write_node(int64_t point, int64_t member) const {
        if (point >= points) return;
        const Wall *wall = walls;
        for (; point >= wall->points; wall++) point -= wall->points;
        Index index = {point};
        const int i = index.take(wall->n[0]);
        const int j = index.take(wall->n[1]);
        wall->target.at(i, j, index.rest, member) =
            wall->values.data != nullptr ? wall->values.at(i, j, index.rest, member) : 0;
    }

    // Numbered through all members.
    RAPEL_DEVICE_CODE void write_any_node(int64_t number, int64_t members) const {
        if (number < points * members) write_node(number % points, number / points);
    }
};

template <typename Real>
Walls<Real> walls_of(const LaunchContext &run, const rapel_walls &walls) {
    Walls<Real> bound{};
    for (int i = 0; i < walls.count; i++) {
        const rapel_view &view = walls.view[i];
        bound.walls[i] = {
            {static_cast<int>(view.n[0]), static_cast<int>(view.n[1]), static_cast<int>(view.n[2])},
            rapel_view_points(&view),
            field_of<Real>(run, view),
            field_of<Real>(run, walls.face[i])};
        bound.points += bound.walls[i].points;
    }
    return bound;
}

} // namespace rapel
