/* Runs a DCT, DST or real FFT: modes = P_k ... P_1 points, and points = P_1' ... P_k' modes up to a
 * factor. Each P is a pass of butterflies, or of small matrices around those. dct_dst.c writes that
 * list, and transform.h describes it. */
#pragma once

#include "backend/fft/small_matrices.inl"

/* The slots of several panels, which go through each operation together. */
typedef struct {
    vec *slots;
    int64_t count, pitch;
    bool leaves_opening; /* all passes with a period are the caller's */
    bool leaves_closing;
    int32_t period, residue; /* if the first is not zero, only those butterflies are run */
} panel_slots;

static inline panel_slots one_panel(vec *slots) {
    return (panel_slots){.slots = slots, .count = 1};
}

/* An operation, with all that its loop reads. */
typedef struct {
    const rapel_op *op;
    const real *coefficients;
    const ptrdiff_t *listed;
    const panel_slots *panels;
    prefetcher *ahead;
} op_run;

typedef struct {
    ptrdiff_t count, step;
} slot_loop;

/* `span` is the op's, but may be a constant. */
SPECIALISED void butterflies(const op_run *run, const real *all_factors, const ptrdiff_t span,
                             const butterfly_kind of) {
    const bool is_odd = of.kind == RAPEL_OP_ODD_REAL;
    const panel_slots *panels = run->panels;
    const int32_t blocks = of.kind == RAPEL_OP_COMPLEX ? run->op->count : 1;
    const ptrdiff_t first = run->op->first + (is_odd ? span : 2 * (ptrdiff_t)panels->residue);
    vec *first_panel = panels->slots;
    const ptrdiff_t *singles = run->listed;
    slot_loop outer = {panels->count, panels->pitch};
    slot_loop inner = {span, 2};
    if (!is_odd && span > 1 && panels->period > 0) {
        inner = outer;
        outer = (slot_loop){(int32_t)span / panels->period, 2 * (ptrdiff_t)panels->period};
    }
    prefetcher ahead = *run->ahead; /* a copy stays in registers */
    for (ptrdiff_t i = 0; i < outer.count; i++) {
        vec *slots = first_panel + i * outer.step;
        vec *block = slots + first;
        const real *factors = all_factors;
        for (int32_t left = blocks; left > 0; left--, factors += factors_of(of)) {
            ptrdiff_t j = 0;
            do {
                vec *at = block + j * inner.step;
                run_butterfly((butterfly){.points = at,
                                          .modes = at,
                                          .single = is_odd ? slot_at(slots, singles[j]) : NULL,
                                          .points_stride = 2 * span,
                                          .modes_stride = 2 * span,
                                          .factors = factors},
                              of);
                fetch_ahead(&ahead, of.radix.matrix ? 4 : (pairs_of(of) + 1) / 2);
            } while (++j < inner.count);
            block += 2 * span * of.radix.size;
        }
    }
    *run->ahead = ahead;
}

SPECIALISED void short_butterflies(const op_run *run, const bool transposed,
                                   const rapel_op_kind kind, const int radix) {
    const rapel_op *op = run->op;
    const real *factors = run->coefficients;
    if (op->turned)
        butterflies(run, factors, 1, (butterfly_kind){kind, {radix}, true, transposed});
    else if (kind == RAPEL_OP_COMPLEX && radix == RAPEL_CLOSING_RADIX && op->span == 1)
        butterflies(run, factors, 1, (butterfly_kind){kind, {radix}, false, transposed});
    else
        butterflies(run, factors, op->span, (butterfly_kind){kind, {radix}, false, transposed});
}

SPECIALISED void large_butterflies(const op_run *run, const bool transposed,
                                   const rapel_op_kind kind) {
    const rapel_op *op = run->op;
    if (op->radix < 11 || op->radix > RAPEL_LARGEST_RADIX || !run->coefficients)
        __builtin_unreachable();
    butterflies(run, run->coefficients + rapel_odd_matrix_size(op->radix), op->span,
                (butterfly_kind){kind, {op->radix, run->coefficients}, op->turned, transposed});
}

SPECIALISED void any_butterflies(const op_run *run, const bool transposed,
                                 const rapel_op_kind kind) {
    const int radix = run->op->radix;
    if (kind == RAPEL_OP_COMPLEX) switch (radix) {
            OPENING_RADIX_CASES(short_butterflies, kind, run, transposed)
            RADIX_CASE(short_butterflies, kind, 8, run, transposed)
            RADIX_CASE(short_butterflies, kind, 7, run, transposed)
        default: large_butterflies(run, transposed, kind);
        }
    if (kind == RAPEL_OP_REAL) switch (radix) {
            OPENING_RADIX_CASES(short_butterflies, kind, run, transposed)
            RADIX_CASE(short_butterflies, kind, 8, run, transposed)
            RADIX_CASE(short_butterflies, kind, 6, run, transposed)
            RADIX_CASE(short_butterflies, kind, 7, run, transposed)
        default: large_butterflies(run, transposed, kind);
        }
    if (kind == RAPEL_OP_ODD_REAL) switch (radix) {
            RADIX_CASE(short_butterflies, kind, 3, run, transposed)
            RADIX_CASE(short_butterflies, kind, 5, run, transposed)
            RADIX_CASE(short_butterflies, kind, 7, run, transposed)
        default: large_butterflies(run, transposed, kind);
        }
}

/* Each in a function of its own, which is quicker to compile. */
#define PASS_FUNCTION(name, transposed, kind)                                                      \
    static __attribute__((noinline)) void name(const op_run *run) {                                \
        any_butterflies(run, transposed, kind);                                                    \
    }
PASS_FUNCTION(complex_pass, false, RAPEL_OP_COMPLEX)
PASS_FUNCTION(complex_pass_transposed, true, RAPEL_OP_COMPLEX)
PASS_FUNCTION(real_pass, false, RAPEL_OP_REAL)
PASS_FUNCTION(real_pass_transposed, true, RAPEL_OP_REAL)
PASS_FUNCTION(odd_real_pass, false, RAPEL_OP_ODD_REAL)
PASS_FUNCTION(odd_real_pass_transposed, true, RAPEL_OP_ODD_REAL)

SPECIALISED void small_matrices(const op_run *run, const bool transposed) {
    const rapel_op op = *run->op;
    const real *coefficients = run->coefficients;
    const ptrdiff_t *listed = run->listed;
    prefetcher ahead = *run->ahead;
    for (int64_t panel = 0; panel < run->panels->count; panel++) {
        vec *slots = run->panels->slots + panel * run->panels->pitch;
        if (op.kind == RAPEL_OP_FOLD)
            fold(op.count, slots, listed, transposed);
        else if (op.kind == RAPEL_OP_REAL_2X2)
            real_2x2(op.count, slots, listed, coefficients, transposed);
        else if (op.kind == RAPEL_OP_MULTIPLY)
            multiply(op.count, slots + op.first, coefficients, transposed);
        else if (op.kind == RAPEL_OP_COMPLEX_2X2)
            complex_2x2(op.count, slots, listed, coefficients, &ahead, transposed);
        else
            for (int32_t i = 0; i < op.count; i++)
                *slot_at(slots, listed[i]) = -*slot_at(slots, listed[i]);
    }
    *run->ahead = ahead;
}

static inline void run_op(const rapel_transform *transform, const rapel_op *op,
                          const panel_slots *panels, prefetcher *ahead, bool backwards) {
    const op_run *run = &(op_run){op, (const real *)transform->coefficients + op->coefficients,
                                  transform->listed + op->listed, panels, ahead};
    const bool transposed = op->transposed != backwards;
    switch (op->kind) {
    case RAPEL_OP_COMPLEX: (transposed ? complex_pass_transposed : complex_pass)(run); break;
    case RAPEL_OP_REAL: (transposed ? real_pass_transposed : real_pass)(run); break;
    case RAPEL_OP_ODD_REAL: (transposed ? odd_real_pass_transposed : odd_real_pass)(run); break;
    default:
        if (transposed)
            small_matrices(run, true);
        else
            small_matrices(run, false);
    }
}

static inline void clear_slots(rapel_slot_list list, const panel_slots *panels) {
    for (int32_t i = 0; i < list.count; i++)
        for (int64_t panel = 0; panel < panels->count; panel++)
            panels->slots[panel * panels->pitch + list.slots[i]] = splat(0);
}

static void run_program(const rapel_transform *transform, const panel_slots *panels,
                        prefetcher *ahead, bool backwards) {
    clear_slots(backwards ? transform->without_mode : transform->without_point, panels);
    for (int32_t i = 0; i < transform->half_weight.count && !backwards; i++)
        for (int64_t panel = 0; panel < panels->count; panel++)
            panels->slots[panel * panels->pitch + transform->half_weight.slots[i]] *= (real)0.5;
    for (int32_t done = 0; done < transform->op_count; done++) {
        const rapel_op *op = &transform->ops[backwards ? transform->op_count - 1 - done : done];
        if ((op->period > 0 && panels->leaves_opening) || (op->closes && panels->leaves_closing))
            continue;
        run_op(transform, op, panels, ahead, backwards);
    }
}

/* What run_program leaves, if it leaves the closing passes. */
static void run_closing_passes(const rapel_transform *transform, vec *slots, prefetcher *ahead,
                               bool backwards) {
    const panel_slots panels = one_panel(slots);
    for (const rapel_op *op = transform->ops; op < transform->ops + transform->op_count; op++)
        if (op->closes) run_op(transform, op, &panels, ahead, backwards);
}

/* As many panels at a time as stay in the first-level cache. */
SPECIALISED void transform_panels(const rapel_transform *transform, panel_slots panels,
                                  prefetcher *ahead, bool backwards) {
    for (int64_t left = panels.count; left > 0; left -= panels.count) {
        panels.count = rapel_min(left, transform->panels_in_cache);
        run_program(transform, &panels, ahead, backwards);
        if (left > panels.count) panels.slots += panels.count * panels.pitch;
    }
}

SPECIALISED void analyse(const rapel_transform *transform, panel_slots panels, prefetcher *ahead) {
    transform_panels(transform, panels, ahead, false);
}

SPECIALISED void synthesise(const rapel_transform *transform, panel_slots panels,
                            prefetcher *ahead) {
    transform_panels(transform, panels, ahead, true);
}
