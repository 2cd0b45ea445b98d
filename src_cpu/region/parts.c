/* Deflation: the constant in each connected part is found from a balance, not by the solver.
 *
 * Summed over a part with the volumes V, the fluxes cancel and the equations leave
 *
 *     sum V s u = sum V b,
 *
 * with b the right-hand side and s each row's sum: lambda, c, and the pull of the sides. A part
 * floats if s is zero throughout. Its b then loses its mean, and its u is given a mean of zero. It
 * is loose if s is merely small. Its b then loses a multiple of s, and the identity gives the
 * constant. That deflates a mode which would stall an iteration, and swamp a direct solve with
 * rounding. */
#include "region/state.h"

void rapel_classify_parts(rapel_region *region) {
    rapel_parts *parts = &region->shape.parts;
    const int64_t count = region->shape.outline.parts;
    const double *volumes = parts->sums;
    const double *excesses = volumes + count;
    const double *sizes = excesses + count;
    const double lambda = region->domain.lambda;
    double whole = 0;
    for (int64_t part = 0; part < count; part++) whole += volumes[part];
    /* Fixed points hold firmly, and a direct solve keeps their values out of its right-hand side.
     */
    const double firm = region->shape.lists[RAPEL_RUNS_FIXED].count > 0
                            ? 0
                            : region->survey.k * rapel_lowest_mode(region) * whole / 10;
    double largest = 0;
    parts->volume = whole;
    parts->largest_free = -1;
    parts->any_loose = false;
    for (int64_t part = 0; part < count; part++) {
        const bool free = sizes[part] == 0 && volumes[part] > 0;
        const double row_sum = lambda * volumes[part] - excesses[part];
        const double hold = fabs(lambda) * volumes[part] + sizes[part];
        /* Deflation changes the operator by hold^2 / row_sum, which must be small too. */
        const bool loose =
            hold < firm && hold / firm < 10 * fabs(row_sum) / hold && isfinite(1 / row_sum);
        if (free && volumes[part] > largest) {
            largest = volumes[part];
            parts->largest_free = part;
        }
        parts->per_volume[part] = free ? 1 / volumes[part] : 0;
        parts->per_row_sum[part] = loose ? 1 / row_sum : 0;
        parts->any_loose = parts->any_loose || loose;
    }
}

rapel_status rapel_upload_parts(rapel_region *region) {
    const rapel_parts *parts = &region->shape.parts;
    const int64_t bytes = region->shape.outline.parts * (int64_t)sizeof(double);
    RAPEL_TRY(rapel_region_upload(region, parts->stored.per_volume, parts->per_volume, bytes));
    return rapel_region_upload(region, parts->stored.per_row_sum, parts->per_row_sum, bytes);
}

/* Without `values`, the latest pass has made the sums, over the runs of `list`. */
static rapel_status sum_into(rapel_region *region, const void *values, rapel_run_list list,
                             double *sums) {
    if (values)
        RAPEL_TRY(rapel_run_over(region, list,
                                 RAPEL_OPERATION(measure, .x = values, .unit = 1,
                                                 .is_rhs = values == region->vectors.rhs)));
    return rapel_add_up_parts(region, list, 1, sums);
}

/* The runs that suit one of our vectors. Only the box's response is not zero between them. */
static rapel_run_list runs_for(const rapel_region *region, const void *values) {
    return values && values != region->vectors.response ? RAPEL_RUNS_SPANNING : RAPEL_RUNS_OPEN;
}

rapel_status rapel_sum_parts(rapel_region *region, const void *values) {
    if (!rapel_region_floats(region)) return RAPEL_OK;
    return sum_into(region, values, runs_for(region, values), region->sums.parts);
}

rapel_status rapel_take_off_means(rapel_region *region, void *values, void *mean) {
    const bool floats = rapel_region_floats(region);
    const rapel_part_constants means = rapel_part_means(region);
    const rapel_pass report = {
        .op = RAPEL_OPERATION(report_mean, .mean = mean, .means = means,
                              .part = floats ? region->shape.parts.largest_free : -1),
        .segments = mean != NULL,
        .items = mean != NULL,
        .group = region->group,
        .domain = region->domain};
    if (floats)
        RAPEL_TRY(rapel_run_open(region, RAPEL_OPERATION(centre, .x = values, .constants = means,
                                                         .is_rhs = values == region->vectors.rhs)));
    return rapel_run_pass(region, &report);
}

rapel_status rapel_centre(rapel_region *region, void *values) {
    RAPEL_TRY(rapel_sum_parts(region, values));
    return rapel_take_off_means(region, values, NULL);
}

rapel_status rapel_keep_loads(rapel_region *region) {
    if (!region->shape.parts.any_loose) return RAPEL_OK;
    return sum_into(region, region->vectors.rhs, RAPEL_RUNS_SPANNING, region->sums.loads);
}

rapel_status rapel_deflate(rapel_region *region, bool scaled) {
    const rapel_parts *parts = &region->shape.parts;
    const bool floats = rapel_region_floats(region);
    const rapel_run_list list = scaled ? RAPEL_RUNS_SPANNING : RAPEL_RUNS_OPEN;
    rapel_centre_args args = {region->vectors.rhs, rapel_part_means(region), .is_rhs = true,
                              .is_scaled = scaled};
    if (!floats && !parts->any_loose) return RAPEL_OK;
    RAPEL_TRY(sum_into(region, scaled ? NULL : region->vectors.rhs, RAPEL_RUNS_SPANNING,
                       region->sums.parts));
    if (floats)
        RAPEL_TRY(
            rapel_run_over(region, list, (rapel_operation){RAPEL_KIND(centre), .centre = args}));
    if (!parts->any_loose) return RAPEL_OK;
    args.constants.weights = parts->stored.per_row_sum;
    RAPEL_TRY(rapel_run_over(region, list, (rapel_operation){RAPEL_KIND(drain), .drain = args}));
    return rapel_join_poles(region, region->vectors.rhs);
}

rapel_status rapel_balance(rapel_region *region, void *values, bool is_correction) {
    const rapel_run_list list = runs_for(region, values);
    rapel_part_constants surplus = rapel_part_means(region);
    surplus.loads = is_correction ? NULL : region->sums.loads;
    surplus.weights = region->shape.parts.stored.per_row_sum;
    if (!region->shape.parts.any_loose) return RAPEL_OK;
    RAPEL_TRY(rapel_run_over(region, list, RAPEL_OPERATION(weigh, .x = values)));
    RAPEL_TRY(rapel_add_up_parts(region, list, 1, region->sums.parts));
    return rapel_run_open(region, RAPEL_OPERATION(centre, .x = values, .constants = surplus));
}
