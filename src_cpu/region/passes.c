/* Passes over a region's runs, and their totals. */
#include "region/state.h"

#include <inttypes.h>

rapel_pass rapel_pass_over(const rapel_region *region, rapel_run_list list, rapel_operation op) {
    return (rapel_pass){.op = op,
                        .segments = region->lists[list].count,
                        .items = region->lists[list].points,
                        .runs = region->lists[list].runs,
                        .sums = region->run_sums,
                        .domain = region->domain,
                        .matrix = region->assembled};
}

rapel_status rapel_run_pass(rapel_region *region, const rapel_pass *pass) {
    return pass->segments > 0 ? region->table->run(region->executor, pass) : RAPEL_OK;
}

rapel_status rapel_run_over(rapel_region *region, rapel_run_list list, rapel_operation op) {
    const rapel_pass pass = rapel_pass_over(region, list, op);
    return rapel_run_pass(region, &pass);
}

rapel_status rapel_total(rapel_region *region, const rapel_pass *pass, double *totals, int count) {
    const int64_t segments = rapel_min(RAPEL_TOTAL_SEGMENTS, 1 + pass->segments / 1024);
    const bool maxima = rapel_takes_maxima(pass->op.kind);
    const rapel_pass adding = {
        .op = maxima ? RAPEL_OPERATION(take_largest, .sums = region->run_sums, .count = count)
                     : RAPEL_OPERATION(add_up, .sums = region->run_sums, .count = count),
        .segments = segments,
        .items = pass->segments,
        .sums = region->total_sums};
    double *sums = region->totals;
    RAPEL_TRY(rapel_run_pass(region, pass));
    RAPEL_TRY(rapel_run_pass(region, &adding));
    RAPEL_TRY(region->table->copy(region->executor, sums, adding.sums,
                                  count * segments * (int64_t)sizeof(double), RAPEL_DOWNLOAD));
    for (int sum = 0; sum < count; sum++) {
        totals[sum] = 0;
        for (const double *one = sums + sum * segments; one < sums + (sum + 1) * segments; one++)
            totals[sum] = maxima ? fmax(totals[sum], *one) : totals[sum] + *one;
    }
    return RAPEL_OK;
}

rapel_status rapel_total_open(rapel_region *region, rapel_operation op, double *totals, int count) {
    const rapel_pass pass = rapel_pass_over(region, RAPEL_RUNS_OPEN, op);
    return rapel_total(region, &pass, totals, count);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the pass writes the sums
rapel_status rapel_add_up_parts(rapel_region *region, int count, double *sums) {
    const rapel_pass adding = {
        .op = RAPEL_OPERATION(add_up, .sums = region->run_sums, .count = count),
        .segments = region->outline.parts,
        .items = region->lists[RAPEL_RUNS_OPEN].count,
        .starts = region->parts.stored.starts,
        .sums = sums};
    return rapel_run_pass(region, &adding);
}

rapel_status rapel_load_times(rapel_region *region, double factor, rapel_strided from, void *to) {
    return rapel_run_open(
        region, from.data ? RAPEL_OPERATION(load, .to = to, .from = from, .factor = factor)
                          : RAPEL_OPERATION(clear, .to = to));
}

rapel_status rapel_run_over_poles(rapel_region *region, rapel_operation op) {
    return rapel_run_pass(region, &(rapel_pass){.op = op,
                                                .segments = region->poles.count,
                                                .items = region->poles.entries,
                                                .starts = region->poles.starts,
                                                .sums = region->pole_means,
                                                .domain = region->domain,
                                                .matrix = region->assembled});
}

rapel_status rapel_join_poles(rapel_region *region, void *values) {
    const rapel_weighted_point *terms = region->poles.terms;
    if (region->poles.count == 0) return RAPEL_OK;
    RAPEL_TRY(
        rapel_run_over_poles(region, RAPEL_OPERATION(gather, .values = values, .terms = terms)));
    return rapel_run_over_poles(region, RAPEL_OPERATION(spread, .values = values, .terms = terms,
                                                        .gathered = region->pole_means));
}

rapel_status rapel_norm(rapel_region *region, const void *values, double *unit, double *norm) {
    rapel_operation op = RAPEL_OPERATION(measure, .x = values, .unit = *unit == 0 ? 1 : *unit);
    double sums[3];
    RAPEL_TRY(rapel_total_open(region, op, sums, 3));
    if (*unit == 0 && rapel_unit_for_squares(sums[2]) != 1) {
        op.measure.unit = rapel_unit_for_squares(sums[2]);
        RAPEL_TRY(rapel_total_open(region, op, sums, 3));
    }
    *unit = op.measure.unit;
    *norm = sqrt(sums[1]);
    return RAPEL_OK;
}

rapel_status rapel_check_values(rapel_region *region, rapel_run_list list, rapel_strided values,
                                const char *name, bool positive) {
    const int64_t points = rapel_domain_points(&region->domain);
    rapel_pass pass = rapel_pass_over(
        region, list,
        RAPEL_OPERATION(count_bad, .values = values, .end = points, .must_be_positive = positive));
    if (!values.data || pass.segments == 0) return RAPEL_OK;
    double bad = 0;
    RAPEL_TRY(rapel_total(region, &pass, &bad, 1));
    if (bad == 0) return RAPEL_OK;
    /* Passes can only count, so the place is found by halving. */
    int64_t first = 0;
    for (int64_t end = points; end - first > 1;) {
        pass.op.count_bad.end = first + (end - first) / 2;
        RAPEL_TRY(rapel_total(region, &pass, &bad, 1));
        *(bad == 0 ? &first : &end) = pass.op.count_bad.end;
    }
    const rapel_axis_order order = region->order;
    const rapel_point point = rapel_point_numbered(&region->domain, first);
    int64_t at[3];
    for (int place = 0; place < 3; place++) at[order.axis[place]] = point.at[place];
    return RAPEL_FAIL(positive ? RAPEL_ERROR_ARGUMENT : RAPEL_ERROR_NOT_FINITE,
                      "%s: %s at (%" PRId64 ", %" PRId64 ", %" PRId64 ")", name,
                      positive ? "must be positive and finite, and is not" : "NaN or infinity",
                      at[0], at[1], at[2]);
}
