#include "pointwise.hpp"

#include "../runtime/index_space.cuh"
#include "../fields.cuh"
#include "../scan.cuh"

namespace rapel {

struct FindPlateaus {
    rapel_view f;
    const char *data;
    int64_t member_bytes, members;
    rapel_precision precision;
    void *plateaus;

    RAPEL_DEVICE_CODE void operator()() const {
        const int64_t member = Index::of_thread().rest;
        if (member < members)
            rapel_real_set(plateaus, member, precision,
                           rapel_plateau_of(&f, data + member * member_bytes, precision));
    }
};

template <typename Real>
struct CopySource {
    Box box;
    Source<Real> source;
    Field<Real> target;

    RAPEL_DEVICE_CODE void operator()() const {
        const auto [i, j, k, member] = box.point(Index::of_thread());
        if (member < box.members)
            target.at(i, j, k, member) = source.at(i, j, k, member, source.plateau(member));
    }
};

// All walls in one launch: they follow each other in the threads' numbers.
template <typename Real>
struct WriteWalls {
    struct Wall {
        Box box;
        Field<Real> target;
        Field<const Real> values;
    } walls[RAPEL_SIDE_COUNT];

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = Index::of_thread();
        RAPEL_UNROLL
        for (const Wall &wall : walls) {
            if (index.rest >= 0 && index.rest < wall.box.points()) {
                const auto [i, j, k, member] = wall.box.point(index);
                wall.target.at(i, j, k, member) =
                    wall.values.data != nullptr ? wall.values.at(i, j, k, member) : 0;
            }
            index.rest -= wall.box.points();
        }
    }
};

struct ApplyStencil {
    Box box;
    rapel_stencil stencil;
    rapel_arrays arrays;
    rapel_member_strides strides;
    rapel_precision precision;

    RAPEL_DEVICE_CODE void operator()() const {
        const auto [i, j, k, member] = box.point(Index::of_thread());
        if (member >= box.members) return;
        const rapel_arrays own = rapel_member_arrays(&arrays, &strides, member, precision);
        const int64_t at[3] = {i, j, k};
        rapel_stencil_write(&stencil, &own, precision, at);
    }
};

struct MeasureResidual {
    Box box;
    rapel_stencil stencil;
    rapel_arrays arrays;
    rapel_precision precision;
    double offset;
    rapel_residual_sums *block_sums;

    RAPEL_DEVICE_CODE void operator()() const {
        rapel_residual_sums sums = {0, 0, 0, 0};
        for (Index index = Index::of_thread(); index.rest < box.points();
             index.rest += int64_t{gridDim.x} * block_threads) {
            const Box::Point point = box.point(index);
            const int64_t at[3] = {point.i, point.j, point.k};
            rapel_add_sums(&sums, rapel_stencil_residual(&stencil, &arrays, precision, offset, at));
        }
        const Team team = {block_threads, 1};
        sums = {team_sum(team, sums.volume), team_sum(team, sums.residual),
                team_sum(team, sums.residual_squared), team_sum(team, sums.right_side_squared)};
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
rapel_status collect(const Run &run, int64_t points, const Kernel &kernel,
                     Result (&results)[result_blocks], int64_t *count) {
    cudaStreamCaptureStatus capture = cudaStreamCaptureStatusNone;
    RAPEL_CUDA_TRY(cudaStreamIsCapturing, run.stream, &capture);
    if (capture != cudaStreamCaptureStatusNone)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "stream: check_finite and rapel_residual wait "
                                                   "for the device, so they cannot be captured");
    *count = rapel_min(result_blocks, rapel_ceil_div(points + 1, block_threads));
    RAPEL_TRY(launch(run, *count * block_threads, kernel, scanning<double>({block_threads, 1})));
    RAPEL_CUDA_TRY(cudaMemcpyAsync, results, run.context.results.data, *count * sizeof(Result),
                   cudaMemcpyDeviceToHost, run.stream);
    RAPEL_CUDA_TRY(cudaStreamSynchronize, run.stream);
    return RAPEL_OK;
}

} // namespace

rapel_status find_plateaus(const Run &run, const rapel_view &f, void *plateaus) {
    const rapel_precision precision = run.context.precision;
    return launch(run, run.members,
                  FindPlateaus{f, static_cast<const char *>(run.arrays.array[f.array]),
                               run.strides.array[f.array] * rapel_real_size(precision), run.members,
                               precision, plateaus});
}

rapel_status copy_source(const Run &run, const rapel_source &source, const void *plateaus,
                         const rapel_view &target) {
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        const CopySource<Real> kernel = {{target, run.members},
                                         source_of<Real>(run, source, plateaus),
                                         field_of<Real>(run, target)};
        const bool changes = kernel.source.f.data != kernel.target.data ||
                             kernel.source.has_faces || plateaus != nullptr;
        return launch(run, changes ? kernel.box.points() : 0, kernel);
    });
}

rapel_status write_walls(const Run &run, const rapel_walls &walls) {
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        int64_t threads = 0;
        const auto wall = [&](int i) {
            const Box box(walls.view[i], i < walls.count ? run.members : 0);
            threads += box.points();
            return typename WriteWalls<Real>::Wall{box, field_of<Real>(run, walls.view[i]),
                                                   field_of<Real>(run, walls.face[i])};
        };
        const WriteWalls<Real> kernel = {{wall(0), wall(1), wall(2), wall(3), wall(4), wall(5)}};
        return launch(run, threads, kernel);
    });
}

rapel_status apply_stencil(const Run &run, const rapel_stencil &stencil) {
    const Box box(stencil.u, run.members);
    return launch(run, box.points(),
                  ApplyStencil{box, stencil, run.arrays, run.strides, run.context.precision});
}

rapel_status measure_residual(const Run &run, const rapel_stencil &stencil, double offset,
                              rapel_residual_sums *sums) {
    const MeasureResidual kernel = {
        {stencil.u, 1}, stencil,
        run.arrays,     run.context.precision,
        offset,         reinterpret_cast<rapel_residual_sums *>(run.context.results.data)};
    rapel_residual_sums parts[result_blocks];
    int64_t count = 0;
    RAPEL_TRY(collect(run, kernel.box.points(), kernel, parts, &count));
    *sums = {};
    for (int64_t i = 0; i < count; i++) rapel_add_sums(sums, parts[i]);
    return RAPEL_OK;
}

rapel_status find_not_finite(const Run &run, const rapel_view &view, const void *data,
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
