/* The last step of a transform, modes = P_k slots, and its transpose, for kernels that take the
 * modes in registers. It is a butterfly, or for type I two levels of folds, or nothing but a list
 * of slots. planes.h has the order of the modes. */
#pragma once

#include "backend/fft/run_transform.inl"
#include "backend/fourier/planes.h"

/* Constants in every call. */
typedef struct {
    bool upward, is_real, is_periodic, is_folded;
    bool is_scaled; /* if it is complex and has turns */
    bool is_plain;  /* the multipliers, in a sweep */
} closing_kind;

/* Between a closing butterfly's slots and its modes, by their places. */
SPECIALISED void close_butterfly(vec *modes, vec *slots, const real *factors,
                                 const closing_kind of) {
    const bool turned = of.is_real || !of.is_periodic;
    vec pairs[RAPEL_CLOSED_MODES];
    OPAQUE(slots);
    OPAQUE(factors);
    UNROLLED
    for (int i = 0; i < RAPEL_CLOSED_MODES; i++)
        if (!of.upward)
            pairs[i] = modes[rapel_closed_place(i / 2, i % 2, of.is_real, of.is_periodic)];
    run_butterfly((butterfly){.points = slots,
                              .modes = pairs,
                              .points_stride = 2,
                              .modes_stride = 2,
                              .factors = factors},
                  (butterfly_kind){.kind = of.is_real ? RAPEL_OP_REAL : RAPEL_OP_COMPLEX,
                                   .radix = {RAPEL_CLOSING_RADIX},
                                   .turned = turned,
                                   .transposed = !of.upward,
                                   .scaled = of.is_scaled && !of.is_real});
    UNROLLED
    for (int i = 0; i < RAPEL_CLOSED_MODES; i++)
        if (of.upward)
            modes[rapel_closed_place(i / 2, i % 2, of.is_real, of.is_periodic)] = pairs[i];
}

SPECIALISED void fold_two(vec *a, vec *b) {
    const vec difference = *a - *b;
    *a += *b;
    *b = difference;
}

/* Between listed slots and the modes of `count` places, through the closing folds if it has them.
 */
SPECIALISED void move_listed(vec *modes, vec *slots, const ptrdiff_t *offsets, const int count,
                             const closing_kind of) {
    const int members = of.is_folded ? 4 : 1;
    UNROLLED
    for (int i = 0; i < count / members; i++) {
        vec *x = modes + i;
        UNROLLED
        for (int m = 0; m < members; m++)
            if (of.upward) x[4 * m] = *slot_at(slots, offsets[i + 4 * m]);
        if (of.is_folded) {
            if (of.upward) fold_two(&x[0], &x[4]);
            fold_two(&x[0], &x[8]);
            fold_two(&x[4], &x[12]);
            if (!of.upward) fold_two(&x[0], &x[4]);
        }
        UNROLLED
        for (int m = 0; m < members; m++)
            if (!of.upward) *slot_at(slots, offsets[i + 4 * m]) = x[4 * m];
    }
}
