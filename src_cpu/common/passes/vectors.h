/* The vector operations of conjugate gradients, on the assembled operator
 *
 *     (A x)[p] = (sum of conductance (x[q] - x[p]) - excess x[p]) unit / V + lambda x[p].
 *
 * region/iteration.c has the recurrence that they serve. */
#pragma once

#include "passes/item.h"

RAPEL_ALWAYS_INLINE double rapel_item_scale(const rapel_item *item) {
    return (double)item->pass->matrix.scale[item->number];
}

/* A maximum would lose a NaN. */
RAPEL_ALWAYS_INLINE double rapel_size_of(double value) {
    return fabs(value) <= DBL_MAX ? fabs(value) : HUGE_VAL;
}

RAPEL_ALWAYS_INLINE double rapel_weighted_product(const rapel_item *item, double unit, double x,
                                                  double y) {
    return rapel_item_volume(item) * (unit * x) * (unit * y);
}

RAPEL_ALWAYS_INLINE double rapel_flux_along(const rapel_item *item, const void *x, int axis) {
    const void *upper = item->pass->matrix.upper[axis];
    const int64_t below = item->number + item->segment->below[axis];
    const int64_t above = item->number + item->segment->above[axis];
    const double centre = rapel_get(item, x);
    return rapel_get(item, upper) * (rapel_get_at(item, x, above) - centre) +
           rapel_get_at(item, upper, below) * (rapel_get_at(item, x, below) - centre);
}

RAPEL_ALWAYS_INLINE double rapel_operator_on(const rapel_item *item, const void *x, int last_axis) {
    const rapel_pass *pass = item->pass;
    const double centre = rapel_get(item, x);
    double flux = rapel_flux_along(item, x, 0) + rapel_flux_along(item, x, 1) -
                  rapel_get(item, pass->matrix.excess) * centre;
    if (last_axis == 2) flux += rapel_flux_along(item, x, 2);
    return flux * (pass->matrix.unit * rapel_item_per_volume(item)) + pass->domain.lambda * centre;
}

RAPEL_ALWAYS_INLINE double rapel_row_sum(const rapel_item *item) {
    const rapel_pass *pass = item->pass;
    return pass->domain.lambda -
           rapel_get(item, pass->matrix.excess) * (pass->matrix.unit * rapel_item_per_volume(item));
}

RAPEL_VISIT(measure, measure) {
    const double x = rapel_get(item, op->x);
    const double weighted = rapel_item_volume(item) * x;
    return rapel_sums_of(weighted, rapel_weighted_product(item, op->unit, x, x), fabs(weighted));
}

RAPEL_VISIT(centre, centre) {
    const double scale = op->is_scaled ? rapel_item_scale(item) : 1;
    return rapel_set(item, op->x, rapel_get(item, op->x) - item->segment->constant * scale);
}

RAPEL_VISIT(drain, centre) {
    const double scale = op->is_scaled ? rapel_item_scale(item) : 1;
    const double drained = item->segment->constant * rapel_row_sum(item);
    return rapel_set(item, op->x, rapel_get(item, op->x) - drained * scale);
}

RAPEL_VISIT(weigh, weigh) {
    const double weight = rapel_item_volume(item) * rapel_row_sum(item);
    return rapel_sums_of(weight * rapel_get(item, op->x), 0, 0);
}

RAPEL_VISIT(dot, dot) {
    return rapel_sums_of(
        rapel_weighted_product(item, op->unit, rapel_get(item, op->x), rapel_get(item, op->y)), 0,
        0);
}

RAPEL_VISIT(add, add) {
    return rapel_set(item, op->to, rapel_get(item, op->to) + rapel_get(item, op->from));
}

RAPEL_VISIT(scale, scale) {
    return rapel_set(item, op->to, op->factor * rapel_item_scale(item) * rapel_get(item, op->from));
}

RAPEL_VISIT(step, step) {
    return rapel_set(item, op->solution,
                     rapel_get(item, op->solution) + op->alpha * rapel_get(item, op->direction));
}

RAPEL_VISIT(turn, step) {
    rapel_visit_step(op, item);
    return rapel_set(item, op->direction,
                     rapel_item_scale(item) * rapel_get(item, op->z) +
                         op->beta * rapel_get(item, op->direction));
}

RAPEL_ALWAYS_INLINE rapel_sums rapel_visit_product(const rapel_product_args *op,
                                                   const rapel_item *item, int last_axis) {
    const double product = rapel_operator_on(item, op->x, last_axis);
    rapel_set(item, op->product, product);
    return rapel_sums_of(rapel_weighted_product(item, op->unit, rapel_get(item, op->x), product), 0,
                         0);
}

RAPEL_VISIT(product_2d, product) {
    return rapel_visit_product(op, item, 1);
}

RAPEL_VISIT(product_3d, product) {
    return rapel_visit_product(op, item, 2);
}

/* The diagonal only tells how much rounding to expect, so the upper links stand for the lower. */
RAPEL_VISIT(residual, residual) {
    const rapel_assembled *matrix = &item->pass->matrix;
    const double residual =
        rapel_get(item, op->rhs) - rapel_operator_on(item, op->x, op->last_axis);
    const double links = rapel_get(item, matrix->upper[0]) + rapel_get(item, matrix->upper[1]) +
                         rapel_get(item, matrix->upper[op->last_axis]);
    const double diagonal = (2 * links + fabs(rapel_get(item, matrix->excess))) * matrix->unit *
                                rapel_item_per_volume(item) +
                            fabs(item->pass->domain.lambda);
    const double size = op->unit * diagonal * rapel_get(item, op->x);
    rapel_set(item, op->rhs, residual);
    return rapel_sums_of(rapel_weighted_product(item, op->unit, residual, residual),
                         rapel_item_volume(item) * size * size, 0);
}

RAPEL_VISIT(update, update) {
    const double scale = rapel_item_scale(item);
    const double scaled =
        rapel_get(item, op->residual) - op->alpha * scale * rapel_get(item, op->product);
    const double residual = scaled / scale;
    rapel_set(item, op->residual, scaled);
    return rapel_sums_of(rapel_item_volume(item) * residual,
                         rapel_weighted_product(item, op->unit, residual, residual), 0);
}

RAPEL_VISIT(size_step, size_step) {
    const double step = op->alpha * rapel_get(item, op->direction);
    return rapel_sums_of(rapel_size_of(rapel_item_scale(item) * rapel_get(item, op->z)),
                         rapel_size_of(step), rapel_size_of(rapel_get(item, op->solution) + step));
}

RAPEL_VISIT(size_pair, size_pair) {
    return rapel_sums_of(rapel_size_of(rapel_get(item, op->x)),
                         rapel_size_of(rapel_get(item, op->y)), 0);
}
