#include "decomposition.hpp"
#include "scan.cuh"
#include "spectrum.cuh"

namespace rapel {

// Two values for each chunk and mode. Summing a chunk up gives its last y and its head, both from
// zero carries; the join replaces them by the y and x that enter it.
template <typename Real>
struct ChunkValues {
    Real *values;
    int64_t modes, chunks;

    RAPEL_DEVICE_CODE Real &at(int which, int64_t mode, int chunk, int64_t member) const {
        return values[((member * chunks + chunk) * 2 + which) * modes + mode];
    }
};

template <typename Real, bool Both>
struct Chunks {
    static constexpr int layers = chunk_layers(Both);
    static constexpr int size = Mixer<Real, Both>::size;

    SpectrumField<Real> spectrum;
    MixTables to_modes;
    rapel_pivot_table pivots; // empty if all modes are careful
    ChunkValues<Real> carries;
    int n, row_pitch;
    int64_t members;
    const Real *layer_gains, *mode_gains;

    struct Place {
        int first, second, chunk;
        int64_t member;
    };

    int64_t threads() const { return to_modes.count() * carries.chunks * members; }

    RAPEL_DEVICE_CODE Place place() const {
        Index index = Index::of_thread();
        const int first = index.take(to_modes.axis[0].count);
        const int second = index.take(to_modes.axis[1].count);
        const int chunk = index.take(static_cast<int>(carries.chunks));
        return {first, second, chunk, index.rest};
    }

    // Returns the modes' numbers through `modes`, absent where the mixes have none.
    RAPEL_DEVICE_CODE void read(const Place &at, Real (&values)[size][layers],
                                int (&modes)[size]) const {
        const Mixer<Real, Both> mixer(to_modes, at.first, at.second);
        RAPEL_UNROLL
        for (int v = 0; v < size; v++)
            modes[v] = mixer.has_output(v)
                           ? mixer.along.to[v % 2] + mixer.across.to[v / 2] * row_pitch
                           : absent;
        RAPEL_UNROLL
        for (int r = 0; r < layers; r += 2) {
            const int layer = at.chunk * layers + r;
            Complex<Real> pair[size] = {};
            if (layer < n)
                mixer.read(pair,
                           [&](int i, int j) { return spectrum.at(i, j, layer / 2, at.member); });
            RAPEL_UNROLL
            for (int v = 0; v < size; v++) {
                values[v][r] = pair[v].re;
                values[v][r + 1] = layer + 1 < n ? pair[v].im : 0;
            }
        }
    }

    // Both recurrences of one mode over the chunk, in place. Returns the last y.
    RAPEL_DEVICE_CODE Real solve(int mode, int chunk, Real (&values)[layers], Real y,
                                 Real x) const {
        const int group = mode / group_modes;
        const Real *column = static_cast<const Real *>(pivots.values) + mode % group_modes;
        const int64_t first = int64_t{chunk} * layers;
        const Real *gains = layer_gains + 2 * first;
        const Real mode_gain = mode_gains != nullptr ? mode_gains[mode] : 1;
        Real multipliers[layers];
        RAPEL_UNROLL
        for (int r = 0; r < layers; r++) {
            if (first + r >= n) continue;

            multipliers[r] = column[rapel_pivot_entry(&pivots, group, first + r) * group_modes];
            values[r] = y =
                times_multiplier(gains[2 * r] * mode_gain * values[r] + y, multipliers[r]);
        }
        RAPEL_UNROLL
        for (int r = layers - 1; r >= 0; r--)
            if (first + r < n)
                values[r] = x = times_multiplier(x, multipliers[r]) + gains[2 * r + 1] * values[r];
        return y;
    }
};

template <typename Real, bool Both>
struct SumUpChunks {
    using Shape = Chunks<Real, Both>;
    Shape shape;

    RAPEL_DEVICE_CODE void operator()() const {
        const auto at = shape.place();
        if (at.member >= shape.members) return;
        Real values[Shape::size][Shape::layers];
        int modes[Shape::size];
        shape.read(at, values, modes);
        RAPEL_UNROLL
        for (int v = 0; v < Shape::size; v++) {
            if (modes[v] == absent) continue;
            shape.carries.at(0, modes[v], at.chunk, at.member) =
                shape.solve(modes[v], at.chunk, values[v], 0, 0);
            shape.carries.at(1, modes[v], at.chunk, at.member) = values[v][0];
        }
    }
};

// A team for each mode, in which each thread has a run of chunks.
template <typename Real>
struct JoinChunks {
    ChunkValues<Real> carries;
    ChunkValues<const Real> responses;
    rapel_pivot_table pivots;
    Team team;
    int layers, row_modes, row_pitch;
    int64_t members;
    bool ring;
    Real *planes; // of a cut chain, or null
    bool probing; // then they are written, and nothing enters

    template <bool Upward>
    RAPEL_DEVICE_CODE void join(int mode, int64_t member, bool present) const {
        const int each = static_cast<int>(rapel_ceil_div(carries.chunks, team.size));
        const int first = team.rank() * each;
        const int count = present ? static_cast<int>(rapel_min(each, carries.chunks - first)) : 0;
        const auto chunk_at = [&](int step) { return first + (Upward ? step : count - 1 - step); };
        // Converged chunks all respond alike, and reading one of them saves a pass.
        const int converged =
            static_cast<int>(rapel_ceil_div(pivots.groups[mode / group_modes].depth, layers));
        const auto response = [&](int which, int chunk) {
            return responses.at(which, mode,
                                chunk > converged && chunk + 1 < carries.chunks ? converged : chunk,
                                0);
        };
        const auto map_of = [&](int chunk) {
            return Affine<Real>{response(0, chunk),
                                carries.at(Upward ? 0 : 1, mode, chunk, member)};
        };
        Affine<Real> own = {0, 0};
        for (int step = 0; step < count; step++) own = own.then(map_of(chunk_at(step)));
        const Scanned<Real> scanned = scan<Upward>(team, own);
        const int64_t closure =
            rapel_closure_entry(&pivots, mode / group_modes) * group_modes + mode % group_modes;
        Real carry = ring && present
                         ? static_cast<const Real *>(pivots.values)[closure] * scanned.whole.offset
                         : 0;
        if (planes != nullptr && present) {
            Real &pair = planes[2 * (mode % row_pitch + int64_t{mode / row_pitch} * row_modes) +
                                (Upward ? 0 : 1)];
            if (!probing) carry = pair;
            if (probing && team.rank() == 0) pair = scanned.whole.offset;
        }
        carry = scanned.before(carry);
        for (int step = 0; step < count; step++) {
            const int chunk = chunk_at(step);
            const Affine<Real> map = map_of(chunk);
            carries.at(Upward ? 0 : 1, mode, chunk, member) = carry;
            if (Upward) carries.at(1, mode, chunk, member) += response(1, chunk) * carry;
            carry = map(carry);
        }
    }

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = {int64_t{blockIdx.x} * team.stride + threadIdx.x % team.stride};
        const int mode = index.take(static_cast<int>(carries.modes));
        const bool present = index.rest < members && mode % row_pitch < row_modes;
        join<true>(mode, index.rest, present);
        join<false>(mode, index.rest, present);
    }
};

template <typename Real, bool Both>
struct SolveChunks {
    using Shape = Chunks<Real, Both>;
    Shape shape;
    MixTables from_modes;
    bool joined;
    const int *careful_of_mode;
    const double *careful_values;
    int64_t careful_pitch;

    RAPEL_DEVICE_CODE void solve_mode(const typename Shape::Place &at, int mode,
                                      Real (&values)[Shape::layers]) const {
        const int line = careful_of_mode != nullptr ? careful_of_mode[mode] : absent;
        if (line == absent) {
            shape.solve(mode, at.chunk, values,
                        joined ? shape.carries.at(0, mode, at.chunk, at.member) : 0,
                        joined ? shape.carries.at(1, mode, at.chunk, at.member) : 0);
            return;
        }
        const int first = at.chunk * Shape::layers;
        const double *solved =
            careful_values + at.member * careful_pitch + int64_t{line} * shape.n + first;
        RAPEL_UNROLL
        for (int r = 0; r < Shape::layers; r++)
            if (r < shape.n - first) values[r] = static_cast<Real>(solved[r]);
    }

    RAPEL_DEVICE_CODE void operator()() const {
        const auto at = shape.place();
        if (at.member >= shape.members) return;
        Real values[Shape::size][Shape::layers];
        int modes[Shape::size];
        shape.read(at, values, modes);
        RAPEL_UNROLL
        for (int v = 0; v < Shape::size; v++)
            if (modes[v] != absent) solve_mode(at, modes[v], values[v]);
        const Mixer<Real, Both> mixer(from_modes, at.first, at.second);
        RAPEL_UNROLL
        for (int r = 0; r < Shape::layers; r += 2) {
            const int layer = at.chunk * Shape::layers + r;
            if (layer >= shape.n) continue;
            Complex<Real> pair[Shape::size];
            RAPEL_UNROLL
            for (int v = 0; v < Shape::size; v++) pair[v] = {values[v][r], values[v][r + 1]};
            mixer.mix(pair);
            mixer.write(pair, [&](int i, int j, Complex<Real> value) {
                shape.spectrum.at(i, j, layer / 2, at.member) = value;
            });
        }
    }
};

template <typename Real, bool Both>
struct LiftCarefulModes {
    SpectrumField<Real> spectrum;
    MixTables to_modes;
    const ModePlace *places;
    double *values;
    int n, lines;
    int64_t member_pitch, members;

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = Index::of_thread();
        const int pair = index.take(n - n / 2);
        const int line = index.take(lines);
        if (index.rest >= members) return;
        const ModePlace place = places[line];
        const Mixer<Real, Both> mixer(to_modes, place.axis[0] / 2, place.axis[1] / 2);
        Complex<Real> modes[Mixer<Real, Both>::size];
        mixer.read(modes, [&](int i, int j) { return spectrum.at(i, j, pair, index.rest); });
        Complex<Real> mode = modes[0];
        RAPEL_UNROLL
        for (int v = 1; v < Mixer<Real, Both>::size; v++)
            if (v == place.axis[0] % 2 + 2 * (place.axis[1] % 2)) mode = modes[v];
        double *to = values + index.rest * member_pitch + int64_t{line} * n + 2 * pair;
        to[0] = mode.re;
        if (2 * pair + 1 < n) to[1] = mode.im;
    }
};

namespace {

template <typename Real>
rapel_status join_chunks(const Run &run, const Decomposition &stage, ChunkValues<Real> carries,
                         bool probing) {
    // At least eight neighbouring modes to a warp, which fill their sectors.
    const int size = static_cast<int>(
        rapel_min(rapel_max(team_for(stage.chunks, 2).size, block_threads / warp_threads),
                  block_threads / 8));
    const JoinChunks<Real> kernel = {
        carries,
        {static_cast<const Real *>(stage.responses), stage.mode_count, stage.chunks},
        stage.pivots,
        {size, block_threads / size},
        chunk_layers(stage.spectrum.mixes_both),
        static_cast<int>(stage.spec.target.n[0]),
        static_cast<int>(stage.row_pitch),
        run.members,
        stage.spec.chain.ring,
        stage.spec.cut != nullptr ? static_cast<Real *>(stage.spec.cut->planes) : nullptr,
        probing};
    return launch(run, stage.mode_count * run.members * size, kernel, scanning<Real>(kernel.team));
}

// The join overwrites what it reads, so the probe works on a copy.
template <typename Real>
rapel_status exchange(const Run &run, const Decomposition &stage, ChunkValues<Real> carries) {
    if (stage.has_sweeps) {
        const int64_t count = 2 * carries.modes * carries.chunks;
        RAPEL_CUDA_TRY(cudaMemcpyAsync, carries.values + count, carries.values,
                       count * sizeof(Real), cudaMemcpyDeviceToDevice, run.stream);
        carries.values += count;
        RAPEL_TRY(join_chunks(run, stage, carries, true));
    }
    const rapel_cut_lines lines = {
        run.at<double>(stage.careful.values_at), stage.spec.spacing * stage.spec.spacing, 1,
        rapel_takes_plateau(&stage.spec) ? run.at<char>(stage.plateaus_at) : nullptr};
    stage.spec.cut->exchange(stage.spec.cut->context, &lines);
    return RAPEL_OK;
}

template <typename Real, bool Both>
rapel_status sweep_chunks(const Run &run, const Decomposition &stage) {
    const rapel_chain &chain = stage.spec.chain;
    const Chunks<Real, Both> shape = {
        field_of<Real>(run, stage.spectrum),
        tables_of(stage.spectrum, &AxisMixes::to_modes),
        stage.pivots,
        {run.at<Real>(stage.carries_at), stage.mode_count, stage.chunks},
        static_cast<int>(chain.n),
        static_cast<int>(stage.row_pitch),
        run.members,
        static_cast<const Real *>(stage.layer_gains),
        static_cast<const Real *>(stage.mode_gains)};
    const bool is_cut = stage.spec.cut != nullptr;
    const bool joined = stage.has_sweeps && (stage.chunks > 1 || chain.ring || is_cut);
    if (joined) RAPEL_TRY(launch(run, shape.threads(), SumUpChunks<Real, Both>{shape}));
    if (is_cut) RAPEL_TRY(exchange(run, stage, shape.carries));
    if (joined) RAPEL_TRY(join_chunks(run, stage, shape.carries, false));
    return launch(run, shape.threads(),
                  SolveChunks<Real, Both>{shape, tables_of(stage.spectrum, &AxisMixes::from_modes),
                                          joined, stage.careful_of_mode,
                                          run.at<double>(stage.careful.values_at),
                                          stage.careful.member_pitch});
}

} // namespace

rapel_status sweep(const Run &run, const Decomposition &stage) {
    return with_mixer(run, stage.spectrum, [&](auto zero, auto both) {
        return sweep_chunks<decltype(zero), decltype(both)::value>(run, stage);
    });
}

rapel_status lift_careful_modes(const Run &run, const Decomposition &stage) {
    const CarefulLines &lines = stage.careful;
    return with_mixer(run, stage.spectrum, [&](auto zero, auto both) {
        using Real = decltype(zero);
        return launch(run, (lines.chain.n + 1) / 2 * lines.count * run.members,
                      LiftCarefulModes<Real, decltype(both)::value>{
                          field_of<Real>(run, stage.spectrum),
                          tables_of(stage.spectrum, &AxisMixes::to_modes), stage.careful_places,
                          run.at<double>(lines.values_at), static_cast<int>(lines.chain.n),
                          static_cast<int>(lines.count), lines.member_pitch, run.members});
    });
}

} // namespace rapel
