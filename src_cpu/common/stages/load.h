/* The stage that copies a right-hand side: target = gain (source + its boundary terms). */
#pragma once

#include "grid/view.h"

typedef struct {
    rapel_source source;
    rapel_view target;
    bool only_in_place; /* skipped unless u is f */
    double gain;
} rapel_load;
