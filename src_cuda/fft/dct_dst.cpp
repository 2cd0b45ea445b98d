// Tabulates the butterflies. Neumann ends give a DCT and Dirichlet ends a DST: of type II on cells
// and of type I on nodes, or of types IV and III if the two ends differ.
#include "fft/dct_dst.hpp"

namespace rapel {
namespace {

struct ExactButterfly {
    int from[2], to[2];
    Number matrix[2][2];
};

// The pre- or the post-processing, with its inverse.
struct Step {
    ExactButterfly *ahead, *back;
    int count;

    void add(const ExactButterfly &exact, const ExactButterfly &inverse) {
        ahead[count] = exact;
        back[count++] = inverse;
    }
    void add(const ExactButterfly &exact);
};

// A butterfly has two points or one.
void Step::add(const ExactButterfly &exact) {
    const auto &m = exact.matrix;
    ExactButterfly inverse{{exact.to[0], exact.to[1]}, {exact.from[0], exact.from[1]}, {}};
    if (exact.from[1] == absent) {
        inverse.matrix[0][0] = 1.0 / m[0][0];
    } else {
        const Number scale = 1.0 / (m[0][0] * m[1][1] - m[0][1] * m[1][0]);
        inverse.matrix[0][0] = scale * m[1][1];
        inverse.matrix[0][1] = -scale * m[0][1];
        inverse.matrix[1][0] = -scale * m[1][0];
        inverse.matrix[1][1] = scale * m[0][0];
    }
    add(exact, inverse);
}

ExactButterfly single(int from, int to, Number factor) {
    return {{from, absent}, {to, absent}, {{factor, 0}, {0, 0}}};
}

struct Destination {
    int place;
    Number factor;
};

// Pairs each point with one half the line away, so that neighbouring threads stay neighbours.
template <typename Where>
void permute(Step &step, int n, bool paired, Where where) {
    const int half = paired ? (n + 1) / 2 : n;
    for (int j = 0; j < half; j++) {
        const Destination low = where(j);
        if (j + half >= n) {
            step.add(single(j, low.place, low.factor));
            continue;
        }
        const Destination high = where(j + half);
        step.add({{j, j + half}, {low.place, high.place}, {{low.factor, 0}, {0, high.factor}}});
    }
}

void keep_in_place(Step &step, int n, bool paired) {
    permute(step, n, paired, [](int j) { return Destination{j, 1}; });
}

// Even points in order, then odd points backwards.
int makhoul_place(int j, int n) {
    return j % 2 == 0 ? j / 2 : n - 1 - j / 2;
}

// Bins k and `mirror` hold a real sum with exp(-i a) and exp(i a). Gives those with cos a, sin a.
ExactButterfly untangle(int k, int mirror, int cosine_mode, int sine_mode, Number twiddle) {
    const Number t = twiddle / 2.0;
    const Number i(0, 1);
    return {{k, mirror}, {cosine_mode, sine_mode}, {{t, conj(t)}, {i * t, -i * conj(t)}}};
}

void fourier_series(Step &in, Step &out, int n) {
    keep_in_place(in, n, true);
    out.add(single(0, 0, 1));
    for (int k = 1; 2 * k <= n; k++)
        out.add(2 * k == n ? single(k, n - 1, 1) : untangle(k, n - k, 2 * k - 1, 2 * k, 1));
}

// Alternating signs turn the cosines into the sines, in the opposite order.
void type_2(Step &in, Step &out, int n, bool sine) {
    const auto mode = [=](int k) { return sine ? n - 1 - k : k; };
    permute(in, n, true, [=](int j) {
        return Destination{makhoul_place(j, n), sine && j % 2 == 1 ? -1 : 1};
    });
    out.add(single(0, mode(0), 1));
    for (int k = 1; 2 * k <= n; k++)
        out.add(2 * k == n ? single(k, mode(k), RAPEL_SQRT_HALF)
                           : untangle(k, n - k, mode(k), mode(n - k), phase(k, 2 * int64_t{n})));
}

void conjugate(ExactButterfly *exact, int count) {
    for (int i = 0; i < count; i++)
        for (auto &row : exact[i].matrix)
            for (Number &entry : row) entry = conj(entry);
}

// Type II backwards. Conjugating lets its inverse FFT be a forward one.
void type_3(Step &in, Step &out, int n) {
    type_2(out, in, n, false);
    for (Step *step : {&in, &out}) {
        std::swap(step->ahead, step->back);
        conjugate(step->ahead, step->count);
        conjugate(step->back, step->count);
    }
}

void type_4(Step &in, Step &out, int n) {
    permute(in, n, true, [=](int j) {
        const int place = makhoul_place(j, n);
        return Destination{place, phase(place, n) * (j % 2 == 0 ? 1.0 : -1.0)};
    });
    for (int k = 0; 2 * k < n; k++)
        out.add(2 * k + 1 == n ? single(k, k, 1)
                               : untangle(k, n - 1 - k, k, n - 1 - k,
                                          phase(2 * int64_t{k} + 1, 4 * int64_t{n})));
}

// Points and modes alike are written to both halves of the extension, and read from one.
void type_1(Step &in, Step &out, int intervals, bool sine) {
    const double mirror_sign = sine ? -1 : 1;
    const Number turn = sine ? Number(0, 1) : Number(1);
    for (int j = 0; j <= intervals; j++) {
        const bool end = j == 0 || j == intervals;
        const int point = !sine ? j : end ? absent : j - 1;
        const auto spread = [&](Number factor) {
            return ExactButterfly{{point, absent},
                                  {j, end ? absent : 2 * intervals - j},
                                  {{factor, 0}, {mirror_sign * factor, 0}}};
        };
        const int read = point == absent ? absent : j;
        in.add(spread(1), single(read, point, 1));
        out.add(single(read, point, turn), spread(conj(turn)));
    }
}

template <typename Renumber>
void renumber_points(Step &in, Renumber renumber) {
    for (int i = 0; i < in.count; i++)
        for (int side = 0; side < 2; side++)
            if (in.ahead[i].from[side] != absent)
                in.ahead[i].from[side] = in.back[i].to[side] = renumber(in.ahead[i].from[side]);
}

// Returns how many there are, or zero if a butterfly does more than move values. First rows come
// first, so that neighbouring moves have neighbouring values.
int list_moves(const ExactButterfly *exact, int count, double scale, Move *moves) {
    int listed = 0;
    for (int row = 0; row < 2; row++)
        for (const ExactButterfly *butterfly = exact; butterfly < exact + count; butterfly++) {
            if (butterfly->to[row] == absent) continue;
            const int column = butterfly->matrix[row][0] != 0.0 ? 0 : 1;
            const Number factor = scale * butterfly->matrix[row][column];
            if (butterfly->matrix[row][1 - column] != 0.0 || (factor != 1.0 && factor != -1.0))
                return 0;
            moves[listed++] = {butterfly->from[column], butterfly->to[row], factor == -1.0};
        }
    return listed;
}

template <typename Real>
rapel_status upload_butterflies(Builder &builder, const ExactButterfly *exact, int count,
                                double scale, ButterflyTable *table) {
    Slot<Real> *slots = nullptr;
    Move *moves = nullptr;
    RAPEL_NEW(slots, builder.scratch, 2 * count);
    RAPEL_NEW(moves, builder.scratch, 2 * count);
    for (int i = 0; i < count; i++)
        for (int row = 0; row < 2; row++)
            slots[2 * i + row] = {rounded<Real>(scale * exact[i].matrix[row][row]),
                                  rounded<Real>(scale * exact[i].matrix[row][1 - row]),
                                  exact[i].from[row], exact[i].to[row]};
    table->count = count;
    table->move_count = list_moves(exact, count, scale, moves);
    RAPEL_TRY(builder.upload(moves, table->move_count, &table->moves));
    return builder.upload_bytes(slots, 2 * count * static_cast<int64_t>(sizeof *slots),
                                &table->slots);
}

rapel_status finish(Builder &builder, const Step &in, const Step &out, double fft_gain,
                    PrePostProcessing *steps) {
    return with_real(builder.precision(), [&](auto zero) {
        using Real = decltype(zero);
        RAPEL_TRY(upload_butterflies<Real>(builder, in.ahead, in.count, 1, &steps->from_points));
        RAPEL_TRY(upload_butterflies<Real>(builder, out.ahead, out.count, 1 / fft_gain,
                                           &steps->to_modes));
        RAPEL_TRY(upload_butterflies<Real>(builder, out.back, out.count, 1, &steps->from_modes));
        return upload_butterflies<Real>(builder, in.back, in.count, 1, &steps->to_points);
    });
}

rapel_status allocate_steps(Builder &builder, int64_t n, Step &in, Step &out) {
    // The extension's indices must fit an int.
    if (n > INT32_MAX / 2 - 2)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "n: the axis is too long to transform on the device");
    RAPEL_NEW(in.ahead, builder.scratch, n + 2);
    RAPEL_NEW(in.back, builder.scratch, n + 2);
    RAPEL_NEW(out.ahead, builder.scratch, n + 2);
    RAPEL_NEW(out.back, builder.scratch, n + 2);
    return RAPEL_OK;
}

} // namespace

rapel_status plan_dct_dst(Builder &builder, const rapel_line &line, int64_t points,
                          PrePostProcessing *steps) {
    Step in{};
    Step out{};
    RAPEL_TRY(allocate_steps(builder, line.n, in, out));
    const int n = static_cast<int>(line.n);
    const bool faces = rapel_end_half_steps(line.end[0]) == 1;
    const int dirichlet_ends = rapel_line_dirichlet_ends(&line);
    steps->length = n;
    if (rapel_line_is_periodic(&line)) {
        fourier_series(in, out, n);
    } else if (dirichlet_ends == 1) {
        (faces ? type_4 : type_3)(in, out, n);
        if (rapel_end_is_dirichlet(line.end[0]))
            renumber_points(in, [=](int j) { return n - 1 - j; });
    } else if (faces) {
        type_2(in, out, n, dirichlet_ends == 2);
    } else {
        steps->length = rapel_line_half_steps(&line);
        type_1(in, out, static_cast<int>(steps->length / 2), dirichlet_ends == 2);
    }
    renumber_points(in, [=](int j) { return j < points ? j : absent; });
    return finish(builder, in, out, static_cast<double>(steps->length), steps);
}

rapel_status plan_identity(Builder &builder, int64_t n, bool paired, PrePostProcessing *steps) {
    Step in{};
    Step out{};
    RAPEL_TRY(allocate_steps(builder, n, in, out));
    keep_in_place(in, static_cast<int>(n), paired);
    keep_in_place(out, static_cast<int>(n), paired);
    steps->length = n;
    return finish(builder, in, out, 1, steps);
}

} // namespace rapel
