/* Small arithmetic that every layer needs, the device included. */
#pragma once

#include "rapel.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>

#ifdef __CUDACC__
#define RAPEL_INLINE static inline __host__ __device__
#else
#define RAPEL_INLINE static inline
#endif

/* For functions that are specialised by constant arguments. */
#define RAPEL_ALWAYS_INLINE RAPEL_INLINE __attribute__((always_inline))

/* Keep the small arrays that a loop indexes in registers. The second is for a stencil's links. */
#ifdef __CUDA_ARCH__
#define RAPEL_UNROLL _Pragma("unroll")
#define RAPEL_UNROLL_LINKS _Pragma("unroll")
#elif defined(__CUDACC__) || !defined(__OPTIMIZE__)
#define RAPEL_UNROLL
#define RAPEL_UNROLL_LINKS
#else
#define RAPEL_UNROLL _Pragma("GCC unroll 6")
#define RAPEL_UNROLL_LINKS _Pragma("GCC unroll 13")
#endif

#ifdef __CUDA_ARCH__
#define RAPEL_DO_NOT_UNROLL _Pragma("unroll 1")
#else
#define RAPEL_DO_NOT_UNROLL
#endif

#define RAPEL_PI 3.14159265358979323846
#define RAPEL_SQRT_HALF 0.70710678118654752440

RAPEL_INLINE int64_t rapel_min(int64_t a, int64_t b) {
    return a < b ? a : b;
}

RAPEL_INLINE int64_t rapel_max(int64_t a, int64_t b) {
    return a > b ? a : b;
}

RAPEL_INLINE int64_t rapel_abs(int64_t a) {
    return a < 0 ? -a : a;
}

RAPEL_INLINE int64_t rapel_ceil_div(int64_t a, int64_t b) {
    return (a + b - 1) / b;
}

RAPEL_INLINE int64_t rapel_round_up(int64_t a, int64_t multiple) {
    return rapel_ceil_div(a, multiple) * multiple;
}

/* Sizes saturate, so one test at the end of a formula catches any overflow in it. */
static inline int64_t rapel_size_times(int64_t a, int64_t b) {
    int64_t product = 0;
    return __builtin_mul_overflow(a, b, &product) ? INT64_MAX : product;
}

static inline int64_t rapel_size_plus(int64_t a, int64_t b) {
    int64_t sum = 0;
    return __builtin_add_overflow(a, b, &sum) ? INT64_MAX : sum;
}

RAPEL_INLINE int64_t rapel_real_size(rapel_precision precision) {
    return precision == RAPEL_F32 ? (int64_t)sizeof(float) : (int64_t)sizeof(double);
}

static inline double rapel_real_epsilon(rapel_precision precision) {
    return precision == RAPEL_F32 ? (double)FLT_EPSILON : DBL_EPSILON;
}

RAPEL_INLINE double rapel_real_get(const void *array, int64_t i, rapel_precision precision) {
    return precision == RAPEL_F32 ? (double)((const float *)array)[i] : ((const double *)array)[i];
}

RAPEL_INLINE void rapel_real_set(void *array, int64_t i, rapel_precision precision, double value) {
    if (precision == RAPEL_F32)
        ((float *)array)[i] = (float)value;
    else
        ((double *)array)[i] = value;
}

/* A power of two that values of this size are multiplied by, so that their squares stay in range.
 */
RAPEL_INLINE double rapel_unit_for_squares(double size) {
    const bool in_range = !(size >= DBL_MIN && size <= DBL_MAX) || (size > 1e-30 && size < 1e30);
    return in_range ? 1 : scalbn(1.0, -ilogb(size));
}
