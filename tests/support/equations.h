/* The finite-volume equations, one point at a time, from the geometry of its cell. */
#pragma once

#include "support/fields.h"

typedef long double wide;

/* value[0] is the row's sum and the other entries multiply differences from the centre, so that
 * even long double does not lose a small lambda in the diagonal. */
typedef struct {
    int count;
    int64_t column[7];
    wide value[7];
    wide reaction; /* the part of the row's sum that is not from a wall */
    wide data_weight[3][2];
    wide f_weight;
    bool fixed;     /* a Dirichlet node, or masked */
    wide volume;    /* its weight in the mean */
    int64_t owner;  /* the first point at the same place, which differs only on a pole */
    int64_t source; /* where f is read, which differs only on a fixed pole */
} equation;

equation equation_at(const rapel_problem *problem, int64_t point);
equation region_equation_at(const fields *input, int64_t point);
wide right_side_at(const fields *input, const equation *row, int64_t member);
