/* The operations on lists: totals, the capacitance system, poles, and the join between ranks. */
#pragma once

#include "passes/item.h"

RAPEL_VISIT(add_up, add_up) {
    const double *own = op->sums + item->number;
    const int64_t pitch = item->pass->items;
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
    if (op->part < 0) return rapel_set_at(item, op->mean, 0, 0);
    return rapel_set_at(item, op->mean, 0,
                        op->sums[op->part] * op->per_volume[op->part] / item->pass->domain.gain);
}

RAPEL_VISIT(gather, gather) {
    const rapel_domain *domain = &item->pass->domain;
    const rapel_weighted_point term = op->terms[item->number];
    const int64_t row = item->segment->number;
    double sum = -term.weight * rapel_get_at(item, op->values, term.point);
    if (op->charges && item->place == 0) sum -= op->own_weights[row] * op->charges[row];
    if (row < op->fixed_count)
        sum += rapel_fixed_value(domain, &op->fixed, rapel_point_numbered(domain, term.point));
    return rapel_sums_of(sum, 0, 0);
}

RAPEL_VISIT(multiply, multiply) {
    return rapel_sums_of(op->matrix[item->number] * op->vector[item->place], 0, 0);
}

RAPEL_VISIT(charge, charge) {
    const rapel_weighted_point term = op->terms[item->number];
    const double before = rapel_get_at(item, op->rhs, term.point);
    rapel_set(item, op->covered, before);
    return rapel_set_at(item, op->rhs, term.point,
                        before + term.weight * op->charges[item->number]);
}

RAPEL_VISIT(discharge, charge) {
    return rapel_set_at(item, op->rhs, op->terms[item->number].point, rapel_get(item, op->covered));
}

RAPEL_VISIT(spread, spread) {
    return rapel_set_at(item, op->values, op->terms[item->number].point,
                        -op->gathered[item->segment->number]);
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
