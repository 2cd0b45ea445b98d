// The launches between the transforms of matrix decomposition: x = T^-1 b for every column, by the
// Thomas algorithm of thomas.cuh. That is one launch if a block holds whole columns.
//
// Otherwise a first launch solves each tile from zero, a second joins the tiles by a scan, and a
// third solves them again from what enters them. Fallback modes leave in the first of these, and
// return in the third. src_cpu/methods/fourier.c writes the schedule.
#include "fft/butterflies.cuh"
#include "fourier/join.cuh"
#include "fourier/plan.hpp"
#include "fourier/thomas.cuh"
#include "runtime/bias.cuh"

namespace rapel {

// Columns of real modes.
template <typename Real>
struct PlainColumns {
    Field<Real> modes;
    Divisor width;

    RAPEL_DEVICE_CODE Strided<Real> column_at(int slot, int64_t member) const {
        const auto [i, j] = width.split(slot);
        return LinePlace{{i, j, 0}, member}.along<2>(modes);
    }

    // Returns the column's number.
    RAPEL_DEVICE_CODE int load(int slot, int64_t member, Points<partition_rows<Real>> rows,
                               ColumnValues<Real> &values) const {
        rows.load(column_at(slot, member), values);
        return slot;
    }

    RAPEL_DEVICE_CODE void store(int slot, int64_t member, Points<partition_rows<Real>> rows,
                                 ColumnValues<Real> &values) const {
        rows.store(column_at(slot, member), values);
    }
};

// cuFFT's bins, which are post-processed as they are read, and pre-processed as they are written.
template <typename Real>
struct PairedColumns {
    Field<Complex<Real>> bins;
    Butterflies<Real> to_modes, from_modes;
    int width;

    RAPEL_DEVICE_CODE int load(int slot, int64_t member, Points<partition_rows<Real>> rows,
                               ColumnValues<Real> &values) const {
        const OwnSlots<Real> own = to_modes.at(slot);
        const PlanePlace from = own.from();
        const PlanePlace mode = own.to();
        load_pairs(from.in(member).along<2>(bins), from.keep(rows), values);
        own.apply(values);
        return mode.is_there() ? mode.i + mode.j * width : absent;
    }

    RAPEL_DEVICE_CODE void store(int slot, int64_t member, Points<partition_rows<Real>> rows,
                                 ColumnValues<Real> &values) const {
        const OwnSlots<Real> own = from_modes.at(slot);
        const PlanePlace to = own.to();
        own.apply(values);
        store_pairs(to.in(member).along<2>(bins), to.keep(rows), values);
    }
};

// `Alone` says that this is the only launch.
template <typename Real, typename Access, bool Alone>
struct SolveColumns {
    static constexpr LaunchBounds bounds = {most_block_threads, 1};
    static constexpr int rows = partition_rows<Real>;

    Access access;
    ColumnTables tables;
    SingularColumn<Real> singular;
    Team team;
    int slots;
    Divisor blocks_across, tiles;
    bool has_sweeps, is_last_launch;
    TileValues<Real> carries; // null unless the tiles are joined
    Bias<Real> of_lines;      // if column 0 still lacks the biases of its rows' lines
    const Real *biases;
    const int *fallback_of_column;
    double *fallback_values;
    int64_t fallback_pitch;

    RAPEL_DEVICE_CODE Real restore_biases(int64_t member, Points<rows> own, bool keeps,
                                          ColumnValues<Real> &values) const {
        if (of_lines.data == nullptr) return biases != nullptr ? biases[member] : 0;
        const Real bias = of_lines.find(member, keeps);
        const Real *lines = of_lines.data + member * of_lines.member_stride;
        RAPEL_UNROLL
        for (int r = 0; r < rows; r++)
            if (own.has(r)) values[r] += lines[own[r]] - bias;
        return bias;
    }

    template <bool Returns>
    RAPEL_DEVICE_CODE void trade_with_fallback(int column, int64_t member, Points<rows> own,
                                               ColumnValues<Real> &values) const {
        if (column == absent || fallback_of_column == nullptr ||
            fallback_of_column[column] == absent)
            return;
        double *line = fallback_values + member * fallback_pitch +
                       int64_t{fallback_of_column[column]} * tables.n;
        RAPEL_UNROLL
        for (int r = 0; r < rows; r++) {
            if (own.has(r) && Returns) values[r] = static_cast<Real>(line[own[r]]);
            if (own.has(r) && !Returns) line[own[r]] = singular.scale * values[r];
        }
    }

    RAPEL_DEVICE_CODE Carries<Real> carries_of(int column, int tile, int64_t member) const {
        if (carries.values == nullptr) return {Carries<Real>::none, {nullptr, 0}};
        return {is_last_launch ? Carries<Real>::given : Carries<Real>::to_find,
                {column != absent ? &carries.at(0, column, tile, member) : nullptr, carries.pitch}};
    }

    RAPEL_DEVICE_CODE void operator()() const {
        const auto [across, rest] = blocks_across.split(blockIdx.x);
        const auto [tile, member] = Alone ? Divisor::Split{0, rest} : tiles.split(rest);
        const int wanted = (across << team.log_stride) + lane_of(team);
        const bool present = wanted < slots;
        const int slot = present ? wanted : 0;
        const int partition = tile * team.size + rank_in(team);
        const Points<rows> own = {partition * rows - tables.padding, 1, present ? tables.n : 0};
        ColumnValues<Real> values;
        const int loaded = access.load(slot, member, own, values);
        const int column = present ? loaded : absent;
        const ColumnSolve<Real> solver = {.tables = tables,
                                          .singular = singular,
                                          .team = team,
                                          .column = column != absent ? column : 0,
                                          .partition = partition,
                                          .beside_singular =
                                              Alone && singular.is_swept && across == 0,
                                          .is_singular = column == 0};
        const Real bias = column == 0 ? restore_biases(member, own, partition == 0, values) : 0;
        if constexpr (Alone) {
            if (solver.beside_singular) solver.make_solvable(bias, member, values);
            solver.solve({Carries<Real>::none, {nullptr, 0}}, values);
        } else {
            if (!is_last_launch) trade_with_fallback<false>(column, member, own, values);
            if (has_sweeps && (is_last_launch || carries.values != nullptr))
                solver.solve(carries_of(column, tile, member), values);
            if (!is_last_launch) return;
            trade_with_fallback<true>(column, member, own, values);
        }
        access.store(slot, member, own, values);
    }
};

namespace {

template <typename Real>
rapel_status exchange(const LaunchContext &run, const Decomposition &stage) {
    const rapel_decomposition &spec = stage.spec;
    if (stage.columns.has_sweeps) RAPEL_TRY(probe_tiles<Real>(run, spec, stage.columns));
    const rapel_fallback_lines lines = {run.at<double>(stage.columns.fallback.values_at),
                                        spec.spacing * spec.spacing, 1, biases_of(run, stage)};
    spec.across_ranks->exchange(spec.across_ranks->context, &lines);
    return RAPEL_OK;
}

template <bool Alone, typename Real, typename Access>
rapel_status launch_columns(const LaunchContext &run, const Decomposition &stage, Access access) {
    const Columns &columns = stage.columns;
    const rapel_decomposition &spec = stage.spec;
    const Team team = columns.team;
    const int64_t across = rapel_ceil_div(columns.slots, team.stride);
    void *biases = biases_of(run, stage);
    const bool lacks_biases = stage.route == Route::on_chip && spec.transforms == 1;
    SolveColumns<Real, Access, Alone> kernel = {
        .access = access,
        .tables = columns.tables,
        .singular = singular_column_of<Real>(run, columns),
        .team = team,
        .slots = static_cast<int>(columns.slots),
        .blocks_across = Divisor(across),
        .tiles = Divisor(columns.tiles),
        .has_sweeps = columns.has_sweeps,
        .is_last_launch = false,
        .carries = carries_of<Real>(run, columns),
        .of_lines = bias_in_lines(run.at<Real>(stage.line_biases_at), spec.target,
                                  lacks_biases ? biases : nullptr),
        .biases = static_cast<const Real *>(biases),
        .fallback_of_column = columns.fallback_of_column,
        .fallback_values = run.at<double>(columns.fallback.values_at),
        .fallback_pitch = columns.fallback.member_pitch};
    const int threads = team.size * team.stride;
    const Blocks blocks = {across * columns.tiles * run.members, threads,
                           scan_bytes(team, threads, sizeof(Real))};
    if (!Alone) {
        RAPEL_TRY(launch_blocks(run, blocks, kernel));
        if (spec.across_ranks != nullptr) RAPEL_TRY(exchange<Real>(run, stage));
        RAPEL_TRY(join_tiles_and_solve_fallback<Real>(run, spec, columns, biases));
    }
    kernel.is_last_launch = true;
    return launch_blocks(run, blocks, kernel);
}

template <typename Real, typename Access>
rapel_status solve_columns(const LaunchContext &run, const Decomposition &stage, Access access) {
    return stage.columns.joined || stage.columns.fallback.count > 0
               ? launch_columns<false, Real>(run, stage, access)
               : launch_columns<true, Real>(run, stage, access);
}

} // namespace

rapel_status sweep_modes(const LaunchContext &run, const Decomposition &stage,
                         const rapel_view &modes) {
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        return solve_columns<Real>(
            run, stage, PlainColumns<Real>{field_of<Real>(run, modes), Divisor(modes.n[0])});
    });
}

rapel_status sweep_bins(const LaunchContext &run, const Decomposition &stage) {
    const Spectrum &spectrum = stage.spectrum;
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        return solve_columns<Real>(run, stage,
                                   PairedColumns<Real>{field_of<Real>(run, spectrum),
                                                       {spectrum, &PrePostProcessing::to_modes},
                                                       {spectrum, &PrePostProcessing::from_modes},
                                                       static_cast<int>(stage.columns.width)});
    });
}

} // namespace rapel
