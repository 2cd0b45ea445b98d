#include "plan.hpp"

#include "../pointwise/pointwise.hpp"

namespace rapel {
namespace {

struct Roots {
    const Reduction &stage;
    const double *shifts;
};

bool factor_at(const void *context, int64_t group, int /*place*/, rapel_chain_terms *terms) {
    const auto &[stage, shifts] = *static_cast<const Roots *>(context);
    *terms =
        rapel_factor_terms(&stage.spec, group / stage.root_count, shifts[group % stage.root_count]);
    return true;
}

rapel_status compile_roots(Builder &builder, Reduction &stage) {
    const rapel_reduction &spec = stage.spec;
    double *shifts = nullptr;
    RAPEL_NEW(shifts, builder.scratch, stage.root_count);
    for (int64_t i = 0, root = 0; i < spec.program.fraction_count; i++)
        for (int64_t k = 0; k < spec.program.fractions[i].shift_count; k++)
            shifts[root++] = spec.program.fractions[i].shifts[k];
    if (builder.with_cusparse) return compile_cusparse_roots(builder, stage, shifts);
    const Roots roots = {stage, shifts};
    const rapel_pivot_request request = {
        &spec.chain, builder.precision(), true,  spec.rows.n[1] * stage.root_count,
        1,           factor_at,           &roots};
    rapel_pivot_table table;
    RAPEL_TRY(rapel_pivot_table_create(&table, &request, builder.scratch, builder.scratch));
    RAPEL_TRY(builder.upload_pivots(table, &stage.pivots));
    if (!spec.chain.has_mass_matrix) return RAPEL_OK;
    const void *band = nullptr;
    RAPEL_TRY(rapel_chain_mass_band(&spec.chain, builder.precision(), builder.scratch, &band));
    return builder.upload_bytes(band, 3 * spec.chain.n * builder.real_size(), &stage.mass_band);
}

rapel_status compile_analysis(Builder &builder, Reduction &stage) {
    rapel_decomposition analysis = stage.spec.analysis;
    analysis.target.stride[0] = 1;
    analysis.target.stride[1] = stage.spare_rows * stage.spare_pitch;
    analysis.target.stride[2] = stage.spare_pitch;
    analysis.source.view = analysis.target;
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

rapel_status run_analysis(const Run &run, const Reduction &stage) {
    const bool by_matrices = stage.analysis.spec.passed[0];
    if (by_matrices) RAPEL_TRY(run_product(run, stage.analysis_products[0]));
    RAPEL_TRY(run_decomposition(run, stage.analysis));
    return by_matrices ? run_product(run, stage.analysis_products[1]) : RAPEL_OK;
}

rapel_status compile_means(Builder &builder, Reduction &stage) {
    const rapel_reduction &spec = stage.spec;
    const rapel_line &line = spec.row_line;
    double *weights = nullptr;
    RAPEL_NEW(weights, builder.scratch, line.n);
    for (int64_t i = 0; i < line.n; i++)
        weights[i] = spec.row_weights != nullptr
                         ? spec.row_weights[i]
                         : 2 * rapel_line_weight(&line, i) /
                               static_cast<double>(rapel_line_half_steps(&line));
    RAPEL_TRY(builder.upload_rounded(weights, line.n, &stage.mean_weights));
    const rapel_careful_mode mode = {{0, 0}, rapel_shift_terms(0)};
    return compile_careful_lines(builder, spec.mean_chain, &mode, 1, true, spec.mean_gain,
                                 &stage.means);
}

rapel_status run_steps(const Run &run, const Reduction &stage, int begin, int end) {
    for (const RowStep *step = stage.steps + begin; step < stage.steps + end; step++) {
        if (step->root_works > 0)
            RAPEL_TRY((stage.factor_terms != nullptr ? solve_roots_with_cusparse
                                                     : solve_roots)(run, stage, *step));
        RAPEL_TRY(store_targets(run, stage, *step));
    }
    return RAPEL_OK;
}

} // namespace

rapel_status compile_reduction(Builder &builder, const rapel_reduction &spec, Reduction *stage) {
    const int64_t planes = spec.rows.n[1];
    stage->spec = spec;
    stage->spare_pitch = rapel_round_up(spec.rows.n[0], 8);
    RAPEL_TRY(compile_row_works(builder, *stage));
    RAPEL_TRY(compile_roots(builder, *stage));
    stage->plateaus_at = builder.take(builder.members, builder.real_size());
    if (spec.singular) RAPEL_TRY(compile_means(builder, *stage));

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

rapel_status run_reduction(const Run &caller, const Reduction &stage) {
    const rapel_reduction &spec = stage.spec;
    const bool has_planes = spec.rows.n[1] > 1;
    Run run = caller;
    run.arrays.array[RAPEL_ARRAY_WORK] = run.at<char>(stage.spare_at);
    run.strides.array[RAPEL_ARRAY_WORK] = spec.rows.n[1] * stage.spare_rows * stage.spare_pitch;

    void *plateaus = spec.singular ? run.at<char>(stage.plateaus_at) : nullptr;
    if (spec.singular) RAPEL_TRY(find_plateaus(run, spec.source.view, plateaus));
    RAPEL_TRY(has_planes ? run_axis_transform(run, rapel_plane_transform(&spec, true), stage.planes,
                                              plateaus)
                         : copy_source(run, spec.source, plateaus, spec.rows));
    if (spec.singular) {
        RAPEL_TRY(move_means(run, stage, false));
        RAPEL_TRY(solve_careful_lines(run, stage.means, plateaus));
    }
    RAPEL_TRY(run_steps(run, stage, 0, spec.turning_step));
    if (spec.analyses) RAPEL_TRY(run_analysis(run, stage));
    RAPEL_TRY(run_steps(run, stage, spec.turning_step, stage.step_count));
    if (spec.singular) RAPEL_TRY(move_means(run, stage, true));
    return has_planes
               ? run_axis_transform(run, rapel_plane_transform(&spec, false), stage.planes, nullptr)
               : RAPEL_OK;
}

} // namespace rapel
