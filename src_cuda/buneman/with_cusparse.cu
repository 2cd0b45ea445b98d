// The tridiagonal solves of Buneman's recurrences, (A + 2 - shift) x = b, by cuSPARSE's
// gtsv2StridedBatch. Every system of a step is written out in double, solved, and read back as a
// partial row, which pq_updates.cu adds up. src_cpu/methods/recurrences.c writes the jobs.
#include "buneman/row_sums.cuh"

namespace rapel {

struct WrittenSystems {
    double *bands[3], *values;
    int length, task_count;
    const SolveTask *tasks;
    bool periodic;

    // A periodic axis is folded, since cuSPARSE has no cyclic systems.
    RAPEL_DEVICE_CODE static double combine(int i, int mirror, double own, double mirrored) {
        return i < mirror ? own + mirrored : mirrored - own;
    }
};

template <typename Real>
struct WriteSparseSystems {
    Rows<Real> rows;
    WrittenSystems systems;
    rapel_family family;
    const rapel_system_terms *system_terms;
    int total_shifts;

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = Index::of_thread();
        const int64_t place = index.rest;
        const int i = index.take(systems.length);
        const SolveTask task = systems.tasks[index.take(systems.task_count)];
        const auto plane = rows.plane_of(index);
        if (plane.member >= rows.members) return;
        rapel_equation equation = {0, 0, 1};
        Real own[1] = {0};
        Real mirrored[1] = {0};
        const int mirror = systems.periodic && i < rows.n ? rows.n - 1 - i : i;
        if (i < rows.n) {
            rapel_system_terms terms =
                system_terms[int64_t{plane.number} * total_shifts + task.first_shift];
            // A folded system's singular half is its first, so that is where it must be pinned.
            const double pin = terms.end_excess[1];
            terms.end_excess[1] = 0;
            equation = rapel_folded_equation(&family, &terms, i);
            if (i == 0) equation.excess += pin;
            rows.rhs(plane, task, 0, Points<1>{i, 1, rows.n}, own);
        }
        if (mirror != i) rows.rhs(plane, task, 0, Points<1>{mirror, 1, rows.n}, mirrored);
        systems.bands[0][place] = equation.lower;
        systems.bands[1][place] = -(equation.lower + equation.upper + equation.excess);
        systems.bands[2][place] = equation.upper;
        systems.values[place] =
            mirror != i ? WrittenSystems::combine(i, mirror, own[0], mirrored[0]) / 2 : own[0];
    }
};

template <typename Real>
struct ReadSparseSystems {
    Rows<Real> rows;
    WrittenSystems systems;

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = Index::of_thread();
        const int i = index.take(rows.n);
        const double *values = systems.values + index.rest * systems.length;
        const SolveTask task = systems.tasks[index.take(systems.task_count)];
        const auto plane = rows.plane_of(index);
        if (plane.member >= rows.members) return;
        const int mirror = systems.periodic ? rows.n - 1 - i : i;
        rows.row(plane, task.partial_row)[i] = static_cast<Real>(
            mirror != i ? WrittenSystems::combine(i, mirror, values[i], values[mirror])
                        : values[i]);
    }
};

namespace {

int system_length(const Reduction &stage) {
    return static_cast<int>(rapel_max(stage.spec.rows.n[0], fewest_sparse_rows));
}

} // namespace

rapel_status compile_cusparse_systems(Builder &builder, Reduction &stage, const double *shifts) {
    const int64_t planes = stage.spec.rows.n[1];
    const int length = system_length(stage);
    int64_t most_bytes = 0;
    for (int i = 0; i < stage.launch_count; i++) {
        const Phase &phase = stage.host_phases[stage.launches[i].first_phase];
        const int64_t systems = phase.tasks * planes * builder.members;
        if (!phase.solves) continue;
        RAPEL_TRY(plan_sparse(builder.context, {systems, length, {}, nullptr}, &most_bytes));
        stage.most_system_points =
            rapel_max(stage.most_system_points, rapel_round_up(systems * length, device_alignment));
    }
    stage.systems_at = builder.take(4 * stage.most_system_points, sizeof(double));
    stage.buffer_at = builder.take(most_bytes, 1);
    rapel_system_terms *terms = nullptr;
    RAPEL_NEW(terms, builder.scratch, planes * stage.total_shifts);
    for (int64_t i = 0; i < planes * stage.total_shifts; i++)
        terms[i] = rapel_shifted_system(&stage.spec, i / stage.total_shifts,
                                        shifts[i % stage.total_shifts]);
    return builder.upload(terms, planes * stage.total_shifts, &stage.system_terms);
}

rapel_status solve_with_cusparse(const LaunchContext &run, const Reduction &stage,
                                 const Phase &phase) {
    const int64_t count = phase.tasks * stage.spec.rows.n[1] * run.members;
    const auto part = [&](int number) {
        return run.at<double>(stage.systems_at) + number * stage.most_system_points;
    };
    const WrittenSystems systems = {.bands = {part(0), part(1), part(2)},
                                    .values = part(3),
                                    .length = system_length(stage),
                                    .task_count = phase.tasks,
                                    .tasks = stage.solve_tasks + phase.first_task,
                                    .periodic = stage.spec.family.periodic};
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        const Rows<Real> rows = rows_of<Real>(run, stage);
        RAPEL_TRY(launch(run, count * systems.length,
                         WriteSparseSystems<Real>{rows, systems, stage.spec.family,
                                                  stage.system_terms, stage.total_shifts}));
        RAPEL_TRY(solve_sparse(run, {count, systems.length, {part(0), part(1), part(2)}, part(3)},
                               run.at<char>(stage.buffer_at)));
        return launch(run, count * rows.n, ReadSparseSystems<Real>{rows, systems});
    });
}

} // namespace rapel
