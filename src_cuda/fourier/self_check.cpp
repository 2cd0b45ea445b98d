// No GPU has run the on-chip engine before its user's does, so a plan first tries it on problems
// whose answers are known. They have the plan's transforms and columns, but few of each.
//
// u is made of whole numbers and the spacing is one, so that f = A u is exact in both precisions.
#include "fourier/plan.hpp"

namespace rapel {
namespace {

// More rows than one block holds.
constexpr int64_t most_rows = 2304;
constexpr double allowed_epsilons = 2000;
constexpr double singular_offset = 4096;

struct Known {
    rapel_line line[3];
    bool singular; // otherwise lambda = -1
    Route route;

    int64_t points() const { return line[0].n * line[1].n * line[2].n; }

    void locate(int64_t point, int64_t at[3]) const {
        for (int axis = 0; axis < 3; point /= line[axis++].n) at[axis] = point % line[axis].n;
    }

    // A singular problem has a smooth part too, beside which its rounding is small.
    double u_at(const int64_t at[3]) const {
        const uint64_t point = at[0] + line[0].n * (at[1] + line[1].n * at[2]);
        auto value = static_cast<int64_t>((point + 1) * (point + 7) * 0x9e3779b97f4a7c15U >> 60);
        for (int axis = 0; axis < 3 && singular; axis++)
            value += at[axis] * (line[axis].n - at[axis]);
        return static_cast<double>(value);
    }

    // Each wall is a mirror.
    double neighbour(const int64_t at[3], int axis, int side) const {
        int64_t there[3] = {at[0], at[1], at[2]};
        const int64_t step = side == 0 ? -1 : 1;
        const int64_t n = line[axis].n;
        const rapel_end end = line[axis].end[side];
        there[axis] += step;
        if (there[axis] >= 0 && there[axis] < n) return u_at(there);
        if (end == RAPEL_END_DIRICHLET_NODE) return 0;
        if (end == RAPEL_END_DIRICHLET_FACE) return -u_at(at);
        if (end == RAPEL_END_NEUMANN_FACE) return u_at(at);
        there[axis] = end == RAPEL_END_PERIODIC ? (there[axis] + n) % n : at[axis] - step;
        return u_at(there);
    }

    double f_at(const int64_t at[3]) const {
        double f = singular ? singular_offset : -u_at(at);
        for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
            f += neighbour(at, side / 2, side % 2) - u_at(at);
        return f;
    }
};

rapel_system_terms system_of(const void *context, int64_t k0, int64_t k1) {
    const auto &known = *static_cast<const Known *>(context);
    return rapel_shift_terms(rapel_line_eigenvalue(&known.line[0], k0) +
                             rapel_line_eigenvalue(&known.line[1], k1) + (known.singular ? 0 : 1));
}

rapel_decomposition decomposition_of(const Known &known) {
    const rapel_line *line = known.line;
    const rapel_view view = {
        RAPEL_ARRAY_U, 0, {line[0].n, line[1].n, line[2].n}, {1, line[0].n, line[0].n * line[1].n}};
    return {.source = {.view = view},
            .target = view,
            .transforms = line[1].n > 1 ? 2 : 1,
            .line = {line[0], line[1]},
            .family = rapel_family_of_line(&line[2]),
            .spacing = 1,
            .system = system_of,
            .context = &known,
            .singular = known.singular};
}

// `values` has the solve's u, and then its offset.
bool is_right(const Known &known, const void *values, rapel_precision precision) {
    int64_t at[3];
    double volume = 0;
    double mean = 0;
    double largest = 1;
    for (int64_t point = 0; point < known.points(); point++) {
        known.locate(point, at);
        double weight = 1;
        for (int axis = 0; axis < 3; axis++)
            weight *= rapel_line_weight(&known.line[axis], at[axis]);
        volume += weight;
        mean += known.singular ? weight * known.u_at(at) : 0;
        largest = std::max(largest, known.u_at(at));
    }
    const double tolerance = allowed_epsilons * rapel_real_epsilon(precision);
    const auto is_near = [&](int64_t place, double right, double scale) {
        return std::fabs(rapel_real_get(values, place, precision) - right) <= tolerance * scale;
    };
    for (int64_t point = 0; point < known.points(); point++) {
        known.locate(point, at);
        if (!is_near(point, known.u_at(at) - mean / volume, largest)) return false;
    }
    return !known.singular || is_near(known.points(), singular_offset, singular_offset);
}

// In place, on the default stream.
rapel_status solve_known(Builder &builder, const Known &known, bool *passed) {
    Decomposition *stage = nullptr;
    char *values = nullptr;
    const int64_t bytes = (known.points() + 1) * builder.real_size();
    RAPEL_NEW(stage, builder.scratch, 1);
    RAPEL_NEW(values, builder.scratch, bytes);
    for (int64_t point = 0, at[3]; point < known.points(); point++) {
        known.locate(point, at);
        rapel_real_set(values, point, builder.precision(), known.f_at(at));
    }
    RAPEL_TRY(compile_route(builder, decomposition_of(known), known.route, stage));
    const void *grid = nullptr;
    const void *workspace = nullptr;
    RAPEL_TRY(builder.upload_bytes(values, bytes, &grid));
    RAPEL_TRY(builder.upload_bytes(nullptr, builder.workspace_bytes, &workspace));
    LaunchContext run = {.context = builder.context,
                         .workspace = static_cast<char *>(const_cast<void *>(workspace)),
                         .members = 1};
    run.arrays.array[RAPEL_ARRAY_U] = const_cast<void *>(grid);
    run.arrays.offset =
        static_cast<char *>(run.arrays.array[RAPEL_ARRAY_U]) + bytes - builder.real_size();
    RAPEL_TRY(run_decomposition(run, *stage));
    RAPEL_CUDA_TRY(cudaMemcpy, values, grid, bytes, cudaMemcpyDeviceToHost);
    *passed = is_right(known, values, builder.precision());
    return RAPEL_OK;
}

rapel_status try_known(Context &context, const Known &known, bool *passed) {
    if (!*passed) return RAPEL_OK;
    rapel_arena scratch{};
    Tables tables{};
    Builder builder = {
        .context = context, .arena = &scratch, .scratch = &scratch, .tables = tables, .members = 1};
    const rapel_status status = solve_known(builder, known, passed);
    free_tables(tables);
    rapel_arena_release(&scratch);
    return status;
}

bool are_equal(const OnChipTrial &a, const OnChipTrial &b) {
    for (int axis = 0; axis < 3; axis++)
        if (a.line[axis].n != b.line[axis].n || a.line[axis].end[0] != b.line[axis].end[0] ||
            a.line[axis].end[1] != b.line[axis].end[1])
            return false;
    return a.singular == b.singular && a.in_one_block == b.in_one_block;
}

} // namespace

rapel_status try_on_chip(Builder &builder, const rapel_decomposition &spec, Route route,
                         bool *passed) {
    Context &context = builder.context;
    const rapel_end end = spec.family.periodic ? RAPEL_END_PERIODIC : RAPEL_END_NEUMANN_FACE;
    const rapel_line single = {1, {RAPEL_END_NEUMANN_FACE, RAPEL_END_NEUMANN_FACE}};
    const bool in_one_block = route == Route::one_block;
    const rapel_line swept = {rapel_min(spec.family.n, in_one_block ? INT32_MAX : most_rows),
                              {end, end}};
    OnChipTrial trial = {{spec.line[0], spec.transforms == 2 ? spec.line[1] : single, swept},
                         spec.singular,
                         in_one_block,
                         true};
    if (!are_equal(trial, context.trial)) {
        const rapel_line few = in_one_block ? swept : rapel_line{3, {end, end}};
        const rapel_line shortest = {32, {RAPEL_END_NEUMANN_FACE, RAPEL_END_NEUMANN_FACE}};
        for (int singular = 0; singular <= (spec.singular ? 1 : 0); singular++)
            RAPEL_TRY(try_known(context,
                                {{trial.line[0], trial.line[1], few}, singular == 1, route},
                                &trial.passed));
        if (!in_one_block)
            RAPEL_TRY(try_known(context, {{shortest, single, swept}, spec.singular, route},
                                &trial.passed));
        context.trial = trial;
    }
    *passed = context.trial.passed;
    return RAPEL_OK;
}

} // namespace rapel
