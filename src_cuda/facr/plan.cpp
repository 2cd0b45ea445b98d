// Plans FACR(2), and launches its steps.
#include "facr/plan.hpp"

namespace rapel {
namespace {

constexpr int subdomain_kinds = 2;

bool system_at(const void *context, int64_t group, int /*place*/, rapel_system_terms *terms) {
    const auto &facr2 = *static_cast<const rapel_facr2 *>(context);
    const rapel_line subdomain = rapel_subdomain_line(&facr2, group >= RAPEL_SUBDOMAIN_ROWS);
    const int64_t mode = group % RAPEL_SUBDOMAIN_ROWS;
    if (mode >= subdomain.n) return false;
    *terms = rapel_shift_terms(rapel_line_eigenvalue(&subdomain, mode) + facr2.shift);
    return true;
}

template <typename Real>
rapel_status upload_kinds(Builder &builder, Facr2 &stage) {
    SubdomainKind<Real> kinds[subdomain_kinds] = {};
    for (int last = 0; last < subdomain_kinds; last++) {
        const rapel_line line = rapel_subdomain_line(&stage.spec.facr2, last == 1);
        kinds[last].rows = static_cast<int>(line.n);
        for (int i = 0; i < line.n; i++) {
            kinds[last].weight[i] = static_cast<Real>(rapel_line_weight(&line, i));
            for (int q = 0; q < line.n; q++)
                kinds[last].mode[q][i] = static_cast<Real>(rapel_line_mode(&line, q, i));
        }
    }
    return builder.upload_bytes(kinds, sizeof kinds, &stage.kinds);
}

rapel_status compile_subdomains(Builder &builder, Facr2 &stage) {
    rapel_family family = rapel_family_of_line(&stage.spec.line[0]);
    RAPEL_TRY(rapel_family_per_mass(&family, stage.spec.facr2.ratio, builder.scratch));
    const rapel_pivot_request request = {.family = &family,
                                         .precision = builder.precision(),
                                         .general = true,
                                         .group_count = subdomain_kinds * RAPEL_SUBDOMAIN_ROWS,
                                         .width = 1,
                                         .system = system_at,
                                         .context = &stage.spec.facr2};
    rapel_pivot_table table;
    RAPEL_TRY(rapel_pivot_table_create(&table, &request, builder.scratch, builder.scratch));
    RAPEL_TRY(builder.upload_pivots(table, &stage.pivots));
    return with_real(builder.precision(),
                     [&](auto zero) { return upload_kinds<decltype(zero)>(builder, stage); });
}

} // namespace

rapel_status compile_facr2(Builder &builder, const rapel_decomposition &spec, Facr2 *stage) {
    const int64_t *n = spec.target.n;
    stage->spec = spec;
    RAPEL_TRY(compile_subdomains(builder, *stage));
    const rapel_family across = rapel_family_of_line(&spec.facr2.across);
    if (spec.singular)
        RAPEL_TRY(compile_row_means(
            builder, {spec.line[0], nullptr, across, spec.spacing * spec.spacing}, &stage->means));
    stage->kept_at = builder.take(n[0] * n[2], builder.real_size() * builder.members);
    rapel_decomposition analysis = spec;
    analysis.target = {RAPEL_ARRAY_WORK, 0, {n[0], 1, n[2]}, {1, 0, n[0]}};
    analysis.source = {analysis.target, {}};
    builder.strides.array[RAPEL_ARRAY_WORK] = n[0] * n[2];
    return compile_decomposition(builder, analysis, &stage->analysis);
}

rapel_status run_facr2(const LaunchContext &caller, const Facr2 &stage) {
    LaunchContext run = caller;
    run.arrays.array[RAPEL_ARRAY_WORK] = run.at<char>(stage.kept_at);
    run.strides.array[RAPEL_ARRAY_WORK] = rapel_view_points(&stage.analysis.spec.target);
    RAPEL_TRY(reduce_to_kept_rows(run, stage));
    if (stage.spec.singular)
        RAPEL_TRY(
            solve_fallback_lines(run, stage.means.line, {run.at<char>(stage.means.biases_at)}));
    // The kept rows have no means, so the offset is the line's alone.
    run.arrays.offset = nullptr;
    RAPEL_TRY(run_decomposition(run, stage.analysis));
    return fill_subdomains(run, stage);
}

} // namespace rapel
