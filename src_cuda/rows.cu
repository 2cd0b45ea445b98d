#include "line_solve.cuh"
#include "buneman/row_sums.cuh"

namespace rapel {

// Rows are read with threads side by side, but solved with each thread's points side by side.
// Shared memory turns one into the other; a gap after each piece keeps its banks apart.
constexpr int padded_piece = points_per_thread + 1;

template <typename Real>
constexpr size_t regroup_bytes = sizeof(Real) * block_threads *padded_piece;

template <bool ToPieces, typename Real>
RAPEL_DEVICE_CODE void regroup(Team team, Piece<Real> &values) {
    RAPEL_SHARED_MEMORY(shared);
    Real *tile = reinterpret_cast<Real *>(shared + scan_bytes<Real>) +
                 (static_cast<int>(threadIdx.x) - team.rank()) * padded_piece;
    const auto place = [&](bool in_pieces, int c) {
        const int point =
            in_pieces ? team.rank() * points_per_thread + c : team.rank() + c * team.size;
        return point + point / points_per_thread;
    };
    RAPEL_UNROLL
    for (int c = 0; c < points_per_thread; c++) tile[place(!ToPieces, c)] = values[c];
    __syncthreads();
    RAPEL_UNROLL
    for (int c = 0; c < points_per_thread; c++) values[c] = tile[place(ToPieces, c)];
}

template <typename Real, bool OneTile>
struct SolveRoots {
    Rows<Real> rows;
    const RootWork *works;
    int work_count, most_roots, root_count;
    Team team;
    rapel_pivot_table pivots;
    bool ring;

    using Plane = typename Rows<Real>::Plane;

    RAPEL_DEVICE_CODE LineSolve<Real> solver(Plane plane, int root) const {
        return {team, factors_of<Real>(pivots, int64_t{plane.number} * root_count + root, ring)};
    }

    // All teams of a block meet at the same barriers, so one with fewer roots repeats its last.
    RAPEL_DEVICE_CODE void solve_in_registers(Plane plane, const RootWork &work) const {
        const Columns<points_per_thread> columns = {team.rank(), team.size,
                                                    plane.member < rows.members ? rows.n : 0};
        Piece<Real> right_side;
        Piece<Real> result = {};
        rows.right_side(plane, work, columns, right_side);
        regroup<true>(team, right_side);
        for (int k = most_roots - 1; k >= 0; k--) {
            Piece<Real> solution;
            RAPEL_UNROLL
            for (int c = 0; c < points_per_thread; c++) solution[c] = right_side[c];
            solver(plane, work.first_root + (k < work.roots ? k : work.roots - 1)).solve(solution);
            if (k >= work.roots) continue;
            const Real weight = rows.weight(work.out_weights, k);
            RAPEL_UNROLL
            for (int c = 0; c < points_per_thread; c++) result[c] += weight * solution[c];
        }
        regroup<false>(team, result);
        if (work.partial_row == absent)
            rows.store_targets(plane, work.first_target, work.targets, columns, result);
        else
            rows.store(plane, work.partial_row, columns, result);
    }

    RAPEL_DEVICE_CODE void solve_in_memory(Plane plane, const RootWork &work) const {
        for (int64_t tile = 0; tile < rows.n; tile += block_threads * points_per_thread) {
            const Columns<points_per_thread> columns = {tile + threadIdx.x, block_threads, rows.n};
            Piece<Real> right_side;
            rows.right_side(plane, work, columns, right_side);
            rows.store(plane, work.partial_row, columns, right_side);
        }
        __syncthreads();
        solver(plane, work.first_root).solve_in_tiles(rows.row(plane, work.partial_row).start);
    }

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = Index::of_thread();
        index.take(team.size);
        const RootWork work = works[index.take(work_count)];
        if constexpr (OneTile)
            solve_in_registers(rows.plane_of(index), work);
        else
            solve_in_memory(rows.plane_of(index), work);
    }
};

// A team for each column, whose threads share the partial rows between them.
template <typename Real>
struct StoreTargets {
    Rows<Real> rows;
    const TargetWork *works;
    int work_count;
    Team team;

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = {int64_t{blockIdx.x} * team.stride + threadIdx.x % team.stride};
        const int column = index.take(rows.n);
        const TargetWork work = works[index.take(work_count)];
        const auto plane = rows.plane_of(index);
        const bool present = plane.member < rows.members;
        Real result[1] = {0};
        // The highest roots give the smallest parts, so they go first.
        for (int k = work.partial_rows - 1 - team.rank(); k >= 0 && present; k -= team.size)
            result[0] += rows.weight(work.weights, k * work.weight_stride) *
                         rows.row(plane, work.first_partial_row + k)[column];
        if (team.size > 1) result[0] = team_sum(team, result[0]);
        if (present && team.rank() == 0)
            rows.store_targets(plane, work.first_target, work.targets,
                               Columns<1>{column, 1, rows.n}, result);
    }
};

// A team for each row of the first plane.
template <typename Real>
struct MoveMeans {
    Rows<Real> rows;
    Team team;
    const Real *weights;
    double *means;
    int64_t member_pitch;
    bool restore;

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = Index::of_thread();
        const int rank = index.take(team.size);
        const int number = index.take(rows.rows);
        const bool present = index.rest < rows.members;
        const int n = present ? rows.n : 0;
        const auto row = rows.row({0, present ? index.rest : 0}, number);
        Real sum = 0;
        for (int64_t i = rank; i < n; i += team.size) sum += weights[i] * row[i];
        const Real mean = team_sum(team, sum);
        if (!present) return;
        double &kept = means[index.rest * member_pitch + number];
        if (!restore && rank == 0) kept = mean;
        const Real shift = restore ? static_cast<Real>(kept) - mean : -mean;
        for (int64_t i = rank; i < n; i += team.size) row[i] += shift;
    }
};

bool fits_one_tile(int64_t n) {
    return n <= block_threads * points_per_thread;
}

rapel_status solve_roots(const Run &run, const Reduction &stage, const RowStep &step) {
    const rapel_view &view = stage.spec.rows;
    const Team team = team_for(view.n[0], points_per_thread);
    const auto solve = [&](auto zero, auto one_tile) {
        using Real = decltype(zero);
        return launch(run, view.n[1] * run.members * step.root_works * team.size,
                      SolveRoots<Real, decltype(one_tile)::value>{
                          rows_of<Real>(run, stage), stage.root_works + step.first_root_work,
                          step.root_works, step.most_roots, stage.root_count, team, stage.pivots,
                          stage.spec.chain.ring},
                      scanning<Real>(team, regroup_bytes<Real>));
    };
    return with_real(run.context.precision, [&](auto zero) {
        return fits_one_tile(view.n[0]) ? solve(zero, std::true_type{})
                                        : solve(zero, std::false_type{});
    });
}

rapel_status store_targets(const Run &run, const Reduction &stage, const RowStep &step) {
    const rapel_view &view = stage.spec.rows;
    // Sharing pays only when a thread would have many rows to add up, and there are few threads.
    const int64_t columns = view.n[0] * view.n[1] * run.members * step.target_works;
    const int size =
        step.most_partial_rows >= 32 && columns < 65536 ? block_threads / warp_threads : 1;
    const Team team = {size, block_threads / size};
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        return launch(run, columns * size,
                      StoreTargets<Real>{rows_of<Real>(run, stage),
                                         stage.target_works + step.first_target_work,
                                         step.target_works, team},
                      scanning<Real>(team));
    });
}

rapel_status move_means(const Run &run, const Reduction &stage, bool restore) {
    const Team team = team_for(stage.spec.rows.n[0], points_per_thread);
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        return launch(run, stage.spec.rows.n[2] * run.members * team.size,
                      MoveMeans<Real>{rows_of<Real>(run, stage), team,
                                      static_cast<const Real *>(stage.mean_weights),
                                      run.at<double>(stage.means.values_at),
                                      stage.means.member_pitch, restore},
                      scanning<Real>(team));
    });
}

} // namespace rapel
