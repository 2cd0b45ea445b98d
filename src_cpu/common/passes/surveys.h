/* The operations that check a problem's coefficients, and sum up what they are like. */
#pragma once

#include "passes/item.h"

RAPEL_ALWAYS_INLINE bool rapel_has_bad_face(const rapel_domain *domain, const rapel_point *point) {
    bool found = false;
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        if (!rapel_reads_face(domain, point, side)) continue;
        const double k = rapel_k_on_side(domain, point, side);
        found = found || !(k >= 0 && k <= DBL_MAX);
    }
    return found;
}

RAPEL_VISIT(count_bad, count_bad) {
    const rapel_point point = rapel_item_point(item);
    const double value = rapel_strided_get(&op->values, &point, item->precision);
    const bool is_bad = op->requirement == RAPEL_USABLE_FACES
                            ? rapel_has_bad_face(&item->pass->domain, &point)
                            : !(fabs(value) <= DBL_MAX) ||
                                  (op->requirement == RAPEL_POSITIVE_VALUES && !(value > 0));
    return rapel_sums_of(item->number < op->end && is_bad, 0, 0);
}

/* Its segments are all rows of the domain. */
RAPEL_VISIT(find_closed, find_closed) {
    const rapel_domain *domain = &item->pass->domain;
    const rapel_point point = rapel_item_point(item);
    unsigned closed = 0;
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
        if (!rapel_has_no_links(&domain->axis[side / 2]))
            closed |= (unsigned)(rapel_k_on_side(domain, &point, side) == 0) << side;
    op->closed[item->number] = (uint8_t)closed;
    return rapel_sums_of(closed != (op->known ? op->known[item->number] : 0), 0, 0);
}

/* Sums V, V k, V / k, and about V times the squared gradient of log sqrt(k). */
RAPEL_VISIT(survey_k, survey) {
    const rapel_domain *domain = &item->pass->domain;
    const rapel_point point = rapel_item_point(item);
    const double volume = rapel_point_volume(domain, &point);
    const double k = rapel_typical_k(domain, &point);
    rapel_sums sums = rapel_sums_of(volume, volume * k, volume / k);
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++) {
        if (domain->axis[axis].n == 1) continue;
        const rapel_link face = rapel_link_at(domain, &point, axis, 1);
        if (face.kind != RAPEL_POINT_OPEN || (domain->k_is_on_faces && face.k == 0)) continue;
        /* A face is half as far away as the neighbour. */
        const double theirs = domain->k_is_on_faces ? face.k : rapel_point_k(domain, &face.beyond);
        const double slope = (k - theirs) * (k - theirs) / (k * theirs);
        sums.fourth += face.link * (domain->k_is_on_faces ? slope : slope / 4);
    }
    return sums;
}

/* Sums V c, V c / k and V |c|. */
RAPEL_VISIT(survey_c, survey) {
    const rapel_domain *domain = &item->pass->domain;
    const rapel_point point = rapel_item_point(item);
    const double c = rapel_point_volume(domain, &point) * domain->gain *
                     rapel_strided_get(&domain->c, &point, item->precision);
    return rapel_sums_of(c, c / rapel_typical_k(domain, &point), fabs(c));
}

/* Sums V times k on the faces across each axis. */
RAPEL_VISIT(survey_faces, survey) {
    const rapel_domain *domain = &item->pass->domain;
    const rapel_point point = rapel_item_point(item);
    double sums[3] = {0, 0, 0};
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
        if (rapel_reads_face(domain, &point, side))
            sums[side / 2] += rapel_item_volume(item) / 2 * rapel_k_on_side(domain, &point, side);
    return rapel_sums_of(sums[0], sums[1], sums[2]);
}

/* The largest k and 1 / k, and the largest ratio among a point's faces, or to the point before it.
 */
RAPEL_VISIT(range_of_k, survey) {
    const rapel_domain *domain = &item->pass->domain;
    rapel_point point = rapel_item_point(item);
    double most = 0;
    double least = HUGE_VAL;
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        if (domain->k_is_on_faces ? !rapel_reads_face(domain, &point, side) : side > 1) continue;
        if (!domain->k_is_on_faces) point.at[0] -= side == 1 && item->place > 0;
        const double k = domain->k_is_on_faces ? rapel_k_on_side(domain, &point, side)
                                               : rapel_point_k(domain, &point);
        most = k > most ? k : most;
        least = k > 0 && k < least ? k : least;
    }
    const double per_least = 1 / least;
    return rapel_sums_of(most, per_least, most * per_least);
}

/* The largest c and -c. */
RAPEL_VISIT(range_of_c, survey) {
    const rapel_domain *domain = &item->pass->domain;
    const rapel_point point = rapel_item_point(item);
    const double c = domain->gain * rapel_strided_get(&domain->c, &point, item->precision);
    return rapel_sums_of(c, -c, 0);
}
