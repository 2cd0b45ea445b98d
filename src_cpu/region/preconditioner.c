/* Chooses the separable problem that preconditions the coefficients (Concus and Golub).
 *
 * With w = sqrt(k) u the equation is laplacian(w) - p w = f / sqrt(k), where p is bounded if k is
 * smooth, so the box is close on every grid. Where k jumps, p grows with the
 * resolution, and the box without scaling does better: it is off by at most k's contrast. */
#include "region/state.h"

rapel_status rapel_survey_coefficients(rapel_region *region, const rapel_domain *domain,
                                       rapel_survey *survey) {
    *survey = RAPEL_PLAIN_SURVEY;
    rapel_pass pass = rapel_pass_over(region, RAPEL_RUNS_OPEN, RAPEL_OPERATION(survey_k, 0));
    if (pass.segments == 0) return RAPEL_OK;
    double k[4];
    double c[3] = {0};
    pass.domain = *domain;
    RAPEL_TRY(rapel_total(region, &pass, k, 4));
    pass.op = RAPEL_OPERATION(survey_c, 0);
    if (domain->c.data) RAPEL_TRY(rapel_total(region, &pass, c, 3));
    double range[2] = {1, 1};
    pass.op = RAPEL_OPERATION(range_of_k, 0);
    if (domain->k.data) RAPEL_TRY(rapel_total(region, &pass, range, 2));
    *survey = (rapel_survey){.k = k[1] / k[0],
                             .per_k = k[2] / k[0],
                             .c = c[0] / k[0],
                             .c_per_k = c[1] / k[0],
                             .roughness = k[3] / k[0],
                             .least_k = 1 / range[1],
                             .most_k = range[0],
                             .has_c = c[2] != 0};
    return RAPEL_OK;
}

double rapel_lowest_mode(const rapel_region *region) {
    return pow(RAPEL_PI / rapel_grid_extent(&region->scheme.box), 2);
}

/* The factor is from counts on fourteen fields, from smooth waves to bubbles and noise. */
bool rapel_scaling_pays(const rapel_region *region) {
    const rapel_survey *survey = &region->survey;
    return survey->roughness / rapel_lowest_mode(region) < 12 * (survey->k * survey->per_k - 1);
}

/* Fixed points that the box does not see raise the least eigenvalue, as a channel's walls do. */
static double shift_for_pores(const rapel_region *region) {
    const rapel_axis_order order = region->order;
    const double open = (double)rapel_max(1, region->lists[RAPEL_RUNS_OPEN].points);
    double shift = 0;
    for (int place = 0; place < 3; place++)
        if (!rapel_grid_is_angle(region->callers, order.axis[place]))
            shift += pow((double)region->outline.fixed_faces[place] / open /
                             region->scheme.box.axis[order.axis[place]].spacing,
                         2);
    return shift;
}

/* The Rayleigh quotient of a constant: how firmly the sides hold the box. */
static double hold_of_box(const rapel_region *region) {
    double hold = 0;
    for (int number = 0; number < region->callers->dims; number++) {
        const rapel_grid_axis *axis = &region->scheme.box.axis[number];
        const rapel_family family = rapel_grid_family(axis);
        double excess = 0;
        double mass = 0;
        for (int64_t j = 0; j < family.n; j++) {
            excess += fmax(0, rapel_family_row_at(&family, j)->excess);
            mass += rapel_family_row_at(&family, j)->mass;
        }
        if (excess > 0) hold += excess / mass / pow(axis->spacing, 2);
    }
    return hold;
}

double rapel_preconditioner_lambda(const rapel_region *region, bool with_matrix) {
    const rapel_survey *survey = &region->survey;
    const double lambda = region->domain.lambda;
    rapel_grid box = region->scheme.box;
    box.lambda = 0;
    const bool box_floats = rapel_grid_is_singular(&box);
    if (box_floats && !box.has_mask && lambda == 0 && !survey->has_c) return 0;
    double shift = rapel_scaling_pays(region) ? -survey->c_per_k - lambda * survey->per_k
                                              : -(survey->c + lambda) / survey->k;
    /* The preconditioner must be clearly definite, whatever the problem is. */
    const bool encloses = with_matrix && region->outline.mask_kind == RAPEL_SOLID;
    const double least = rapel_lowest_mode(region) / 10 - (encloses ? 0 : hold_of_box(region));
    shift = fmax(shift, fmax(least, 0));
    for (int axis = 0; axis < 3; axis++)
        shift -= 1.01 * box.axis[axis].least_excess / pow(box.axis[axis].spacing, 2);
    return -(shift + (with_matrix ? 0 : shift_for_pores(region)));
}

bool rapel_preconditioner_serves(const rapel_region *region) {
    const double wanted = rapel_preconditioner_lambda(region, region->scheme.has_matrix);
    rapel_grid box = region->scheme.box;
    box.lambda = wanted;
    const double slack = region->scheme.has_matrix ? 4 : 1.2;
    const double ratio = (rapel_lowest_mode(region) - wanted) /
                         (rapel_lowest_mode(region) - region->scheme.box.lambda);
    return region->scheme.iterates && ratio < slack && ratio > 1 / slack &&
           rapel_grid_is_singular(&box) == rapel_grid_is_singular(&region->scheme.box);
}

/* The weakest and the strongest link of any point, per volume. */
static void range_of_links(const rapel_domain *domain, double *weakest, double *strongest) {
    *weakest = INFINITY;
    *strongest = 0;
    for (const rapel_domain_axis *axis = domain->axis; axis < domain->axis + 3; axis++) {
        double least = INFINITY;
        double most = 0;
        for (int64_t i = 0; i + 1 < axis->n; i++) {
            const double link = axis->link[i] * fmax(axis->per_mass[i], axis->per_mass[i + 1]);
            least = fmin(least, link);
            most = fmax(most, link);
        }
        for (int other = 0; other < 3; other++) {
            const rapel_domain_axis *radius = &domain->axis[other];
            double angulars[2] = {INFINITY, 0};
            if (!axis->divided[other]) continue;
            for (int64_t i = 0; i < radius->n; i++) {
                const double angular = radius->angular[i] * radius->per_mass[i];
                if (angular > 0) angulars[0] = fmin(angulars[0], angular);
                angulars[1] = fmax(angulars[1], angular);
            }
            least *= angulars[0];
            most *= angulars[1];
        }
        *weakest = fmin(*weakest, least);
        *strongest = fmax(*strongest, most);
    }
}

/* The box's operator can exceed the region's on a smooth mode in three ways: by the contrast of k,
 * by a shift that the region lacks, and where a solid cuts the strong links of flat cells. */
double rapel_guess_least_eigenvalue(const rapel_region *region) {
    const rapel_survey *survey = &region->survey;
    const double lowest = rapel_lowest_mode(region);
    const double felt = fmax(0, -region->domain.lambda / survey->most_k);
    const double shift = -region->scheme.box.lambda;
    double least = survey->least_k / survey->k * fmin(1, (lowest + felt) / (lowest + shift));
    if (region->lists[RAPEL_RUNS_SOLID].count > 0 && !region->scheme.has_matrix) {
        double weakest = 0;
        double strongest = 0;
        range_of_links(&region->outline.domain, &weakest, &strongest);
        least *= fmin(1, (weakest + felt) / (strongest + felt));
    }
    return least;
}
