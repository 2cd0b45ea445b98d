#include "support/velocities.h"

velocity new_velocity(const fields *input, layout_kind first_layout, bool on_faces) {
    velocity v = {input->problem.dims};
    uint64_t seed = 7;
    for (int axis = 0; axis < v.dims; axis++) {
        const rapel_problem sizes = on_faces ? faces_of(&input->problem, axis) : input->problem;
        const bool varies = first_layout != PACKED && first_layout != GHOSTS;
        v.components[axis] = new_grid_array(
            &sizes, input->batch, (first_layout + varies * axis) % LAYOUT_KINDS, &variant);
        v.field.component[axis] = array_pointer(&v.components[axis]);
        v.field.layout[axis] = v.components[axis].layout;
        v.count[axis] = input->batch * problem_points(&sizes);
        v.values[axis] = new_doubles(v.count[axis]);
        for (int64_t i = 0; i < v.count[axis]; i++) v.values[axis][i] = random_value(&seed);
    }
    write_velocity(&v);
    return v;
}

void free_velocity(velocity *v) {
    for (int axis = 0; axis < v->dims; axis++) {
        free_array(&v->components[axis]);
        free(v->values[axis]);
    }
}

void write_velocity(velocity *v) {
    // NOLINTNEXTLINE(clang-analyzer-unix.Malloc): free_velocity frees the values
    for (int axis = 0; axis < v->dims; axis++) fill_array(&v->components[axis], v->values[axis]);
}

double read_velocity(velocity *v) {
    double most = 0;
    for (int axis = 0; axis < v->dims; axis++) {
        read_array(&v->components[axis], v->values[axis]);
        most = worse(most, largest(v->values[axis], v->count[axis]));
    }
    return most;
}

double velocity_difference(const velocity *a, const velocity *b) {
    double most = 0;
    for (int axis = 0; axis < a->dims; axis++)
        most = worse(most, largest_difference(a->values[axis], b->values[axis], a->count[axis]));
    return most;
}
