// The two ends of FACR(2). The rows between kept rows s and s + 1 are subdomain s. With its modes
// phi_q across those rows, whose volumes are w, it is solved by three tridiagonal systems:
//
//     S g = sum over q of phi_q T_q^-1 (sum over i of phi_q[i] g[i]),    T_q = A + 2 -
//     eigenvalue_q.
//
// Reduction gives kept row s the right-hand side w f[4s] - (S w f)[0], from the subdomain above it
// and from the one below, turned over. Filling gives a subdomain u = S (h^2 w f - its kept rows).
// src_cpu/methods/facr2.c writes the schedule.
#include "facr/plan.hpp"
#include "runtime/bias.cuh"
#include "tridiagonal/batched_solve.cuh"

namespace rapel {

constexpr int subdomain_rows = RAPEL_SUBDOMAIN_ROWS;

// What both kernels share. A team has one kept row and the subdomain above it.
template <typename Real>
struct Subdomains {
    Source<Real> source;
    Field<Real> kept;
    const SubdomainKind<Real> *kinds;
    rapel_pivot_table pivots;
    Team team;
    int log_team, tiles_at, kept_rows;
    Divisor blocks_in_member;
    bool row_is_periodic, is_periodic;
    const Real *mean_weights; // null unless the problem is singular
    double *means;
    int64_t means_pitch;

    using Rows = Partition<Real>[subdomain_rows];

    // A team beyond the last kept row has no points.
    struct Own {
        int number, first_in_block, member;
        RowPoints spread;

        RAPEL_DEVICE_CODE LinePlace row(int j) const { return {{0, 0, j}, member}; }
        RAPEL_DEVICE_CODE RowPoints spread_if(bool present) const {
            return {afresh(spread.first), spread.spacing, present ? spread.n : 0};
        }
    };

    RAPEL_DEVICE_CODE int teams() const { return static_cast<int>(blockDim.x) >> log_team; }

    RAPEL_DEVICE_CODE Own find() const {
        const auto [block, member] = blocks_in_member.split(blockIdx.x);
        const int wanted = block * teams() + (thread_in_block() >> log_team);
        const bool present = wanted < kept_rows;
        return {present ? wanted : kept_rows - 1,
                block * teams(),
                member,
                {rank_in(team), team.size, present ? source.last[0] + 1 : 0}};
    }

    RAPEL_DEVICE_CODE double &mean_of_row(const Own &own, int j) const {
        return means[own.member * means_pitch + j];
    }

    RAPEL_DEVICE_CODE Real find_mean(const Own &own, const Partition<Real> &values) const {
        Partition<Real> weights;
        own.spread_if(true).load(Strided<const Real>{mean_weights, 1}, weights);
        Real sum = 0;
        RAPEL_UNROLL
        for (int c = 0; c < points_per_thread; c++) sum += weights[c] * values[c];
        return team_sum(team, sum);
    }

    template <bool ToModes>
    RAPEL_DEVICE_CODE static void transform(const SubdomainKind<Real> &kind, Rows &rows) {
        RAPEL_UNROLL
        for (int c = 0; c < points_per_thread; c++) {
            const Real given[subdomain_rows] = {rows[0][c], rows[1][c], rows[2][c]};
            RAPEL_UNROLL
            for (int to = 0; to < subdomain_rows; to++) {
                rows[to][c] = 0;
                RAPEL_UNROLL
                for (int from = 0; from < subdomain_rows; from++)
                    rows[to][c] +=
                        (ToModes ? kind.mode[to][from] : kind.mode[from][to]) * given[from];
            }
        }
    }

    // Registers cannot be indexed, so a loop over the rows brings each to the first place in turn.
    RAPEL_DEVICE_CODE static void rotate(Rows &rows) {
        RAPEL_UNROLL
        for (int c = 0; c < points_per_thread; c++) {
            const Real first = rows[0][c];
            rows[0][c] = rows[1][c];
            rows[1][c] = rows[2][c];
            rows[2][c] = first;
        }
    }

    RAPEL_DEVICE_CODE static void add_to_row(Rows &rows, int i, Real weight,
                                             const Partition<Real> &values) {
        RAPEL_UNROLL
        for (int place = 0; place < subdomain_rows; place++) {
            RAPEL_UNROLL
            for (int c = 0; c < points_per_thread; c++)
                if (place == i) rows[place][c] += weight * values[c];
        }
    }

    template <bool ToPartitions>
    RAPEL_DEVICE_CODE void regroup(const Own &own, Partition<Real> &values) const {
        const RowPoints spread = own.spread_if(true);
        const RowPoints partition = {spread.first * points_per_thread, 1, spread.n};
        const Tile<Real> tile = Tile<Real>::of_team(tiles_at, thread_in_block() - spread.first);
        __syncthreads();
        tile.put(ToPartitions ? spread : partition, values);
        __syncthreads();
        tile.get(ToPartitions ? partition : spread, values);
    }

    // rows = S rows.
    RAPEL_DEVICE_CODE void solve(const Own &own, int kind, Rows &rows) const {
        transform<true>(kinds[kind], rows);
        RAPEL_KEEP_LOOP
        for (int q = 0; q < subdomain_rows; q++) {
            const LineSolve<Real> line = {
                team, factors_of<Real>(pivots, kind * subdomain_rows + q, row_is_periodic)};
            regroup<true>(own, rows[0]);
            // Another row waits in the thread's part of the tile, which leaves registers to the
            // solve.
            const RowPoints part = {0, 1, points_per_thread};
            Tile<Real>::of_team(tiles_at, thread_in_block()).put(part, rows[1]);
            line.solve(rows[0]);
            Tile<Real>::of_team(tiles_at, afresh(thread_in_block())).get(part, rows[1]);
            regroup<false>(own, rows[0]);
            rotate(rows);
        }
        transform<false>(kinds[afresh(kind)], rows);
    }
};

template <typename Real>
struct ReduceToKeptRows {
    static constexpr LaunchBounds bounds = {most_block_threads, 1};
    using Own = typename Subdomains<Real>::Own;

    Subdomains<Real> shape;
    Bias<Real> bias;
    Real end_weight[2];

    // Notes the row's mean if `is_own`.
    RAPEL_DEVICE_CODE void load_row(const Own &own, int j, bool is_own, Real taken_off,
                                    Partition<Real> &values) const {
        shape.source.template load<0>(own.row(j), own.spread_if(j != absent), taken_off, values);
        if (shape.mean_weights == nullptr || !is_own) return;
        const Real mean = shape.find_mean(own, values);
        if (j != absent && own.spread.has(0) && own.spread.first == 0)
            shape.mean_of_row(own, j) = mean;
    }

    // Row 0 of S w f, for those of the kept row's two subdomains that are of this kind.
    RAPEL_DEVICE_CODE void solve_beside(const Own &own, int kind, Real taken_off,
                                        Partition<Real> &nearest) const {
        const SubdomainKind<Real> &of_kind = shape.kinds[kind];
        const int j = afresh(own.number) * RAPEL_FACR2_STRIDE;
        const bool above = (own.number + 1 == shape.kept_rows ? 1 : 0) == kind;
        const bool below = own.number > 0 ? kind == 0 : kind == 1 && shape.is_periodic;
        const int wrapped = own.number > 0 ? j : shape.source.last[2] + 1;
        typename Subdomains<Real>::Rows rows = {};
        RAPEL_KEEP_LOOP
        for (int step = 0; step < 2 * subdomain_rows; step++) {
            const int i = step / 2;
            const bool is_above = step % 2 == 0;
            const bool present = i < of_kind.rows && (is_above ? above : below);
            const int row = is_above ? j + 1 + i : wrapped - 1 - i;
            Partition<Real> values;
            load_row(own, present ? row : absent, is_above, taken_off, values);
            shape.add_to_row(rows, i, of_kind.weight[i], values);
        }
        shape.solve(own, kind, rows);
        RAPEL_UNROLL
        for (int c = 0; c < points_per_thread; c++) nearest[c] = rows[0][c];
    }

    // The sum waits in the kept row, which leaves the registers to the solves.
    RAPEL_DEVICE_CODE void operator()() const {
        const Own own = shape.find();
        const Real taken_off = bias.find(own.member, own.first_in_block + thread_in_block() == 0);
        const bool meets_last = own.first_in_block + shape.teams() >= shape.kept_rows ||
                                (own.first_in_block == 0 && shape.is_periodic);
        RAPEL_KEEP_LOOP
        for (int kind = meets_last ? 1 : 0; kind >= 0; kind--) {
            Partition<Real> nearest;
            Partition<Real> values;
            solve_beside(own, kind, taken_off, nearest);
            const Strided<Real> sum = own.row(afresh(own.number)).template along<0>(shape.kept);
            Real weight = 1;
            if (kind == 0 && meets_last) {
                own.spread_if(true).load(sum, values);
            } else {
                const int j = afresh(own.number) * RAPEL_FACR2_STRIDE;
                load_row(own, j, true, taken_off, values);
                weight = j == 0 ? end_weight[0] : j == shape.source.last[2] ? end_weight[1] : 1;
            }
            RAPEL_UNROLL
            for (int c = 0; c < points_per_thread; c++) values[c] = weight * values[c] - nearest[c];
            const Real mean =
                kind == 0 && shape.mean_weights != nullptr ? shape.find_mean(own, values) : 0;
            RAPEL_UNROLL
            for (Real &value : values) value -= mean;
            own.spread_if(true).store(sum, values);
        }
    }
};

template <typename Real>
struct FillSubdomains {
    static constexpr LaunchBounds bounds = {most_block_threads, 1};
    using Own = typename Subdomains<Real>::Own;

    Subdomains<Real> shape;
    Field<Real> target;
    const Real *biases;
    Real squared_spacing;

    RAPEL_DEVICE_CODE void store_row(const Own &own, int j, bool present,
                                     Partition<Real> &values) const {
        if (shape.mean_weights != nullptr) {
            const Real wanted = present ? static_cast<Real>(shape.mean_of_row(own, j)) : 0;
            const Real shift = wanted - shape.find_mean(own, values);
            RAPEL_UNROLL
            for (Real &value : values) value += shift;
        }
        own.spread_if(present).store(own.row(j).template along<0>(target), values);
    }

    RAPEL_DEVICE_CODE void operator()() const {
        const Own own = shape.find();
        const bool is_last = own.number + 1 == shape.kept_rows;
        const SubdomainKind<Real> &kind = shape.kinds[is_last ? 1 : 0];
        const int count = kind.rows;
        const int j = own.number * RAPEL_FACR2_STRIDE;
        const Real bias = biases != nullptr ? biases[own.member] : 0;
        typename Subdomains<Real>::Rows rows = {};
        RAPEL_KEEP_LOOP
        for (int i = 0; i < subdomain_rows; i++) {
            Partition<Real> values;
            shape.source.template load<0>(own.row(j + 1 + i), own.spread_if(i < count), bias,
                                          values);
            shape.add_to_row(rows, i, squared_spacing * kind.weight[i], values);
        }
        RAPEL_KEEP_LOOP
        for (int above = 0; above < 2; above++) {
            const int number = above == 1 && is_last ? 0 : own.number + above;
            Partition<Real> values;
            own.spread_if(above == 0 || !is_last || shape.is_periodic)
                .load(own.row(number).template along<0>(shape.kept), values);
            shape.add_to_row(rows, above * (count - 1), -1, values);
            if (above == 0) store_row(own, j, true, values);
        }
        shape.solve(own, is_last ? 1 : 0, rows);
        RAPEL_KEEP_LOOP
        for (int i = 0; i < subdomain_rows; i++) {
            const int row = afresh(own.number) * RAPEL_FACR2_STRIDE + 1 + i;
            store_row(own, row, row <= shape.source.last[2], rows[0]);
            shape.rotate(rows);
        }
    }
};

namespace {

// Calls `make` with the kernels' common part, and launches what it returns.
template <typename Make>
rapel_status launch_subdomains(const LaunchContext &run, const Facr2 &stage, Make make) {
    const rapel_decomposition &spec = stage.spec;
    const int64_t kept_rows = spec.target.n[2];
    const Team team = team_for(spec.target.n[0], points_per_thread, most_block_threads);
    const int threads = std::max(team.size, block_threads / 2);
    const int64_t in_member = rapel_ceil_div(kept_rows * team.size, threads);
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        const size_t tiles_at = scan_bytes(team, threads, sizeof(Real));
        return launch_blocks(
            run, {in_member * run.members, threads, tiles_at + tile_bytes(threads, sizeof(Real))},
            make(zero,
                 Subdomains<Real>{.source = source_of<Real>(run, spec.source),
                                  .kept = field_of<Real>(run, stage.analysis.spec.target),
                                  .kinds = static_cast<const SubdomainKind<Real> *>(stage.kinds),
                                  .pivots = stage.pivots,
                                  .team = team,
                                  .log_team = ceil_log2(team.size),
                                  .tiles_at = static_cast<int>(tiles_at),
                                  .kept_rows = static_cast<int>(kept_rows),
                                  .blocks_in_member = Divisor(in_member),
                                  .row_is_periodic = rapel_line_is_periodic(&spec.line[0]),
                                  .is_periodic = spec.family.periodic,
                                  .mean_weights = static_cast<const Real *>(stage.means.weights),
                                  .means = run.at<double>(stage.means.line.values_at),
                                  .means_pitch = stage.means.line.member_pitch}));
    });
}

void *biases_of(const LaunchContext &run, const Facr2 &stage) {
    return stage.spec.singular ? run.at<char>(stage.means.biases_at) : nullptr;
}

} // namespace

rapel_status reduce_to_kept_rows(const LaunchContext &run, const Facr2 &stage) {
    const rapel_line &across = stage.spec.facr2.across;
    return launch_subdomains(run, stage, [&](auto zero, const auto &shape) {
        using Real = decltype(zero);
        return ReduceToKeptRows<Real>{
            shape,
            bias_in(shape.source.f, stage.spec.source.view, biases_of(run, stage)),
            {static_cast<Real>(rapel_line_weight(&across, 0)),
             static_cast<Real>(rapel_line_weight(&across, across.n - 1))}};
    });
}

rapel_status fill_subdomains(const LaunchContext &run, const Facr2 &stage) {
    const rapel_decomposition &spec = stage.spec;
    rapel_view all_rows = spec.target;
    all_rows.stride[2] /= RAPEL_FACR2_STRIDE;
    return launch_subdomains(run, stage, [&](auto zero, const auto &shape) {
        using Real = decltype(zero);
        return FillSubdomains<Real>{shape, field_of<Real>(run, all_rows),
                                    static_cast<const Real *>(biases_of(run, stage)),
                                    static_cast<Real>(spec.spacing * spec.spacing)};
    });
}

} // namespace rapel
