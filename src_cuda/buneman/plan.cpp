// Plans block cyclic reduction, for Buneman's method and FACR(l), and launches its steps.
#include "buneman/plan.hpp"

#include "pointwise/pointwise.hpp"

namespace rapel {
namespace {

struct Shifts {
    const Reduction &stage;
    const double *shifts;
};

bool system_at(const void *context, int64_t group, int /*place*/, rapel_system_terms *terms) {
    const auto &[stage, shifts] = *static_cast<const Shifts *>(context);
    *terms = rapel_shifted_system(&stage.spec, group / stage.total_shifts,
                                  shifts[group % stage.total_shifts]);
    return true;
}

// cuSPARSE takes a formed diagonal, which loses a shift that is small beside the links. The system
// of a tiny lambda or of very flat cells would then be singular.
bool shifts_survive_in_diagonals(const rapel_reduction &spec) {
    double mass = 0;
    double excess = 0;
    double link = 0;
    for (int64_t j = 0; j < spec.family.n; j++) {
        const rapel_family_row *row = rapel_family_row_at(&spec.family, j);
        mass += row->mass;
        excess += row->excess;
        link = std::fmax(link, (row->lower + row->upper) / row->mass);
    }
    const auto n = static_cast<double>(rapel_max(spec.rows.n[0], spec.rows.n[2]));
    for (int64_t plane = 0; plane < spec.rows.n[1]; plane++)
        for (int64_t i = 0; i < spec.program.fraction_count; i++)
            for (int64_t k = 0; k < spec.program.fractions[i].shift_count; k++) {
                const rapel_system_terms terms =
                    rapel_shifted_system(&spec, plane, spec.program.fractions[i].shifts[k]);
                if (terms.shift + (excess + terms.end_excess[1]) / mass < 1e-4 * link / (n * n))
                    return false;
            }
    return true;
}

rapel_status compile_pivots(Builder &builder, Reduction &stage) {
    const rapel_reduction &spec = stage.spec;
    double *shifts = nullptr;
    RAPEL_NEW(shifts, builder.scratch, stage.total_shifts);
    for (int64_t i = 0, shift = 0; i < spec.program.fraction_count; i++)
        for (int64_t k = 0; k < spec.program.fractions[i].shift_count; k++)
            shifts[shift++] = spec.program.fractions[i].shifts[k];
    if (builder.with_cusparse) return compile_cusparse_systems(builder, stage, shifts);
    const Shifts layout = {stage, shifts};
    const rapel_pivot_request request = {.family = &spec.family,
                                         .precision = builder.precision(),
                                         .general = true,
                                         .group_count = spec.rows.n[1] * stage.total_shifts,
                                         .width = 1,
                                         .system = system_at,
                                         .context = &layout};
    rapel_pivot_table table;
    RAPEL_TRY(rapel_pivot_table_create(&table, &request, builder.scratch, builder.scratch));
    RAPEL_TRY(builder.upload_pivots(table, &stage.pivots));
    if (!spec.family.has_mass_matrix) return RAPEL_OK;
    const void *band = nullptr;
    RAPEL_TRY(rapel_family_mass_band(&spec.family, builder.precision(), builder.scratch, &band));
    return builder.upload_bytes(band, 3 * spec.family.n * builder.real_size(), &stage.mass_band);
}

rapel_status compile_analysis(Builder &builder, Reduction &stage) {
    rapel_decomposition analysis = stage.spec.analysis;
    analysis.target.stride[0] = 1;
    analysis.target.stride[1] = stage.spare_rows * stage.spare_pitch;
    analysis.target.stride[2] = stage.spare_pitch;
    analysis.source.view = analysis.target;
    builder.strides.array[RAPEL_ARRAY_WORK] = analysis.target.n[1] * analysis.target.stride[1];
    const rapel_view &view = analysis.target;
    const rapel_view rows = {RAPEL_ARRAY_WORK,
                             0,
                             {view.n[0], view.n[2], view.n[1]},
                             {1, view.stride[2], view.stride[1]}};
    for (int way = 0; way < 2 && analysis.passed[0]; way++)
        RAPEL_TRY(compile_product(builder, {rows, 0, stage.spec.analysis_matrices[way], false},
                                  &stage.analysis_products[way]));
    return compile_decomposition(builder, analysis, &stage.analysis);
}

rapel_status run_analysis(const LaunchContext &run, const Reduction &stage) {
    const bool by_matrices = stage.analysis.spec.passed[0];
    if (by_matrices) RAPEL_TRY(run_product(run, stage.analysis_products[0]));
    RAPEL_TRY(run_decomposition(run, stage.analysis));
    return by_matrices ? run_product(run, stage.analysis_products[1]) : RAPEL_OK;
}

rapel_status run_launches(const LaunchContext &run, const Reduction &stage, int begin, int end) {
    for (int number = begin; number < end; number++) {
        const Phase &first = stage.host_phases[stage.launches[number].first_phase];
        RAPEL_TRY(stage.system_terms != nullptr && first.solves
                      ? solve_with_cusparse(run, stage, first)
                      : solve_and_update_pq(run, stage, number));
    }
    return RAPEL_OK;
}

int64_t counter_bytes(const Reduction &stage) {
    return 2 * stage.launch_count * static_cast<int64_t>(sizeof(unsigned));
}

// Leaves the right-hand side in the rows. A singular problem's means go to their line.
rapel_status load_rows(const LaunchContext &run, const Reduction &stage) {
    const rapel_reduction &spec = stage.spec;
    const bool has_planes = spec.rows.n[1] > 1;
    void *biases = spec.singular && has_planes ? run.at<char>(stage.means.biases_at) : nullptr;
    if (has_planes)
        RAPEL_TRY(
            run_axis_transform(run, rapel_plane_transform(&spec, true), stage.planes, biases));
    if (!spec.singular)
        return has_planes ? RAPEL_OK : copy_source(run, spec.source, nullptr, spec.rows);
    RAPEL_TRY(take_means(run, stage.means, has_planes ? rapel_source{spec.rows, {}} : spec.source,
                         spec.rows));
    return solve_fallback_lines(run, stage.means.line,
                                {biases, run.at<char>(stage.means.row_biases_at)});
}

} // namespace

rapel_status compile_reduction(Builder &builder, const rapel_reduction &spec, Reduction *stage) {
    const int64_t planes = spec.rows.n[1];
    builder.with_cusparse = builder.with_cusparse && shifts_survive_in_diagonals(spec);
    stage->spec = spec;
    stage->spare_pitch = rapel_round_up(spec.rows.n[0], 8);
    RAPEL_TRY(compile_tasks(builder, *stage));
    RAPEL_TRY(compile_pivots(builder, *stage));
    stage->counters_at = builder.take(counter_bytes(*stage), 1);
    if (spec.singular)
        RAPEL_TRY(compile_row_means(
            builder, {spec.row_line, spec.row_weights, spec.mean_family, spec.mean_gain},
            &stage->means));

    // The planes' transform is over before the spare rows are used, so they share their space.
    const int64_t start = builder.workspace_bytes;
    if (planes > 1)
        RAPEL_TRY(
            compile_axis_transform(builder, rapel_plane_transform(&spec, true), &stage->planes));
    const int64_t transform_end = builder.workspace_bytes;
    builder.workspace_bytes = start;
    stage->spare_at = builder.take(planes * stage->spare_rows * stage->spare_pitch,
                                   builder.real_size() * builder.members);
    if (spec.analyses) RAPEL_TRY(compile_analysis(builder, *stage));
    builder.workspace_bytes = rapel_max(builder.workspace_bytes, transform_end);
    stage->spec.program = {};
    return RAPEL_OK;
}

rapel_status run_reduction(const LaunchContext &caller, const Reduction &stage) {
    const rapel_reduction &spec = stage.spec;
    const bool has_planes = spec.rows.n[1] > 1;
    LaunchContext run = caller;
    run.arrays.array[RAPEL_ARRAY_WORK] = run.at<char>(stage.spare_at);
    run.strides.array[RAPEL_ARRAY_WORK] = spec.rows.n[1] * stage.spare_rows * stage.spare_pitch;

    if (stage.launch_count > 0)
        RAPEL_CUDA_TRY(cudaMemsetAsync, run.at<char>(stage.counters_at), 0, counter_bytes(stage),
                       run.stream);
    RAPEL_TRY(load_rows(run, stage));
    RAPEL_TRY(run_launches(run, stage, 0, stage.turning_launch));
    if (spec.analyses) RAPEL_TRY(run_analysis(run, stage));
    RAPEL_TRY(run_launches(run, stage, stage.turning_launch, stage.launch_count));
    if (spec.singular) RAPEL_TRY(restore_means(run, stage.means, spec.rows));
    return has_planes
               ? run_axis_transform(run, rapel_plane_transform(&spec, false), stage.planes, nullptr)
               : RAPEL_OK;
}

} // namespace rapel
