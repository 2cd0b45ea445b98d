#include "base/angle.h"

#include "base/numbers.h"

#include <math.h>

double rapel_sin_pi(int64_t numerator, int64_t denominator) {
    int64_t part = numerator % (2 * denominator);
    if (part < 0) part += 2 * denominator;
    const double sign = part >= denominator ? -1 : 1;
    if (part >= denominator) part -= denominator;
    if (2 * part > denominator) part = denominator - part;
    if (4 * part <= denominator) return sign * sin(RAPEL_PI * (double)part / (double)denominator);
    return sign * cos(RAPEL_PI * (double)(denominator - 2 * part) / (double)(2 * denominator));
}

double rapel_cos_pi(int64_t numerator, int64_t denominator) {
    return rapel_sin_pi(2 * numerator + denominator, 2 * denominator);
}
