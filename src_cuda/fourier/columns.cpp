// Shares the columns out among blocks, and sets apart those that cannot be swept.
#include "fourier/columns.hpp"

namespace rapel {
namespace {

struct ModesOfColumns {
    const rapel_decomposition &spec;
    const ColumnOrder &order;
    int64_t group;

    // Returns false for a column that holds nothing: one beyond the last, or the imaginary part of
    // the singular mode.
    bool find(int64_t column, rapel_fallback_mode *mode, bool *swept) const {
        if (column >= order.n[0] * order.n[1]) return false;
        mode->k[0] = order.mode_at(spec, 0, static_cast<int>(column % order.n[0]));
        mode->k[1] = order.mode_at(spec, 1, static_cast<int>(column / order.n[0]));
        *swept = rapel_swept_mode(&spec, mode->k[0], mode->k[1], &mode->terms);
        return column == 0 || !spec.singular || mode->k[0] + mode->k[1] > 0;
    }
};

bool system_at(const void *context, int64_t group, int place, rapel_system_terms *terms) {
    const auto &modes = *static_cast<const ModesOfColumns *>(context);
    rapel_fallback_mode mode{};
    bool swept = false;
    const bool found = modes.find(group * modes.group + place, &mode, &swept);
    *terms = found ? mode.terms : rapel_shift_terms(0);
    return found && swept;
}

// Blocks are two sectors wide if their threads allow it, and wider if the columns are short, but
// not so wide that too few are left to fill a device.
Team choose_team(int partitions, int group, const ColumnOrder &order, int64_t members) {
    const int64_t enough_blocks = 120;
    if (order.block_threads > 0) {
        int width = 1;
        while (order.block_threads % (2 * width) == 0 &&
               order.block_threads / (2 * width) >= partitions)
            width *= 2;
        return team_of(order.block_threads / width, width);
    }
    const int widest =
        static_cast<int>(std::clamp<int64_t>(ceil_power_of_two(order.slots), group, block_threads));
    if (partitions > most_block_threads / group) {
        const int width = std::min(widest, 4 * group);
        return team_of(block_threads / width, width);
    }
    int width = group;
    while (
        width < widest &&
        (order.slots * members >= 2 * width * enough_blocks || width * partitions < warp_threads) &&
        2 * width * partitions <= (width == group ? most_block_threads : block_threads))
        width *= 2;
    return team_of(static_cast<int>(rapel_round_up(partitions, std::max(1, warp_threads / width))),
                   width);
}

// Their `k[0]` is their column.
rapel_status list_fallback_columns(Builder &builder, const ModesOfColumns &modes,
                                   const Columns &columns, rapel_list *list) {
    *list = rapel_list_of(sizeof(rapel_fallback_mode), builder.scratch);
    for (int64_t column = 0; column < columns.count; column++) {
        rapel_fallback_mode mode{};
        bool swept = false;
        if (!modes.find(column, &mode, &swept) || (swept && !builder.with_cusparse)) continue;
        mode.k[0] = column;
        rapel_list_push(list, &mode);
    }
    return rapel_arena_status(builder.scratch);
}

rapel_status compile_fallback(Builder &builder, const rapel_decomposition &spec,
                              const rapel_list &list, Columns &columns) {
    auto *modes = static_cast<rapel_fallback_mode *>(list.items);
    // The singular mode is the first, and is scanned, so it stays the first.
    rapel_fallback_mode *unsorted = modes;
    for (const LineSolver solver : {LineSolver::scan, LineSolver::pivoting})
        if (spec.across_ranks == nullptr)
            unsorted = std::partition(unsorted, modes + list.count, [&](const auto &mode) {
                return solver_of(builder, spec.family, mode.terms) == solver;
            });
    int *line_of_column = nullptr;
    RAPEL_NEW(line_of_column, builder.scratch, columns.count);
    std::fill_n(line_of_column, columns.count, absent);
    for (int i = 0; i < list.count; i++) line_of_column[modes[i].k[0]] = i;
    RAPEL_TRY(builder.upload(line_of_column, columns.count, &columns.fallback_of_column));
    if (spec.across_ranks != nullptr) {
        columns.fallback.family = spec.family;
        columns.fallback.count = list.count;
        columns.fallback.values_at = builder.take(list.count * spec.family.n, sizeof(double));
        return RAPEL_OK;
    }
    return compile_fallback_lines(builder, spec.family,
                                  {.modes = modes,
                                   .count = list.count,
                                   .singular = spec.singular,
                                   .gain = spec.spacing * spec.spacing},
                                  &columns.fallback);
}

} // namespace

bool has_fallback_modes(const Builder &builder, const rapel_decomposition &spec) {
    rapel_system_terms terms;
    for (int64_t k1 = 0; k1 < spec.target.n[1]; k1++)
        for (int64_t k0 = k1 == 0 && spec.singular ? 1 : 0; k0 < spec.target.n[0]; k0++)
            if (!rapel_swept_mode(&spec, k0, k1, &terms)) return true;
    return builder.with_cusparse;
}

rapel_status compile_columns(Builder &builder, const rapel_decomposition &spec,
                             const ColumnOrder &order, Columns *columns) {
    const int rows = static_cast<int>(partition_bytes / builder.real_size());
    const int group = static_cast<int>(sector_bytes / builder.real_size());
    if (rapel_max(order.n[0] * order.n[1], spec.family.n) > INT32_MAX - (1 << 16))
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "n: a plane or an axis is too large for the device");
    const int n = static_cast<int>(spec.family.n);
    const int partitions = static_cast<int>(rapel_ceil_div(n, rows));
    const Team team = choose_team(partitions, group, order, builder.members);
    *columns = {.tables = {.n = n,
                           .padding = partitions * rows - n,
                           .partitions = partitions,
                           .periodic = spec.family.periodic},
                .team = team,
                .width = order.n[0],
                .count = order.n[0] * order.n[1],
                .pitch = rapel_round_up(order.n[0] * order.n[1], group),
                .slots = order.slots,
                .tiles = static_cast<int>(rapel_ceil_div(partitions, team.size)),
                .scale = order.scale};

    const ModesOfColumns modes = {spec, order, group};
    rapel_list fallback;
    RAPEL_TRY(list_fallback_columns(builder, modes, *columns, &fallback));
    const bool in_one_block = columns->tiles == 1 && spec.across_ranks == nullptr;
    columns->sweeps_singular = spec.singular && spec.transforms > 0 && in_one_block &&
                               fallback.count == 1 && !builder.with_cusparse;
    if (columns->sweeps_singular) fallback.count = 0;
    if (fallback.count > 0) RAPEL_TRY(compile_fallback(builder, spec, fallback, *columns));
    columns->has_sweeps = fallback.count < columns->count;
    columns->joined = columns->has_sweeps && !in_one_block;
    if (!columns->has_sweeps) return RAPEL_OK;
    if (columns->joined)
        columns->carries_at =
            builder.take((spec.across_ranks != nullptr ? 4 : 2) * columns->pitch * columns->tiles,
                         builder.real_size() * builder.members);
    return compile_column_pivots(builder, spec,
                                 {.family = &spec.family,
                                  .precision = builder.precision(),
                                  .general = false,
                                  .group_count = columns->pitch / group,
                                  .width = group,
                                  .system = system_at,
                                  .context = &modes},
                                 *columns);
}

} // namespace rapel
