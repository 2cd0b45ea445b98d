// Kernels with a thread for each point: b = f - bias + boundary terms, u = data on Dirichlet nodes,
// f = A u, the residual f - A u, and the search for NaN. grid/stencil.h has the formulas for one
// point, and src_cpu/planner/schedule.c adds the stage for the nodes.
#include "pointwise/pointwise.hpp"

#include "pointwise/walls.cuh"
#include "runtime/bias.cuh"
#include "runtime/index_space.cuh"
#include "tridiagonal/scan.cuh"

namespace rapel {

// A thread takes one point from each of several layers.
template <typename Real>
struct CopySource {
    static constexpr int layers = 8;
    IndexSpace space;
    Source<Real> source;
    Bias<Real> bias;
    Field<Real> target;

    RAPEL_DEVICE_CODE void operator()() const {
        const auto [i, j, run, member] = space.point(Index::of_thread());
        if (member >= space.members) return;
        const LinePlace line = {{i, j, 0}, member};
        const Points<layers> points = {run * layers, 1, source.last[2] + 1};
        Real values[layers];
        source.template load<2>(line, points, bias.find(member, i + j + run == 0), values);
        points.store(line.along<2>(target), values);
    }
};

template <typename Real>
struct WriteWalls {
    Walls<Real> walls;
    int64_t members;

    RAPEL_DEVICE_CODE void operator()() const {
        walls.write_any_node(Index::of_thread().rest, members);
    }
};

struct ApplyStencil {
    IndexSpace space;
    rapel_stencil stencil;
    rapel_arrays arrays;
    rapel_member_strides strides;
    rapel_precision precision;

    RAPEL_DEVICE_CODE void operator()() const {
        const auto [i, j, k, member] = space.point(Index::of_thread());
        if (member >= space.members) return;
        const rapel_arrays own = rapel_member_arrays(&arrays, &strides, member, precision);
        const int64_t at[3] = {i, j, k};
        rapel_stencil_write(&stencil, &own, precision, at);
    }
};

struct MeasureResidual {
    IndexSpace space;
    rapel_stencil stencil;
    rapel_arrays arrays;
    rapel_precision precision;
    rapel_residual_scale scale;
    rapel_residual_sums *block_sums;
    Team team;

    RAPEL_DEVICE_CODE void operator()() const {
        rapel_residual_sums sums = {0, 0, 0, 0, 0};
        for (Index index = Index::of_thread(); index.rest < space.points();
             index.rest += int64_t{gridDim.x} * block_threads) {
            const IndexSpace::Point point = space.point(index);
            const int64_t at[3] = {point.i, point.j, point.k};
            rapel_add_sums(&sums, rapel_stencil_residual(&stencil, &arrays, precision, scale, at));
        }
        sums = {team_sum(team, sums.volume), team_sum(team, sums.residual),
                team_sum(team, sums.residual_squared), team_sum(team, sums.rhs_squared),
                team_sum(team, sums.size)};
        if (threadIdx.x == 0) block_sums[blockIdx.x] = sums;
    }
};

struct FindNotFinite {
    rapel_view view;
    const void *data;
    rapel_precision precision;
    int64_t *block_firsts;

    RAPEL_DEVICE_CODE void operator()() const {
        RAPEL_SHARED_MEMORY(shared);
        auto *firsts = reinterpret_cast<int64_t *>(shared);
        int64_t point = Index::of_thread().rest;
        for (; point < rapel_view_points(&view); point += int64_t{gridDim.x} * block_threads) {
            const int64_t row = point / view.n[0];
            const int64_t at[3] = {point % view.n[0], row % view.n[1], row / view.n[1]};
            if (!(fabs(rapel_real_get(data, rapel_view_offset(&view, at), precision)) <= DBL_MAX))
                break;
        }
        firsts[threadIdx.x] = point;
        __syncthreads();
        if (threadIdx.x != 0) return;
        for (int thread = 1; thread < block_threads; thread++)
            point = rapel_min(point, firsts[thread]);
        block_firsts[blockIdx.x] = point;
    }
};

namespace {

// Runs a kernel that leaves one result for each block, and brings those to the host.
template <typename Result, typename Kernel>
rapel_status collect(const LaunchContext &run, int64_t points, const Kernel &kernel,
                     Result (&results)[result_blocks], int64_t *count) {
    cudaStreamCaptureStatus capture = cudaStreamCaptureStatusNone;
    RAPEL_CUDA_TRY(cudaStreamIsCapturing, run.stream, &capture);
    if (capture != cudaStreamCaptureStatusNone)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "stream: check_finite and rapel_residual wait "
                                                   "for the device, so they cannot be captured");
    *count = rapel_min(result_blocks, rapel_ceil_div(points + 1, block_threads));
    RAPEL_TRY(
        launch(run, *count * block_threads, kernel, scanning<double>(team_of(block_threads))));
    RAPEL_CUDA_TRY(cudaMemcpyAsync, results, run.context.results.data, *count * sizeof(Result),
                   cudaMemcpyDeviceToHost, run.stream);
    RAPEL_CUDA_TRY(cudaStreamSynchronize, run.stream);
    return RAPEL_OK;
}

} // namespace

rapel_status copy_source(const LaunchContext &run, const rapel_source &source, void *biases,
                         const rapel_view &target) {
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        rapel_view runs = target;
        runs.n[2] = rapel_ceil_div(runs.n[2], CopySource<Real>::layers);
        const Source<Real> from = source_of<Real>(run, source);
        const CopySource<Real> kernel = {{runs, run.members},
                                         from,
                                         bias_in(from.f, source.view, biases),
                                         field_of<Real>(run, target)};
        const bool changes = from.f.data != kernel.target.data || from.has_faces;
        return launch(run, changes ? kernel.space.points() : 0, kernel);
    });
}

rapel_status write_walls(const LaunchContext &run, const rapel_walls &walls) {
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        const WriteWalls<Real> kernel = {walls_of<Real>(run, walls), run.members};
        return launch(run, kernel.walls.points * run.members, kernel);
    });
}

rapel_status apply_stencil(const LaunchContext &run, const rapel_stencil &stencil) {
    const IndexSpace space(stencil.u, run.members);
    return launch(run, space.points(),
                  ApplyStencil{space, stencil, run.arrays, run.strides, run.context.precision});
}

rapel_status measure_residual(const LaunchContext &run, const rapel_stencil &stencil,
                              rapel_residual_scale scale, rapel_residual_sums *sums) {
    const MeasureResidual kernel = {
        .space = {stencil.u, 1},
        .stencil = stencil,
        .arrays = run.arrays,
        .precision = run.context.precision,
        .scale = scale,
        .block_sums = reinterpret_cast<rapel_residual_sums *>(run.context.results.data),
        .team = team_of(block_threads)};
    rapel_residual_sums parts[result_blocks];
    int64_t count = 0;
    RAPEL_TRY(collect(run, kernel.space.points(), kernel, parts, &count));
    *sums = {};
    for (int64_t i = 0; i < count; i++) rapel_add_sums(sums, parts[i]);
    return RAPEL_OK;
}

rapel_status find_not_finite(const LaunchContext &run, const rapel_view &view, const void *data,
                             int64_t *found) {
    const FindNotFinite kernel = {view, data, run.context.precision,
                                  reinterpret_cast<int64_t *>(run.context.results.data)};
    int64_t firsts[result_blocks];
    int64_t count = 0;
    int64_t first = rapel_view_points(&view);
    RAPEL_TRY(collect(run, first, kernel, firsts, &count));
    for (int64_t i = 0; i < count; i++) first = rapel_min(first, firsts[i]);
    *found = first < rapel_view_points(&view) ? first : -1;
    return RAPEL_OK;
}

} // namespace rapel
