/* Regions as users have them, drawn from a seed. */
#pragma once

#include "support/fields.h"

typedef struct {
    fields input;   /* whose values are exact in the precision under test */
    char story[96]; /* what `describe` does not say */
} drawn_region;

drawn_region draw_region(uint64_t seed, rapel_precision precision);
