/* The stage that applies a DCT, a DST or a real FFT along axis 0 or 1, or its inverse. */
#pragma once

#include "grid/line.h"
#include "grid/view.h"

/* The view that holds points may be shorter than the line: the other points are zero on the way in,
 * and dropped on the way out. Mode 0 is the weighted mean if no end is Dirichlet. */
typedef struct {
    rapel_source source;
    rapel_view target;
    rapel_line line;
    int axis;
    bool forward;
} rapel_axis_transform;
