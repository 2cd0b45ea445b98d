/* The operations that work out a point's equation, from grid/domain.h, as they go. */
#pragma once

#include "passes/item.h"

RAPEL_VISIT(store_walls, store_walls) {
    const rapel_point point = rapel_item_point(item);
    return rapel_set_strided(item, &op->u,
                             rapel_wall_value(&item->pass->domain, &point, op->boundary));
}

RAPEL_VISIT(store_ties, store_ties) {
    const rapel_domain *domain = &item->pass->domain;
    if (domain->ties[item->number] == 0) return rapel_no_sums();
    return rapel_set_strided(item, &op->u,
                             rapel_fixed_value(domain, &op->u, rapel_item_point(item)));
}

RAPEL_VISIT(add_known, add_known) {
    const rapel_point point = rapel_item_point(item);
    const double known = rapel_domain_known_terms(&item->pass->domain, &point, op->boundary,
                                                  &op->fixed, op->has_matrix);
    return rapel_set(item, op->rhs, rapel_get(item, op->rhs) + known);
}

RAPEL_VISIT(count_bad, count_bad) {
    const double value = rapel_get_at(item, op->values.data, rapel_item_offset(item, &op->values));
    const bool is_bad = !(fabs(value) <= DBL_MAX) || (op->must_be_positive && !(value > 0));
    return rapel_sums_of(item->number < op->end && is_bad, 0, 0);
}

/* Sums V, V k, V / k, and about V times the squared gradient of log sqrt(k). */
RAPEL_VISIT(survey_k, survey) {
    const rapel_domain *domain = &item->pass->domain;
    const rapel_point point = rapel_item_point(item);
    const double volume = rapel_point_volume(domain, &point);
    const double k = rapel_point_k(domain, &point);
    rapel_sums sums = rapel_sums_of(volume, volume * k, volume / k);
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++) {
        if (domain->axis[axis].n == 1) continue;
        const rapel_link face = rapel_link_at(domain, &point, axis, 1);
        if (face.kind != RAPEL_POINT_OPEN) continue;
        const double theirs = rapel_point_k(domain, &face.beyond);
        sums.fourth += face.link * ((k - theirs) * (k - theirs) / (4 * k * theirs));
    }
    return sums;
}

/* Sums V c, V c / k and V |c|. */
RAPEL_VISIT(survey_c, survey) {
    const rapel_domain *domain = &item->pass->domain;
    const rapel_point point = rapel_item_point(item);
    const double c = rapel_point_volume(domain, &point) * domain->gain *
                     rapel_strided_get(&domain->c, &point, item->precision);
    return rapel_sums_of(c, c / rapel_point_k(domain, &point), fabs(c));
}

/* The largest k and 1 / k. */
RAPEL_VISIT(range_of_k, survey) {
    const rapel_point point = rapel_item_point(item);
    const double k = rapel_point_k(&item->pass->domain, &point);
    return rapel_sums_of(k, 1 / k, 0);
}

/* Sums V, the diagonal excess, and its absolute value. Arrays that are NULL are left out. */
RAPEL_VISIT(assemble, assemble) {
    const rapel_domain *domain = &item->pass->domain;
    const rapel_assembled *matrix = &item->pass->matrix;
    const rapel_point point = rapel_item_point(item);
    const rapel_domain_row row = rapel_domain_row_at(domain, &point);
    const rapel_sums sums = rapel_sums_of(row.volume, row.excess, fabs(row.excess));
    if (matrix->excess) rapel_set(item, matrix->excess, row.excess * op->per_unit);
    if (!matrix->scale) return sums;
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++)
        if (matrix->upper[axis])
            rapel_set(item, matrix->upper[axis], row.conductance[axis][1] * op->per_unit);
    const double scale =
        sqrt(1 / (op->scales_by_own_k ? rapel_point_k(domain, &point) : op->mean_k));
    matrix->scale[item->number] = (float)(scale < 1e-30 ? 1e-30 : scale > 1e30 ? 1e30 : scale);
    return sums;
}

RAPEL_VISIT(subtract_rows, subtract_rows) {
    const rapel_domain *domain = &item->pass->domain;
    const rapel_point point = rapel_item_point(item);
    const rapel_domain_row row = rapel_domain_row_at(domain, &point);
    const double centre = rapel_get(item, op->x);
    double flux = -row.excess * centre;
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        const double conductance = row.conductance[side / 2][side % 2];
        if (conductance == 0) continue;
        const int64_t beside = rapel_point_beside(domain, point, side / 2, side % 2).number;
        flux += conductance * (rapel_get_at(item, op->x, beside) - centre);
    }
    const double product = flux / row.volume + domain->lambda * centre;
    return rapel_set(item, op->rhs, rapel_get(item, op->rhs) - product);
}
