// The device's loop for the steps of common/multigrid, whose order src_cpu/region/cycle.c
// writes. A team of threads takes each row. A step on a large level is a launch. The steps on small
// levels, which are most of a cycle's, run one after another within a single block for each member.
#include "runtime/executor.hpp"
#include "runtime/launch.cuh"
#include "runtime/tuning.hpp"
#include "tridiagonal/team.hpp"

#define RAPEL_ROW_FUNCTION static RAPEL_DEVICE_CODE
#define RAPEL_ROW_BARRIER() __syncthreads()
// NOLINTBEGIN(bugprone-macro-parentheses): m is a name
#define RAPEL_EACH_POINT(row, m, end)                                                              \
    RAPEL_KEEP_LOOP                                                                                \
    for (int m = (row)->rank, count_of_##m = (end); m < count_of_##m; m += (row)->threads)
// NOLINTEND(bugprone-macro-parentheses)

namespace rapel {

template <typename real>
struct Rows {
#include "multigrid/rows.inl"

#include "multigrid/cycle.inl"
#include "multigrid/setup.inl"
};

// A power of two, with a thread for every point or two of half a row.
__host__ RAPEL_DEVICE_CODE int threads_of_row(const rapel_level &level) {
    int threads = 1;
    while (threads < block_threads && 3 * threads < level.n[0]) threads *= 2;
    return threads;
}

__host__ RAPEL_DEVICE_CODE int64_t rows_of(const rapel_level_step &step) {
    return int64_t{rapel_step_count(&step, 0)} * rapel_step_count(&step, 1);
}

template <typename Real, bool SetsUp>
struct RunMultigridSteps {
    rapel_hierarchy hierarchy;
    const rapel_level_step *steps;
    int count;
    int blocks; // of each member; one if there are several steps

    RAPEL_DEVICE_CODE void run_step(const rapel_level_step &step, int member, int block) const {
        const rapel_level &level = hierarchy.levels[step.level];
        const int threads = threads_of_row(level);
        const int rows_in_block = block_threads / threads;
        RAPEL_KEEP_LOOP
        for (int64_t first = int64_t{block} * rows_in_block; first < rows_of(step);
             first += int64_t{blocks} * rows_in_block) {
            Index index = {first + thread_in_block() / threads};
            const int in_plane = index.take(rapel_step_count(&step, 0));
            const int k = step.first[1] + static_cast<int>(index.rest) * step.stride[1];
            const int j = rapel_first_row(&step, k) + in_plane * step.stride[0];
            const bool exists = j < step.end[0] && k < step.end[1];
            const typename Rows<Real>::level_row row = {
                .hierarchy = &hierarchy,
                .level = &level,
                .matrices = static_cast<Real *>(hierarchy.matrices),
                .vectors = static_cast<Real *>(hierarchy.vectors) + member * hierarchy.vector_pitch,
                .member = member,
                .j = exists ? j : 0,
                .k = exists ? k : 0,
                .rank = exists ? thread_in_block() % threads : INT32_MAX,
                .threads = threads};
            if constexpr (SetsUp)
                Rows<Real>::run_setup_step(&row, step.kind);
            else
                Rows<Real>::run_cycle_step(&row, &step, step.kind);
        }
    }

    RAPEL_DEVICE_CODE void operator()() const {
        const int member = static_cast<int>(blockIdx.x) / blocks;
        if (!rapel_takes_part(&hierarchy.group, member)) return;
        RAPEL_KEEP_LOOP
        for (int number = 0; number < count; number++) {
            if (number > 0) __syncthreads();
            run_step(steps[number], member, static_cast<int>(blockIdx.x) % blocks);
        }
    }
};

namespace {

template <typename Real, bool SetsUp>
rapel_status launch_steps(const LaunchContext &run, const rapel_multigrid_job &job) {
    const auto is_small = [&](int number) {
        return number < job.count &&
               rapel_level_points(&job.host_levels[job.host_steps[number].level]) <=
                   block_level_points;
    };
    for (int first = 0, end = 1; first < job.count; first = end++) {
        const rapel_level_step &step = job.host_steps[first];
        while (is_small(first) && is_small(end)) end++;
        const int64_t threads = rows_of(step) * threads_of_row(job.host_levels[step.level]);
        const int blocks =
            is_small(first) ? 1 : static_cast<int>(rapel_ceil_div(threads, block_threads));
        RAPEL_TRY(launch_blocks(run,
                                {blocks * rapel_group_size(&job.hierarchy.group), block_threads, 0},
                                RunMultigridSteps<Real, SetsUp>{job.hierarchy, job.steps + first,
                                                                end - first, blocks}));
    }
    return RAPEL_OK;
}

template <typename Real>
rapel_status launch_job(const LaunchContext &run, const rapel_multigrid_job &job) {
    return job.host_steps->kind >= RAPEL_LOAD_OPERATOR ? launch_steps<Real, true>(run, job)
                                                       : launch_steps<Real, false>(run, job);
}

} // namespace

rapel_status run_multigrid(const LaunchContext &run, const rapel_multigrid_job &job) {
    return job.hierarchy.precision == RAPEL_F32 ? launch_job<float>(run, job)
                                                : launch_job<double>(run, job);
}

} // namespace rapel
