/* The vector operations of conjugate gradients, on the assembled operator
 *
 *     (A x)[p] = (sum of conductance (x[q] - x[p]) - excess x[p]) unit / V + lambda x[p].
 *
 * region/iteration.c has the recurrence that they serve. Its vectors are zero where points are not
 * open, and the operations of a step keep them so. Their runs may therefore span such points. */
#pragma once

#include "passes/item.h"

RAPEL_ALWAYS_INLINE double rapel_item_scale(const rapel_item *item) {
    return (double)item->pass->matrix.scale[item->number];
}

/* A maximum would lose a NaN. */
RAPEL_ALWAYS_INLINE double rapel_size_of(double value) {
    return fabs(value) <= DBL_MAX ? fabs(value) : HUGE_VAL;
}

RAPEL_ALWAYS_INLINE double rapel_weighted_product(const rapel_item *item, double x, double y) {
    const double unit = item->segment->own.unit;
    return rapel_item_volume(item) * (unit * x) * (unit * y);
}

RAPEL_ALWAYS_INLINE double rapel_flux_along(const rapel_item *item, const void *x, int axis) {
    const void *upper = item->pass->matrix.upper[axis];
    const int64_t below = item->number + item->segment->below[axis];
    const int64_t above = item->number + item->segment->above[axis];
    const double centre = rapel_get(item, x);
    return rapel_get_shared(item, upper) * (rapel_get_point(item, x, above) - centre) +
           rapel_get_at(item, upper, below) * (rapel_get_point(item, x, below) - centre);
}

RAPEL_ALWAYS_INLINE double rapel_operator_on(const rapel_item *item, const void *x, int last_axis) {
    const rapel_pass *pass = item->pass;
    const double centre = rapel_get(item, x);
    double flux = rapel_flux_along(item, x, 0) + rapel_flux_along(item, x, 1) -
                  rapel_get_shared(item, pass->matrix.excess) * centre;
    if (last_axis == 2) flux += rapel_flux_along(item, x, 2);
    return flux * (pass->matrix.unit * rapel_item_per_volume(item)) + pass->domain.lambda * centre;
}

RAPEL_ALWAYS_INLINE double rapel_row_sum(const rapel_item *item) {
    const rapel_pass *pass = item->pass;
    return pass->domain.lambda - rapel_get_shared(item, pass->matrix.excess) *
                                     (pass->matrix.unit * rapel_item_per_volume(item));
}

RAPEL_VISIT(measure, measure) {
    const double unit = op->unit != 0 ? op->unit : item->segment->own.unit;
    const double x = rapel_get(item, op->x);
    const double volume = rapel_item_volume(item);
    return rapel_sums_of(volume * x * (op->is_rhs ? 1 : rapel_item_fraction(item)),
                         volume * (unit * x) * (unit * x), fabs(volume * x));
}

RAPEL_VISIT(centre, centre) {
    const double scale =
        (op->is_scaled ? rapel_item_scale(item) : 1) * (op->is_rhs ? rapel_item_fraction(item) : 1);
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
        rapel_weighted_product(item, rapel_get(item, op->x), rapel_get(item, op->y)), 0, 0);
}

RAPEL_VISIT(add, add) {
    return rapel_set(item, op->to, rapel_get(item, op->to) + rapel_get(item, op->from));
}

RAPEL_VISIT(scale, scale) {
    const double factor = item->segment->own.gain * rapel_item_scale(item);
    rapel_set(item, op->direction, 0);
    return rapel_set(item, op->residual, factor * rapel_get(item, op->residual));
}

RAPEL_VISIT(step, step) {
    return rapel_set(item, op->solution,
                     rapel_get(item, op->solution) +
                         item->segment->own.step * rapel_get(item, op->direction));
}

RAPEL_VISIT(turn, step) {
    rapel_visit_step(op, item);
    return rapel_set(item, op->direction,
                     rapel_item_scale(item) * rapel_get(item, op->z) +
                         item->segment->own.beta * rapel_get(item, op->direction));
}

RAPEL_ALWAYS_INLINE rapel_sums rapel_visit_product(const rapel_product_args *op,
                                                   const rapel_item *item, int last_axis) {
    const double product = rapel_operator_on(item, op->x, last_axis);
    rapel_set(item, op->product, product);
    return rapel_sums_of(rapel_weighted_product(item, rapel_get(item, op->x), product), 0, 0);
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
    const double links = rapel_get_shared(item, matrix->upper[0]) +
                         rapel_get_shared(item, matrix->upper[1]) +
                         rapel_get_shared(item, matrix->upper[op->last_axis]);
    const double diagonal = (2 * links + fabs(rapel_get_shared(item, matrix->excess))) *
                                matrix->unit * rapel_item_per_volume(item) +
                            fabs(item->pass->domain.lambda);
    const double size = item->segment->own.unit * diagonal * rapel_get(item, op->x);
    rapel_set(item, op->rhs, residual);
    return rapel_sums_of(rapel_weighted_product(item, residual, residual),
                         rapel_item_volume(item) * size * size, 0);
}

RAPEL_VISIT(update, update) {
    const double scale = rapel_item_scale(item);
    const double scaled = rapel_get(item, op->residual) -
                          item->segment->own.alpha * scale * rapel_get(item, op->product);
    const double residual = scaled / (scale + (scale == 0));
    rapel_set(item, op->residual, scaled);
    return rapel_sums_of(rapel_item_volume(item) * residual,
                         rapel_weighted_product(item, residual, residual), 0);
}

RAPEL_VISIT(size_step, size_step) {
    const double step = item->segment->own.step * rapel_get(item, op->direction);
    return rapel_sums_of(rapel_size_of(rapel_item_scale(item) * rapel_get(item, op->z)),
                         rapel_size_of(step), rapel_size_of(rapel_get(item, op->solution) + step));
}

RAPEL_VISIT(size_pair, size_pair) {
    return rapel_sums_of(rapel_size_of(rapel_get(item, op->x)),
                         rapel_size_of(rapel_get(item, op->y)), 0);
}
