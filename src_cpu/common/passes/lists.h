/* The operations on lists: totals, the capacitance system, poles, and the join between ranks. */
#pragma once

#include "passes/item.h"

RAPEL_VISIT(add_up, add_up) {
    const int64_t pitch = item->pass->items;
    const double *own = rapel_own_sums(item, op->sums, pitch) + item->number;
    rapel_sums sums = rapel_sums_of(own[0], 0, 0);
    if (op->count > 1) sums.second = own[pitch];
    if (op->count > 2) sums.third = own[2 * pitch];
    if (op->count > 3) sums.fourth = own[3 * pitch];
    return sums;
}

RAPEL_VISIT(take_largest, add_up) {
    return rapel_visit_add_up(op, item);
}

RAPEL_VISIT(report_mean, report_mean) {
    const int64_t member = item->segment->own.member;
    const double mean = op->part < 0 ? 0 : rapel_constant_of(&op->means, member, op->part);
    return rapel_set_at(item, op->mean, member, mean / item->pass->domain.gain);
}

RAPEL_ALWAYS_INLINE double rapel_wanted_value(const rapel_gather_args *op, const rapel_item *item,
                                              int64_t number) {
    const rapel_domain *domain = &item->pass->domain;
    rapel_point point = rapel_point_numbered(domain, number);
    point.member = item->segment->own.member;
    if (!op->rhs_weights) return rapel_fixed_value(domain, &op->held.fixed, point);
    return op->rhs_weights[item->segment->number] *
           (rapel_get_point(item, op->rhs, number) +
            rapel_domain_known_terms(domain, &point, NULL, &op->held, false));
}

RAPEL_VISIT(gather, gather) {
    const rapel_weighted_point term = op->terms[item->number];
    const int64_t row = item->segment->number;
    double sum =
        -term.weight * (term.point < 0 ? rapel_get_at(item, op->offsets, item->segment->own.member)
                                       : rapel_get_point(item, op->values, term.point));
    if (item->place > 0) return rapel_sums_of(sum, 0, 0);
    if (op->charges)
        sum -= op->own_weights[row] * rapel_own_sums(item, op->charges, item->pass->segments)[row];
    if (row < op->wanting) sum += rapel_wanted_value(op, item, term.point);
    return rapel_sums_of(sum, 0, 0);
}

RAPEL_VISIT(multiply, multiply) {
    const double *vector = rapel_own_sums(item, op->vector, item->pass->segments);
    return rapel_sums_of(op->matrix[item->number] * vector[item->place], 0, 0);
}

RAPEL_VISIT(charge, charge) {
    const rapel_weighted_point term = op->terms[item->number];
    const double before = rapel_get_point(item, op->rhs, term.point);
    const double charge = rapel_own_sums(item, op->charges, op->order)[item->number];
    rapel_set_at(item, op->covered, item->segment->own.member * op->order + item->number, before);
    return rapel_set_point(item, op->rhs, term.point, before + term.weight * charge);
}

RAPEL_VISIT(discharge, charge) {
    const int64_t kept_at = item->segment->own.member * op->order + item->number;
    return rapel_set_point(item, op->rhs, op->terms[item->number].point,
                           rapel_get_at(item, op->covered, kept_at));
}

RAPEL_VISIT(spread, spread) {
    const double *gathered = rapel_own_sums(item, op->gathered, item->pass->segments);
    return rapel_set_point(item, op->values, op->terms[item->number].point,
                           -gathered[item->segment->number]);
}

RAPEL_VISIT(share_scale, share_scale) {
    float *scale = item->pass->matrix.scale;
    if (item->place > 0)
        scale[op->terms[item->number].point] = scale[op->terms[item->segment->first].point];
    return rapel_no_sums();
}

/* Passes one mode's y up through the partitions, or its x down, from `carry`. Returns what leaves.
 * A y that enters a partition also adds to that partition's first x. */
RAPEL_ALWAYS_INLINE double rapel_pass_carry(const rapel_join_args *op, const rapel_item *item,
                                            double carry, int downward, bool writes) {
    const int64_t modes = item->pass->items;
    for (int64_t step = 0; step < op->partitions; step++) {
        const int64_t partition = downward ? op->partitions - 1 - step : step;
        const int64_t y_at = 2 * (partition * modes + item->number);
        const double *loss = op->responses + 2 * partition * modes + item->number;
        const double *head = loss + modes;
        const double own = rapel_get_at(item, op->pairs, y_at + downward);
        if (writes) rapel_set_at(item, op->pairs, y_at + downward, carry);
        if (writes && !downward)
            rapel_set_at(item, op->pairs, y_at + 1,
                         rapel_get_at(item, op->pairs, y_at + 1) + *head * carry);
        carry += own - *loss * carry;
    }
    return carry;
}

/* On a periodic axis, a first turn finds what comes back around. */
RAPEL_VISIT(join, join) {
    const double closure = op->responses[2 * op->partitions * item->pass->items + item->number];
    for (int downward = 0; downward < 2; downward++) {
        const double around = closure == 0 ? 0 : rapel_pass_carry(op, item, 0, downward, false);
        rapel_pass_carry(op, item, closure * around, downward, true);
    }
    return rapel_no_sums();
}
