/* Passes over a region's runs, and their totals. */
#include "region/state.h"

#include <inttypes.h>
#include <stdlib.h>

rapel_pass rapel_pass_over(const rapel_region *region, rapel_run_list list, rapel_pass_kind kind) {
    return (rapel_pass){.kind = kind,
                        .segments = region->lists[list].count,
                        .items = region->lists[list].points,
                        .runs = region->lists[list].runs,
                        .sums = region->run_sums,
                        .domain = region->domain,
                        .matrix = region->assembled};
}

rapel_status rapel_run_pass(rapel_region *region, const rapel_pass *pass) {
    return pass->segments > 0 ? region->table->run(region->store, pass) : RAPEL_OK;
}

static rapel_pass add_up(const rapel_region *region, int64_t runs, int count, int64_t segments,
                         double *sums) {
    return (rapel_pass){RAPEL_PASS_ADD_UP,          segments,      runs, .sums = sums,
                        .values = region->run_sums, .count = count};
}

rapel_status rapel_total(rapel_region *region, const rapel_pass *pass, double *totals, int count) {
    const int64_t segments = rapel_min(RAPEL_TOTAL_SEGMENTS, 1 + pass->segments / 1024);
    const rapel_pass adding = add_up(region, pass->segments, count, segments, region->total_sums);
    double *sums = region->totals;
    RAPEL_TRY(rapel_run_pass(region, pass));
    RAPEL_TRY(rapel_run_pass(region, &adding));
    RAPEL_TRY(region->table->copy(region->store, sums, adding.sums,
                                  count * segments * (int64_t)sizeof(double), RAPEL_OUT_OF_STORE));
    for (int sum = 0; sum < count; sum++) {
        totals[sum] = 0;
        for (int64_t i = 0; i < segments; i++) totals[sum] += sums[sum * segments + i];
    }
    return RAPEL_OK;
}

rapel_status rapel_add_up_parts(rapel_region *region, int count) {
    rapel_pass adding = add_up(region, region->lists[RAPEL_RUNS_OPEN].count, count,
                               region->outline.parts, region->part_sums);
    adding.starts = region->part_starts;
    return rapel_run_pass(region, &adding);
}

rapel_status rapel_load_open(rapel_region *region, rapel_strided from, void *to) {
    rapel_pass pass =
        rapel_pass_over(region, RAPEL_RUNS_OPEN, from.data ? RAPEL_PASS_LOAD : RAPEL_PASS_CLEAR);
    pass.outer = from;
    pass.to = to;
    return rapel_run_pass(region, &pass);
}

rapel_status rapel_sum_parts(rapel_region *region, const void *values, bool scaled) {
    rapel_pass pass = rapel_pass_over(region, RAPEL_RUNS_OPEN, RAPEL_PASS_MEASURE);
    pass.from = values;
    pass.flag = scaled;
    if (!rapel_region_floats(region)) return RAPEL_OK;
    if (values) RAPEL_TRY(rapel_run_pass(region, &pass));
    return rapel_add_up_parts(region, 1);
}

rapel_status rapel_take_off_means(rapel_region *region, void *values, bool scaled, void *mean) {
    const bool floats = rapel_region_floats(region);
    rapel_pass pass = rapel_pass_over(region, RAPEL_RUNS_OPEN, RAPEL_PASS_CENTRE);
    pass.to = values;
    pass.flag = scaled;
    pass.values = region->part_sums;
    pass.weights = region->part_weights;
    if (floats) RAPEL_TRY(rapel_run_pass(region, &pass));
    pass.kind = RAPEL_PASS_REPORT_MEAN;
    pass.segments = pass.items = mean != NULL;
    pass.to = mean;
    pass.count = floats ? region->largest_free_part : -1;
    return rapel_run_pass(region, &pass);
}

rapel_status rapel_centre(rapel_region *region, void *values, bool scaled) {
    RAPEL_TRY(rapel_sum_parts(region, values, scaled));
    return rapel_take_off_means(region, values, scaled, NULL);
}

rapel_status rapel_norm(rapel_region *region, const void *values, double *unit, double *norm) {
    rapel_pass pass = rapel_pass_over(region, RAPEL_RUNS_OPEN, RAPEL_PASS_MEASURE);
    double sums[3];
    pass.from = values;
    pass.b = *unit == 0 ? 1 : *unit;
    RAPEL_TRY(rapel_total(region, &pass, sums, 3));
    if (*unit == 0 && isnormal(sums[2]) && abs(ilogb(sums[2])) > 100) {
        pass.b = scalbn(1, -ilogb(sums[2]));
        RAPEL_TRY(rapel_total(region, &pass, sums, 3));
    }
    *unit = pass.b;
    *norm = sqrt(sums[1]);
    return RAPEL_OK;
}

rapel_status rapel_check_values(rapel_region *region, rapel_run_list list, rapel_strided values,
                                const char *name, bool positive) {
    rapel_pass pass = rapel_pass_over(region, list, RAPEL_PASS_COUNT_BAD);
    if (!values.data || pass.segments == 0) return RAPEL_OK;
    double bad = 0;
    pass.outer = values;
    pass.flag = positive;
    pass.count = rapel_domain_points(&region->domain);
    RAPEL_TRY(rapel_total(region, &pass, &bad, 1));
    if (bad == 0) return RAPEL_OK;
    /* Passes can only count, so the place is found by halving. */
    int64_t first = 0;
    for (int64_t end = pass.count; end - first > 1;) {
        pass.count = first + (end - first) / 2;
        RAPEL_TRY(rapel_total(region, &pass, &bad, 1));
        *(bad == 0 ? &first : &end) = pass.count;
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
