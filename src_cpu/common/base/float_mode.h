/* The library computes with rounding to nearest and no traps, whatever the caller has set, and
 * puts the caller's mode and flags back. Solves also flush subnormal numbers to zero: decaying
 * modes reach them, and they are slow. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#if defined(__x86_64__)
#include <xmmintrin.h>

typedef unsigned rapel_float_mode;

static inline rapel_float_mode rapel_float_mode_enter(bool flush_subnormals) {
    const unsigned no_traps = 0x1f80;
    const unsigned flush = 0x8040;
    const rapel_float_mode saved = _mm_getcsr();
    _mm_setcsr(flush_subnormals ? no_traps | flush : no_traps);
    return saved;
}

static inline void rapel_float_mode_leave(rapel_float_mode saved) {
    _mm_setcsr(saved);
}

#else
#include <fenv.h>

typedef fenv_t rapel_float_mode;

static inline rapel_float_mode rapel_float_mode_enter(bool flush_subnormals) {
    rapel_float_mode saved;
    (void)fegetenv(&saved);
    (void)fesetenv(FE_DFL_ENV);
#if defined(__aarch64__)
    const uint64_t flush = UINT64_C(1) << 24;
    if (flush_subnormals) __asm__ volatile("msr fpcr, %0" : : "r"(flush) : "memory");
#else
    (void)flush_subnormals;
#endif
    return saved;
}

static inline void rapel_float_mode_leave(rapel_float_mode saved) {
    (void)fesetenv(&saved);
}
#endif
