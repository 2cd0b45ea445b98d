/* Masks and coefficients for tests. */
#pragma once

#include "support/trial.h"

typedef enum { NO_MASK, NOTCH, BLOBS, SPECKLE, RING, MASK_SHAPES } mask_shape;
typedef enum {
    CONSTANT,
    SMOOTH_K,
    JUMPING_K,
    SMOOTH_K_AND_C,
    C_IN_ONE_HALF,
    COEFFICIENT_SHAPES
} coefficient_shape;

/* Both are freed with the fields. */
void give_mask(fields *input, mask_shape shape, rapel_mask_kind kind);
void give_fields(fields *input, coefficient_shape shape);

/* A ball that is outside the region, around a position that moves with `shift`. */
void give_level_set(fields *input, rapel_mask_kind kind, double shift);

/* Random values between 1 and 1 + `spread`, of which this percentage are zero. */
void give_faces(fields *input, double spread, int closed_percent);

/* From 0 to 1 along each axis, by index. */
void position_of(const rapel_problem *problem, int64_t point, double position[3]);

rapel_plan_info info_of(const trial *run);
