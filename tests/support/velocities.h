/* A caller's vector field, beside its values as they are packed, in double. */
#pragma once

#include "support/trial.h"

typedef struct {
    int dims;
    int64_t count[3];
    array components[3];
    double *values[3];
    rapel_vector_field field;
} velocity;

/* Random, on the faces or else at the points. Its axes take layouts from `first_layout` on in turn,
 * unless that is PACKED or GHOSTS. */
velocity new_velocity(const fields *input, layout_kind first_layout, bool on_faces);
void free_velocity(velocity *v);

/* Between the values and the arrays. The second returns the largest value. */
void write_velocity(velocity *v);
double read_velocity(velocity *v);

double velocity_difference(const velocity *a, const velocity *b);
