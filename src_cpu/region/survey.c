/* Checks a region's coefficients, and sums up what they are like. */
#include "region/state.h"

static rapel_status check_coefficients(rapel_region *region) {
    const rapel_domain *domain = &region->domain;
    const rapel_requirement needed =
        domain->k_is_on_faces ? RAPEL_USABLE_FACES : RAPEL_POSITIVE_VALUES;
    const char *name = domain->k_is_on_faces ? "k_faces" : "k";
    RAPEL_TRY(rapel_check_values(region, RAPEL_RUNS_OPEN, domain->k, name, needed));
    if (!domain->k_is_on_faces)
        RAPEL_TRY(rapel_check_values(region, RAPEL_RUNS_WALL, domain->k, name, needed));
    return rapel_check_values(region, RAPEL_RUNS_OPEN, domain->c, "c", RAPEL_FINITE_VALUES);
}

rapel_status rapel_survey_coefficients(rapel_region *region) {
    const rapel_domain *domain = &region->domain;
    region->survey = RAPEL_PLAIN_SURVEY;
    if (rapel_is_estimating(region) || region->shape.lists[RAPEL_RUNS_OPEN].count == 0)
        return RAPEL_OK;
    double k[4];
    double c[3] = {0};
    double k_range[3] = {1, 1, 1};
    double c_range[2] = {0};
    double along[3] = {0};
    RAPEL_TRY(check_coefficients(region));
    RAPEL_TRY(rapel_total_open(region, RAPEL_OPERATION(survey_k, 0), k, 4));
    if (domain->k.data || domain->k_is_on_faces)
        RAPEL_TRY(rapel_total_open(region, RAPEL_OPERATION(range_of_k, 0), k_range, 3));
    if (domain->k_is_on_faces)
        RAPEL_TRY(rapel_total_open(region, RAPEL_OPERATION(survey_faces, 0), along, 3));
    if (domain->c.data) RAPEL_TRY(rapel_total_open(region, RAPEL_OPERATION(survey_c, 0), c, 3));
    if (domain->c.data)
        RAPEL_TRY(rapel_total_open(region, RAPEL_OPERATION(range_of_c, 0), c_range, 2));
    const bool has_k = k_range[0] > 0; /* and not only closed faces */
    region->survey = (rapel_survey){.k = k[1] / k[0],
                                    .per_k = k[2] / k[0],
                                    .c = c[0] / k[0],
                                    .c_per_k = c[1] / k[0],
                                    .roughness = k[3] / k[0],
                                    .least_k = has_k ? 1 / k_range[1] : 1,
                                    .most_k = has_k ? k_range[0] : 1,
                                    .jump = fmax(k_range[2], 1),
                                    .least_c = -c_range[1],
                                    .most_c = c_range[0],
                                    .has_c = c[2] != 0};
    for (int axis = 0; axis < 3; axis++)
        region->survey.k_along[axis] =
            along[axis] > 0 ? along[axis] / fmax(along[0], fmax(along[1], along[2])) : 1;
    return RAPEL_OK;
}
