/* The divergence and the gradient of fields on faces, with the metric of grid/staggering.h.
 *
 * The general operations serve any point. Those named row_ serve rows whose weights are the same
 * throughout, away from any wall, and are the ones that vectorise. */
#pragma once

#include "passes/item.h"

/* The product of a table over the radii that an angle goes around; one for any other axis. */
RAPEL_ALWAYS_INLINE double rapel_around(const rapel_domain *domain, const rapel_staggering *metric,
                                        rapel_metric_table table, const rapel_point *point,
                                        int axis) {
    double product = 1;
    RAPEL_UNROLL
    for (int radius = 0; radius < 3; radius++)
        if (domain->axis[axis].divided[radius])
            product *= rapel_metric(&metric->axis[radius], table, point->at[radius]);
    return product;
}

RAPEL_ALWAYS_INLINE rapel_point rapel_point_at(const rapel_domain *domain, rapel_point point) {
    point.number =
        point.at[0] + point.at[1] * domain->axis[1].stride + point.at[2] * domain->axis[2].stride;
    return point;
}

RAPEL_ALWAYS_INLINE rapel_point_kind rapel_kind_at(const rapel_domain *domain,
                                                   const rapel_point *point) {
    return domain->kinds ? (rapel_point_kind)domain->kinds[point->number] : RAPEL_POINT_OPEN;
}

/* ---- Divergence ---- */

/* Of the velocity on one face of a cell, outwards. */
RAPEL_ALWAYS_INLINE double rapel_outflow_weight(const rapel_domain *domain,
                                                const rapel_staggering *metric,
                                                const rapel_point *cell, int axis, int side) {
    return rapel_around(domain, metric, RAPEL_SIDE_RATIO, cell, axis) *
           rapel_metric(&metric->axis[axis], side == 1 ? RAPEL_AHEAD : RAPEL_BEHIND,
                        cell->at[axis]);
}

/* The mean over a face. The part of it that a solid covers moves with the solid. */
RAPEL_ALWAYS_INLINE double rapel_face_velocity(const rapel_domain *domain, const rapel_strided *v,
                                               const rapel_point *cell, int axis, int side) {
    rapel_point face = rapel_face_beside(domain, *cell, axis, side);
    const double fluid = rapel_strided_get(v, &face, domain->precision);
    if (!domain->cuts_volumes || domain->cut_numbers[cell->number] == 0) return fluid;
    const rapel_cut *cut = &domain->cuts[domain->cut_numbers[cell->number]];
    const int own = 2 * axis + side;
    if (!cut->has_closed[own]) return cut->link[own] * fluid;
    RAPEL_UNROLL
    for (int along = 0; along < 3; along++) {
        const int64_t n = domain->axis[along].n;
        face.at[along] += cut->to_closed[own][along];
        if (domain->axis[along].periodic) face.at[along] = (face.at[along] + 2 * n) % n;
    }
    return cut->link[own] * fluid +
           (1 - cut->link[own]) * rapel_strided_get(v, &face, domain->precision);
}

RAPEL_VISIT(divergence, divergence) {
    const rapel_domain *domain = &item->pass->domain;
    const rapel_point cell = rapel_point_at(domain, rapel_item_point(item));
    const int64_t to = rapel_strided_offset(&op->to, &cell);
    if (rapel_kind_at(domain, &cell) != RAPEL_POINT_OPEN)
        return rapel_set_at(item, op->to.data, to, 0);
    double sum = 0;
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++)
        if (op->v[axis].data)
            sum += rapel_outflow_weight(domain, &op->metric, &cell, axis, 1) *
                       rapel_face_velocity(domain, &op->v[axis], &cell, axis, 1) -
                   rapel_outflow_weight(domain, &op->metric, &cell, axis, 0) *
                       rapel_face_velocity(domain, &op->v[axis], &cell, axis, 0);
    if (!op->is_rhs) sum /= rapel_open_fraction(domain, cell.number);
    return rapel_set_at(item, op->to.data, to, op->factor * sum);
}

/* All arrays have unit strides along the row. An absent axis borrows another's array. */
RAPEL_VISIT(row_divergence, divergence) {
    const rapel_segment *row = item->segment;
    double sum = 0;
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++)
        sum +=
            row->upper[axis] *
                rapel_get_at(item, op->v[axis].data, row->above[axis] + item->place) -
            row->lower[axis] * rapel_get_at(item, op->v[axis].data, row->below[axis] + item->place);
    return rapel_set_at(item, op->to.data, item->number, sum);
}

RAPEL_ALWAYS_INLINE rapel_segment rapel_divergence_row(const rapel_domain *domain,
                                                       const rapel_divergence_args *op,
                                                       rapel_segment row) {
    row.first = rapel_strided_offset(&op->to, &row.start);
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++) {
        const rapel_point upper = rapel_face_beside(domain, row.start, axis, 1);
        row.below[axis] = rapel_strided_offset(&op->v[axis], &row.start);
        row.above[axis] = rapel_strided_offset(&op->v[axis], &upper);
        if (rapel_has_no_links(&domain->axis[axis])) continue;
        row.lower[axis] =
            op->factor * rapel_outflow_weight(domain, &op->metric, &row.start, axis, 0);
        row.upper[axis] =
            op->factor * rapel_outflow_weight(domain, &op->metric, &row.start, axis, 1);
    }
    return row;
}

/* ---- Gradient ---- */

typedef struct {
    double value;
    double reach; /* along the axis, from the point that asked to where `value` is centred */
} rapel_slope;

/* What multiplies the difference of u across one face of a point. */
RAPEL_ALWAYS_INLINE double rapel_difference_weight(const rapel_domain *domain,
                                                   const rapel_gradient_args *op,
                                                   const rapel_point *point, int axis, int side) {
    const rapel_staggered_axis *along = &op->metric.axis[axis];
    const int64_t face = point->at[axis] + side;
    return rapel_around(domain, &op->metric, RAPEL_PER_RADIUS, point, axis) *
           rapel_metric(along, RAPEL_PER_DISTANCE, face) *
           (op->times_k ? rapel_metric(along, RAPEL_AXIS_K, face) : 1);
}

/* What a region makes of the gradient on one face of an open point or a Dirichlet node: zero if the
 * face is closed, and otherwise k or one. */
RAPEL_ALWAYS_INLINE double rapel_face_factor(const rapel_domain *domain,
                                             const rapel_gradient_args *op,
                                             const rapel_point *point, rapel_point_kind beyond,
                                             int axis, int side) {
    if (beyond == RAPEL_POINT_SOLID ||
        rapel_cut_factor(domain, point->number, 2 * axis + side) == 0)
        return 0;
    if (!op->times_k && !domain->k_is_on_faces) return 1;
    const double k = rapel_face_k(domain, point, beyond, axis, side);
    return op->times_k ? k : k != 0;
}

/* Across a face between two points. */
RAPEL_ALWAYS_INLINE rapel_slope rapel_inner_slope(const rapel_domain *domain,
                                                  const rapel_gradient_args *op, rapel_point point,
                                                  int axis, int side) {
    const double weight = rapel_difference_weight(domain, op, &point, axis, side);
    const double distance =
        1 / rapel_metric(&op->metric.axis[axis], RAPEL_PER_DISTANCE, point.at[axis] + side);
    rapel_point beyond = rapel_point_beside(domain, point, axis, side);
    /* A region's faces are described from their open side. */
    if (rapel_kind_at(domain, &beyond) < rapel_kind_at(domain, &point)) {
        const rapel_point other = point;
        point = beyond;
        beyond = other;
        side = 1 - side;
    }
    const rapel_point_kind own = rapel_kind_at(domain, &point);
    const rapel_point_kind kind = rapel_kind_at(domain, &beyond);
    const double factor = own == RAPEL_POINT_SOLID ? 0
                          : rapel_is_fixed(own)    ? !op->times_k
                          : domain->kinds ? rapel_face_factor(domain, op, &point, kind, axis, side)
                                          : 1;
    /* A level set's wall does not run along the face that it closes, so that tells a point nothing.
     */
    rapel_slope slope = {0, factor == 0 && domain->cuts_volumes ? 1e30 * distance : distance / 2};
    if (factor == 0) return slope;
    const bool meets_wall = own == RAPEL_POINT_OPEN && rapel_is_fixed(kind);
    const double cut = meets_wall ? rapel_cut_factor(domain, point.number, 2 * axis + side) : 1;
    const double theirs = meets_wall ? rapel_held_value(domain, &op->held, &point, &beyond, cut)
                                     : rapel_strided_get(&op->u, &beyond, domain->precision);
    slope.value = (2 * side - 1) * factor * cut * weight *
                  (theirs - rapel_strided_get(&op->u, &point, domain->precision));
    slope.reach /= cut;
    return slope;
}

/* Across a side of the box, from the last point before it. */
RAPEL_ALWAYS_INLINE rapel_slope rapel_side_slope(const rapel_domain *domain,
                                                 const rapel_gradient_args *op,
                                                 const rapel_point *last, int axis, int side) {
    const rapel_staggered_axis *along = &op->metric.axis[axis];
    const rapel_side_gradient *wall = &along->side[side];
    rapel_slope slope = {0, wall->reach};
    if (wall->extrapolates[op->at_points]) {
        rapel_point point = *last;
        for (int64_t face = 0; face < 2 && face < along->n - 1; face++) {
            const double weight = face == 0 ? 1 + wall->extrapolation : -wall->extrapolation;
            slope.value += weight * rapel_inner_slope(domain, op, point, axis, 1 - side).value;
            point = rapel_point_beside(domain, point, axis, 1 - side);
        }
        return slope;
    }
    if (rapel_kind_at(domain, last) > RAPEL_POINT_WALL) return slope;
    const double factor =
        domain->kinds ? rapel_face_factor(domain, op, last, RAPEL_POINT_OUTSIDE, axis, side) : 1;
    double outward =
        wall->own == 0 ? 0 : -wall->own * rapel_strided_get(&op->u, last, domain->precision);
    if (op->boundary[side])
        outward += wall->data *
                   rapel_real_get(op->boundary[side],
                                  rapel_data_offset(&domain->axis[axis].wall_data[side], last),
                                  domain->precision);
    if (!wall->is_flux) outward *= rapel_around(domain, &op->metric, RAPEL_PER_RADIUS, last, axis);
    if (op->times_k) outward *= rapel_metric(along, RAPEL_AXIS_K, side * along->n);
    slope.value = factor == 0 ? 0 : (2 * side - 1) * factor * outward;
    return slope;
}

/* At a point it is interpolated between the two faces, and on a face it is the lower one's. */
RAPEL_ALWAYS_INLINE double rapel_gradient_along(const rapel_domain *domain,
                                                const rapel_gradient_args *op, rapel_point point,
                                                int axis) {
    const rapel_domain_axis *along = &domain->axis[axis];
    const int is_last_face = point.at[axis] == along->n;
    point.at[axis] -= is_last_face;
    point = rapel_point_at(domain, point);
    rapel_slope found = {0, 0};
    RAPEL_DO_NOT_UNROLL
    for (int side = is_last_face; side <= (is_last_face | (int)op->at_points); side++) {
        const rapel_slope slope = !along->periodic && point.at[axis] == side * (along->n - 1)
                                      ? rapel_side_slope(domain, op, &point, axis, side)
                                      : rapel_inner_slope(domain, op, point, axis, side);
        const double share = side == is_last_face ? 1 : found.reach / (found.reach + slope.reach);
        found.value = (1 - share) * found.value + share * slope.value;
        found.reach = slope.reach;
    }
    return found.value;
}

RAPEL_VISIT(gradient, gradient) {
    const rapel_domain *domain = &item->pass->domain;
    rapel_point index = rapel_item_point(item);
    index.at[0] += item->place * (op->box.leap[0] - 1);
    double value = 0;
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++)
        if (axis == op->axis) value = rapel_gradient_along(domain, op, index, axis);
    if (op->from.data) value = rapel_strided_get(&op->from, &index, item->precision) - value;
    return rapel_set_at(item, op->to.data, rapel_strided_offset(&op->to, &index), value);
}

/* All arrays have unit strides along the row. On faces, the second difference is of a point with
 * itself. */
RAPEL_VISIT(row_gradient, gradient) {
    const rapel_segment *row = item->segment;
    const double own = rapel_get_at(item, op->u.data, row->below[1] + item->place);
    const double below = rapel_get_at(item, op->u.data, row->below[0] + item->place);
    const double above = rapel_get_at(item, op->u.data, row->above[0] + item->place);
    return rapel_set_at(item, op->to.data, item->number,
                        row->lower[0] * (own - below) + row->upper[0] * (above - own));
}

RAPEL_VISIT(row_correction, gradient) {
    const rapel_segment *row = item->segment;
    const double own = rapel_get_at(item, op->u.data, row->below[1] + item->place);
    const double below = rapel_get_at(item, op->u.data, row->below[0] + item->place);
    const double from = rapel_get_at(item, op->from.data, row->above[1] + item->place);
    return rapel_set_at(item, op->to.data, item->number, from - row->lower[0] * (own - below));
}

RAPEL_ALWAYS_INLINE rapel_segment rapel_gradient_row(const rapel_domain *domain,
                                                     const rapel_gradient_args *op,
                                                     rapel_segment row, int axis) {
    const rapel_point below = rapel_point_beside(domain, row.start, axis, 0);
    const rapel_point above = rapel_point_beside(domain, row.start, axis, 1);
    row.first = rapel_strided_offset(&op->to, &row.start);
    row.below[0] = rapel_strided_offset(&op->u, &below);
    row.below[1] = rapel_strided_offset(&op->u, &row.start);
    row.above[0] = op->at_points ? rapel_strided_offset(&op->u, &above) : row.below[1];
    row.above[1] = rapel_strided_offset(&op->from, &row.start);
    row.lower[0] = rapel_difference_weight(domain, op, &row.start, axis, 0);
    if (!op->at_points) return row;
    const int64_t i = row.start.at[axis];
    const double near = rapel_metric(&op->metric.axis[axis], RAPEL_PER_DISTANCE, i);
    const double share =
        near / (near + rapel_metric(&op->metric.axis[axis], RAPEL_PER_DISTANCE, i + 1));
    row.lower[0] *= share;
    row.upper[0] = (1 - share) * rapel_difference_weight(domain, op, &row.start, axis, 1);
    return row;
}

/* ---- Their segments ---- */

RAPEL_ALWAYS_INLINE rapel_segment rapel_box_segment(const rapel_pass *pass,
                                                    rapel_operation_kind kind, rapel_segment row) {
    const bool diverges = kind == RAPEL_KIND(divergence) || kind == RAPEL_KIND(row_divergence);
    const rapel_index_box *box = diverges ? &pass->op.divergence.box : &pass->op.gradient.box;
    row.length = box->n[0];
    row.start.at[0] = box->first[0];
    row.start.at[1] = box->first[1] + row.number % box->n[1] * box->leap[1];
    row.start.at[2] = box->first[2] + row.number / box->n[1] * box->leap[2];
    row.start.member = row.own.member;
    if (kind == RAPEL_KIND(row_divergence))
        return rapel_divergence_row(&pass->domain, &pass->op.divergence, row);
    if (kind == RAPEL_KIND(divergence) || kind == RAPEL_KIND(gradient)) return row;
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++)
        if (axis == pass->op.gradient.axis)
            row = rapel_gradient_row(&pass->domain, &pass->op.gradient, row, axis);
    return row;
}
