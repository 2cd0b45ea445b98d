/* The stage that multiplies every line along axis 0 or 1 by a square matrix, in place. It takes an
 * axis without a fast transform to its eigenvectors, and back. */
#pragma once

#include "grid/view.h"

typedef struct {
    rapel_view view;
    int axis;
    const double *matrices; /* by columns */
    bool one_per_layer;     /* of axis 2; otherwise one for all */
} rapel_product;
