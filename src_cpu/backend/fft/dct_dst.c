/* Every sine, cosine and periodic transform, in terms of one complex FFT of half the length.
 *
 * Types II and IV use Makhoul's permutation; type III is type II transposed; type I folds into
 * type III and a shorter type I. The usual shortcut for type I, with a running sum, is avoided
 * because it loses digits as n grows. */
#include "backend/fft/builder.h"

#define IMAGINARY ((double complex)I)

/* X[k] = exp(i pi k / (2 n))^quarter_turn * (sum of v[p] exp(-2 pi i p k / n)), for k <= n/2.
 * The two real sums, X[0] and for even n X[n/2], are left unturned in `real`. */
typedef struct {
    int32_t *input, *real, *imaginary;
} real_dft;

static double complex turn(bool quarter_turn, int64_t k, int64_t n) {
    return quarter_turn ? rapel_phase(-k, 2 * n) : 1;
}

/* Even and odd points form one complex line, whose spectrum is then untangled. */
static rapel_status untangle(rapel_fft_builder *builder, const rapel_complex_fft *fft,
                             bool quarter_turn, real_dft *dft) {
    const int64_t half = fft->n;
    const int64_t n = 2 * half;
    /* In the order of memory: neighbouring k's lie a power of two apart, and would wait on each
     * other. */
    int64_t *k_at = NULL;
    RAPEL_NEW(k_at, builder->arena, half);
    for (int64_t k = 1; k < half; k++) k_at[(fft->output[k] - fft->first) / 2] = k;
    for (int64_t place = 1; place < half; place++) {
        const int64_t k = k_at[place];
        if (fft->output[k] >= fft->output[half - k]) continue;
        const double complex odd = IMAGINARY * rapel_phase(2 * k, n);
        const double complex low = turn(quarter_turn, k, n) / 2;
        const double complex high = conj(turn(quarter_turn, half - k, n)) / 2;
        rapel_fft_mix_complex(builder, fft->output[k], fft->output[half - k],
                              (double complex[]){low * (1 - odd), low * (1 + odd), high * (1 + odd),
                                                 high * (1 - odd)});
    }
    if (half % 2 == 0) {
        const double complex w = turn(quarter_turn, half / 2, n);
        const int32_t slot = fft->output[half / 2];
        rapel_fft_mix_real(builder, slot, slot + 1,
                           (double[]){creal(w), cimag(w), cimag(w), -creal(w)});
    }
    rapel_fft_mix_real(builder, fft->output[0], fft->output[0] + 1, (double[]){1, 1, 1, -1});
    dft->real[half] = fft->output[0] + 1;
    return RAPEL_OK;
}

static rapel_status add_real_dft(rapel_fft_builder *builder, int64_t n, bool quarter_turn,
                                 real_dft *dft) {
    RAPEL_NEW(dft->input, builder->arena, n);
    RAPEL_NEW(dft->real, builder->arena, n / 2 + 1);
    RAPEL_NEW(dft->imaginary, builder->arena, n / 2 + 1);
    const bool even = n % 2 == 0;
    rapel_complex_fft fft = {.n = even ? n / 2 : n, .outputs = (n + 1) / 2};
    RAPEL_TRY(rapel_fft_add_complex(builder, &fft));
    for (int64_t p = 0; p < n; p++) dft->input[p] = (int32_t)(fft.first + (even ? p : 2 * p));
    for (int64_t k = 0; k < fft.outputs; k++) {
        dft->real[k] = fft.output[k];
        dft->imaginary[k] = fft.output[k] + 1;
        if (!even) rapel_fft_multiply_point(builder, fft.output[k], turn(quarter_turn, k, n));
    }
    return even ? untangle(builder, &fft, quarter_turn, dft) : RAPEL_OK;
}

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

static rapel_status add_periodic(rapel_fft_builder *builder, int64_t n, rapel_fft_ports *ports) {
    real_dft dft;
    RAPEL_TRY(add_real_dft(builder, n, false, &dft));
    RAPEL_TRY(allocate_ports(builder, n, ports));
    ports->points = dft.input;
    for (int64_t k = 0; k < n; k++)
        ports->modes[k] = k == 0 || k % 2 == 1 ? dft.real[(k + 1) / 2] : dft.imaginary[k / 2];
    rapel_fft_scale_slot(builder, ports->modes[0], RAPEL_SQRT_HALF);
    if (n % 2 == 0) rapel_fft_scale_slot(builder, ports->modes[n - 1], RAPEL_SQRT_HALF);
    return RAPEL_OK;
}

/* Sums with cos(pi (j + 1/2) k / n). Running time backwards spares the upper half a sign. */
static rapel_status add_type_2(rapel_fft_builder *builder, int64_t n, rapel_fft_ports *ports) {
    real_dft dft;
    RAPEL_TRY(add_real_dft(builder, n, true, &dft));
    RAPEL_TRY(allocate_ports(builder, n, ports));
    for (int64_t j = 0; j < n; j++) {
        ports->points[j] = dft.input[(n - makhoul_place(j, n)) % n];
        ports->modes[j] = 2 * j <= n ? dft.real[j] : dft.imaginary[n - j];
    }
    if (n % 2 == 0) rapel_fft_scale_slot(builder, ports->modes[n / 2], RAPEL_SQRT_HALF);
    return RAPEL_OK;
}

/* Sums with cos(pi j (k + 1/2) / n). */
static rapel_status add_type_3(rapel_fft_builder *builder, int64_t n, rapel_fft_ports *ports) {
    const int64_t mark = rapel_fft_mark(builder);
    rapel_fft_ports type_2;
    RAPEL_TRY(add_type_2(builder, n, &type_2));
    rapel_fft_transpose_since(builder, mark);
    *ports = (rapel_fft_ports){.points = type_2.modes, .modes = type_2.points};
    return RAPEL_OK;
}

/* Sums with (-1)^j cos(pi (j + 1/2) (k + 1/2) / n), up to the sign of each. */
static rapel_status add_type_4(rapel_fft_builder *builder, int64_t n, rapel_fft_ports *ports) {
    const bool even = n % 2 == 0;
    rapel_complex_fft fft = {
        .n = even ? n / 2 : n, .outputs = (n + 1) / 2, .quarters = even ? 3 : 2};
    RAPEL_TRY(rapel_fft_add_complex(builder, &fft));
    RAPEL_TRY(allocate_ports(builder, n, ports));
    for (int64_t j = 0; j < n; j++) {
        const int64_t p = makhoul_place(j, n);
        ports->points[j] = (int32_t)(fft.first + 2 * (p % fft.n) + p / fft.n);
    }
    for (int64_t q = 0; q < fft.outputs; q++) {
        const int64_t k = even ? 2 * q + 1 : q;
        rapel_fft_multiply_point(builder, fft.output[q], rapel_phase(2 * k + 1, 4 * n));
        ports->modes[n - 1 - k] = fft.output[q] + 1;
        ports->modes[k] = fft.output[q];
    }
    return RAPEL_OK;
}

/* Type I over an odd number of intervals cannot fold: it is a DFT of twice the length. */
static rapel_status add_padded_type_1(rapel_fft_builder *builder, int64_t intervals, bool sine,
                                      rapel_fft_ports *ports) {
    real_dft dft;
    RAPEL_TRY(add_real_dft(builder, 2 * intervals, false, &dft));
    *ports = (rapel_fft_ports){.points = dft.input, .modes = sine ? dft.imaginary : dft.real};
    if (!sine) {
        rapel_fft_scale_slot(builder, dft.real[0], RAPEL_SQRT_HALF);
        rapel_fft_scale_slot(builder, dft.real[intervals], RAPEL_SQRT_HALF);
    }
    return RAPEL_OK;
}

/* The transpose of the sums with sin or cos(pi j k / intervals), with ports for j and k from 0 to
 * `intervals`. Transposed, the folds come last, when their slots are known. */
static rapel_status add_transposed_type_1(rapel_fft_builder *builder, int64_t intervals, bool sine,
                                          rapel_fft_ports *ports) {
    if (intervals % 2 == 1) {
        const int64_t mark = rapel_fft_mark(builder);
        RAPEL_TRY(add_padded_type_1(builder, intervals, sine, ports));
        rapel_fft_transpose_since(builder, mark);
        return RAPEL_OK;
    }
    const int64_t half = intervals / 2;
    rapel_fft_ports even_modes;
    rapel_fft_ports odd_modes;
    RAPEL_TRY(add_transposed_type_1(builder, half, sine, &even_modes));
    RAPEL_TRY(add_type_2(builder, half, &odd_modes));
    RAPEL_TRY(allocate_ports(builder, intervals + 1, ports));
    for (int64_t k = 0; k <= intervals; k++)
        ports->modes[k] = k % 2 == 0 ? even_modes.modes[k / 2] : odd_modes.points[k / 2];
    rapel_fft_mark(builder); /* the folds of one operation share no slot */
    ports->points[half] = sine ? odd_modes.modes[0] : even_modes.points[half];
    for (int64_t j = sine ? 1 : 0; j < half; j++) {
        const int32_t sum = sine ? odd_modes.modes[half - j] : even_modes.points[j];
        const int32_t difference = sine ? even_modes.points[j] : odd_modes.modes[j];
        ports->points[j] = sum;
        ports->points[intervals - j] = difference;
        rapel_fft_fold(builder, sum, difference);
    }
    return RAPEL_OK;
}

static rapel_status add_type_1(rapel_fft_builder *builder, int64_t n, bool sine,
                               rapel_fft_ports *ports) {
    const int64_t mark = rapel_fft_mark(builder);
    RAPEL_TRY(add_transposed_type_1(builder, sine ? n + 1 : n - 1, sine, ports));
    rapel_fft_transpose_since(builder, mark);
    ports->points += sine;
    ports->modes += sine;
    return RAPEL_OK;
}

rapel_status rapel_fft_add_line(rapel_fft_builder *builder, const rapel_line *line,
                                rapel_fft_ports *ports, bool *alternating) {
    const int64_t n = line->n;
    const bool faces = rapel_end_half_steps(line->end[0]) == 1;
    const int dirichlet_ends = rapel_line_dirichlet_ends(line);
    *alternating = faces && dirichlet_ends > 0;
    if (rapel_line_is_ring(line)) return add_periodic(builder, n, ports);
    if (dirichlet_ends == 1) {
        RAPEL_TRY((faces ? add_type_4 : add_type_3)(builder, n, ports));
        if (rapel_end_is_dirichlet(line->end[0])) reverse(ports->points, n);
        return RAPEL_OK;
    }
    if (!faces) return add_type_1(builder, n, dirichlet_ends == 2, ports);
    RAPEL_TRY(add_type_2(builder, n, ports));
    rapel_fft_scale_slot(builder, ports->modes[0], RAPEL_SQRT_HALF);
    /* Alternating signs turn the cosines into the sines, in the opposite order. */
    if (dirichlet_ends == 2) reverse(ports->modes, n);
    return RAPEL_OK;
}
