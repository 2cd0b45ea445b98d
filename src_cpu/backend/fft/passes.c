/* The FFT as passes of butterflies: in place, natural order in, scrambled order out.
 *
 * A complex block of length m evaluates its polynomial at exp(-2 pi i (k + phi) / m). A pass of
 * radix r turns it into r blocks of length m / r, with phi' = (s + phi) / r. Twiddles are constant
 * within a block, and a shifted transform costs nothing extra.
 *
 * A real block has phi = 0, and its butterflies are real DFTs without twiddles. Of two frequencies
 * that are conjugate they compute one, which becomes a complex block; the real frequencies become a
 * shorter real block. So the last pass gives finished coefficients, and no step has to untangle k
 * from n/2 - k, as it must if a real line is taken for a complex one of half the length.
 *
 * A real block of even length 2m lies in memory as m pairs (v[j], v[j + m]), like a complex one. */
#include "backend/fft/dft.h"

/* The length counts pairs, but single points in a real block of an odd transform. */
typedef struct {
    rapel_op_kind kind;
    int32_t first;
    int64_t length, numerator, denominator; /* phi is their ratio */
} block;

typedef struct {
    rapel_fft_builder *builder;
    rapel_dft *dft;
    const rapel_radices *radices;
} pass_writer;

static int children_of(block parent, int radix) {
    return parent.kind == RAPEL_OP_ODD_REAL ? radix / 2 + 1 : radix;
}

static block child_of(block parent, int radix, int s) {
    const int64_t length = parent.length / radix;
    const int32_t first = (int32_t)(parent.first + 2 * length * s);
    if (parent.kind == RAPEL_OP_COMPLEX)
        return (block){RAPEL_OP_COMPLEX, first, length, s * parent.denominator + parent.numerator,
                       radix * parent.denominator};
    if (s == 0) return (block){parent.kind, first, length, 0, 1};
    if (parent.kind == RAPEL_OP_ODD_REAL)
        return (block){RAPEL_OP_COMPLEX, (int32_t)(first - length), length, s, radix};
    return (block){RAPEL_OP_COMPLEX, first, length, rapel_pair_frequency(s, radix),
                   2 * (int64_t)radix};
}

/* The first input of each butterfly lies where the real block of the next pass wants its output. */
static int32_t odd_input_slot(int64_t length, const int *radix, int64_t p) {
    if (length == 1) return 0;
    const int64_t span = length / *radix;
    const int64_t t = p / span;
    if (t == 0) return odd_input_slot(span, radix + 1, p);
    return (int32_t)(span + 2 * ((t - 1) / 2 * span + p % span) + (t - 1) % 2);
}

int32_t rapel_input_slot(const rapel_dft *dft, const rapel_radices *radices, int64_t p) {
    const int64_t n = dft->n;
    if (!dft->is_real) return (int32_t)(2 * p);
    if (n % 2 == 1) return odd_input_slot(n, radices->radix, p);
    return (int32_t)(2 * (p % (n / 2)) + p / (n / 2));
}

/* Notes where a block of length one has its outputs, and returns its turn or its two gains. */
static double complex name_outputs(rapel_dft *dft, block leaf) {
    const int64_t k = leaf.numerator * dft->n / leaf.denominator;
    dft->output[k] = leaf.first;
    if (leaf.kind == RAPEL_OP_REAL) dft->output[dft->n / 2] = leaf.first + 1;
    return leaf.kind == RAPEL_OP_COMPLEX ? rapel_dft_turn(dft, k)
                                         : dft->gain[0] + dft->gain[1] * RAPEL_IMAGINARY;
}

static void add_turns(const pass_writer *w, block parent, int radix, bool turned) {
    for (int s = 0; s < children_of(parent, radix); s++) {
        const double complex turn = name_outputs(w->dft, child_of(parent, radix, s));
        if (turned) rapel_fft_add_complex(w->builder, turn);
    }
}

static void begin_pass(const pass_writer *w, block first, int level, int64_t count) {
    const int radix = w->radices->radix[level];
    const bool is_last = first.length == radix;
    const bool is_complex = first.kind == RAPEL_OP_COMPLEX;
    const bool is_opened =
        w->dft->opens && !is_last && w->radices->radix[0] <= RAPEL_WIDEST_OPENING;
    rapel_fft_add_op(w->builder,
                     (rapel_op){.kind = first.kind,
                                .turned = is_last && (!is_complex || w->dft->turn),
                                .opens = is_opened && level == 0,
                                .period = is_opened ? w->radices->radix[w->radices->count - 1] : 0,
                                .closes = w->dft->closes && is_last && radix == RAPEL_CLOSING_RADIX,
                                .radix = radix,
                                .span = (int32_t)(first.length / radix),
                                .count = (int32_t)count,
                                .first = first.first});
    for (int entry = 0; entry < rapel_odd_matrix_size(radix) / 2; entry++) {
        const int64_t rows = entry / RAPEL_ODD_ROWS;
        const int64_t k = 1 + rows / (radix / 2) * RAPEL_ODD_ROWS + entry % RAPEL_ODD_ROWS;
        rapel_fft_add_complex(w->builder, rapel_phase(-2 * k * (1 + rows % (radix / 2)), radix));
    }
}

static void add_real_pass(const pass_writer *w, block real, int level) {
    const int *radix = w->radices->radix + level;
    const int64_t span = real.length / *radix;
    begin_pass(w, real, level, 1);
    if (real.kind == RAPEL_OP_REAL)
        rapel_fft_add_real(w->builder, level == 0 && w->dft->negates_upper_half ? -0.0 : 0.0);
    for (int64_t j = 0; j < span && real.kind == RAPEL_OP_ODD_REAL; j++)
        rapel_list_push(&w->builder->listed,
                        &(int32_t){real.first + odd_input_slot(span, radix + 1, j)});
    if (span == 1) add_turns(w, real, *radix, true);
}

/* The coefficients of the complex blocks that pass `level` takes, in the order of memory. */
static void add_twiddles(const pass_writer *w, block parent, int parent_level, int level) {
    const int radix = w->radices->radix[parent_level];
    for (int s = 0; s < children_of(parent, radix) && parent_level < level; s++)
        add_twiddles(w, child_of(parent, radix, s), parent_level + 1, level);
    if (parent_level < level || parent.kind != RAPEL_OP_COMPLEX) return;
    for (int t = 1; t < radix; t++)
        rapel_fft_add_complex(w->builder,
                              rapel_phase(2 * parent.numerator * t, radix * parent.denominator));
    if (parent.length == radix) add_turns(w, parent, radix, w->dft->turn != NULL);
}

static int64_t slots_of(block any) {
    return any.kind == RAPEL_OP_ODD_REAL ? any.length : 2 * any.length;
}

/* Over all that a block has become by then: at most one real block, and then complex ones. */
static void add_pass(const pass_writer *w, block parent, int parent_level, int level) {
    block first = parent;
    for (int above = parent_level; above < level; above++)
        first = child_of(first, w->radices->radix[above], 0);
    int64_t slots = slots_of(parent);
    if (first.kind != RAPEL_OP_COMPLEX) {
        add_real_pass(w, first, level);
        slots -= slots_of(first);
        first = (block){RAPEL_OP_COMPLEX, (int32_t)(first.first + slots_of(first)), first.length};
    }
    if (slots == 0) return;
    begin_pass(w, first, level, slots / slots_of(first));
    add_twiddles(w, parent, parent_level, level);
}

/* Depth first, until a block fits the first-level cache. */
static void add_passes(const pass_writer *w, block parent, int level) {
    const rapel_transform_target *target = w->builder->target;
    const int64_t bytes = slots_of(parent) * target->lanes * rapel_real_size(target->precision);
    const int count = w->radices->count;
    const int end = bytes <= RAPEL_FFT_BLOCK_BYTES ? count : level + 1;
    for (int pass = level; pass < end; pass++) add_pass(w, parent, level, pass);
    for (int s = 0; end < count && s < children_of(parent, w->radices->radix[level]); s++)
        add_passes(w, child_of(parent, w->radices->radix[level], s), level + 1);
}

static void add_single_point(rapel_fft_builder *builder, rapel_dft *dft, block whole) {
    const double complex turn = name_outputs(dft, whole);
    const double sign = dft->negates_upper_half ? -1 : 1;
    const double *gain = dft->gain;
    if (whole.kind == RAPEL_OP_COMPLEX)
        rapel_fft_multiply_point(builder, whole.first, turn);
    else if (whole.kind == RAPEL_OP_ODD_REAL)
        rapel_fft_scale_slot(builder, whole.first, gain[0]);
    else
        rapel_fft_real_2x2(builder, whole.first, whole.first + 1,
                           (double[]){gain[0], sign * gain[0], gain[1], -sign * gain[1]});
}

void rapel_fft_add_passes(rapel_fft_builder *builder, rapel_dft *dft, const rapel_radices *radices,
                          int32_t first) {
    const int64_t n = dft->n;
    const block whole = !dft->is_real ? (block){RAPEL_OP_COMPLEX, first, n, dft->quarters, 4}
                        : n % 2 == 0  ? (block){RAPEL_OP_REAL, first, n / 2, 0, 1}
                                      : (block){RAPEL_OP_ODD_REAL, first, n, 0, 1};
    if (radices->count == 0)
        add_single_point(builder, dft, whole);
    else
        add_passes(&(pass_writer){builder, dft, radices}, whole, 0);
}
