// Buneman's p and q updates and his back-substitution, which FACR(l) uses too:
//
//     p'[j] = p[j] - A_r^-1 (p[j-h] + p[j+h] - q[j]),    q'[j] = q[j-h] + q[j+h] - 2 p'[j],
//     x[j]  = p[j] + A_r^-1 (q[j] - x[j-h] - x[j+h]),    h = 2^r.
//
// Each is one job of stages/reduction.h: sum some rows, apply A_r^-1, and store sums of the result
// and other rows. A_r^-1 is a sum of partial fractions, weight[k] (A + 2 - shift[k])^-1 for k below
// 2^r, so it is a batch of tridiagonal solves (tridiagonal/batched_solve.cuh).
// src_cpu/methods/recurrences.c writes the jobs, for methods/buneman.c and methods/facr.c.
#include "buneman/row_sums.cuh"
#include "runtime/phases.cuh"
#include "tridiagonal/batched_solve.cuh"

namespace rapel {

template <typename Real, bool OneTile>
struct SolveAndUpdatePQ {
    static constexpr LaunchBounds bounds = {most_block_threads, 1};

    Rows<Real> rows;
    Tickets tickets;
    const Phase *phases;
    const int *phase_of_block; // null for one phase
    const SolveTask *solve_tasks;
    const UpdateTask *update_tasks;
    Team team;
    int log_team, tiles_at;
    rapel_pivot_table pivots;
    int total_shifts;
    bool periodic;

    using Plane = typename Rows<Real>::Plane;

    RAPEL_DEVICE_CODE LineSolve<Real> solver(Plane plane, int shift) const {
        return {team,
                factors_of<Real>(pivots, int64_t{plane.number} * total_shifts + shift, periodic)};
    }

    // The teams' results pass through their tiles, and the highest shifts, whose parts are the
    // smallest, are added first.
    RAPEL_DEVICE_CODE void add_up_crew(int log_crew, RowPoints partition, RowPoints spread,
                                       Partition<Real> &result) const {
        const int first_thread = thread_in_block() - spread.first;
        __syncthreads();
        Tile<Real>::of_team(tiles_at, thread_in_block() - rank_in(team)).put(partition, result);
        __syncthreads();
        RAPEL_UNROLL
        for (Real &value : result) value = 0;
        RAPEL_KEEP_LOOP
        for (int other = (1 << log_crew) - 1; other >= 0; other--) {
            Partition<Real> part;
            Tile<Real>::of_team(tiles_at, first_thread + (other << log_team)).get(spread, part);
            RAPEL_UNROLL
            for (int c = 0; c < points_per_thread; c++) result[c] += part[c];
        }
    }

    // All teams of a block meet at the same barriers, so one with fewer shifts repeats the last.
    RAPEL_DEVICE_CODE void solve_in_registers(const Phase &phase, Plane plane,
                                              const SolveTask &task) const {
        const int n = plane.member < rows.members ? rows.n : 0;
        const int crew_threads = team.size << phase.log_crew;
        const int sharing = phase.weighs_sources ? team.size : crew_threads;
        const RowPoints partition = {rank_in(team) * points_per_thread, 1, n};
        const RowPoints summed = {thread_in_block() & (sharing - 1), sharing, n};
        const RowPoints spread = {thread_in_block() & (crew_threads - 1), crew_threads, n};
        const Tile<Real> rhs = Tile<Real>::of_team(tiles_at, thread_in_block() - summed.first);
        Partition<Real> result = {};
        RAPEL_KEEP_LOOP
        for (int turn = phase.turns - 1; turn >= 0; turn--) {
            const int wanted = (spread.first >> log_team) * phase.turns + turn;
            const int k = wanted < task.shift_count ? wanted : task.shift_count - 1;
            const Real weight =
                k == wanted ? rows.weight(task.out_weights, k * task.out_stride) : 0;
            const LineSolve<Real> line = solver(plane, task.first_shift + k);
            Partition<Real> values;
            if (turn == phase.turns - 1 || phase.weighs_sources) {
                rows.rhs(plane, task, k, summed, values);
                __syncthreads();
                rhs.put(summed, values);
                __syncthreads();
            }
            rhs.get(partition, values);
            line.solve(values);
            RAPEL_UNROLL
            for (int c = 0; c < points_per_thread; c++)
                if (k == wanted) result[c] += weight * values[c];
        }
        add_up_crew(phase.log_crew, partition, spread, result);
        if (task.partial_row == absent)
            rows.store_targets(plane, task.first_target, task.targets, spread, result);
        else
            spread.store(rows.row(plane, task.partial_row), result);
    }

    RAPEL_DEVICE_CODE void solve_in_memory(Plane plane, const SolveTask &task) const {
        for (int64_t tile = 0; tile < rows.n; tile += team.size * points_per_thread) {
            const RowPoints spread = {static_cast<int>(tile) + thread_in_block(), team.size,
                                      rows.n};
            Partition<Real> rhs;
            rows.rhs(plane, task, 0, spread, rhs);
            spread.store(rows.row(plane, task.partial_row), rhs);
        }
        __syncthreads();
        solver(plane, task.first_shift).solve_in_tiles(rows.row(plane, task.partial_row).start);
    }

    RAPEL_DEVICE_CODE void solve(const Phase &phase, int block) const {
        Index index = {(int64_t{block} * blockDim.x + threadIdx.x) >> (log_team + phase.log_crew)};
        const SolveTask task = solve_tasks[phase.first_task + index.take(phase.tasks)];
        tickets.wait_for(phase.first_block);
        if constexpr (OneTile)
            solve_in_registers(phase, rows.plane_of(index), task);
        else
            solve_in_memory(rows.plane_of(index), task);
    }

    // A team for each column, whose threads share the partial rows between them.
    RAPEL_DEVICE_CODE void update(const Phase &phase, int block) const {
        constexpr int at_once = 4;
        const Team sharing = phase.sharing;
        Index index = {(int64_t{block} << sharing.log_stride) + lane_of(sharing)};
        const int column = index.take(rows.n);
        const UpdateTask task = update_tasks[phase.first_task + index.take(phase.tasks)];
        const Plane plane = rows.plane_of(index);
        const bool present = plane.member < rows.members;
        tickets.wait_for(phase.first_block);
        Real result[1] = {0};
        RAPEL_KEEP_LOOP
        for (int last = task.partial_rows - 1 - rank_in(sharing); last >= 0 && present;
             last -= at_once * sharing.size) {
            const Points<at_once> own = {last, -sharing.size, task.partial_rows};
            Real parts[at_once];
            Real weights[at_once] = {1, 1, 1, 1};
            own.load(rows.column(plane, task.first_partial_row, column), parts);
            if (task.weights != absent)
                own.load(Strided<const Real>{rows.weights + task.weights, task.weight_stride},
                         weights);
            RAPEL_UNROLL
            for (int c = 0; c < at_once; c++) result[0] += weights[c] * parts[c];
        }
        result[0] = team_sum(sharing, result[0]);
        if (present && rank_in(sharing) == 0)
            rows.store_targets(plane, task.first_target, task.targets, Points<1>{column, 1, rows.n},
                               result);
    }

    RAPEL_DEVICE_CODE void operator()() const {
        const int block = tickets.draw();
        const Phase phase = phases[phase_of_block != nullptr ? phase_of_block[block] : 0];
        if (phase.solves)
            solve(phase, block - phase.first_block);
        else
            update(phase, block - phase.first_block);
        tickets.finish();
    }
};

namespace {

template <typename Real, bool OneTile>
rapel_status launch_phases(const LaunchContext &run, const Reduction &stage, int number) {
    const PhaseLaunch &launched = stage.launches[number];
    const bool has_several = launched.phases > 1;
    const int threads = stage.block_threads;
    const size_t tiles_at = scan_bytes(stage.team, threads, sizeof(Real));
    const size_t ticket_at = std::max(tiles_at + tile_bytes(threads, sizeof(Real)),
                                      scan_bytes(team_of(2, warp_threads), threads, sizeof(Real)));
    return launch_blocks(
        run, {launched.blocks, threads, ticket_at + sizeof(int)},
        SolveAndUpdatePQ<Real, OneTile>{
            .rows = rows_of<Real>(run, stage),
            .tickets = {has_several ? run.at<unsigned>(stage.counters_at) + 2 * number : nullptr,
                        static_cast<int>(ticket_at)},
            .phases = stage.phases + launched.first_phase,
            .phase_of_block = has_several ? stage.phase_of_block + launched.first_block : nullptr,
            .solve_tasks = stage.solve_tasks,
            .update_tasks = stage.update_tasks,
            .team = stage.team,
            .log_team = ceil_log2(stage.team.size),
            .tiles_at = static_cast<int>(tiles_at),
            .pivots = stage.pivots,
            .total_shifts = stage.total_shifts,
            .periodic = stage.spec.family.periodic});
}

} // namespace

rapel_status solve_and_update_pq(const LaunchContext &run, const Reduction &stage, int number) {
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        return fits_one_tile(stage.spec.rows.n[0]) ? launch_phases<Real, true>(run, stage, number)
                                                   : launch_phases<Real, false>(run, stage, number);
    });
}

} // namespace rapel
