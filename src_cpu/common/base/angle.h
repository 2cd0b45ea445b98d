/* Sines and cosines of rational multiples of pi, reduced in integers so that they are accurate
 * relative to their own size at any length. */
#pragma once

#include <stdint.h>

double rapel_sin_pi(int64_t numerator, int64_t denominator);
double rapel_cos_pi(int64_t numerator, int64_t denominator);
