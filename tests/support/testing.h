/* What every test file needs. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>
#include <rapel.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define PI 3.14159265358979323846

/* cmocka's fail() does not tell the analyser that it never returns. */
#define require(condition, ...)                                                                    \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            print_error(__VA_ARGS__);                                                              \
            print_error("\n");                                                                     \
            fail();                                                                                \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

#define require_ok(call) require((call) == RAPEL_OK, "%s: %s", #call, rapel_last_error())

/* The call fails with this status and a message that holds `words`. */
#define require_error(call, status, words)                                                         \
    do {                                                                                           \
        const rapel_status got_status = (call);                                                    \
        require(got_status == (status) && strstr(rapel_last_error(), words),                       \
                "%s gave \"%s\" (%s), not \"%s\" about %s", #call, rapel_status_name(got_status),  \
                rapel_last_error(), rapel_status_name(status), words);                             \
    } while (0)

static inline void *new_array(int64_t count, size_t size) {
    void *array = calloc((size_t)count + 1, size);
    require(array, "out of memory");
    return array;
}

static inline double *new_doubles(int64_t count) {
    return new_array(count, sizeof(double));
}

/* SplitMix64, so that seeded cases are the same everywhere. */
static inline uint64_t random_bits(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

static inline int random_below(uint64_t *state, int limit) {
    return (int)(random_bits(state) % (uint64_t)limit);
}

/* In [-1, 1), and exact in float, so that both precisions see the same input. */
static inline double random_value(uint64_t *state) {
    return (double)(random_bits(state) >> 40) / (1 << 23) - 1;
}

/* Unlike fmax, keeps a NaN. */
static inline double worse(double so_far, double value) {
    return isnan(so_far) || so_far >= fabs(value) ? so_far : fabs(value);
}

static inline double largest(const double *values, int64_t count) {
    double most = 0;
    for (int64_t i = 0; i < count; i++) most = worse(most, values[i]);
    return most;
}

static inline double largest_difference(const double *a, const double *b, int64_t count) {
    double most = 0;
    for (int64_t i = 0; i < count; i++) most = worse(most, a[i] - b[i]);
    return most;
}
