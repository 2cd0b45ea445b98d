/* The operations that work out a point's equation, from grid/point_equations.h, as they go. */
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
                                                  &op->held, op->has_matrix);
    return rapel_set(item, op->rhs, rapel_get(item, op->rhs) + known);
}

/* Sums V F, the diagonal excess, and its absolute value. Arrays that are NULL are left out. The
 * stored excess also takes back the share of lambda that a cut cell lacks. */
RAPEL_VISIT(assemble, assemble) {
    const rapel_domain *domain = &item->pass->domain;
    const rapel_assembled *matrix = &item->pass->matrix;
    const rapel_point point = rapel_item_point(item);
    const rapel_domain_row row = rapel_domain_row_at(domain, &point, false);
    const double open = row.volume * rapel_item_fraction(item);
    const double excess = row.excess + domain->lambda * (row.volume - open);
    const rapel_sums sums = rapel_sums_of(open, row.excess, fabs(row.excess));
    if (matrix->excess) rapel_set(item, matrix->excess, excess * op->per_unit);
    if (!matrix->scale) return sums;
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++)
        if (matrix->upper[axis])
            rapel_set(item, matrix->upper[axis], row.conductance[axis][1] * op->per_unit);
    const double scale =
        op->scales_by_own_k ? sqrt(1 / rapel_typical_k(domain, &point)) : op->scale;
    matrix->scale[item->number] = (float)(scale < 1e-30 ? 1e-30 : scale > 1e30 ? 1e30 : scale);
    return sums;
}

RAPEL_VISIT(subtract_rows, subtract_rows) {
    const rapel_domain *domain = &item->pass->domain;
    const rapel_point point = rapel_item_point(item);
    const rapel_domain_row row = rapel_domain_row_at(domain, &point, true);
    const double centre = rapel_get(item, op->x);
    double flux = -row.excess * centre;
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        const double conductance = row.conductance[side / 2][side % 2];
        if (conductance == 0) continue;
        const int64_t beside = rapel_point_beside(domain, point, side / 2, side % 2).number;
        flux += conductance * (rapel_get_point(item, op->x, beside) - centre);
    }
    const double product = flux / row.volume + domain->lambda * rapel_item_fraction(item) * centre;
    return rapel_set(item, op->rhs, rapel_get(item, op->rhs) - product);
}
