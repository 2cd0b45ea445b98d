/* Fits the box to the coefficients (Concus and Golub).
 *
 * With w = sqrt(k) u the equation is laplacian(w) - p w = f / sqrt(k), where p is bounded if k is
 * smooth, so the box is close on every grid. Where k jumps, p grows with the
 * resolution, and the box without scaling does better: it is off by at most k's contrast. */
#include "region/state.h"

rapel_status rapel_survey_coefficients(rapel_region *region, const rapel_domain *domain,
                                       rapel_survey *survey) {
    *survey = (rapel_survey){.k = 1, .per_k = 1};
    rapel_pass pass = rapel_pass_over(region, RAPEL_RUNS_OPEN, RAPEL_PASS_SURVEY_K);
    if (pass.segments == 0) return RAPEL_OK;
    double k[4];
    double c[3] = {0};
    pass.domain = *domain;
    RAPEL_TRY(rapel_total(region, &pass, k, 4));
    pass.kind = RAPEL_PASS_SURVEY_C;
    if (domain->c.data) RAPEL_TRY(rapel_total(region, &pass, c, 3));
    *survey =
        (rapel_survey){k[1] / k[0], k[2] / k[0], c[0] / k[0], c[1] / k[0], k[3] / k[0], c[2] != 0};
    return RAPEL_OK;
}

/* Minus the Laplacian's least eigenvalue that is not zero, to within a small factor. */
static double lowest_mode(const rapel_region *region) {
    return pow(RAPEL_PI / rapel_grid_extent(region->callers), 2);
}

/* The factor is from counts on fourteen fields, from smooth waves to bubbles and noise. */
bool rapel_scaling_pays(const rapel_region *region, const rapel_survey *survey) {
    return survey->roughness / lowest_mode(region) < 12 * (survey->k * survey->per_k - 1);
}

/* Fixed points that the box does not see raise the least eigenvalue, as a channel's walls do. */
static double shift_for_pores(const rapel_region *region) {
    const rapel_axis_order order = region->order;
    const double open = (double)rapel_max(1, region->lists[RAPEL_RUNS_OPEN].points);
    double shift = 0;
    for (int place = 0; place < 3; place++)
        if (!rapel_grid_is_angle(region->callers, order.axis[place]))
            shift += pow((double)region->outline.fixed_faces[place] / open /
                             region->callers->axis[order.axis[place]].spacing,
                         2);
    return shift;
}

double rapel_preconditioner_lambda(const rapel_region *region, const rapel_survey *survey,
                                   double lambda, bool with_matrix) {
    rapel_grid box = *region->callers;
    box.lambda = 0;
    const bool box_floats = rapel_grid_is_singular(&box);
    if (box_floats && !box.has_mask && lambda == 0 && !survey->has_c) return 0;
    double shift = rapel_scaling_pays(region, survey) ? -survey->c_per_k - lambda * survey->per_k
                                                      : -(survey->c + lambda) / survey->k;
    /* The preconditioner must be definite, whatever the problem is. */
    const bool may_float = box_floats || (with_matrix && region->outline.mask_kind == RAPEL_SOLID);
    shift = fmax(shift, may_float ? lowest_mode(region) / 10 : 0);
    for (int axis = 0; axis < 3; axis++)
        shift -= 1.01 * box.axis[axis].least_sink / pow(box.axis[axis].spacing, 2);
    return -(shift + (with_matrix ? 0 : shift_for_pores(region)));
}

bool rapel_preconditioner_serves(const rapel_region *region, double wanted) {
    rapel_grid box = region->inner;
    box.lambda = wanted;
    const double slack = region->has_matrix ? 4 : 1.2;
    const double ratio =
        (lowest_mode(region) - wanted) / (lowest_mode(region) - region->inner.lambda);
    return region->iterates && ratio < slack && ratio > 1 / slack &&
           rapel_grid_is_singular(&box) == rapel_grid_is_singular(&region->inner);
}
