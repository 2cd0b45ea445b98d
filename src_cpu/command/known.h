/* Problems whose answers are known without the library. */
#pragma once

#include "base/error.h"
#include "base/numbers.h"
#include "command/arguments.h"

enum {
    WITH_DATA = 1 << 0,
    WITH_AXIS_K = 1 << 1, /* on axis 0, which then has no fast transform */
    WITH_FIXED_MASK = 1 << 2,
    WITH_SOLID_MASK = 1 << 3,
    WITH_POCKET = 1 << 4, /* a solid mask, hollow and without sources inside */
    WITH_K = 1 << 5,
    WITH_C = 1 << 6,
    WITH_STIFF_C = 1 << 7, /* which holds a disc so firmly that multigrid needs double */
    WITH_FACES = 1 << 8,   /* k is given there, and is zero in place of a solid mask */
    WITH_VELOCITY = 1 << 9
};

/* Packed, in double, for one batch member. The arrays are its own, and NULL if it has none. */
typedef struct {
    rapel_problem problem;
    int64_t points;
    double *u, *f, *data[3][2], *k, *c, *axis_k;
    double *k_faces[3], *velocity[3]; /* the latter is k times the gradient of u */
    uint8_t *mask;
    double offset;
    double amplification; /* of rounding errors, beyond that of a well-conditioned problem */
    double condition;     /* of the matrix */
    double truncation;    /* the relative error of the scheme, if u is that of the equation */
} known_problem;

/* A box of unit spacing. `axes` has each one's centering and boundary conditions. */
rapel_problem box_of(grid_size size, const rapel_axis axes[3], double lambda);

/* Chooses u, and applies the second-order scheme to it. */
rapel_status manufacture(const rapel_problem *box, int features, known_problem *known);

/* The other schemes and geometries, each with a formula for u. */
typedef enum {
    NO_FORMULA,
    COMPACT_POLYNOMIAL,
    WIDE_POLYNOMIAL,
    SPECTRAL_WAVE,
    FREE_GAUSSIAN,
    DISC,
    MASKED_DISC,
    PINNED_DISC, /* fixed at its centre too */
    SECTOR,
    BALL
} formula;

rapel_status apply_formula(formula which, known_problem *known);

/* For those two: takes u and f, and the data of the sides that have any. */
rapel_status allocate_known(const rapel_problem *problem, bool with_data, known_problem *known);
rapel_status allocate_values(int64_t count, size_t size, void *values);
void free_known(known_problem *known);

void locate(const rapel_problem *problem, int64_t point, int64_t at[3]);
int64_t face_count(const known_problem *known, int axis);
int64_t side_points(const known_problem *known, int axis);
int64_t place_on_side(const rapel_problem *problem, int axis, const int64_t at[3]);
