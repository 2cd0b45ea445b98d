/* Chooses the preconditioner: multigrid, or a separable problem for the fast solver.
 *
 * With w = sqrt(k) u the equation is laplacian(w) - p w = f / sqrt(k), where p is bounded if k is
 * smooth, so the box is close on every grid (Concus and Golub). Where k jumps, p grows with the
 * resolution, and the box without scaling does better: it is off by at most k's contrast. */
#include "region/state.h"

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
    const double open = (double)rapel_max(1, region->shape.lists[RAPEL_RUNS_OPEN].points);
    double shift = 0;
    for (int place = 0; place < 3; place++)
        if (!rapel_grid_is_angle(region->callers, order.axis[place]))
            shift += pow((double)region->shape.outline.fixed_faces[place] / open /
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
    if (box_floats && !box.has_mask && !region->shape.outline.closed && lambda == 0 &&
        !survey->has_c)
        return 0;
    double shift = rapel_scaling_pays(region) ? -survey->c_per_k - lambda * survey->per_k
                                              : -(survey->c + lambda) / survey->k;
    /* The preconditioner must be clearly definite, whatever the problem is. */
    const bool encloses = with_matrix && !rapel_border_is_fixed(&region->shape.outline);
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
    return region->scheme.iterates && !region->scheme.has_multigrid && ratio < slack &&
           ratio > 1 / slack &&
           rapel_grid_is_singular(&box) == rapel_grid_is_singular(&region->scheme.box);
}

void rapel_range_of_links(const rapel_region *region, double *weakest, double *strongest) {
    const rapel_domain *domain = &region->shape.outline.domain;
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

static bool has_barriers(const rapel_region *region) {
    return region->shape.lists[RAPEL_RUNS_SOLID].count > 0 || region->shape.outline.closed ||
           region->domain.cuts_volumes;
}

/* The weakest link over the strongest, where lambda does not outweigh them. */
static double flatness(const rapel_region *region) {
    const double felt = fmax(0, -region->domain.lambda / region->survey.most_k);
    double weakest = 0;
    double strongest = 0;
    rapel_range_of_links(region, &weakest, &strongest);
    return fmin(1, (weakest + felt) / (strongest + felt));
}

/* A few thick bodies, among cells that are not flat, cost the fast solver about ten iterations. */
static bool has_plain_bodies(const rapel_region *region) {
    const rapel_outline *outline = &region->shape.outline;
    const double border = (double)outline->border_points;
    const double side =
        pow((double)rapel_domain_points(&region->domain), 1 - 1.0 / region->callers->dims);
    return outline->cover.kind == RAPEL_SOLID && !outline->cover.cuts && border <= 4 * side &&
           (double)outline->lists[RAPEL_RUNS_SOLID].points >= 2 * border && flatness(region) > 0.1;
}

/* To a residual of 1e-9, as fitted to counts on smooth and jumping fields and on solid bodies. */
static double fast_solver_iterations(const rapel_region *region, bool with_matrix) {
    const rapel_survey *survey = &region->survey;
    const double lowest = rapel_lowest_mode(region);
    const double hold = survey->k * lowest + fabs(region->domain.lambda);
    const double spread_of_c = (survey->most_c - survey->least_c) / fmax(hold, -survey->c / 2);
    const double roughness = survey->roughness / lowest * (hold_of_box(region) > 0 ? 0.6 : 3.5);
    const double spread_of_k =
        rapel_scaling_pays(region)
            ? roughness + (region->domain.k_is_on_faces ? survey->jump - 1 : 0)
            : survey->most_k / survey->least_k - 1;
    const bool is_covered = region->shape.outline.border_points > 0 && !with_matrix;
    if ((is_covered && !has_plain_bodies(region)) || region->shape.outline.closed) return INFINITY;
    return (is_covered ? 2.5 : 1) * (7 + 7 * sqrt(spread_of_k + spread_of_c));
}

/* A point smoother suffers where cells are thin in one direction here and in another there. Around
 * a pole's nodes, the levels do not even know that those are one point. */
bool rapel_multigrid_pays(const rapel_region *region, bool with_matrix) {
    const double break_even = with_matrix ? 22 : 30;
    if (!rapel_multigrid_is_feasible(&region->domain) || rapel_has_pole_nodes(&region->domain))
        return false;
    /* An estimate has not seen the coefficients, and reports the plan that holds more. */
    if (rapel_is_estimating(region) && region->callers->has_coefficients) return true;
    return fast_solver_iterations(region, with_matrix) >
           break_even * (rapel_grid_is_angle(region->callers, 1) ? 3 : 1);
}

bool rapel_multigrid_is_trusted(const rapel_region *region) {
    rapel_grid box = region->scheme.box;
    box.lambda = region->domain.lambda + region->survey.most_c;
    return !rapel_grid_may_be_indefinite(&box) &&
           (!has_barriers(region) || flatness(region) > 1e-2);
}

/* The box's operator can exceed the region's on a smooth mode in three ways: by the contrast of k,
 * by a shift that the region lacks, and where a barrier cuts the strong links of flat cells.
 *
 * Multigrid seldom misses a mode, but it can if one coarse point stands for two islands of large k,
 * or for both sides of a barrier. */
double rapel_guess_least_eigenvalue(const rapel_region *region) {
    const rapel_survey *survey = &region->survey;
    const double lowest = rapel_lowest_mode(region);
    const double felt = fmax(0, -region->domain.lambda / survey->most_k);
    const double shift = -region->scheme.box.lambda;
    const bool is_cut = has_barriers(region) && !region->scheme.has_matrix;
    const double least = survey->least_k / survey->k * (is_cut ? flatness(region) : 1);
    if (region->scheme.has_multigrid) return least * (is_cut ? 1e-2 : 0.3);
    return least * (is_cut ? region->shape.outline.cover.least_opening : 1) *
           fmin(1, (lowest + felt) / (lowest + shift));
}
