// A step's roots through gtsv2StridedBatch, in double: write out every system, solve, read back.
#include "row_sums.cuh"

namespace rapel {

// cuSPARSE wants three rows at least.
struct SparseSystems {
    double *bands[3], *values;
    int length, work_count;
    const RootWork *works;
    bool ring;

    // A ring is folded, since cuSPARSE has no cyclic systems.
    RAPEL_DEVICE_CODE static double combine(int i, int mirror, double own, double mirrored) {
        return i < mirror ? own + mirrored : mirrored - own;
    }
};

template <typename Real>
struct WriteSparseSystems {
    Rows<Real> rows;
    SparseSystems systems;
    rapel_chain chain;
    const rapel_chain_terms *factor_terms;
    int root_count;

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = Index::of_thread();
        const int64_t place = index.rest;
        const int i = index.take(systems.length);
        const RootWork work = systems.works[index.take(systems.work_count)];
        const auto plane = rows.plane_of(index);
        if (plane.member >= rows.members) return;
        rapel_equation equation = {0, 0, 1};
        Real own[1] = {0};
        Real mirrored[1] = {0};
        const int mirror = systems.ring && i < rows.n ? rows.n - 1 - i : i;
        if (i < rows.n) {
            rapel_chain_terms terms =
                factor_terms[int64_t{plane.number} * root_count + work.first_root];
            // A folded ring's singular half is its first, so that is where it must be pinned.
            const double pin = terms.leak[1];
            terms.leak[1] = 0;
            equation = rapel_folded_equation(&chain, &terms, i);
            if (i == 0) equation.excess += pin;
            rows.right_side(plane, work, Columns<1>{i, 1, rows.n}, own);
        }
        if (mirror != i) rows.right_side(plane, work, Columns<1>{mirror, 1, rows.n}, mirrored);
        systems.bands[0][place] = equation.lower;
        systems.bands[1][place] = -(equation.lower + equation.upper + equation.excess);
        systems.bands[2][place] = equation.upper;
        systems.values[place] =
            mirror != i ? SparseSystems::combine(i, mirror, own[0], mirrored[0]) / 2 : own[0];
    }
};

template <typename Real>
struct ReadSparseSystems {
    Rows<Real> rows;
    SparseSystems systems;

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = Index::of_thread();
        const int i = index.take(rows.n);
        const double *values = systems.values + index.rest * systems.length;
        const RootWork work = systems.works[index.take(systems.work_count)];
        const auto plane = rows.plane_of(index);
        if (plane.member >= rows.members) return;
        const int mirror = systems.ring ? rows.n - 1 - i : i;
        rows.row(plane, work.partial_row)[i] = static_cast<Real>(
            mirror != i ? SparseSystems::combine(i, mirror, values[i], values[mirror]) : values[i]);
    }
};

namespace {

int system_length(const Reduction &stage) {
    return static_cast<int>(rapel_max(stage.spec.rows.n[0], 3));
}

} // namespace

rapel_status compile_cusparse_roots(Builder &builder, Reduction &stage, const double *shifts) {
    const int64_t planes = stage.spec.rows.n[1];
    const int length = system_length(stage);
    size_t most_bytes = 0;
    RAPEL_TRY(need_cusparse(builder.context));
    for (int i = 0; i < stage.step_count; i++) {
        const int64_t systems = stage.steps[i].root_works * planes * builder.members;
        if (systems == 0) continue;
        if (rapel_size_times(systems, length) > INT32_MAX)
            return RAPEL_FAIL(
                RAPEL_ERROR_UNSUPPORTED,
                "tridiagonal_solver: cuSPARSE takes at most 2^31 - 1 points in a call");
        size_t bytes = 0;
        RAPEL_CUDA_TRY(cusparseDgtsv2StridedBatch_bufferSizeExt, builder.context.sparse, length,
                       nullptr, nullptr, nullptr, nullptr, static_cast<int>(systems), length,
                       &bytes);
        most_bytes = bytes > most_bytes ? bytes : most_bytes;
        stage.most_system_points =
            rapel_max(stage.most_system_points, rapel_round_up(systems * length, device_alignment));
    }
    stage.systems_at = builder.take(4 * stage.most_system_points, sizeof(double));
    stage.buffer_at = builder.take(static_cast<int64_t>(most_bytes), 1);
    rapel_chain_terms *terms = nullptr;
    RAPEL_NEW(terms, builder.scratch, planes * stage.root_count);
    for (int64_t i = 0; i < planes * stage.root_count; i++)
        terms[i] =
            rapel_factor_terms(&stage.spec, i / stage.root_count, shifts[i % stage.root_count]);
    return builder.upload(terms, planes * stage.root_count, &stage.factor_terms);
}

rapel_status solve_roots_with_cusparse(const Run &run, const Reduction &stage,
                                       const RowStep &step) {
    const int64_t count = step.root_works * stage.spec.rows.n[1] * run.members;
    const auto part = [&](int number) {
        return run.at<double>(stage.systems_at) + number * stage.most_system_points;
    };
    const SparseSystems systems = {{part(0), part(1), part(2)},
                                   part(3),
                                   system_length(stage),
                                   step.root_works,
                                   stage.root_works + step.first_root_work,
                                   stage.spec.chain.ring};
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        const Rows<Real> rows = rows_of<Real>(run, stage);
        RAPEL_TRY(launch(run, count * systems.length,
                         WriteSparseSystems<Real>{rows, systems, stage.spec.chain,
                                                  stage.factor_terms, stage.root_count}));
        RAPEL_CUDA_TRY(cusparseSetStream, run.context.sparse, run.stream);
        RAPEL_CUDA_TRY(cusparseDgtsv2StridedBatch, run.context.sparse, systems.length, part(0),
                       part(1), part(2), part(3), static_cast<int>(count), systems.length,
                       run.at<char>(stage.buffer_at));
        return launch(run, count * rows.n, ReadSparseSystems<Real>{rows, systems});
    });
}

} // namespace rapel
