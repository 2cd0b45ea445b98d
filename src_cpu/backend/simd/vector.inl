/* The vector type of one kernel build, from KERNEL_VECTOR_BYTES and KERNEL_REAL_BYTES. */
#pragma once

#include "tridiagonal/pivots.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

#if KERNEL_REAL_BYTES == 4
typedef float real;
typedef int32_t real_bits;
typedef uint16_t lane_mask;
#define PRECISION RAPEL_F32
#define INTRINSIC(name) name##_ps
#else
typedef double real;
typedef int64_t real_bits;
typedef uint8_t lane_mask;
#define PRECISION RAPEL_F64
#define INTRINSIC(name) name##_pd
#endif

#define LANES (KERNEL_VECTOR_BYTES / KERNEL_REAL_BYTES)

typedef real vec __attribute__((vector_size(KERNEL_VECTOR_BYTES), may_alias));
typedef real_bits vec_bits __attribute__((vector_size(KERNEL_VECTOR_BYTES)));
typedef real unaligned_vec
    __attribute__((vector_size(KERNEL_VECTOR_BYTES), aligned(sizeof(real)), may_alias));

/* Specialises a function for the constant arguments of each call. With a sanitizer's check on every
 * access, or without optimisation, that takes minutes to compile. */
#if defined(RAPEL_SANITIZED) || !defined(__OPTIMIZE__)
#define SPECIALISED static inline
#else
#define SPECIALISED static inline __attribute__((always_inline))
#endif

/* For loops whose count is a constant once their function is specialised. */
#if defined(RAPEL_SANITIZED) || !defined(__OPTIMIZE__)
#define UNROLLED
#define UNROLLED_TWICE
#define UNROLLED_THRICE
#else
#define UNROLLED _Pragma("GCC unroll 16")
#define UNROLLED_TWICE _Pragma("GCC unroll 2")
#define UNROLLED_THRICE _Pragma("GCC unroll 3")
#endif

/* Keeps the compiler from working out afresh each address that it could reach from this one. */
#define OPAQUE(address) __asm__("" : "+r"(address))

#define LANES_2(each, at, ...) each(at, __VA_ARGS__), each((at) + 1, __VA_ARGS__)
#define LANES_4(each, at, ...) LANES_2(each, at, __VA_ARGS__), LANES_2(each, (at) + 2, __VA_ARGS__)
#define LANES_8(each, at, ...) LANES_4(each, at, __VA_ARGS__), LANES_4(each, (at) + 4, __VA_ARGS__)
#define LANES_16(each, at, ...) LANES_8(each, at, __VA_ARGS__), LANES_8(each, (at) + 8, __VA_ARGS__)
#if LANES == 2
#define EACH_LANE(each, ...) LANES_2(each, 0, __VA_ARGS__)
#elif LANES == 4
#define EACH_LANE(each, ...) LANES_4(each, 0, __VA_ARGS__)
#elif LANES == 8
#define EACH_LANE(each, ...) LANES_8(each, 0, __VA_ARGS__)
#else
#define EACH_LANE(each, ...) LANES_16(each, 0, __VA_ARGS__)
#endif

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vec_bits){__VA_ARGS__})
#endif

SPECIALISED vec load(const real *from) {
    return *(const unaligned_vec *)from;
}

SPECIALISED void store(real *to, vec value) {
    *(unaligned_vec *)to = value;
}

/* A store past the caches. Others may read it only after finish_streaming. */
#if KERNEL_VECTOR_BYTES == 64 && defined(__AVX512F__)
#define STREAM INTRINSIC(_mm512_stream)
#elif KERNEL_VECTOR_BYTES == 32
#define STREAM INTRINSIC(_mm256_stream)
#elif KERNEL_VECTOR_BYTES == 16 && defined(__x86_64__)
#define STREAM INTRINSIC(_mm_stream)
#endif

SPECIALISED void stream_store(vec *to, vec value) {
#ifdef STREAM
    STREAM((real *)to, value);
#else
    *to = value;
#endif
}

SPECIALISED void finish_streaming(void) {
#ifdef STREAM
    _mm_sfence();
#endif
}

#define LANE_NUMBER(lane, ...) (lane)

/* The first `count` lanes; the others are zero, and their memory is not touched. */
SPECIALISED vec load_some(const real *from, int64_t count) {
    if (count == LANES) return load(from);
#if KERNEL_VECTOR_BYTES == 64 && defined(__AVX512F__)
    return INTRINSIC(_mm512_maskz_loadu)((lane_mask)((1U << count) - 1), from);
#elif KERNEL_VECTOR_BYTES == 32
    return INTRINSIC(_mm256_maskload)(
        from, (__m256i)((vec_bits){EACH_LANE(LANE_NUMBER, 0)} < (real_bits)count));
#else
    vec value = {0};
    for (int64_t lane = 0; lane < count; lane++) value[lane] = from[lane];
    return value;
#endif
}

/* AVX2's masked store is slow on some processors. */
SPECIALISED void store_some(real *to, vec value, int64_t count) {
#if KERNEL_VECTOR_BYTES == 64 && defined(__AVX512F__)
    INTRINSIC(_mm512_mask_storeu)(to, (lane_mask)((1U << count) - 1), value);
#else
    if (count == LANES)
        store(to, value);
    else
        for (int64_t lane = 0; lane < count; lane++) to[lane] = value[lane];
#endif
}

#define EVEN_OR_ODD(lane, even, odd) ((lane) % 2 == 0 ? (even) : (odd))

SPECIALISED vec alternate(real even, real odd) {
    return (vec){EACH_LANE(EVEN_OR_ODD, even, odd)};
}

SPECIALISED vec splat(real value) {
    return alternate(value, value);
}

/* Within each `group` of lanes: every second `unit` of the first operand, then of the second. These
 * are the shuffles that every instruction set does in one step. */
#define UNZIP_LANE(lane, unit, group, odd)                                                         \
    ((lane) / (group) * (group) + ((lane) % (group) >= (group) / 2 ? LANES : 0) +                  \
     (2 * ((lane) % ((group) / 2) / (unit)) + (odd)) * (unit) + (lane) % (unit))

#define UNZIP_ROWS(tile, distance, unit, group)                                                    \
    UNROLLED                                                                                       \
    for (int pair = 0; pair < LANES / 2; pair++) {                                                 \
        const int row = pair / (distance)*2 * (distance) + pair % (distance);                      \
        const vec low = (tile)[row];                                                               \
        const vec high = (tile)[row + (distance)];                                                 \
        (tile)[row] = SHUFFLE(low, high, EACH_LANE(UNZIP_LANE, unit, group, 0));                   \
        (tile)[row + (distance)] = SHUFFLE(low, high, EACH_LANE(UNZIP_LANE, unit, group, 1));      \
    }

#define NARROW_LANES (16 / KERNEL_REAL_BYTES)

SPECIALISED void transpose(vec tile[LANES]) {
    UNZIP_ROWS(tile, 1, 1, NARROW_LANES)
#if NARROW_LANES == 4
    UNZIP_ROWS(tile, 2, 1, NARROW_LANES)
#endif
#if KERNEL_VECTOR_BYTES >= 32
    UNZIP_ROWS(tile, NARROW_LANES, NARROW_LANES, LANES)
#endif
#if KERNEL_VECTOR_BYTES >= 64
    UNZIP_ROWS(tile, 2 * NARROW_LANES, NARROW_LANES, LANES)
#endif
}

#define ADD_UNZIPPED(tile, distance, unit, group)                                                  \
    UNROLLED                                                                                       \
    for (int row = 0; row < LANES; row += 2 * (distance)) {                                        \
        const vec low = (tile)[row];                                                               \
        const vec high = (tile)[row + (distance)];                                                 \
        (tile)[row] = SHUFFLE(low, high, EACH_LANE(UNZIP_LANE, unit, group, 0)) +                  \
                      SHUFFLE(low, high, EACH_LANE(UNZIP_LANE, unit, group, 1));                   \
    }

/* Lane r of the result is the sum of tile[r]'s lanes. */
SPECIALISED vec sums_of_lanes(vec tile[LANES]) {
    ADD_UNZIPPED(tile, 1, 1, NARROW_LANES)
#if NARROW_LANES == 4
    ADD_UNZIPPED(tile, 2, 1, NARROW_LANES)
#endif
#if KERNEL_VECTOR_BYTES >= 32
    ADD_UNZIPPED(tile, NARROW_LANES, NARROW_LANES, LANES)
#endif
#if KERNEL_VECTOR_BYTES >= 64
    ADD_UNZIPPED(tile, 2 * NARROW_LANES, NARROW_LANES, LANES)
#endif
    return tile[0];
}

/* a b + c. Where c is a product too, this keeps a b, which a recurrence waits for, the fused one.
 */
SPECIALISED vec multiply_add(vec a, vec b, vec c) {
#if defined(__x86_64__) && (KERNEL_VECTOR_BYTES < 64 || defined(__AVX512F__))
    __asm__("" : "+v"(c));
#elif defined(__aarch64__)
    __asm__("" : "+w"(c));
#endif
    return a * b + c;
}

/* value times a multiplier from a pivot table. */
SPECIALISED vec times_multiplier(vec value, vec stored) {
    const vec_bits whole = RAPEL_IS_DISTANCE_FROM_ONE(stored);
    return stored * value + (vec)((vec_bits)value & whole);
}

/* The same plus an addend, in an order that keeps the wait for `value` short. */
SPECIALISED vec plus_times_multiplier(vec addend, vec value, vec stored) {
    const vec_bits whole = RAPEL_IS_DISTANCE_FROM_ONE(stored);
    return multiply_add(stored, value, addend) + (vec)((vec_bits)value & whole);
}
