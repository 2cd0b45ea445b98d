/* Passes over a region's runs, and their totals. */
#include "region/state.h"

#include <inttypes.h>

rapel_pass rapel_pass_over(const rapel_region *region, rapel_run_list list, rapel_operation op) {
    return (rapel_pass){.op = op,
                        .segments = region->shape.lists[list].count,
                        .items = region->shape.lists[list].points,
                        .runs = region->shape.lists[list].runs,
                        .sums = region->sums.runs,
                        .group = region->group,
                        .domain = region->domain,
                        .matrix = region->assembled};
}

bool rapel_may_take_part(const rapel_region *region) {
    bool found = !region->table->in_host_memory;
    for (int64_t member = 0; member < rapel_group_size(&region->group) && !found; member++)
        found = rapel_takes_part(&region->group, member);
    return found;
}

rapel_status rapel_run_pass(rapel_region *region, const rapel_pass *pass) {
    if (pass->segments == 0 || !rapel_may_take_part(region)) return RAPEL_OK;
    return region->table->run(region->executor, pass);
}

rapel_status rapel_run_over(rapel_region *region, rapel_run_list list, rapel_operation op) {
    const rapel_pass pass = rapel_pass_over(region, list, op);
    return rapel_run_pass(region, &pass);
}

rapel_status rapel_reduce(rapel_region *region, const rapel_pass *pass, int count, int *shares) {
    const rapel_add_up_args args = {.sums = region->sums.runs, .count = count};
    const rapel_pass adding = {
        .op = {rapel_takes_maxima(pass->op.kind) ? RAPEL_KIND(take_largest) : RAPEL_KIND(add_up),
               .add_up = args},
        .segments = *shares = (int)rapel_min(RAPEL_TOTAL_SEGMENTS, 1 + pass->segments / 1024),
        .items = pass->segments,
        .sums = region->sums.totals,
        .group = region->group};
    RAPEL_TRY(rapel_run_pass(region, pass));
    return rapel_run_pass(region, &adding);
}

rapel_status rapel_total(rapel_region *region, const rapel_pass *pass, double *totals, int count) {
    const bool maxima = rapel_takes_maxima(pass->op.kind);
    double *sums = region->totals;
    int segments = 0;
    RAPEL_TRY(rapel_reduce(region, pass, count, &segments));
    RAPEL_TRY(region->table->copy(region->executor, sums, region->sums.totals,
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

rapel_status rapel_add_up_parts(rapel_region *region, rapel_run_list list, int count,
                                // NOLINTNEXTLINE(readability-non-const-parameter): a pass writes
                                double *sums) {
    const rapel_pass adding = {
        .op = RAPEL_OPERATION(add_up, .sums = region->sums.runs, .count = count),
        .segments = region->shape.outline.parts,
        .items = region->shape.lists[list].count,
        .starts = region->shape.lists[list].part_starts,
        .sums = sums,
        .group = region->group};
    return rapel_run_pass(region, &adding);
}

rapel_status rapel_load_open(rapel_region *region, rapel_strided from, void *to) {
    return rapel_run_open(region, from.data
                                      ? RAPEL_OPERATION(load, .to = to, .from = from, .factor = 1)
                                      : RAPEL_OPERATION(clear, .to = to));
}

rapel_status rapel_run_over_poles(rapel_region *region, rapel_operation op) {
    return rapel_run_pass(region, &(rapel_pass){.op = op,
                                                .segments = region->shape.poles.count,
                                                .items = region->shape.poles.entries,
                                                .starts = region->shape.poles.starts,
                                                .sums = region->sums.poles,
                                                .group = region->group,
                                                .domain = region->domain,
                                                .matrix = region->assembled});
}

rapel_status rapel_join_poles(rapel_region *region, void *values) {
    const rapel_weighted_point *terms = region->shape.poles.terms;
    if (region->shape.poles.count == 0) return RAPEL_OK;
    RAPEL_TRY(
        rapel_run_over_poles(region, RAPEL_OPERATION(gather, .values = values, .terms = terms)));
    return rapel_run_over_poles(region, RAPEL_OPERATION(spread, .values = values, .terms = terms,
                                                        .gathered = region->sums.poles));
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
                                const char *name, rapel_requirement requirement) {
    const int64_t points = rapel_domain_points(&region->domain);
    rapel_pass pass = rapel_pass_over(
        region, list,
        RAPEL_OPERATION(count_bad, .values = values, .end = points, .requirement = requirement));
    if ((!values.data && requirement != RAPEL_USABLE_FACES) || pass.segments == 0) return RAPEL_OK;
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
    static const char *const faults[] = {
        [RAPEL_FINITE_VALUES] = "NaN or infinity",
        [RAPEL_POSITIVE_VALUES] = "must be positive and finite, and is not",
        [RAPEL_USABLE_FACES] = "is negative, NaN or infinite on a face of the point"};
    return RAPEL_FAIL(requirement == RAPEL_FINITE_VALUES ? RAPEL_ERROR_NOT_FINITE
                                                         : RAPEL_ERROR_ARGUMENT,
                      "%s: %s at (%" PRId64 ", %" PRId64 ", %" PRId64 ")", name,
                      faults[requirement], at[0], at[1], at[2]);
}
