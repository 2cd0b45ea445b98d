/* The DCTs and DSTs of types I to IV and the real FFT, each as one DFT of permuted points whose
 * outputs are turned. Neumann ends give a DCT and Dirichlet ends a DST: of type II on cells and of
 * type I on nodes, or of types IV and III if the two ends differ.
 *
 * Types II and IV use Makhoul's permutation; type III is type II transposed; type I folds type II
 * of its odd points with a shorter type I of the even ones. The usual shortcut for type I, with a
 * running sum, is avoided because it loses digits as n grows. */
#include "backend/fft/dft.h"

static rapel_status allocate_ports(rapel_fft_builder *builder, int64_t n, rapel_fft_ports *ports) {
    RAPEL_NEW(ports->points, builder->arena, n);
    RAPEL_NEW(ports->modes, builder->arena, n);
    return RAPEL_OK;
}

static void reverse(int32_t *slots, int64_t n) {
    for (int64_t low = 0, high = n - 1; low < high; low++, high--) {
        const int32_t swapped = slots[low];
        slots[low] = slots[high];
        slots[high] = swapped;
    }
}

/* Even points in order, then odd points backwards. */
static int64_t makhoul_place(int64_t j, int64_t n) {
    return j % 2 == 0 ? j / 2 : n - 1 - j / 2;
}

/* Of X[k] or its conjugate, whichever a real DFT has computed. */
static int32_t either_output(const rapel_dft *dft, int64_t k) {
    return dft->output[dft->output[k] >= 0 ? k : dft->n - k];
}

/* Sums with cos and sin(2 pi j k / n), up to the sign of each sine. */
static rapel_status add_periodic(rapel_fft_builder *builder, int64_t n, rapel_fft_ports *ports) {
    rapel_dft dft = {.n = n,
                     .is_real = true,
                     .gain = {RAPEL_SQRT_HALF, RAPEL_SQRT_HALF},
                     .opens = true,
                     .closes = true};
    RAPEL_TRY(rapel_fft_add_dft(builder, &dft));
    RAPEL_TRY(allocate_ports(builder, n, ports));
    ports->points = dft.input;
    for (int64_t k = 0; k < n; k++)
        ports->modes[k] = either_output(&dft, (k + 1) / 2) + (k > 0 && k % 2 == 0);
    return RAPEL_OK;
}

/* Leaves cosine sum n - k as the real part, and sum k as the imaginary one. */
static double complex turn_of_type_2(const rapel_dft *dft, int64_t k) {
    return rapel_phase(k - dft->n, 2 * dft->n);
}

/* Sums with cos(pi (j + 1/2) k / n), or with sin(pi (j + 1/2) (k + 1) / n). Negating the odd points
 * turns the cosines into the sines, in the opposite order. `dft` has n, and the gain of the mode
 * that is constant or alternates. */
static rapel_status add_type_2(rapel_fft_builder *builder, rapel_dft dft, bool sine,
                               rapel_fft_ports *ports) {
    const int64_t n = dft.n;
    dft.is_real = true;
    dft.negates_upper_half = sine;
    dft.turn = turn_of_type_2;
    dft.gain[1] = RAPEL_SQRT_HALF;
    RAPEL_TRY(rapel_fft_add_dft(builder, &dft));
    RAPEL_TRY(allocate_ports(builder, n, ports));
    for (int64_t j = 0; j < n; j++) {
        ports->points[j] = dft.input[makhoul_place(j, n)];
        ports->modes[j] = either_output(&dft, j) + (dft.output[j] >= 0 && j > 0 && 2 * j != n);
    }
    if (sine) reverse(ports->modes, n);
    return RAPEL_OK;
}

/* Sums with cos(pi j (k + 1/2) / n). */
static rapel_status add_type_3(rapel_fft_builder *builder, int64_t n, rapel_fft_ports *ports) {
    const int64_t mark = rapel_fft_mark(builder);
    rapel_fft_ports type_2;
    RAPEL_TRY(add_type_2(builder, (rapel_dft){.n = n, .gain = {1}}, false, &type_2));
    rapel_fft_transpose_since(builder, mark);
    *ports = (rapel_fft_ports){.points = type_2.modes, .modes = type_2.points};
    return RAPEL_OK;
}

/* The mode in the real part of an output. The imaginary part has its mirror image. */
static int64_t mode_of_type_4(const rapel_dft *dft, int64_t k) {
    return dft->is_real ? (k + dft->n / 2) % dft->n : 2 * (dft->n - k) - 1;
}

static double complex turn_of_type_4(const rapel_dft *dft, int64_t k) {
    const int64_t odd = 2 * mode_of_type_4(dft, k) + 1;
    return dft->is_real ? rapel_phase(odd, 4 * dft->n) : rapel_phase(-odd, 8 * dft->n);
}

/* Sums with cos(pi (j + 1/2) (k + 1/2) / n), up to the sign of each. They need a DFT shifted by
 * half a frequency: for even n a complex one of half the length, and for odd n one of points with
 * alternating signs. */
static rapel_status add_type_4(rapel_fft_builder *builder, int64_t n, rapel_fft_ports *ports) {
    const bool odd = n % 2 == 1;
    rapel_dft dft = {.n = odd ? n : n / 2,
                     .is_real = odd,
                     .quarters = !odd,
                     .negates_upper_half = odd,
                     .negates_odd = odd,
                     .turn = turn_of_type_4,
                     .gain = {RAPEL_SQRT_HALF},
                     .opens = true,
                     .closes = true};
    RAPEL_TRY(rapel_fft_add_dft(builder, &dft));
    RAPEL_TRY(allocate_ports(builder, n, ports));
    for (int64_t j = 0; j < n; j++) {
        const int64_t p = makhoul_place(j, n);
        ports->points[j] = (int32_t)(dft.input[p % dft.n] + p / dft.n);
    }
    for (int64_t k = 0; k < dft.n; k++) {
        if (dft.output[k] < 0) continue;
        ports->modes[n - 1 - mode_of_type_4(&dft, k)] = dft.output[k] + 1;
        ports->modes[mode_of_type_4(&dft, k)] = dft.output[k];
    }
    return RAPEL_OK;
}

static double complex turn_to_sines(const rapel_dft *dft, int64_t k) {
    return 2 * k < dft->n ? -1 : 1;
}

/* Type I over an odd number of intervals cannot fold: it is a DFT of twice the length. */
static rapel_status add_padded_type_1(rapel_fft_builder *builder, int64_t intervals, bool sine,
                                      rapel_fft_ports *ports) {
    rapel_dft dft = {
        .n = 2 * intervals, .is_real = true, .turn = sine ? turn_to_sines : NULL, .gain = {1, 1}};
    RAPEL_TRY(allocate_ports(builder, intervals + 1, ports));
    if (sine && intervals == 1) return RAPEL_OK; /* which has no point */
    RAPEL_TRY(rapel_fft_add_dft(builder, &dft));
    ports->points = dft.input;
    for (int64_t k = 0; k <= intervals; k++) ports->modes[k] = either_output(&dft, k) + sine;
    return RAPEL_OK;
}

/* Type I from its two halves, before they are folded. */
typedef struct {
    int64_t intervals;
    bool sine;
    rapel_fft_ports odd, even; /* the transforms of those points */
} type_1_halves;

/* Modes k and intervals - k. A sine's second has the right sign only if `is_exact`. */
static void fold_halves(rapel_fft_builder *builder, const type_1_halves *of, int64_t k,
                        bool is_exact, int32_t *modes) {
    const int32_t odd = of->odd.modes[k - of->sine];
    const bool swaps = of->sine && is_exact;
    modes[k] = swaps ? odd : of->even.modes[k];
    modes[of->intervals - k] = swaps ? of->even.modes[k] : odd;
    rapel_fft_fold(builder, modes[k], modes[of->intervals - k]);
}

/* Leaves out modes 1 to `left`, and at the outermost level their mirror images about half / 2. */
static void fold_modes(rapel_fft_builder *builder, const type_1_halves *of, int64_t left,
                       bool is_exact, int32_t *modes) {
    const int64_t half = of->intervals / 2;
    modes[half] = of->sine ? of->odd.modes[half - 1] : of->even.modes[half];
    for (int64_t k = of->sine; k < half; k++)
        if (k == 0 || (k > left && (is_exact || k < half - left)))
            fold_halves(builder, of, k, is_exact, modes);
}

/* Adds type II of the odd points. The even ones are the caller's. */
static rapel_status begin_halves(rapel_fft_builder *builder, type_1_halves *of,
                                 rapel_fft_ports *ports) {
    RAPEL_TRY(allocate_ports(builder, of->intervals + 1, ports));
    const rapel_dft dft = {.n = of->intervals / 2, .gain = {1}, .opens = true};
    return add_type_2(builder, dft, of->sine, &of->odd);
}

static void merge_points(const type_1_halves *of, int32_t *points) {
    for (int64_t j = 0; j <= of->intervals; j++)
        points[j] = j % 2 == 0 ? of->even.points[j / 2] : of->odd.points[j / 2];
}

/* Sums with sin or cos(pi j k / intervals), with ports for j and k from 0 to `intervals`. */
static rapel_status add_folded_type_1(rapel_fft_builder *builder, int64_t intervals, bool sine,
                                      rapel_fft_ports *ports) {
    if (intervals % 2 == 1) return add_padded_type_1(builder, intervals, sine, ports);
    type_1_halves halves = {intervals, sine};
    RAPEL_TRY(begin_halves(builder, &halves, ports));
    RAPEL_TRY(add_folded_type_1(builder, intervals / 2, sine, &halves.even));
    merge_points(&halves, ports->points);
    fold_modes(builder, &halves, 0, true, ports->modes);
    return RAPEL_OK;
}

/* The same, up to the sign of each sine, for a multiple of four intervals. The last two levels of
 * folds join the modes in fours, k, half - k, half + k and intervals - k. The first `closed` of
 * those fours make a closing pass. */
static rapel_status add_closed_type_1(rapel_fft_builder *builder, int64_t intervals, bool sine,
                                      int64_t closed, rapel_fft_ports *ports) {
    type_1_halves outer = {intervals, sine};
    type_1_halves inner = {intervals / 2, sine};
    RAPEL_TRY(begin_halves(builder, &outer, ports));
    RAPEL_TRY(begin_halves(builder, &inner, &outer.even));
    RAPEL_TRY(add_folded_type_1(builder, intervals / 4, sine, &inner.even));
    merge_points(&inner, outer.even.points);
    merge_points(&outer, ports->points);
    fold_modes(builder, &inner, closed, true, outer.even.modes);
    fold_modes(builder, &outer, closed, false, ports->modes);
    const int64_t mark = rapel_fft_mark(builder);
    for (int64_t k = 1; k <= closed; k++) {
        fold_halves(builder, &inner, k, true, outer.even.modes);
        fold_halves(builder, &outer, k, false, ports->modes);
        fold_halves(builder, &outer, intervals / 2 - k, false, ports->modes);
    }
    RAPEL_TRY(rapel_arena_status(builder->arena));
    ((rapel_op *)builder->ops.items)[mark].closes = true;
    return RAPEL_OK;
}

static rapel_status add_type_1(rapel_fft_builder *builder, int64_t n, bool sine,
                               rapel_fft_ports *ports) {
    const int64_t intervals = sine ? n + 1 : n - 1;
    const int64_t closed = intervals % 4 == 0 ? (intervals / 4 - 1) / 4 * 4 : 0;
    RAPEL_TRY(closed > 0 ? add_closed_type_1(builder, intervals, sine, closed, ports)
                         : add_folded_type_1(builder, intervals, sine, ports));
    ports->points += sine;
    ports->modes += sine;
    for (int side = 0; side < 2 && !sine; side++)
        rapel_fft_scale_slot(builder, ports->modes[side * (n - 1)], RAPEL_SQRT_HALF);
    return RAPEL_OK;
}

rapel_status rapel_fft_add_line(rapel_fft_builder *builder, const rapel_line *line,
                                rapel_fft_ports *ports) {
    const int64_t n = line->n;
    const bool faces = rapel_end_half_steps(line->end[0]) == 1;
    const int dirichlet_ends = rapel_line_dirichlet_ends(line);
    if (rapel_line_is_periodic(line)) return add_periodic(builder, n, ports);
    if (dirichlet_ends == 1) {
        RAPEL_TRY((faces ? add_type_4 : add_type_3)(builder, n, ports));
        if (rapel_end_is_dirichlet(line->end[0])) reverse(ports->points, n);
        return RAPEL_OK;
    }
    if (!faces) return add_type_1(builder, n, dirichlet_ends == 2, ports);
    const rapel_dft dft = {.n = n, .gain = {RAPEL_SQRT_HALF}, .opens = true, .closes = true};
    return add_type_2(builder, dft, dirichlet_ends == 2, ports);
}
